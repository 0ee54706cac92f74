using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Tests.Kernels;
using MathNet.Numerics.Statistics;

namespace Field.Realtime.Tests.Semblance;

public sealed class GatherScannerTests
{
    private static readonly Axis Velocity = new(1500, 50, 40);

    [Theory]
    [InlineData(0.002, 0)]
    [InlineData(0.004, 0)]
    [InlineData(0.004, 0.2)]
    [InlineData(0.002, -0.1)]
    public void The_spectrum_matches_semblance_worked_out_sample_by_sample(double interval, double delay)
    {
        var time = new Axis(delay, interval, (int)(2 / interval));
        var gather = Gather(time, 1);
        float[] spectrum = Scan(time, gather);
        double[] direct = [.. Enumerable.Range(0, Velocity.Count).SelectMany(v => Direct(gather, time, Velocity[v]))];
        Assert.InRange(direct.Zip(spectrum, (a, b) => a - b).RootMeanSquare(), 0, 0.02);
        Assert.InRange(spectrum.Max(), 0.9, 1.0001);
    }

    [Theory]
    [InlineData(1e-30f)]
    [InlineData(1e30f)]
    public void The_peak_is_at_the_reflections_velocity_at_any_scale(float scale)
    {
        var time = new Axis(0, 0.004, 500);
        Axis output = GatherScanner.OutputTime(time);
        float[] spectrum = Scan(time, Gather(time, scale));
        Assert.Equal(2200, Velocity[Enumerable.Range(0, Velocity.Count).MaxBy(v => spectrum[(v * output.Count) + output.Nearest(1.0)])]);
    }

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_gives_the_scalar_twins_spectrum_for_any_number_of_velocities(int lanes)
    {
        var time = new Axis(0.1, 0.004, 333);
        var gather = Gather(time, 1);
        foreach (int count in (int[])[1, 2, 3, 5, 17, 40])
            Twins.Alike(Scan(time, gather, count, KernelWidth.Scalar), Scan(time, gather, count, (KernelWidth)lanes), 1e-5);
    }

    [Fact]
    public void Each_trace_is_descaled_by_its_own_factor()
    {
        var time = new Axis(0, 0.004, 300);
        var gather = Gather(time, 1);
        float[] plain = Scan(time, gather), descaled = new float[plain.Length];
        new GatherScanner(time, Velocity, KernelWidths.Widest).Scan([.. gather.Select((trace, i) => new OffsetTrace(
            Array.ConvertAll(trace.Samples.ToArray(), value => value * (i - 7.5f)), trace.Offset, 1 / (i - 7.5f)))], descaled);
        Twins.Alike(plain, descaled, 1e-5);
    }

    private static float[] Scan(
        Axis time, List<(ReadOnlyMemory<float> Samples, double Offset)> gather, int? velocities = null, KernelWidth? width = null)
    {
        Axis velocity = Velocity with { Count = velocities ?? Velocity.Count };
        var scanner = new GatherScanner(time, velocity, width ?? KernelWidths.Widest);
        return Twins.Written(new float[velocity.Count * GatherScanner.OutputTime(time).Count],
            spectrum => scanner.Scan([.. gather.Select(trace => new OffsetTrace(trace.Samples, trace.Offset))], spectrum));
    }

    private static List<(ReadOnlyMemory<float> Samples, double Offset)> Gather(Axis time, float scale)
    {
        var random = new Random(5);
        return [.. Enumerable.Range(1, 20)
            .Select(trace => ((ReadOnlyMemory<float>)Trace(75.0 * trace), trace % 2 == 0 ? 75.0 * trace : -75.0 * trace))];

        float[] Trace(double offset)
        {
            (double At, double Size)[] pulses =
            [
                .. ((double[])[0.5, 1.0, 1.5]).Select(t0 => (double.Hypot(t0, offset / (1600 + (600 * t0))), 1.0)),
                .. Enumerable.Range(0, 150).Select(_ => (time.First + (2 * random.NextDouble()), 0.2 * (random.NextDouble() - 0.5))),
            ];
            return [.. Enumerable.Range(0, time.Count)
                .Select(i => scale * (float)pulses.Sum(pulse => pulse.Size * Ricker(time[i] - pulse.At)))];
        }

        static double Ricker(double lag) => (1 - (2 * Math.Pow(Math.PI * 25 * lag, 2))) * Math.Exp(-Math.Pow(Math.PI * 25 * lag, 2));
    }

    private static IEnumerable<double> Direct(List<(ReadOnlyMemory<float> Samples, double Offset)> gather, Axis time, double velocity)
    {
        double[] above = new double[time.Count], below = new double[time.Count];
        for (int i = 0; i < time.Count; i++)
        {
            double[] live = [.. gather.Select(trace => (trace.Samples, At: double.Hypot(time[i], trace.Offset / velocity)))
                .Where(trace => trace.At <= 1.5 * time[i] && trace.At < time.Last)
                .Select(trace => (double)time.Interpolate(trace.Samples.Span, trace.At))];
            (above[i], below[i]) = (Math.Pow(live.Sum(), 2), live.Length * live.Sum(value => value * value));
        }
        for (int centre = 0; centre < time.Count; centre += 5)
        {
            Range window = Math.Max(centre - 5, 0)..Math.Min(centre + 6, time.Count);
            yield return below[window].Sum() > 0 ? above[window].Sum() / below[window].Sum() : 0;
        }
    }
}
