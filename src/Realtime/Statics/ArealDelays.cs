using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>The time along the refractor to an offset: a curve through the picks, less what of it the stations' delays have.</summary>
internal sealed record RefractorCurve(OffsetCurve Curve, double Shift)
{
    public double At(double offset) => Curve.At(offset) - Shift;
}

/// <summary>
/// Parts a patch's first breaks as t = a(s) + a(r) + g(x) + b(midpoint) x, where b takes up changes of the refractor and deeper bodies.
/// An area has too many unknowns for a direct solution, so each part in turn takes up what the others leave.
/// </summary>
/// <param name="Delays">Each station's a.</param>
/// <param name="Weights">Of each station's picks, in the fullest fit that it has had.</param>
/// <param name="Refractor">The curve g.</param>
internal sealed record ArealDelays(double[] Delays, double[] Weights, RefractorCurve Refractor)
{
    /// <summary>The first passes are the stations' alone, so that b takes only what they cannot.</summary>
    private const int Passes = 6, PassesOfStations = 2;

    private const int FewestPicks = 50;

    /// <summary>Squares of midpoints with one b each, in a longest offset. Each is about two of the model's nodes wide.</summary>
    private const int TilesPerOffset = 6;

    /// <summary>A station at the edge of the picks keeps its delay, unless they have this share of the weight that gave it.</summary>
    private const double EnoughOfBefore = 0.7;

    // The weights that draw a station with few picks to the level of the others, and b to zero. Set by trial on a modelled survey.
    private const double Damping = 0.2, SlopeDamping = 0.1;

    /// <summary>Goes on from the stations' delays as they stand. Null where the picks are too few.</summary>
    /// <param name="hasLayer">The stations' common level is such that g vanishes at no offset. Otherwise it is zero.</param>
    public static ArealDelays? Fit(PickSet set, double longest, double period, bool hasLayer)
    {
        if (set.Picks.Count < FewestPicks)
            return null;
        Pick[] picks = [.. set.Picks];
        double[] offsets = Array.ConvertAll(picks, pick => (double)pick.Offset);
        Array.Sort(offsets, picks);
        double[] delays = Array.ConvertAll(set.Stations, station => station.RawDelay);
        double[] fullest = Array.ConvertAll(set.Stations, station => (double)station.Fit.Weight);
        double[] trust = Array.ConvertAll(picks, pick => pick.Trust(longest));
        double[] left = Array.ConvertAll(picks, pick => pick.Time - delays[pick.Source] - delays[pick.Receiver]);
        double[] weights = new double[picks.Length], alongRefractor = new double[picks.Length];

        NodeGrid tiling = new(default, new(longest / TilesPerOffset, longest / TilesPerOffset));
        int[][] tiles = [.. Groups(TileOf).Select(tile => tile.Picks)];
        double[] slopes = new double[tiles.Length];
        (int Station, int[] Picks)[] picked = [.. Groups(pick => pick.Source), .. Groups(pick => pick.Receiver)];
        var free = Array.FindAll(picked, one => TrustOf(one.Picks) >= EnoughOfBefore * fullest[one.Station]);
        double level = Robust.Median(picked.Select(one => delays[one.Station]));
        OffsetCurve? curve = null;
        for (int pass = 0; pass < Passes; pass++)
        {
            curve = TakeCurve(offsets, left, alongRefractor, longest);
            if (curve is null)
                return null;
            Pick.Reweigh(trust, left, period, weights);
            for (int tile = 0; tile < tiles.Length && pass >= PassesOfStations; tile++)
                slopes[tile] += TakeSlope(tiles[tile], offsets, weights, left, slopes[tile]);
            foreach ((int station, int[] its) in free)
                delays[station] += TakeMean(its, weights, left, level - delays[station]);
        }

        // Picks fix only sums. Sources and receivers stand on the same ground, so they have the same level.
        double ofSources = LevelOf(pick => pick.Source), ofReceivers = LevelOf(pick => pick.Receiver);
        double shift = hasLayer ? Intercept(curve!, longest) : -ofSources - ofReceivers;
        foreach ((int station, int[] its) in picked)
        {
            double toOthers = set.Keys[station].IsSource ? ofReceivers - ofSources : ofSources - ofReceivers;
            delays[station] += (shift + toOthers) / 2;
            fullest[station] = Math.Max(fullest[station], TrustOf(its));
        }
        return new ArealDelays(delays, fullest, new RefractorCurve(curve!, shift));

        Cell TileOf(Pick pick) => tiling.NodeAt(set.Stations[pick.Source].Place.Midway(set.Stations[pick.Receiver].Place));

        double TrustOf(int[] some) => some.Sum(k => trust[k]);

        double LevelOf(Func<Pick, int> end) => Robust.Median(picks
            .Where((pick, k) => k % 7 == 0 && pick.Offset < Pick.HalfWeight * longest).Select(pick => delays[end(pick)])
            .DefaultIfEmpty());

        IEnumerable<(T Key, int[] Picks)> Groups<T>(Func<Pick, T> keyOf) =>
            Enumerable.Range(0, picks.Length).GroupBy(k => keyOf(picks[k]), (key, some) => (key, some.ToArray()));
    }

    /// <summary>Of the line through the curve at the offsets that have most say.</summary>
    private static double Intercept(OffsetCurve curve, double longest)
    {
        double[] near = [.. Enumerable.Range(0, 8).Select(i => double.Lerp(curve.Nearest, Pick.HalfWeight * longest, i / 7.0))];
        return Robust.Line(near, Array.ConvertAll(near, curve.At), 0).Value;
    }

    /// <param name="taken">What the curve before took from each pick, and then what this one does.</param>
    private static OffsetCurve? TakeCurve(double[] offsets, double[] left, double[] taken, double longest)
    {
        for (int k = 0; k < left.Length; k++)
            left[k] += taken[k];
        if (OffsetCurve.Through(offsets, [.. left], longest / 16) is not { } curve)
            return null;
        for (int k = 0; k < left.Length; k++)
        {
            taken[k] = curve.At(offsets[k]);
            left[k] -= taken[k];
        }
        return curve;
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
