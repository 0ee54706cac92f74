using System.Runtime.InteropServices;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Semblance;

/// <summary>A trace of a gather. Its samples times <paramref name="Descale"/> are its amplitudes.</summary>
internal readonly record struct OffsetTrace(ReadOnlyMemory<float> Samples, double Offset, float Descale = 1)
{
    /// <summary>The largest amplitude. It is not finite if some sample is not, and then the trace must stay out of a scan.</summary>
    public double Peak { get; } = (double)TraceStatistics.Peak(Samples.Span, KernelWidths.Widest) * Math.Abs(Descale);
}

/// <summary>Velocity spectra of finished gathers, as the office makes them: plain semblance at every 5th sample over 11 samples.</summary>
internal sealed class GatherScanner
{
    private const int OutputStep = 5;
    private const int WindowSamples = 11;

    /// <summary>
    /// The peak is scaled to about 2²⁰: squared sums over any real fold then fit a float, and faint samples do not underflow.
    /// </summary>
    private const int PeakExponent = 20;

    private readonly TraceBatch batch;
    private readonly VelocityScan scan;
    private readonly TimeWindows windows;
    private readonly Axis time;
    private readonly Axis velocity;

    public GatherScanner(Axis time, Axis velocity, KernelWidth width)
    {
        var grid = new SquaredTimeGrid(time, hasFineEnds: true);
        batch = new TraceBatch(grid, PhasedPlanes.Halves);
        double[] slownesses = new double[velocity.Count];
        for (int i = 0; i < slownesses.Length; i++)
            slownesses[i] = 1 / velocity[i];
        scan = new VelocityScan(grid, ImmutableCollectionsMarshal.AsImmutableArray(slownesses)) { Width = width };
        windows = new TimeWindows(grid, OutputTime(time), WindowSamples * time.Step);
        this.time = time;
        this.velocity = velocity;
    }

    public static Axis OutputTime(Axis time) => new(time.First, OutputStep * time.Step, 1 + ((time.Count - 1) / OutputStep));

    /// <summary>Fills in the spectrum of a gather, one velocity after another.</summary>
    public void Scan(ReadOnlySpan<OffsetTrace> gather, Span<float> spectrum)
    {
        // Semblance does not depend on the gather's scale, but squares of raw counts or of volts can leave the range of a float.
        double peak = 0, nearest = double.PositiveInfinity;
        foreach (OffsetTrace trace in gather)
        {
            if (trace.Peak > 0)
            {
                peak = Math.Max(peak, trace.Peak);
                nearest = Math.Min(nearest, Math.Abs(trace.Offset));
            }
        }
        double scale = peak > 0 ? Math.ScaleB(1, PeakExponent - Math.ILogB(peak)) : 1;

        scan.Clear();
        foreach (OffsetTrace trace in gather)
        {
            if (trace.Peak > 0)
                batch.Add(trace.Samples, trace.Offset, (float)Math.Clamp(scale * trace.Descale, -1e38, 1e38));
            if (batch.IsFull)
                scan.Take(batch);
        }
        scan.Take(batch);
        scan.Measure(windows, CoherenceMeasure.Semblance, spectrum);
        if (peak > 0)
            TrimToMute(spectrum, nearest);
    }

    // The kernel mutes whole cells. That shows only where the nearest trace begins, since semblance jumps there from 0 to a lone trace's 1.
    private void TrimToMute(Span<float> spectrum, double nearest)
    {
        Axis output = windows.Centres;
        for (int v = 0; v < velocity.Count; v++)
        {
            Span<float> line = spectrum.Slice(v * output.Count, output.Count);
            double mute = nearest / (velocity[v] * SquaredTimeGrid.StretchOffset);
            int first = (int)Math.Clamp(Math.Floor(output.IndexOf(mute - (WindowSamples / 2 * time.Step))) + 1, 0, line.Length);
            line[..first].Clear();
            if (first + 1 < line.Length && line[first] == 0 && line[first + 1] > 0 && mute > time.First)
                line[first] = 1;
        }
    }
}
