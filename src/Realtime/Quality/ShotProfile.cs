using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>A first break. <paramref name="At"/> is its receiver as seen from the stated source.</summary>
internal readonly record struct Pick(Point At, double Offset, double Time);

/// <summary>A shot as it is compared with others. It needs no samples, so a restart rebuilds the line's history exactly.</summary>
internal sealed class ShotProfile
{
    /// <summary>The nearest traces say most about the source; a sample of the others is enough.</summary>
    private const int Nearest = 64, Others = 96;

    public ShotProfile(ShotHeader header, ImmutableArray<TraceVerdict> traces, Spread spread)
    {
        Source = header.Source;
        Interval = spread.Interval;
        // Hum, spikes and offsets were taken out before anything was measured.
        const TraceFaults Misleading = TraceFaults.Dead | TraceFaults.Nan | TraceFaults.Weak | TraceFaults.Noisy;
        int[] sound = [.. Enumerable.Range(0, traces.Length).Where(i => (traces[i].Faults & Misleading) == 0)];

        // Only traces that the shot reaches late have recorded much noise before it. Traffic may raise just one end of the spread.
        double middle = Robust.Median(sound.Select(i => (double)traces[i].ExpectedBreak));
        Noise = Robust.Quantile(sound.Where(i => !(traces[i].ExpectedBreak < middle)).Select(i => (double)traces[i].Noise), 0.7);
        Signal = Robust.Median(sound.Select(i => LogSignal(traces[i])));

        int[] placed = spread.HasOffsets && Interval > 0
            ? [.. sound.Where(i => double.IsFinite(spread.Offsets[i])).OrderBy(i => spread.Offsets[i])] : [];
        int stride = Math.Max(1, (placed.Length - Nearest + Others - 1) / Others);
        placed = [.. placed.Where((_, k) => k < Nearest || k % stride == 0)];
        Signals = [.. placed.Select(i => (spread.Offsets[i], LogSignal(traces[i])))];

        // A pick on the first sample says only that the break came no later.
        Picks = [.. placed.Where(i => traces[i].FirstBreak > header.Delay + header.SampleInterval)
            .Select(i => new Pick(Seen(header, i), spread.Offsets[i], traces[i].FirstBreak))];
        BreaksAtOnce = placed.Any(i => traces[i].FirstBreak <= header.Delay + header.SampleInterval);
        Roughness = 1.48 * Robust.Median(placed.Select(i => (double)Math.Abs(traces[i].FirstBreak - traces[i].ExpectedBreak)));
        Breaks = OffsetCurve.Through(Picks.Select(pick => (pick.Offset, pick.Time)), Interval);
    }

    public Site Source { get; }

    /// <summary>Metres between receivers.</summary>
    public double Interval { get; }

    /// <summary>Nearest first. Empty with no geometry.</summary>
    public Pick[] Picks { get; }

    /// <summary>Some trace breaks as the record begins.</summary>
    public bool BreaksAtOnce { get; }

    public OffsetCurve? Breaks { get; }

    /// <summary>Seconds by which single picks stray from their neighbours: statics and picking error.</summary>
    public double Roughness { get; }

    /// <summary>The logarithm of the shot's own RMS, noise apart, by offset; nearest first.</summary>
    public (double Offset, double Value)[] Signals { get; }

    /// <summary>Its median.</summary>
    public double Signal { get; }

    public double Noise { get; }

    /// <summary>What the checks made of it, once it is history.</summary>
    public ShotAttributes Attributes { get; set; } = new();

    /// <summary>Where the nearest first breaks put the time of the shot.</summary>
    public double Intercept => Breaks?.At(0) ?? double.NaN;

    public static Point Seen(ShotHeader header, int trace) =>
        (header.Source.Position, header.Traces[trace].Receiver.Position) is ({ } from, { } to)
        ? new Point(to.X - from.X, to.Y - from.Y)
        : new Point(header.Traces[trace].StatedOffset ?? double.NaN, 0);

    private static double LogSignal(TraceVerdict trace) =>
        Math.Log(trace.Rms * Math.Sqrt(Math.Max(0.01, 1 - Math.Pow((double)trace.Noise / trace.Rms, 2))));
}
