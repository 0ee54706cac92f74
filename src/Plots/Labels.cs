using Field.Acquisition;
using Field.Realtime.Velocity;

namespace Field.Plots;

/// <summary>Values as both the screen and the export name them.</summary>
internal static class Labels
{
    public static string[] Flags<T>(T flags) where T : struct, Enum =>
        [.. Enum.GetValues<T>().Where(flag => !flag.Equals(default(T)) && flags.HasFlag(flag))
            .Select(flag => flag.ToString().ToLowerInvariant())];

    public static string Reason(Doubt doubt) => doubt switch
    {
        Doubt.None => "",
        Doubt.LowFold => "low fold",
        Doubt.ShortOffsets => "short offsets",
        Doubt.NoSignal => "no signal",
        Doubt.Unresolved => "unresolved layers",
        Doubt.Structure => "complex structure",
        Doubt.TooSlow => "too slow",
        Doubt.EdgeOfScan => "edge of scan",
        _ => doubt.ToString().ToLowerInvariant(),
    };

    public static string? Station(Site site) => site.Station is { } station ? $"{station.Point:0.##}" : null;
}
