using Field.Realtime.Numerics;
using Field.Realtime.Refinement.Depth;

namespace Field.Realtime.Tests.Refinement.Depth;

public sealed class WavefrontTests
{
    private const int Station = 12;

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(-0.3)]
    public void Times_match_the_formula_for_a_velocity_gradient_in_any_direction(double lateral)
    {
        DepthModel model = Model((x, z) => 2000 + (lateral * x) + (0.8 * z));
        var wavefront = new Wavefront(model, new Axis(-300, 37, 45), 900);
        wavefront.Load();
        wavefront.Trace(Station);
        Assert.Equal((0, 45), (wavefront.FirstTarget, wavefront.TargetCount));
        double gradient = double.Hypot(lateral, 0.8), source = model.Along[Station];
        for (int target = 0; target < 45; target++)
        {
            for (int level = 1; level < Wavefront.Levels; level++)
            {
                double x = -300 + (37 * target), z = model.Tops[level], distance = double.Hypot(x - source, z);
                double ends = (2000 + (lateral * source)) * (2000 + (lateral * x) + (0.8 * z));
                double exact = Math.Acosh(1 + (Math.Pow(gradient * distance, 2) / (2 * ends))) / gradient;
                if (Math.Abs(x - source) < 2 * z)
                    Assert.Equal(exact, wavefront.MeanSlowness(target, level) * distance, 0.0001);
            }
        }
    }

    [Fact]
    public void Where_a_slow_lens_folds_the_front_the_earliest_branch_counts()
    {
        static double Velocity(double x, double z) => 2000 * (1 - (0.4 * Math.Exp(-Math.Pow(double.Hypot(x - 500, z - 700) / 200, 2))));
        DepthModel model = Model(Velocity);
        var wavefront = new Wavefront(model, new Axis(100, 50, 17), 900);
        wavefront.Load();
        wavefront.Trace(Station);
        for (int target = 0; target < 17; target++)
        {
            double x = 100 + (50 * target), time = wavefront.MeanSlowness(target, Wavefront.Levels - 1) * double.Hypot(x - 500, 1600);
            double quickest = Enumerable.Range(0, 41).Min(i => Leg(500, 0, 25 * i, 700) + Leg(25 * i, 700, x, 1600));
            Assert.InRange(time / quickest, 0.985, 1.002);
            Assert.True(x != 500 || time < 0.99 * Leg(500, 0, 500, 1600), "the first arrival goes round the lens");
        }

        static double Leg(double x0, double z0, double x1, double z1) => double.Hypot(x1 - x0, z1 - z0) * Enumerable.Range(0, 100)
            .Average(i => 1 / Velocity(double.Lerp(x0, x1, (i + 0.5) / 100), double.Lerp(z0, z1, (i + 0.5) / 100)));
    }

    [Fact]
    public void The_adjoint_passes_a_dot_test_against_tracing_a_changed_model()
    {
        DepthModel model = Model((_, z) => 1800 + (0.8 * z));
        RampEarth.AddLens(model, 0.05);
        var wavefront = new Wavefront(model, new Axis(100, 100, 9), 900);
        var random = new Random(3);
        float[] data = [.. Enumerable.Range(0, 9 * Wavefront.Levels).Select(i => i % Wavefront.Levels < 12 ? 0 : random.NextSingle())];
        double[] start = [.. model.Velocity], bySlowness = new double[model.Size];
        double[] change = [.. start.Select((_, cell) =>
            2e-6 * (1 + Math.Sin((0.5 * (cell / DepthModel.LayerCount)) + (0.2 * (cell % DepthModel.LayerCount)))))];
        double forward = (Traced(1) - Traced(-1)) / 2;
        Traced(0);
        wavefront.Adjoint(data, bySlowness);
        Assert.Equal(1, change.Zip(bySlowness, (a, b) => a * b).Sum() / forward, 0.005);

        double Traced(double length)
        {
            for (int cell = 0; cell < start.Length; cell++)
                model.Velocity[cell] = 1 / ((1 / start[cell]) + (length * change[cell]));
            wavefront.Load();
            wavefront.Trace(Station);
            return data.Select((value, i) => (double)value * wavefront.MeanSlowness(i / Wavefront.Levels, i % Wavefront.Levels)).Sum();
        }
    }

    private static DepthModel Model(Func<double, double, double> velocity)
    {
        DepthModel model = DepthModel.From(RampEarth.Input((_, _) => 0, fold: 1).Field, 1600, _ => (0, 0));
        for (int cell = 0; cell < model.Size; cell++)
            model.Velocity[cell] = velocity(model.Along[cell / DepthModel.LayerCount], model.CentreOf(cell % DepthModel.LayerCount));
        return model;
    }
}
