using Field.Acquisition;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;
using MathNet.Numerics.Interpolation;

namespace Field.Realtime.Sources;

/// <summary>A sweep to correlate with, cut off where it ends. A job keeps the pilot file's with its settings.</summary>
/// <param name="Origin">Where it came from, worded to follow "correlated with".</param>
/// <param name="Delay">Seconds from the time break to its first sample.</param>
internal sealed record Pilot(string Origin, double Interval, double Delay, float[] Samples)
{
    /// <summary>A sweep has ended once it stays under this share of its peak.</summary>
    private const float Ended = 0.02f;

    /// <summary>Sweeps last whole tenths of a second. Rounding to one gives every record of a line the same listening time.</summary>
    private const double Tick = 0.1;

    public double Seconds => Samples.Length * Interval;

    /// <summary>Null where the trace is no sweep, as when its channel is dead or holds an autocorrelation.</summary>
    /// <param name="statedSeconds">The sweep's length by a header, which is believed where the trace bears it out.</param>
    public static Pilot? Of(string origin, ReadOnlySpan<float> trace, double interval, double delay, double statedSeconds = 0)
    {
        float peak = TraceStatistics.Peak(trace, Shots.Samples.Width);
        if (!float.IsNormal(peak))
            return null;
        int last = trace.Length - 1;
        while (last > 0 && Math.Abs(trace[last] - trace[^1]) < Ended * peak)
            last--;
        double measured = delay + (last * interval);
        double end = Math.Abs(statedSeconds - measured) < 2 * Tick ? statedSeconds : Math.Ceiling((measured / Tick) - 0.25) * Tick;
        ReadOnlySpan<float> sweep = trace[..Math.Clamp((int)Math.Round((end - delay) / interval), 1, trace.Length)];
        return Glide.Of(sweep, interval) is null ? null : new Pilot(origin, interval, delay, sweep.ToArray());
    }

    /// <summary>Null where the description is incomplete, or the sweep is beyond what the sampling can hold.</summary>
    public static Pilot? Of(string origin, Sweep sweep, double interval) =>
        sweep.IsWhole && Math.Max(sweep.StartHz, sweep.EndHz) * interval <= 0.5 && sweep.Seconds / interval is >= 1 and < 1 << 22
            ? new Pilot($"{origin} ({sweep})", interval, 0, SweepSignal.Of(sweep, interval))
            : null;

    /// <summary>The same sweep on a record's sampling.</summary>
    public Pilot At(double interval)
    {
        if (Math.Abs((interval / Interval) - 1) < 1e-6)
            return this;
        var spline = CubicSpline.InterpolateNaturalSorted(
            [.. Samples.Select((_, n) => n * Interval)], Array.ConvertAll(Samples, sample => (double)sample));
        int count = Math.Max(1, (int)Math.Round(Seconds / interval));
        return this with
        {
            Interval = interval,
            Samples = [.. Enumerable.Range(0, count).Select(n => (float)spline.Interpolate(n * interval))]
        };
    }
}
