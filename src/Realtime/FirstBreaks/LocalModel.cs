using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>The model around one source: the nearest shots, and a surface-consistent fit to each measure of them.</summary>
internal sealed class LocalModel
{
    /// <summary>Enough to see a receiver from both sides, and few enough to follow the ground.</summary>
    private const int NearShots = 12;

    private readonly SurfaceFit?[] fits = new SurfaceFit?[Enum.GetValues<Measure>().Length];

    /// <param name="shots">Oldest first.</param>
    public LocalModel(IEnumerable<ShotReadings> shots, Site source)
    {
        Shots = [.. shots.Reverse().OrderBy(shot => shot.DistanceTo(source)).Take(NearShots)];
        ReadingTable table = new(Shots);
        Cores.For(fits.Length, (_, measure) => fits[measure] = SurfaceFit.Of(table, (Measure)measure));
    }

    /// <summary>Nearest first; the newest where positions are unknown or equal.</summary>
    public ShotReadings[] Shots { get; }

    /// <summary>Null where the shots have too few such readings.</summary>
    public SurfaceFit? this[Measure measure] => fits[(int)measure];

    /// <summary>Each trace's first break in samples, had the shot been fired when and where its headers say.</summary>
    public double[]? Predict(Gather gather)
    {
        if (this[Measure.Break] is not { } fit || !gather.Spread.HasOffsets)
            return null;
        double[] offsets = gather.Spread.Offsets;
        StationId Place(int i) => StationId.Of(gather.Header.Traces[i].Receiver, gather.Spread.Interval);
        double source =
            fit.SourceBeside(Enumerable.Range(0, offsets.Length).Where(i => offsets[i] >= 0).OrderBy(i => offsets[i]).Select(Place));
        return [.. offsets.Select((offset, i) => gather.Sample(source + fit.Receiver(Place(i)) + fit.Curve.At(offset)))];
    }
}
