using Field.Appliance.Settings;

namespace Field.Appliance.Tests.Settings;

public sealed class SettingsListTests
{
    [Fact]
    public void The_manual_has_the_list_that_the_code_gives()
    {
        string page = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "settings-list.md")).ReplaceLineEndings("\n");
        Assert.True(page == SettingsList.Markdown(), "docs/settings-list.md is out of date. Run scripts/list-settings.");
    }

    [Fact]
    public void Every_setting_has_a_meaning_and_every_meaning_a_setting()
    {
        HashSet<string> unmatched = [.. SettingsList.Paths];
        unmatched.SymmetricExceptWith(SettingMeanings.OfKey.Keys);
        Assert.True(
            unmatched.Count == 0, $"Add or remove {string.Join(", ", unmatched)} in SettingMeanings.cs, and run scripts/list-settings.");
    }

    [Theory]
    [InlineData("| `layout` | `\"auto\"` | The kind of survey: `\"auto\"`, `\"line\"`, `\"patch\"` |")]
    [InlineData("| `mains_hz` | `[50, 60]` |")]
    [InlineData("| `source_x` | `73` |")]
    [InlineData("| `window_records` | `50` |")]
    [InlineData("| `timing_ms` | |")]
    public void Defaults_and_choices_are_written_as_the_file_takes_them(string row) => Assert.Contains(row, SettingsList.Markdown());
}
