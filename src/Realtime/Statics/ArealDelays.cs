using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>A source's or a receiver's delay time while it is being fitted.</summary>
/// <param name="local">Along and across the receiver lines.</param>
internal sealed class StationDelay(StationKey key, Point local)
{
    public StationKey Key => key;

    public Point Local => local;

    public double Delay { get; set; }

    /// <summary>Of its picks in the fullest fit that it has had.</summary>
    public double Weight { get; set; }
}

/// <param name="Cell">Of its midpoint.</param>
/// <param name="Applied">The weathering statics that its trace was added to the cube with.</param>
internal record struct ArealPick(
    StationDelay Source, StationDelay Receiver, Cell Cell, float Offset, float Time, float Weight, float Applied);

/// <summary>
/// Parts a patch's first breaks as t = a(s) + a(r) + g(x) + b(midpoint) x, where b takes up changes of the refractor and deeper bodies.
/// An area has too many unknowns for the direct solution of <see cref="DelayTimes"/>, so each part in turn takes up what the others leave.
/// </summary>
internal static class ArealDelays
{
    /// <summary>The first passes are the stations' alone, so that b takes only what they cannot.</summary>
    private const int Passes = 6, PassesOfStations = 2;

    private const int FewestPicks = 50;

    /// <summary>As on a line: the offset of half weight in longest offsets, and an outlier in deviations, or at least in periods.</summary>
    public const double HalfWeight = 0.4, Outlier = 2.5, FinestPeriods = 0.02;

    /// <summary>A station at the edge of the picks keeps its delay, unless they have this share of the weight that gave it.</summary>
    private const double EnoughOfBefore = 0.7;

    // The weights that draw a station with few picks to the level of the others, and b to zero. Set by trial on a modelled survey.
    private const double Damping = 0.2, SlopeDamping = 0.1;

    /// <summary>Moves the stations' delays, from where they are.</summary>
    /// <param name="hasLayer">The stations' common level is such that g vanishes at no offset. Otherwise it is zero.</param>
    /// <returns>The curve g, or null where the picks are too few.</returns>
    public static Func<double, double>? Fit(ArealPick[] picks, double longest, double period, bool hasLayer)
    {
        if (picks.Length < FewestPicks)
            return null;
        double[] offsets = [.. picks.Select(pick => (double)pick.Offset)];
        Array.Sort(offsets, picks);
        double[] trust = [.. picks.Select(pick => pick.Weight / (1 + Math.Pow(pick.Offset / (HalfWeight * longest), 4)))];
        double[] left = [.. picks.Select(pick => pick.Time - pick.Source.Delay - pick.Receiver.Delay)];
        double[] weights = new double[left.Length];
        int[][] tiles = [.. Groups(k => (picks[k].Cell.Column >> 1, picks[k].Cell.Row >> 1)).Select(tile => tile.Picks)];
        (StationDelay Key, int[] Picks)[] stations = [.. Groups(k => picks[k].Source).Concat(Groups(k => picks[k].Receiver))];
        double[] totals = [.. stations.Select(station => station.Picks.Sum(k => trust[k]))];
        double[] slopes = new double[tiles.Length];
        double level = Robust.Median(stations.Select(station => station.Key.Delay));
        OffsetCurve? curve = null;
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int k = 0; k < left.Length; k++)
                left[k] += curve?.At(offsets[k]) ?? 0;
            if ((curve = OffsetCurve.Through(offsets, [.. left], longest / 16)) is null)
                return null;
            for (int k = 0; k < left.Length; k++)
                left[k] -= curve.At(offsets[k]);
            double scale = Outlier * Math.Max(Robust.Deviation(left.Where((_, k) => k % 7 == 0)), FinestPeriods * period);
            for (int k = 0; k < left.Length; k++)
                weights[k] = trust[k] / (1 + (left[k] * left[k] / (scale * scale)));
            for (int tile = 0; tile < tiles.Length && pass >= PassesOfStations; tile++)
                slopes[tile] += TakeSlope(tiles[tile], offsets, weights, left, slopes[tile]);
            foreach ((int i, (StationDelay station, int[] its)) in stations.Index())
                station.Delay += totals[i] >= EnoughOfBefore * station.Weight ? TakeMean(its, weights, left, level - station.Delay) : 0;
        }

        // Picks fix only sums. Sources and receivers stand on the same ground, so they have the same level.
        double Level(bool isSource) =>
            Robust.Median(picks.Where((pick, k) => k % 7 == 0 && pick.Offset < HalfWeight * longest)
                .Select(pick => (isSource ? pick.Source : pick.Receiver).Delay).DefaultIfEmpty());
        (double ofSources, double ofReceivers) = (Level(isSource: true), Level(isSource: false));
        double[] near = [.. Enumerable.Range(0, 8).Select(i => double.Lerp(curve!.Nearest, HalfWeight * longest, i / 7.0))];
        double shift = hasLayer ? Robust.Line(near, [.. near.Select(curve!.At)], 0).Value : -ofSources - ofReceivers;
        foreach ((int i, (StationDelay station, _)) in stations.Index())
        {
            station.Delay += (shift + ((ofSources - ofReceivers) * (station.Key.IsSource ? -1 : 1))) / 2;
            station.Weight = Math.Max(station.Weight, totals[i]);
        }
        return offset => curve!.At(offset) - shift;

        IEnumerable<(T Key, int[] Picks)> Groups<T>(Func<int, T> keyOf) =>
            Enumerable.Range(0, picks.Length).GroupBy(keyOf, (key, some) => (key, some.ToArray()));
    }

    private static double TakeMean(int[] picks, double[] weights, double[] left, double toLevel)
    {
        double mean = (picks.Sum(k => weights[k] * left[k]) + (Damping * toLevel)) / (picks.Sum(k => weights[k]) + Damping);
        foreach (int k in picks)
            left[k] -= mean;
        return mean;
    }

    // The slope of a line with a free intercept, which is left to the stations. Where the offsets hardly differ, as at the edges,
    // the two cannot be told apart, and it is drawn to none.
    private static double TakeSlope(int[] picks, double[] offsets, double[] weights, double[] left, double before)
    {
        double total = picks.Sum(k => weights[k]), mean = picks.Sum(k => weights[k] * offsets[k]) / total;
        double damping = SlopeDamping * (total + 1) * mean * mean;
        double slope = (picks.Sum(k => weights[k] * (offsets[k] - mean) * left[k]) - (damping * before))
            / (picks.Sum(k => weights[k] * (offsets[k] - mean) * (offsets[k] - mean)) + damping);
        foreach (int k in picks)
            left[k] -= slope * offsets[k];
        return slope;
    }
}
