using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Refinement.Dso;
using Field.Realtime.Tests.Velocity;

namespace Field.Realtime.Tests.Refinement.Depth;

public sealed class StageCostTests
{
    [Fact]
    public void Every_basis_passes_the_dot_test()
    {
        DepthModel model = DepthModel.From(RampEarth.Input((_, _) => 0, fold: 1).Field, 1600, _ => (0, 0));
        foreach (Basis basis in new[] { Basis.Slope(model), Basis.Ramp(model), Basis.Splines(model, null, 8),
            Basis.Splines(model, 3, 3) })
            DotTest.Passes(basis);
    }

    // The rays' adjoint is of first order, as in the paper, so the agreement is to a few percent and no closer.
    [Theory]
    [InlineData("semblance", 0, 1e9)]
    [InlineData("early dso", 0, 1e9)]
    [InlineData("late dso", 130, 1e9)]
    [InlineData("semblance", 0, 1e-6)]
    public void The_gradient_matches_finite_differences(string name, double water, double dataWeight)
    {
        RefineInput input = RampEarth.Input(RampEarth.Primaries) with { Water = _ => (water, -Math.Log(1750)) };
        var search = new DepthSearch(input, CancellationToken.None);
        var smoothness = new Smoothness(search.Model, 0.85 * RampEarth.Top);
        RampEarth.AddLens(search.Model, 0.05);
        FocusCost focus = search.Focus(1);
        IGatherMeasure measure = name == "semblance"
            ? new GatherSemblance(focus.Plan.Times.Count) : new DsoMethod().Measure(focus.Plan, isEarly: name == "early dso");
        Basis basis = Basis.Splines(search.Model, 4, 8);
        var stage = new StageCost(search.Model, focus, measure, basis, smoothness, dataWeight, CancellationToken.None);
        double[] gradient = new double[basis.ModelSize], unused = new double[basis.ModelSize];
        stage.Evaluate(new double[basis.ModelSize], gradient);
        double size = Math.Sqrt(gradient.Sum(value => value * value));
        var random = new Random(7);
        for (int trial = 0; trial < 5; trial++)
        {
            double[] direction =
                [.. gradient.Select(value => trial == 0 ? value / size : (random.NextDouble() - 0.5) * Math.Sqrt(12.0 / gradient.Length))];
            double slope = (At(0.003) - At(-0.003)) / 0.006;
            Assert.Equal(slope / size, direction.Zip(gradient, (a, b) => a * b).Sum() / size, 0.02);

            double At(double length) => stage.Evaluate([.. direction.Select(value => length * value)], unused);
        }
    }
}
