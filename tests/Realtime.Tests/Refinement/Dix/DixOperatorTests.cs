using CsCheck;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement.Dix;
using Field.Realtime.Tests.Velocity;

namespace Field.Realtime.Tests.Refinement.Dix;

public sealed class DixOperatorTests
{
    private static readonly Axis Time = new(0, 0.004, 301);
    private static readonly Axis Scan = new(Math.Log(1 / 3000.0), 0.02, 36);
    private static readonly double[] Slownesses = [.. Enumerable.Range(0, Scan.Count).Select(s => Math.Exp(Scan[s]))];
    private static readonly double[] Offsets = [.. Enumerable.Range(0, 21).Select(x => 50.0 * x)];
    private static readonly float[] Constant = [.. Enumerable.Repeat(1 / 2000f, Time.Count)];

    [Fact]
    public void Each_passes_the_dot_test()
    {
        DotTest.Passes(new VelocityTransform(Time, Slownesses, [.. Offsets, -700, 9000]));
        DotTest.Passes(new MoveoutStack(Time, Constant, Offsets));
        DotTest.Passes(new RmsOperator([1, 2, 2.5f, 4], [1, 0, 3, 2]));
        DotTest.Passes(new Roughness(9, [1, -2, 1]));
    }

    // At 2000 m/s, 0.48 s and 720 m make 0.6 s.
    [Fact]
    public void An_impulse_becomes_a_hyperbola_with_Claerbouts_weight()
    {
        float[] model = new float[Time.Count], sprayed = new float[Time.Count], weighted = new float[Time.Count];
        model[120] = 1;
        new MoveoutStack(Time, Constant, [720]).Forward(model, sprayed);
        new VelocityTransform(Time, [1 / 2000.0], [720]).Forward(model, weighted);
        Assert.Equal(1, sprayed[150], 1e-3);
        Assert.Equal(Math.Sqrt(1 / 0.6) * Math.Sqrt(0.36) * 0.48 / 0.6, weighted[150], 1e-3);
    }

    [Fact]
    public void A_shrinking_corridor_walks_from_a_poor_guess_to_the_peak()
    {
        float[] data = Gather(), scan = new float[Scan.Count * Time.Count];
        new VelocityTransform(Time, Slownesses, Offsets).Adjoint(data, scan);
        var picker = new MomentPicker(scan, Time, Scan, new Axis(0.6, 0.04, 1));
        double pick = Math.Log(1 / 2500.0);
        foreach (double corridor in new[] { 0.4, 0.2, 0.1, 0.05 })
            pick = picker.Pick(0, pick, corridor).Pick;
        Assert.Equal(2000, Math.Exp(-pick), 10.0);
    }

    [Fact]
    public void The_stack_gains_most_at_the_right_velocity()
    {
        var window = new Axis(0.6, 0.04, 1);
        float[] wrong = [.. Constant.Select(slowness => 1.2f * slowness)];
        Assert.True(new MoveoutStack(Time, Constant, Offsets).Gain(Gather(), window)[0]
            > 4 * new MoveoutStack(Time, wrong, Offsets).Gain(Gather(), window)[0]);
    }

    [Fact]
    public void The_rms_operator_is_the_derivative_of_the_rms_formula()
    {
        double[] interval = [-Math.Log(1000), -Math.Log(2000), -Math.Log(3000)];
        Assert.Equal(Math.Sqrt(14e6 / 3), Math.Exp(-StableDix.Rms(interval)[2]), 1e-6);
        float[] change = new float[3];
        new RmsOperator([1, 4, 9], [1, 1, 1]).Forward([0, 1, 0], change);
        Assert.Equal([0, 4 / 5f, 4 / 14f], change, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Roughness_finds_the_bend_of_a_parabola()
    {
        float[] bend = new float[2];
        new Roughness(4, [1, -2, 1]).Forward([0, 1, 4, 9], bend);
        Assert.Equal([2, 2], bend);
    }

    [Fact]
    public void Exact_picks_give_back_their_interval_velocities()
    {
        double[] truth = [.. Enumerable.Range(0, 50).Select(i => -Math.Log(1800 + (30 * i)))];
        double[] guide = [.. truth.Select(_ => -Math.Log(1500))], found = [.. guide];
        StableDix.Fit(found, StableDix.Rms(truth), [.. truth.Select(_ => 500f)], guide, CancellationToken.None);
        Assert.Equal(truth, found, (a, b) => Math.Abs(a - b) < 0.01);
    }

    [Fact]
    public void Picks_that_ask_Dix_for_the_root_of_a_negative_number_still_give_velocities() =>
        Gen.Double[1000, 5000].Array[30].Seeded().Sample(
            velocities =>
            {
                velocities[^1] = velocities[^2] / 2;
                double[] guide = [.. velocities.Select(_ => -Math.Log(2000))], found = [.. guide];
                double[] picks = [.. velocities.Select(v => -Math.Log(v))];
                StableDix.Fit(found, picks, [.. guide.Select(_ => 200f)], guide, CancellationToken.None);
                Assert.All(found, value => Assert.InRange(Math.Exp(-value), 30, 100_000));
            },
            iter: 20,
            threads: 1);

    // A 25 Hz Ricker wavelet at 0.6 s and 2000 m/s.
    private static float[] Gather() =>
    [
        .. from offset in Offsets
           from i in Enumerable.Range(0, Time.Count)
           select Wavelets.Ricker(25 * (Time[i] - double.Hypot(0.6, offset / 2000))) + 1e-6f,
    ];
}
