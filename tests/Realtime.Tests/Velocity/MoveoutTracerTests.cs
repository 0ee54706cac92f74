using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Semblance;
using Field.Realtime.Tests.Conditioning;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Velocity;

public sealed class MoveoutTracerTests
{
    private static readonly Recipe Recipe = ConditionerTests.Recipe;
    private static readonly int[] Rows = [.. ((double[])[0.6, 1.0, 1.5]).Select(Recipe.Rows.Nearest)];

    [Fact]
    public void G_passes_the_dot_test() => DotTest.Passes(Trace(Ground(600), 30, Census(50, 1500)).Operator!);

    [Fact]
    public void The_prior_passes_the_dot_test() =>
        DotTest.Passes(new Prior(WithLens(Ground(600), 0, 0.1), -5, 6, 0.001, 1800, _ => (120, -Math.Log(1500))));

    [Fact]
    public void Normal_moveout_passes_the_dot_test()
    {
        var moveout = new NormalMoveout(Recipe.Time);
        moveout.Set([.. Enumerable.Range(0, Recipe.Time.Count).Select(i => 1f / (1800 + (2 * i)))], 700);
        DotTest.Passes(moveout);
    }

    [Fact]
    public void Uniform_ground_stacks_at_its_own_velocity()
    {
        Moveout moveout = Trace(Ground(0), 0, Census(50, 1500));
        Assert.All(Rows, row => Assert.Equal(1800, Math.Exp(-moveout.LogSlowness[row]), 0.5));
    }

    [Fact]
    public void Short_offsets_stack_at_the_rms_velocity_and_long_ones_faster()
    {
        SlownessField field = Ground(1500);
        double rms = field.Layers.Integrate(field.SlownessAt(0), Recipe.Rows[Rows[1]]).Rms;
        Assert.Equal(1, Math.Exp(-Trace(field, 0, Census(25, 400)).LogSlowness[Rows[1]]) / rms, 0.001);
        Assert.InRange(Math.Exp(-Trace(field, 0, Census(900, 1800)).LogSlowness[Rows[1]]) / rms, 1.004, 1.03);
    }

    /// <summary>
    /// It is level ground that has been tilted, so the normal ray is straight. The spread lies aslant of the beds, and sees both the
    /// wavefront's curvature and its slowing: 1 / V² = cos²θ / V²rms + (t / 2) g sin²θ / v₀².
    /// </summary>
    [Theory]
    [InlineData(20), InlineData(-25)]
    public void Ground_whose_velocity_follows_dipping_beds_stacks_as_theory_has_it(double degrees)
    {
        const double Top = 1800, Gain = 0.8;
        (double sine, double cosine) = double.SinCosPi(degrees / 180);
        SlownessField field = Ground(1500);
        for (int node = field.First; node <= field.Last; node++)
        {
            for (int layer = 0; layer < field.Layers.Count; layer++)
            {
                double depth = field.Layers.TopOf(layer) + (field.Layers.Thickness[layer] / 2);
                field[node][layer] = -Math.Log(Top + (Gain * ((depth * cosine) - (node * field.Spacing * sine))));
            }
        }
        Point[] dips = [.. Enumerable.Repeat(new Point(sine / Top, 0), Recipe.Rows.Count)];
        Moveout moveout = new MoveoutTracer(Recipe, field).Trace(0, Census(25, 400), dips: dips);

        Assert.All(Rows, row =>
        {
            double growth = Gain * Recipe.Rows[row], rms = Top * Math.Sqrt((Math.Exp(growth) - 1) / growth);
            double slowness = Math.Sqrt(Math.Pow(cosine / rms, 2) + (growth / 2 * Math.Pow(sine / Top, 2)));
            Assert.Equal(Math.Log(slowness), moveout.LogSlowness[row], 0.005);
        });
    }

    [Fact]
    public void A_narrow_slow_lens_makes_stacking_velocity_fast_beneath_it_and_slow_on_its_flanks()
    {
        OffsetCensus census = Census(50, 1500);
        SlownessField lens = WithLens(Ground(600), 0, 0.1);
        float background = Trace(Ground(600), 0, census).LogSlowness[Rows[1]];
        Assert.True(Trace(lens, 0, census).LogSlowness[Rows[1]] < background - 0.02);
        Assert.True(Trace(lens, 550, census).LogSlowness[Rows[1]] > background + 0.01);
    }

    [Theory]
    [InlineData(0, 50, 1500)]
    [InlineData(330, 50, 1500)]
    [InlineData(-560, 700, 1500)]
    [InlineData(120, 50, 700)]
    public void G_matches_finite_differences_of_traced_times(double along, double nearest, double farthest)
    {
        const double Size = 0.004;
        OffsetCensus census = Census(nearest, farthest);
        SlownessField ground = Ground(600), slower = WithLens(Ground(600), 0, Size), faster = WithLens(Ground(600), 0, -Size);
        Moveout moveout = Trace(ground, along, census), up = Trace(slower, along, census), down = Trace(faster, along, census);
        int layers = ground.Layers.Count;
        float[] change = [.. Enumerable.Range(0, moveout.Operator!.ModelSize).Select(cell =>
            (float)(slower[moveout.FirstNode + (cell / layers)][cell % layers]
                - ground[moveout.FirstNode + (cell / layers)][cell % layers]))];
        float[] predicted = new float[moveout.Operator.DataSize];
        moveout.Operator.Forward(change, predicted);
        double largest = Rows.Max(row => Math.Abs(predicted[row]));
        Assert.True(largest > 0.05 * Size);
        Assert.All(Rows, row => Assert.Equal((up.LogSlowness[row] - down.LogSlowness[row]) / 2, predicted[row], 0.06 * largest));
    }

    private static Moveout Trace(SlownessField field, double along, OffsetCensus census) =>
        new MoveoutTracer(Recipe, field).Trace(along, census, new PooledFloats());

    private static SlownessField Ground(double gainPerSecond)
    {
        Layering layers = Layering.For(time => 1800 + (gainPerSecond * time), Recipe.Time.Last, Recipe.Period);
        var field = new SlownessField(layers, 100, 0, [.. layers.Trend]);
        field.Cover(-20, 20);
        return field;
    }

    private static SlownessField WithLens(SlownessField field, double along, double size)
    {
        for (int node = field.First; node <= field.Last; node++)
        {
            for (int layer = 0; layer < field.Layers.Count; layer++)
                field[node][layer] += size * Math.Exp(
                    -Math.Pow(((node * field.Spacing) - along) / 300, 2) - Math.Pow((layer - 3) / 2.5, 2));
        }
        return field;
    }

    private static OffsetCensus Census(double nearest, double farthest)
    {
        var census = new OffsetCensus(Recipe.MaxOffset);
        for (double offset = nearest; offset <= farthest; offset += 25)
            census.Add(offset, (offset / 2500) + 0.05, 0);
        return census;
    }
}
