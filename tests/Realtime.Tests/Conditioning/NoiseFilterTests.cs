using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Tests.Kernels;

namespace Field.Realtime.Tests.Conditioning;

/// <summary>The steps that look across a shot's traces, on plane waves whose answer is known.</summary>
public sealed class NoiseFilterTests
{
    private const int Middle = 8;
    private const double Spacing = 25, NoiseSpeed = 1800;

    private static readonly Recipe Fan = ConditionerTests.Recipe with { Cleaning = new() { Spacing = Spacing, FanSpeed = NoiseSpeed } };

    public static TheoryData<string> Spreads => ["even", "uneven", "dead", "patch"];

    [Theory]
    [MemberData(nameof(Spreads))]
    public void The_fan_takes_out_a_wave_from_the_source_and_keeps_a_reflection(string spread)
    {
        Point[] receivers = Receivers(spread);
        RawTrace[] shot =
            Shot(receivers, (place, t) => Pulse(t - 0.9 - (place.X / 12_000)) + Pulse(t - 0.6 - (Offset(place) / NoiseSpeed)));
        Point here = receivers[Middle];
        double Ratio(Recipe recipe)
        {
            float[] trace = Condition(recipe with { Period = 0.15 }, shot)[Middle];
            return Peak(trace, 0.6 + (Offset(here) / NoiseSpeed)) / Peak(trace, 0.9 + (here.X / 12_000));
        }
        Assert.InRange(Ratio(ConditionerTests.Recipe), 0.9, 1.1);
        Assert.InRange(Ratio(Fan), 0, 0.5);
    }

    [Theory]
    [InlineData(-0.25)]
    [InlineData(0.55)]
    public void A_dipping_reflection_keeps_its_time_and_over_half_of_its_amplitude(double shareOfNoiseSlowness)
    {
        double slope = shareOfNoiseSlowness / NoiseSpeed;
        Point[] receivers = Receivers("even");
        RawTrace[] shot = Shot(receivers, (place, t) => Pulse(t - 0.9) + Pulse(t - 1.2 - (slope * (place.X - receivers[Middle].X))));
        float[] trace = Condition(Fan with { Period = 0.15 }, shot)[Middle];
        Assert.InRange(trace[300] / trace[225], 0.5, 1.1);
        Assert.Equal(300, 280 + TensorPrimitives.IndexOfMax<float>(trace.AsSpan(280, 40)));
    }

    [Fact]
    public void Statics_are_applied_before_the_traces_are_mixed()
    {
        Point[] receivers = Receivers("even");
        double Delay(Point place) => 0.004 * (Array.IndexOf(receivers, place) * 7 % 5);
        RawTrace[] rough = Shot(receivers, (place, t) => Pulse(t - 0.9 - Delay(place)));
        float[] mended = Condition(Fan, [.. rough.Select(trace => trace with { Shift = -Delay(trace.Receiver) })])[Middle];
        float[] level = Condition(Fan, Shot(receivers, (_, t) => Pulse(t - 0.9)))[Middle];
        Assert.InRange(TensorPrimitives.CosineSimilarity<float>(mended.AsSpan(200, 50), level.AsSpan(200, 50)), 0.999, 1.001);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.8)]
    public void A_burst_counts_for_less_than_the_quiet_traces(double seconds)
    {
        Random random = new(1);
        Point[] receivers = Receivers("even");
        bool IsBurst(Point place, double t) => place == receivers[Middle] && Math.Abs(t - 1.2) < seconds / 2;
        RawTrace[] shot = Shot(receivers, (place, t) => (random.NextDouble() - 0.5) * (IsBurst(place, t) ? 30 : 1));
        Recipe weighing = ConditionerTests.Recipe with { Cleaning = new() { WeighsBursts = true } };
        float[][] plain = Condition(ConditionerTests.Recipe, shot), weighed = Condition(weighing, shot);
        Assert.InRange(Rms(plain[Middle], 1.16, 1.24), 0.7, 3);
        Assert.InRange(Rms(weighed[Middle], 1.16, 1.24), 0, 0.35);
        Assert.Equal(plain[Middle + 1], weighed[Middle + 1]);
    }

    [Fact]
    public void A_strong_steep_reflection_is_no_burst()
    {
        RawTrace[] shot = Shot(Receivers("even"), (place, t) => (30 * Pulse(t - 0.8 - (place.X / 2500))) + double.SinPi(60 * t));
        Recipe weighing = ConditionerTests.Recipe with { Cleaning = new() { WeighsBursts = true } };
        Assert.Equal(Condition(ConditionerTests.Recipe, shot)[Middle], Condition(weighing, shot)[Middle]);
    }

    [Fact]
    public void The_cone_of_an_aliased_wave_is_weighed_down_as_far_as_it_is_loud()
    {
        Random random = new(2);
        Point[] receivers = [.. Enumerable.Range(0, 48).Select(i => new Point(i * Spacing, 0))];
        Recipe recipe = ConditionerTests.Recipe with { Cleaning = new() { ConeSpeed = 340 } };
        foreach ((double loudness, double least, double most) in ((double, double, double)[])[(1, 0.7, 1.3), (30, 0, 0.35)])
        {
            float[][] traces =
                Condition(recipe, Shot(receivers, (place, t) => (random.NextDouble() - 0.5) * (t > place.X / 340 ? loudness : 1)));
            Assert.InRange(Rms(traces[4], 0.7, 1.3), least, most);
            Assert.InRange(Rms(traces[40], 0.7, 1.3), 0.7, 1.3);
        }
    }

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_is_within_1e_3_of_the_scalar_twin(int lanes)
    {
        Random random = new(lanes);
        RawTrace[] shot = Shot(Receivers("uneven"), (place, t) => (random.NextDouble() - 0.5) * (t > place.X / 600 ? 20 : 1));
        Recipe recipe = Fan with { Cleaning = Fan.Cleaning with { ConeSpeed = 600, WeighsBursts = true } };
        float[][] twins = Condition(recipe, shot, KernelWidth.Scalar);
        foreach ((float[] twin, float[] vector) in twins.Zip(Condition(recipe, shot, (KernelWidth)lanes)))
            Twins.Alike(twin, vector, 1e-3);
    }

    [Fact]
    public void A_trace_comes_out_the_same_whichever_others_are_wanted()
    {
        Random random = new(3);
        RawTrace[] shot = Shot(Receivers("even"), (_, _) => Math.Pow(random.NextDouble() - 0.5, 5));
        Recipe recipe = Fan with { Cleaning = Fan.Cleaning with { ConeSpeed = 600, WeighsBursts = true } };
        var outputs = new Memory<float>[shot.Length];
        outputs[Middle] = new float[recipe.Time.Count];
        new Conditioner(recipe, KernelWidths.Widest).Apply(shot, outputs);
        Assert.Equal(Condition(recipe, shot)[Middle], outputs[Middle].ToArray());
    }

    private static Point[] Receivers(string spread) =>
    [
        .. from i in Enumerable.Range(0, (2 * Middle) + 2)
           where spread != "dead" || i != Middle + 2
           let along = 700 + (i * Spacing) + (spread == "uneven" ? 8 * Math.Sin(2.4 * i) : 0)
           select spread == "patch" ? new Point(i < Middle - 1 ? along + 500 : along, i < Middle - 1 ? 100 : 300) : new Point(along, 0),
    ];

    private static double Offset(Point place) => place.DistanceTo(default);

    /// <summary>A Ricker wavelet of 32 Hz.</summary>
    private static double Pulse(double time)
    {
        double square = Math.Pow(Math.PI * 32 * time, 2);
        return (1 - (2 * square)) * Math.Exp(-square);
    }

    private static RawTrace[] Shot(Point[] receivers, Func<Point, double, double> signal) => Array.ConvertAll(receivers, place =>
        new RawTrace(Enumerable.Range(0, 500).Select(i => (float)signal(place, 0.004 * i)).ToArray(), 0.004, 0, 0.1, Offset(place))
        {
            Receiver = place,
        });

    private static float[][] Condition(Recipe recipe, RawTrace[] shot, KernelWidth? width = null)
    {
        float[][] traces = Array.ConvertAll(shot, _ => new float[recipe.Time.Count]);
        new Conditioner(recipe, width ?? KernelWidths.Widest).Apply(shot, Array.ConvertAll(traces, trace => trace.AsMemory()));
        return traces;
    }

    private static double Peak(float[] trace, double time) => trace.Skip((int)(time / 0.004) - 6).Take(13).Max(Math.Abs);

    private static double Rms(float[] trace, double from, double to) =>
        Math.Sqrt(trace[(int)(from / 0.004)..(int)(to / 0.004)].Average(sample => sample * sample));
}
