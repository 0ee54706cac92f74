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
    private readonly int velocities;
    private readonly float[] scaled;

    public GatherScanner(Axis time, Axis velocity, KernelWidth width)
    {
        var grid = new SquaredTimeGrid(time);
        batch = new TraceBatch(grid);
        scan = new VelocityScan(grid, [.. Enumerable.Range(0, velocity.Count).Select(i => 1 / velocity[i])]) { Width = width };
        windows = new TimeWindows(grid, OutputTime(time), WindowSamples * time.Step);
        velocities = velocity.Count;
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
        float[] spectrum = new float[velocities * windows.Centres.Count];
        scan.Measure(windows, CoherenceMeasure.Semblance, spectrum);
        return spectrum;
    }
}
