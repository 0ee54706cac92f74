using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds a receiver that is not at its station, once the source has passed it. A static or a poor plant changes its traces alike from both
/// sides. Out of place, it is late and faint from one side, and early and loud from the other.
/// </summary>
internal static class ReceiverPlaces
{
    /// <summary>The receivers nearest the source, which are those that the model has seen from both sides.</summary>
    private const int Nearest = 24;

    private const int FewestEachSide = 3;

    /// <summary>
    /// The two sides must differ by this many standard deviations of the fit's residuals, and a second measure by half as many.
    /// </summary>
    private const double Significant = TimingCheck.Significant;

    public static void FindMisplaced(Gather gather, LocalModel model)
    {
        if (model[Measure.Peak] is not { } peaks)
            return;
        double[] offsets = gather.Spread.Offsets;
        double reach = offsets.Where(double.IsFinite).Order().Take(Nearest).LastOrDefault();
        foreach (int[] cable in gather.Spread.Cables)
        {
            for (int k = 1; k < cable.Length - 1; k++)
            {
                Site Receiver(int n) => gather.Header.Traces[cable[n]].Receiver;
                ref var trace = ref gather.Traces[cable[k]];
                if (!(offsets[cable[k]] <= reach) || trace.IsMiswired
                    || (Receiver(k - 1).Position, Receiver(k + 1).Position) is not ({ } a, { } b))
                    continue;
                Point step = new((b.X - a.X) / 2, (b.Y - a.Y) / 2);
                // Dip makes all receivers differ by side, so only what the neighbours lack counts.
                double Own(SurfaceFit? fit, double deviations) => fit is not null && Displacement(fit, Receiver(k), step) is var own
                    && own.Deviations > deviations
                    ? Robust.Least(own.Stations, own.Stations - Displacement(fit, Receiver(k - 1), step).Stations,
                        own.Stations - Displacement(fit, Receiver(k + 1), step).Stations)
                    : 0;
                double byTime = Own(peaks, Significant);
                bool BearsOut(Measure measure) => Own(model[measure], Significant / 2) / byTime is > 0.5 and < 2;
                if (Math.Abs(byTime) > PositionCheck.LeastMove && (BearsOut(Measure.Break) || BearsOut(Measure.Loss)))
                {
                    trace.Faults = trace.Faults | TraceFaults.Misplaced;
                    trace.Displacement = byTime;
                }
            }
        }
    }

    /// <summary>The difference of the two sides' residuals, over the difference that a move of one station would make.</summary>
    private static (double Stations, double Deviations) Displacement(SurfaceFit fit, Site receiver, Point step)
    {
        StationId station = StationId.Of(receiver, StationId.AnyInterval);
        IEnumerable<(Reading Reading, double Residual)> Side(bool isAhead) =>
            fit.Residuals(station).Where(one => (one.Reading.At.X * step.X + one.Reading.At.Y * step.Y > 0) == isAhead);
        if (fit.Count(station) < 2 * FewestEachSide || Math.Min(Side(true).Count(), Side(false).Count()) < FewestEachSide)
            return (double.NaN, 0);
        double Apart(Func<(Reading Reading, double Residual), double> value) =>
            Robust.Median(Side(true).Select(value)) - Robust.Median(Side(false).Select(value));
        double Moved(Reading one, int way) => fit.Curve.At(double.Hypot(one.At.X + way * step.X, one.At.Y + way * step.Y));
        double seen = Apart(one => one.Residual), perStation = Apart(one => (Moved(one.Reading, 1) - Moved(one.Reading, -1)) / 2);
        return (seen / perStation, perStation > 0 ? Math.Abs(seen) / fit.Scatter : 0);
    }
}
