using System.Collections;
using System.Globalization;
using System.Reflection;
using Field.Acquisition;
using Field.Acquisition.Formats;

namespace Field.Appliance.Settings;

/// <summary>The manual's list of all settings. Keys, defaults and choices are read from the settings records themselves.</summary>
internal static class SettingsList
{
    private const string Introduction = """
        # All settings

        `scripts/list-settings` makes this page from the code. A setting with no default is inferred from the records, or is off.
        Decibels are of amplitude, so 6 dB is a factor of two. [The settings file](settings.md) has the syntax.
        """;

    /// <summary>Each key as a dotted path, which is how <see cref="SettingMeanings"/> names it.</summary>
    public static IEnumerable<string> Paths => All.Select(setting => setting.Path);

    private static IEnumerable<Setting> All => Under(new ApplianceSettings(), section: "");

    public static string Markdown()
    {
        List<string> lines = [Introduction];
        foreach (IGrouping<string, Setting> section in All.GroupBy(setting => setting.Section))
        {
            lines.AddRange(["", $"## {section.Key}", ""]);
            if (SettingMeanings.OfSection.TryGetValue(section.Key, out string? remark))
                lines.AddRange([remark, ""]);
            lines.AddRange(["| Key | Default | Meaning |", "|---|---|---|"]);
            lines.AddRange(section.Select(setting => $"| `{setting.Key}` | {DefaultOf(setting)}| {MeaningOf(setting)} |"));
        }
        return $"{string.Join('\n', lines)}\n".ReplaceLineEndings("\n");
    }

    private static IEnumerable<Setting> Under(object values, string section)
    {
        foreach (PropertyInfo property in SettingNames.SettingsOf(values.GetType()))
        {
            Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            Setting setting = new(section, SettingNames.KeyOf(property.Name), type, property.GetValue(values));

            // A list of records is filled from another file, and cannot be written in the settings.
            if (type.GetGenericArguments().Any(SettingNames.IsSection))
                continue;
            bool isSection = SettingNames.IsSection(type) && type != typeof(HeaderField);
            foreach (Setting found in isSection ? Under(setting.Default ?? SettingNames.NewSection(type), setting.Path) : [setting])
                yield return found;
        }
    }

    private static string DefaultOf(Setting setting) => Toml(setting.Default) is { } text ? $"`{text}` " : "";

    private static string MeaningOf(Setting setting)
    {
        string meaning = SettingMeanings.OfKey.GetValueOrDefault(setting.Path, "");
        if (!setting.Type.IsEnum)
            return meaning;

        // A record may state a sweep of unknown shape, but the settings may not.
        IEnumerable<object> choices =
            Enum.GetNames(setting.Type).Select(name => Enum.Parse(setting.Type, name)).Where(choice => choice is not SweepShape.Unknown);
        return $"{meaning}: {string.Join(", ", choices.Select(choice => $"`{Toml(choice)}`"))}";
    }

    private static string? Toml(object? value) => value switch
    {
        null or HeaderField { Byte: 0 } => null,
        HeaderField field => Toml(field.Byte),
        bool flag => flag ? "true" : "false",
        string text => $"\"{text}\"",
        Enum choice => Toml(SettingNames.KeyOf(choice.ToString())),
        IEnumerable items => items.Cast<object>().Select(Toml).ToArray() is [_, ..] texts ? $"[{string.Join(", ", texts)}]" : null,
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private sealed record Setting(string Section, string Key, Type Type, object? Default)
    {
        public string Path => Section.Length == 0 ? Key : $"{Section}.{Key}";
    }
}
