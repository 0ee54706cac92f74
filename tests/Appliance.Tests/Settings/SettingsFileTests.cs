using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text;
using CsCheck;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Appliance.Settings;

namespace Field.Appliance.Tests.Settings;

public sealed class SettingsFileTests
{
    [Theory]
    [InlineData("[geometry]\nunit = \"feet\"\n[geometry.spread]\nreceiver_interval = 2.5\norigin_x = -4")]
    [InlineData("Line 7, north\r\n\r\n[Geometry]\r\nUNIT = 'Feet'\r\n\tspread = { Receiver-Interval = 2.5, origin_x = -4.0 }\r\n")]
    [InlineData("\uFEFFgeometry.unit = \u201Cfeet\u201D\ngeometry.spread.receiver_interval = 2,5 # ft\ngeometry.spread.origin_x = \u22124")]
    public void Every_way_of_writing_the_settings_gives_the_same_ones(string text)
    {
        ApplianceSettings settings = SettingsFile.Parse("a.toml", Encoding.Unicode.GetBytes(text));
        Assert.Equal(new() { Unit = LengthUnit.Feet, Spread = new() { ReceiverInterval = 2.5, OriginX = -4 } }, settings.Geometry);
        Assert.Equal(new(), settings.Coverage);
    }

    [Fact]
    public void A_nested_table_keeps_the_defaults_of_its_own_key()
    {
        HeaderLayout header = Parse("[reader.header]\nsource_x = { type = \"ibm\" }").Reader.Header;
        Assert.Equal(new() { Byte = 73, Type = HeaderFieldType.Ibm }, header.SourceX);
        Assert.Equal(HeaderFieldType.Int32, Parse("").Reader.Header.SourceX.Type);
    }

    [Fact]
    public void Lists_switches_and_text_are_bound()
    {
        Sample sample = SettingsFile.Parse<Sample>("a", "pins = [1, 2]\nnames = 'C:\\new'\non = TRUE"u8.ToArray());
        Assert.Equal([1, 2], sample.Pins);
        Assert.Equal((@"C:\new", true), (Assert.Single(sample.Names), sample.On));
        Assert.Contains("single quotes", Assert.Throws<BadInputException>(
            () => SettingsFile.Parse<Sample>("a", "names = \"C:\\new\""u8.ToArray())).Cause, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("[coverage]\nmin_fodl_percent = 5",
        "line 2: unknown key \"min_fodl_percent\" in [coverage]; the nearest known one is min_fold_percent")]
    [InlineData("[coverage]\nbin_width = 5", "line 2: unknown key \"bin_width\" in [coverage]; the nearest known one is bin_width_m")]
    [InlineData("[geometry]\n\nroll_stations = 5",
        "line 3: unknown key \"roll_stations\" in [geometry]; the nearest known one is roll_stations in [geometry.spread]")]
    [InlineData("[covrage]", "line 1: unknown section \"covrage\"; the nearest known one is [coverage]")]
    [InlineData("[spread]", "line 1: unknown section \"spread\"; the nearest known one is [geometry.spread]")]
    [InlineData("[coverage]\nmin_fold_percent = 120", "line 2: min_fold_percent is 120, but must be from 0 to 100")]
    [InlineData("[reader]\nutm_zone = 0", "line 2: utm_zone must be 1 to 60, or -1 to -60 south of the equator")]
    [InlineData("[coverage]\nmin_fold_percent = nan", "line 2: min_fold_percent must be a number")]
    [InlineData("[coverage]\nmin_fold_percent = \"5\"", "line 2: min_fold_percent must be a number")]
    [InlineData("[coverage]\nlayout = \"3d\"", "line 2: layout must be one of \"auto\", \"line\", \"patch\"")]
    [InlineData("[coverage]\nlayout = line", "line 2: \"layout = line\" cannot be read. Put text in quotes")]
    [InlineData("[coverage]\nlayout = 'line'\nLAYOUT = 'line'", "line 3: layout is already set on line 2")]
    [InlineData("[coverage]\nbin_width_m = 1,250", "line 2: \"bin_width_m = 1,250\" cannot be read. The comma could mark")]
    [InlineData("[coverage]\nbin_width_m 5", "line 2: \"bin_width_m 5\" cannot be read. A line is")]
    [InlineData("bin_width_m: 5", "line 1: \"bin_width_m: 5\" cannot be read")]
    [InlineData("[geometry.spread]\nshots = 2.5", "line 2: shots must be a whole number")]
    [InlineData("\n[geometry.spread]\nroll_stations = 2", "line 2: in [geometry.spread], a spread needs receiver_interval")]
    [InlineData("[[coverage]]", "line 1: a section's name stands in single brackets")]
    [InlineData("coverage = 5", "line 1: coverage is a section")]
    public void A_mistake_is_named_with_its_line(string text, string cause) =>
        Assert.StartsWith($"a.toml: {cause}", Assert.Throws<BadInputException>(() => Parse(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void Files_that_are_too_large_or_too_deep_are_refused()
    {
        Assert.Contains("larger than 1 MiB", Assert.Throws<BadInputException>(
            () => Parse(new('#', SettingsFile.MaxBytes + 1))).Cause, StringComparison.Ordinal);
        Assert.Throws<BadInputException>(() => Parse("a = " + new string('[', 100_000)));
        Assert.Throws<BadInputException>(() => Parse(string.Concat(Enumerable.Repeat("a.", 100_000)) + "a = 1"));
    }

    [Fact]
    public void Every_default_lies_in_its_range()
    {
        static IEnumerable<string> OutOfRange(object section) => SettingNames.SettingsOf(section.GetType()).SelectMany(property =>
        {
            Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            object? value = property.GetValue(section);
            return SettingNames.IsSection(type) ? OutOfRange(value ?? Activator.CreateInstance(type)!)
                : (type == typeof(int) || type == typeof(double)) && property.GetCustomAttribute<RangeAttribute>()?.IsValid(value) is false
                    ? [$"{section.GetType().Name}.{property.Name}"]
                    : [];
        });
        Assert.Equal("", string.Join(' ', OutOfRange(new ApplianceSettings())));
    }

    [Fact]
    public void A_damaged_file_gives_settings_or_a_refusal()
    {
        const string Sound =
            "[geometry]\nunit = \"feet\"\nspread = { receiver_interval = 2.5, channels = 24 }\n[coverage]\nbin_width_m = 1e1 # m\n";
        Gen.Select(Gen.Int[0, Sound.Length - 1], Gen.OneOf(Gen.Char, Gen.Char["[]{}=.,\"'\\#\n-_:0e "])).Array[1, 4].Seeded().Sample(
            edits =>
            {
                char[] text = [.. Sound];
                Array.ForEach(edits, edit => text[edit.Item1] = edit.Item2);
                try
                {
                    Assert.InRange(Parse(new(text)).Coverage.BinWidthM ?? 1, 0.01, 1000);
                }
                catch (BadInputException refusal)
                {
                    Assert.DoesNotContain('\n', refusal.Message);
                }
            },
            iter: 2000, threads: 1);
    }

    private static ApplianceSettings Parse(string text) => SettingsFile.Parse("a.toml", Encoding.UTF8.GetBytes(text));

    private sealed record Sample
    {
        public int[] Pins { get; init; } = [];

        public ImmutableArray<string> Names { get; init; } = [];

        public bool On { get; init; }
    }
}
