using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;
using Field.Realtime.Tests.Kernels;

namespace Field.Realtime.Tests.Conditioning;

public sealed class ConditionerTests
{
    internal static readonly Recipe Recipe = new()
    {
        Time = new Axis(0, 0.004, 500),
        LowCut = 18,
        HighCut = 58,
        Period = 0.04,
        LogSlowness = new Axis(-Math.Log(4000), 0.015, 72),
        MaxOffset = 1500,
        BinsPerGather = 4,
        SurfaceVelocity = 1800,
        Datum = 100,
        ReplacementVelocity = 2000,
    };

    [Theory]
    [InlineData(0.004, 0)]
    [InlineData(0.002, -0.1)]
    [InlineData(0.0005, 0.0503)]
    [InlineData(0.003, 0)]
    public void Only_the_band_comes_through_at_unit_gain_whatever_the_recorder_interval_and_delay(double interval, double delay)
    {
        // At the finer intervals, 220 Hz would fold onto 30 Hz.
        float[] output = Condition(
            Shot(t => 1e6 * (Wave(30, t) + (4 * Wave(6, t)) + (interval < 0.002 ? Wave(220, t) : 0) + 3), interval, delay));
        Assert.All(Enumerable.Range(200, 200), i => Assert.Equal(Math.Sqrt(2) * Wave(30, Recipe.Time[i]), output[i], 0.08));
    }

    [Fact]
    public void The_first_arrival_is_muted_and_does_not_ring()
    {
        float[] output = Condition(Shot(t => Wave(30, t) + (t is > 0.3 and < 0.36 ? 1000 * Wave(25, t) : 0)));
        Assert.All(output[..Recipe.Time.Nearest(0.36)], value => Assert.Equal(0, value));
        Assert.InRange(output[Recipe.Time.Nearest(0.45)..Recipe.Time.Nearest(0.6)].Max(), 1.2, 1.7);
    }

    [Fact]
    public void A_usable_reversed_trace_is_flipped() =>
        Assert.Equal(Condition(Shot(t => Wave(30, t))), Condition(Shot(t => -Wave(30, t), faults: TraceFaults.Reversed)));

    [Fact]
    public void A_blow_that_is_opposite_to_the_first_at_its_point_is_flipped()
    {
        CheckedShot blow = Shot(t => -Wave(30, t));
        blow = blow with { Verdict = blow.Verdict with { Attributes = new ShotAttributes { RepeatLikeness = -0.9 } } };
        Assert.Equal(Condition(Shot(t => Wave(30, t))), Condition(blow));
    }

    [Theory]
    [InlineData(-0.040)]
    [InlineData(0.0153)]
    public void A_static_moves_the_trace(double shift)
    {
        float[] output = Condition(Shot(t => Wave(30, t)), shift: shift);
        Assert.All(Enumerable.Range(200, 200), i => Assert.Equal(Math.Sqrt(2) * Wave(30, Recipe.Time[i] - shift), output[i], 0.05));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_trace_with_no_usable_samples_stays_out(double value) =>
        Assert.Equal(double.NaN, Apply(Recipe, RawTrace.Of(Shot(_ => value), 0), new float[Recipe.Time.Count]));

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_is_within_1e_4_of_the_scalar_twin(int lanes)
    {
        var random = new Random(lanes);
        foreach (double interval in (double[])[0.0005, 0.004 / 3, 0.002, 0.003, 0.004, 0.008])
        {
            CheckedShot shot = Shot(t => (random.NextDouble() - 0.5) * Math.Exp(-3 * t), interval, delay: -0.0113);
            Twins.Alike(Condition(shot, KernelWidth.Scalar), Condition(shot, (KernelWidth)lanes), 1e-4);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_whole_ratio_of_intervals_gives_what_the_general_resampler_does(int ratio)
    {
        Memory<float> trace = Twins.Noise(new Random(ratio), 301);
        foreach (double start in (double[])[-7.3, 0, 20.5])
        {
            float[] Resample(double step) => Twins.Written(
                new float[333], output => new Resampler(1, step, KernelWidths.Widest).Apply(trace.Span, start, output));
            Twins.Alike(Resample(ratio - 1e-7), Resample(ratio), 1e-5);
        }
    }

    /// <summary>Conditions one trace by itself, and gives the time of its mute.</summary>
    internal static double Apply(Recipe recipe, RawTrace trace, float[] output, KernelWidth? width = null) =>
        new Conditioner(recipe, width ?? KernelWidths.Widest).Apply(new([trace]), new([output]))[0];

    private static double Wave(double frequency, double time) => double.SinPi(2 * frequency * time);

    private static float[] Condition(CheckedShot shot, KernelWidth? width = null, double shift = 0)
    {
        float[] output = new float[Recipe.Time.Count];
        RawTrace trace = RawTrace.Of(shot, 0) with { Shift = shift };
        Assert.True(double.IsFinite(Apply(Recipe, trace, output, width)));
        return output;
    }

    private static CheckedShot Shot(
        Func<double, double> signal, double interval = 0.004, double delay = 0, TraceFaults faults = default)
    {
        float[] samples = [.. Enumerable.Range(0, (int)(2.1 / interval)).Select(i => (float)signal(delay + (i * interval)))];
        var header = new ShotHeader
        {
            Ffid = 1,
            Origin = "test",
            SampleInterval = interval,
            SampleCount = samples.Length,
            Delay = delay,
            Traces = [new TraceHeader(1, default)],
        };
        TraceVerdict verdict = default(TraceVerdict) with { Faults = faults, Usable = true, ExpectedBreak = 0.3f };
        return new CheckedShot(0, new ShotRecord(header, [samples]), new ShotVerdict(ShotFaults.None, new ShotAttributes(), [verdict]));
    }
}
