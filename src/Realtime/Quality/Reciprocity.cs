using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Quality;

/// <summary>
/// A wave takes as long from here to an earlier source as it took from there to here, whatever the ground. So a delay that the receivers
/// beside this source did not show, when the earlier shots reached them, is the source's own.
/// </summary>
/// <param name="Delay">The median over the earlier shots, in seconds. NaN where too few pairs of sources lie among the receivers.</param>
/// <param name="Error">Its standard error.</param>
internal readonly record struct Reciprocity(double Delay, double Error)
{
    private const int FewestPairs = 4;

    public static Reciprocity Of(SourceEvidence shot, LocalModel model, Measure measure)
    {
        if (model[measure] is not { } fit || shot.Gather.Header.Source.Position is not { } here)
            return new(double.NaN, double.NaN);
        // The curve makes up for the way from a source to the receivers on either side of it.
        double Beside(Reading[] readings, Point place) => Robust.Median(readings
            .Where(one => Math.Round(one.At.DistanceTo(place) / shot.Interval) <= 1)
            .Select(one => one[measure] - fit.Curve.At(one.Offset)));
        Reading[] own = [.. shot.All];
        double[] delays = [.. model.Shots.Select(other => other.Source.Position is { } there
            ? Beside(own, there.Minus(here)) - Beside(other.Readings, here.Minus(there)) : double.NaN).Where(double.IsFinite)];
        double delay = delays.Length < FewestPairs ? double.NaN : Robust.Median(delays.AsEnumerable());
        return new(delay, Robust.Deviation(delays.Select(one => one - delay)) / Math.Sqrt(delays.Length));
    }
}
