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
            .Where(one => one.Offset > 0 && one.Break > 0).OrderBy(one => one.Offset)];
        if (all.Length < SourceEvidence.FewestBreaks)
            return double.NaN;
        double Slowness(Measure measure) => Robust.Median(all.Zip(all.Skip(all.Length / 2),
            (near, far) => (far[measure] - near[measure]) / (far.Offset - near.Offset)).Where(double.IsFinite));
        double mean = Robust.Median(all.Select(one => (double)one.Break / one.Offset));
        double slope = Slowness(Measure.Break), roll = Slowness(Measure.Peak);
        bool isTooFast = slope > 0 && Math.Max(mean, slope) < 1 / Fastest && roll is > 0 and < 1 / FastestRoll;
        return isTooFast || Math.Min(Math.Min(mean, slope), roll) > 1 / Slowest ? 1 / slope : double.NaN;
    }
}
