using Field.Acquisition;

namespace Field.Plots;

/// <summary>Values as the screen and its plots name them.</summary>
internal static class Labels
{
    /// <summary>The names that the export uses.</summary>
    public static string[] Flags<T>(T flags) where T : struct, Enum =>
        [.. Enum.GetValues<T>().Where(flag => !flag.Equals(default(T)) && flags.HasFlag(flag))
            .Select(flag => flag.ToString().ToLowerInvariant())];

    public static string? Station(Site site) => site.Station is { } station ? $"{station.Point:0.##}" : null;
}
