using System.Text;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Appliance.Settings;

namespace Field.Appliance.Tests.Settings;

/// <summary>The file that the package installs, as an installer would edit it.</summary>
public sealed partial class ShippedSettingsTests
{
    private static readonly string[] Paragraphs =
        File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "fieldqc.toml")).ReplaceLineEndings("\n").Split("\n\n");

    [Fact]
    public void As_it_comes_it_opens_no_port_and_touches_no_pin()
    {
        ApplianceSettings settings = Using(_ => false);
        Assert.Equal(("/srv/fieldqc/shots", null), (settings.Service.Watch, settings.Service.Tcp));
        Assert.Equal(("127.0.0.1:8080", false), (settings.Display.Listen, settings.Lamps.IsWired));
    }

    [Theory]
    [InlineData("land", 15)]
    [InlineData("marine", 2)]
    [InlineData("near-surface", 0)]
    public void Each_preset_goes_with_every_other_example(string preset, double minutes)
    {
        ApplianceSettings settings = Using(text => !text.Contains("# Preset:") || text.Contains($"# Preset: {preset}."));
        Assert.Equal((minutes, true), (settings.Alerts.NoShotMinutes, settings.Lamps.IsWired));
    }

    [Fact]
    public void Two_presets_are_refused() =>
        Assert.Contains("already set", Assert.Throws<BadInputException>(() => Using(text => text.Contains("# Preset:"))).Message);

    [Theory]
    [InlineData("tcp = \"9000\"", "tcp must be an address")]
    [InlineData("watch = 'shots'", "full paths")]
    [InlineData("plan = ['']", "full paths")]
    public void Where_shots_come_from_is_checked(string line, string cause) => Assert.Contains(
        cause, Assert.Throws<BadInputException>(() => SettingsFile.Parse("f", Encoding.UTF8.GetBytes($"[service]\n{line}"))).Message);

    private static ApplianceSettings Using(Predicate<string> paragraph) => SettingsFile.Parse("fieldqc.toml",
        Encoding.UTF8.GetBytes(string.Join("\n\n", Paragraphs.Select(text => paragraph(text) ? Example().Replace(text, "") : text))));

    [GeneratedRegex("^#(?=[a-z[])", RegexOptions.Multiline)]
    private static partial Regex Example();
}
