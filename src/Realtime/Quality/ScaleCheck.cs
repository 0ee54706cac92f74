using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Finds waves that cross the spread at a speed that no ground has. The distances are then in a wrong unit or scale.</summary>
internal static class ScaleCheck
{
    /// <summary>Metres a second: P waves in the upper mantle, and surface waves in granite.</summary>
    private const double Fastest = 8500, FastestRoll = 3500;

    /// <summary>Metres a second: shear waves in peat are no slower.</summary>
    private const double Slowest = 30;

    /// <summary>
    /// The speed of the first arrivals if it is impossible, and otherwise NaN. A wrong trigger spoils their mean speed and not their
    /// slope, a refractor that dips their slope and not their mean, and crosstalk both but not the bulk of the energy.
    /// </summary>
    public static double ImpossibleSpeed(Gather gather)
    {
        Reading[] all = [.. Enumerable.Range(0, gather.Traces.Length).Select(i => Reading.OfOnset(gather, i, ignoresPick: true))
            .Where(one => one.Offset > 0 && one.Break > 0)];
        if (all.Length < SourceEvidence.FewestBreaks)
            return double.NaN;
        double mean = Robust.Median(all.Select(one => (double)one.Break / one.Offset));
        // Slopes are measured from the loudest receiver, since one wild coordinate of the source says nothing of the scale.
        Point apex = all.MinBy(one => float.IsNaN(one.Loss) ? float.MaxValue : one.Loss).At;
        double[] distances = Array.ConvertAll(all, one => one.At.DistanceTo(apex));
        Array.Sort(distances, all);
        int half = all.Length / 2;
        double Slowness(Measure measure) => Robust.Median(Enumerable.Range(half, all.Length - half)
            .Select(far => (all[far][measure] - all[far - half][measure]) / (distances[far] - distances[far - half])));
        double slope = Slowness(Measure.Break), roll = Slowness(Measure.Peak);
        bool isTooFast = slope > 0 && Math.Max(mean, slope) < 1 / Fastest && roll is > 0 and < 1 / FastestRoll;
        return isTooFast || Math.Min(Math.Min(mean, slope), roll) > 1 / Slowest ? 1 / slope : double.NaN;
    }
}
