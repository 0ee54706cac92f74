using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>What a trace tells of its distance from the source. Each grows with that distance, and they are measured apart.</summary>
internal enum Measure
{
    /// <summary>Seconds to the first break.</summary>
    Break,

    /// <summary>Seconds to the bulk of the energy, which on land is the ground roll.</summary>
    Peak,

    /// <summary>Minus the logarithm of the shot's own RMS, noise apart.</summary>
    Loss,
}

/// <param name="At">The receiver as seen from the stated source.</param>
/// <param name="Place">The receiver's station.</param>
internal readonly record struct Reading(Point At, StationId Place, float Offset, float Break, float Peak, float Loss, float Skew)
{
    public double this[Measure measure] => measure switch { Measure.Break => Break, Measure.Peak => Peak, _ => Loss };

    /// <param name="interval">Metres between receivers.</param>
    public static Reading Of(ShotHeader header, int trace, TraceVerdict verdict, double interval)
    {
        Point at = (header.Source.Position, header.Traces[trace].Receiver.Position) is ({ } from, { } to)
            ? new Point(to.X - from.X, to.Y - from.Y)
            : new Point(header.Traces[trace].StatedOffset ?? double.NaN, 0);
        // A pick on the first sample says only that the break came no later.
        float time = verdict.FirstBreak > header.Delay + header.SampleInterval ? verdict.FirstBreak : float.NaN;
        StationId place = StationId.Of(header.Traces[trace].Receiver, interval);
        return new(at, place, (float)at.DistanceTo(default), time, verdict.PeakTime,
            (float)-Math.Log(TraceState.SignalOf(verdict.Rms, verdict.Noise)), verdict.Skew);
    }

    /// <summary>
    /// During the checks. A trace with no pick gives its onset, since picking believes the headers and the checks must not.
    /// </summary>
    public static Reading OfOnset(Gather gather, int trace, bool ignoresPick = false)
    {
        TraceVerdict verdict = gather.Verdict(trace);
        if (!gather.Traces[trace].IsSound)
            verdict = verdict with { Rms = float.NaN, PeakTime = float.NaN };
        else if ((ignoresPick || float.IsNaN(verdict.FirstBreak)) && !gather.Traces[trace].IsLaterWave)
            verdict = verdict with { FirstBreak = (float)gather.Seconds(gather.Traces[trace].Onset) };
        return Of(gather.Header, trace, verdict, gather.Spread.Interval);
    }
}

/// <summary>A shot as the model keeps it. It needs no samples, so a restart rebuilds the model exactly.</summary>
internal sealed class ShotReadings
{
    /// <summary>Hum, spikes and offsets were taken out before anything was measured. These faults cannot be.</summary>
    public const TraceFaults Misleading = TraceFaults.Dead | TraceFaults.Nan | TraceFaults.Weak | TraceFaults.Noisy | TraceFaults.Copy
        | TraceFaults.Miswired | TraceFaults.Silent | TraceFaults.Unused;

    /// <summary>The nearest traces say most about the source; a sample of the others is enough.</summary>
    private const int Nearest = 96, Others = 96;

    public ShotReadings(ShotHeader header, ImmutableArray<TraceVerdict> traces, Spread spread)
    {
        Source = header.Source;
        Interval = spread.Interval;
        int[] sound = [.. Enumerable.Range(0, traces.Length).Where(i => (traces[i].Faults & Misleading) == 0)];
        Loss = Robust.Median(sound.Select(i => (double)Reading.Of(header, i, traces[i], Interval).Loss));
        int[] placed = spread.HasOffsets && Interval > 0
            ? [.. sound.Where(i => double.IsFinite(spread.Offsets[i])).OrderBy(i => spread.Offsets[i])] : [];
        int stride = Math.Max(1, (placed.Length - Nearest + Others - 1) / Others);
        Readings = [.. placed.Where((_, k) => k < Nearest || k % stride == 0).Select(i => Reading.Of(header, i, traces[i], Interval))];
    }

    public Site Source { get; }

    /// <summary>Metres between receivers.</summary>
    public double Interval { get; }

    /// <summary>Nearest first. Empty with no geometry.</summary>
    public Reading[] Readings { get; }

    /// <summary>The median over its traces, which needs no geometry.</summary>
    public double Loss { get; }

    /// <summary>What the checks made of it, once it is history.</summary>
    public ShotAttributes Attributes { get; init; } = new();

    /// <summary>Zero where either position is unknown.</summary>
    public double DistanceTo(Site other) => (Source.Position, other.Position) is ({ } a, { } b) ? a.Minus(b).Length() : 0;
}
