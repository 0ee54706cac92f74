using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Whether the source fired, how hard, and into how much noise.</summary>
internal static class ShotLevels
{
    /// <summary>
    /// A few traces are enough, since a small source may not carry along a long spread. Null where there is too little to tell.
    /// </summary>
    public static bool? HasShot(Gather gather)
    {
        int live = gather.Traces.Count(trace => trace.IsLive);
        if (gather.Blocks < 4)
            return null;
        return gather.Traces.Count(trace => trace.Onset > FirstBreaks.ClearOnset) >= Math.Clamp(live / 8, 1, 6);
    }

    /// <summary>Amplitude against the nearest earlier shots, and whether that is too little.</summary>
    public static (double Strength, bool IsWeak) Strength(ShotProfile shot, IReadOnlyList<ShotProfile> usual, QualitySettings settings)
    {
        var others = LineHistory.Near(usual, shot);
        double log = shot.Signal - Robust.Median(others.Select(other => other.Signal));
        if (OffsetCurve.Through(others.SelectMany(other => other.Signals), shot.Interval) is { } curve)
        {
            // The nearer half: the far traces of a weak shot are lost in the noise.
            var shared = shot.Signals.Where(point => point.Offset >= curve.Nearest && point.Offset <= curve.Farthest).ToArray();
            if (shared.Length >= 4)
                log = Robust.Median(shared.Take(Math.Max(4, shared.Length / 2)).Select(point => point.Value - curve.At(point.Offset)));
        }
        // Charges in real ground differ widely. Until the line has shown by how much, allow more.
        double limit = Math.Log(QualitySettings.Factor(settings.MisfireDb));
        double scatter = LineHistory.Scatter(usual, attributes => Math.Log(attributes.Strength));
        limit = usual.Count < 4 ? 1.4 * limit : Math.Clamp(3 * scatter, limit, 2 * limit);
        return (Math.Exp(log), log < -limit);
    }

    public static double SignalToNoiseDb(Gather gather) =>
        Robust.Median(gather.Traces.Where(trace => trace.IsSound && trace.Noise > 0).Select(trace =>
    {
        // All the energy above the noise belongs to the time after the first break.
        double share = double.IsNaN(trace.Expected) ? 1 : Math.Clamp(1 - trace.Expected / gather.Length, 0.05, 1);
        return 10 * Math.Log10(Math.Max(0.01, (Math.Pow(trace.Rms / trace.Noise, 2) - 1) / share));
    }));

    /// <summary>The share of channels that the contract counts as dead, and the most of them side by side.</summary>
    public static (double Percent, int InRow) BadChannels(Gather gather)
    {
        int bad = 0, most = 0;
        foreach (int[] cable in gather.Spread.Cables)
        {
            int inRow = 0;
            foreach (int i in cable)
            {
                inRow = gather.Traces[i].Faults == TraceFaults.None ? 0 : inRow + 1;
                (bad, most) = (bad + Math.Sign(inRow), Math.Max(most, inRow));
            }
        }
        return (100.0 * bad / gather.Traces.Length, most);
    }
}
