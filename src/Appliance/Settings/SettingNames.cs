using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;

namespace Field.Appliance.Settings;

/// <summary>The keys of the settings file, which are the settings records' properties in snake case.</summary>
internal static class SettingNames
{
    public static string KeyOf(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    /// <summary>Letter case, hyphens and underscores do not tell keys apart, nor does the spelling of metre.</summary>
    public static bool Match(string written, string name) => Plain(written) == Plain(name);

    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "Kept.xml keeps the settings whole.")]
    public static object NewSection(Type section) => Activator.CreateInstance(section)!;

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "Kept.xml keeps the settings whole.")]
    public static IEnumerable<PropertyInfo> SettingsOf(Type section) =>
        section.GetProperties().Where(property => property.SetMethod is { IsPublic: true });

    public static bool IsSection(Type type) => type.IsClass && !typeof(IEnumerable).IsAssignableFrom(type);

    /// <summary>Every section and key under a record, as dotted paths.</summary>
    public static IEnumerable<string> AllUnder(Type section, string prefix = "") => SettingsOf(section).SelectMany(property =>
    {
        string path = prefix + KeyOf(property.Name);
        return IsSection(property.PropertyType) ? AllUnder(property.PropertyType, $"{path}.").Prepend(path) : [path];
    });

    /// <summary>The known path whose last part is most like the one written; among equals, one in the same section.</summary>
    public static string Nearest(string section, string written, IEnumerable<string> known) => known.MinBy(path =>
    {
        int dot = path.LastIndexOf('.');
        string key = Plain(path[(dot + 1)..]), typed = Plain(written[..Math.Min(written.Length, 80)]);
        double distance = (double)Edits(typed, key) / Math.Max(typed.Length, key.Length);

        // A key is often written without its unit.
        if (typed.Length >= 4 && key.Contains(typed, StringComparison.Ordinal))
            distance /= 3;
        return distance + (path[..Math.Max(dot, 0)] == section ? 0 : 0.2);
    })!;

    private static string Plain(string name) =>
        string.Concat(name.Where(c => c is not ('_' or '-' or ' '))).ToLowerInvariant().Replace("meter", "metre", StringComparison.Ordinal);

    /// <summary>Levenshtein's distance.</summary>
    private static int Edits(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        for (int i = 0; i < from.Length; i++)
        {
            int diagonal = row[0]++;
            for (int j = 0; j < to.Length; j++)
                (diagonal, row[j + 1]) = (row[j + 1], Math.Min(Math.Min(row[j], row[j + 1]) + 1, diagonal + (from[i] == to[j] ? 0 : 1)));
        }
        return row[^1];
    }
}
