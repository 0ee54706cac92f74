using System.Numerics.Tensors;
using Field.Realtime.Kernels;

namespace Field.Realtime.Semblance;

/// <summary>Velocity spectra of finished gathers, as the office makes them: plain semblance at every 5th sample over 11 samples.</summary>
internal sealed class GatherScanner
{
    private const int OutputStep = 5;
    private const int WindowSamples = 11;

    private readonly TraceBatch batch;
    private readonly VelocityScan scan;
    private readonly TimeWindows windows;
    private readonly Axis time;
    private readonly Axis velocity;
    private readonly float[] scaled;

    public GatherScanner(Axis time, Axis velocity, KernelWidth width)
    {
        var grid = new SquaredTimeGrid(time, hasFineEnds: true);
        batch = new TraceBatch(grid);
        scan = new VelocityScan(grid, [.. Enumerable.Range(0, velocity.Count).Select(i => 1 / velocity[i])]) { Width = width };
        windows = new TimeWindows(grid, OutputTime(time), WindowSamples * time.Step);
        (this.time, this.velocity) = (time, velocity);
        scaled = new float[time.Count];
    }

    public static Axis OutputTime(Axis time) => new(time.First, OutputStep * time.Step, 1 + ((time.Count - 1) / OutputStep));

    /// <summary>The spectrum of a gather of finite samples, one velocity after another.</summary>
    public float[] Scan(IReadOnlyList<(ReadOnlyMemory<float> Samples, double Offset)> gather)
    {
        // Semblance does not depend on the gather's scale, but squares of raw counts or of volts can leave the range of a float.
        float peak = 0;
        foreach ((ReadOnlyMemory<float> samples, _) in gather)
            peak = Math.Max(peak, Math.Abs(TensorPrimitives.MaxMagnitude(samples.Span)));
        float scale = peak > 0 ? MathF.ScaleB(1, Math.Min(20 - MathF.ILogB(peak), 126)) : 1;

        scan.Clear();
        foreach ((ReadOnlyMemory<float> samples, double offset) in gather)
        {
            TensorPrimitives.Multiply(samples.Span, scale, scaled);
            batch.Add(scaled, offset);
            if (batch.IsFull)
                scan.Take(batch);
        }
        scan.Take(batch);
        float[] spectrum = new float[velocity.Count * windows.Centres.Count];
        scan.Measure(windows, CoherenceMeasure.Semblance, spectrum);
        if (peak > 0)
            TrimToMute(spectrum, gather.Where(trace => trace.Samples.Span.ContainsAnyExcept(0f)).Min(trace => Math.Abs(trace.Offset)));
        return spectrum;
    }

    // The kernel mutes whole cells. That shows only where the nearest trace begins, since semblance jumps there from 0 to a lone trace's 1.
    private void TrimToMute(float[] spectrum, double nearest)
    {
        Axis output = windows.Centres;
        for (int v = 0; v < velocity.Count; v++)
        {
            Span<float> line = spectrum.AsSpan(v * output.Count, output.Count);
            double mute = nearest / (velocity[v] * SquaredTimeGrid.StretchOffset);
            int first = (int)Math.Clamp(Math.Floor(output.IndexOf(mute - (WindowSamples / 2 * time.Step))) + 1, 0, line.Length);
            line[..first].Clear();
            if (first + 1 < line.Length && line[first] == 0 && line[first + 1] > 0 && mute > time.First)
                line[first] = 1;
        }
    }
}
