using System.Numerics.Tensors;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Refinement.Migration;
using Field.Realtime.Refraction;
using Field.Realtime.Velocity;
using static Field.Realtime.Tests.Refinement.MadeGathers;

namespace Field.Realtime.Tests.Refinement.Depth;

/// <summary>What both migration methods must do.</summary>
public sealed class DepthMethodTests
{
    public static TheoryData<string> Names => ["dso", "migration"];

    [Theory]
    [MemberData(nameof(Names))]
    public void From_a_constant_it_finds_the_ground_whatever_layers_the_start_came_on(string name)
    {
        RefineInput input = RampEarth.Input(RampEarth.Primaries, start: 1500);
        var steps = new List<double>();
        RefineResult result = RefineMethods.Find(name)!.Run(input, step => steps.Add(step.Fraction), CancellationToken.None);
        Assert.True(result.Converged, result.Shortfall);
        Assert.InRange(RampEarth.Error(result.Field), 0, 1.2);
        Assert.Equal(steps.Order(), steps);
        Assert.NotEmpty(result.Gathers);

        double[] column = input.Field[0][..3];
        SlownessField other = Fields.Make(new Layering([7, 300, 9000], column), 100, input.Field.First, input.Field.Last, _ => column);
        Assert.Equal(result.Field[6], Run(name, input with { Field = other }).Field[6]);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void On_noise_it_says_that_it_did_not_converge(string name)
    {
        var random = new Random(2);
        RefineInput silent = RampEarth.Input((_, _) => 0, fold: 12);
        RefineResult result = Run(name, silent with
        {
            Gathers = [.. silent.Gathers.Select(bin => bin with { Traces = [.. bin.Traces.Select(Noisy)] })],
        });
        Assert.False(result.Converged);
        Assert.StartsWith("no reflections", result.Shortfall, StringComparison.Ordinal);

        GatherTrace Noisy(GatherTrace trace) => trace with { Samples = [.. trace.Samples.Select(_ => random.NextSingle() - 0.5f)] };
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void One_trace_or_silence_leaves_a_finite_model_that_did_not_converge(string name)
    {
        RefineInput lone = RampEarth.Input(RampEarth.Primaries, start: 1800, bins: 1, fold: 1);
        RefineInput tooFar = lone with { Layout = new(lone.Layout.Frame, lone.Recipe with { MaxOffset = 500 }) };
        foreach (RefineInput input in new[] { lone, tooFar, RampEarth.Input((_, _) => 0, bins: 20, fold: 8) })
        {
            RefineResult result = Run(name, input);
            Assert.False(result.Converged);
            Assert.All(result.Field.SlownessAt(0), slowness => Assert.InRange(1 / slowness, 1700, 3500));
            Assert.All(result.Image!.Traces, trace => Assert.True(trace.Samples.All(float.IsFinite)));
        }
    }

    [Fact]
    public void A_search_that_stops_on_a_slope_has_not_converged_whatever_its_solver_says()
    {
        var search = new DepthSearch(RampEarth.Input(RampEarth.Primaries), CancellationToken.None);
        RampEarth.AddLens(search.Model, 0.1);
        FocusCost focus = search.Focus(1);
        var measure = new GatherSemblance(focus.Plan.Times.Count);
        search.Descend(focus, measure, Basis.Splines(search.Model, 2, 4), 300, (_, _, _) => new(0, 0, Converged: true));
        Assert.Equal("the model was still changing at the last iteration", search.Finish().Shortfall);
        search.Descend(focus, measure, Basis.Splines(search.Model, 2, 4), 300, new NonlinearConjugateGradients(20, 2e-4, 0.5).Minimise);
        Assert.True(search.Finish().Converged);
        Assert.InRange(RampEarth.Error(search.Model.ToField()), 0, 0.5);
    }

    [Theory]
    [InlineData(0, 1, 1)]
    [InlineData(0.08, 4, 16)]
    public void Smoothing_is_loosened_only_while_it_holds_the_model_at_a_wrong_start(double step, double least, double most)
    {
        RefineInput input = RampEarth.Input(RampEarth.Primaries, fold: 12);
        for (int node = 6; node <= input.Field.Last; node++)
            TensorPrimitives.Add(input.Field[node].AsSpan(4, 8), step, input.Field[node].AsSpan(4, 8));
        var search = new DepthSearch(input, CancellationToken.None);
        List<(double Looseness, double Error)> stages = [];
        search.Loosen((focus, looseness) =>
        {
            search.Descend(focus, new GatherSemblance(focus.Plan.Times.Count), Basis.Splines(search.Model, 2, 3), 300 * looseness,
                new NonlinearConjugateGradients(20, 2e-4, 0.5).Minimise);
            stages.Add((looseness, RampEarth.Error(search.Model.ToField())));
        });
        Assert.InRange(stages[^1].Looseness, least, most);
        Assert.InRange(stages[^1].Error, 0, Math.Min(stages[0].Error, 1));
    }

    [Fact]
    public void Under_weathering_the_top_is_the_first_arrivals_rock()
    {
        const double Weathering = 600;
        RefineInput input = RampEarth.Input(RampEarth.Primaries, fold: 12);
        Layering layers = input.Field.Layers;
        SlownessField field = Fields.Make(layers, 100, input.Field.First, input.Field.Last, _ => layers.Trend);
        SectionGrid grid = SectionGrid.For(20, 1000);
        float[] rock = [.. grid.Depths.Select(depth => (float)(1 / (RampEarth.Top + (RampEarth.Gradient * depth))))];
        field.Top = _ => new KnownTop(grid, new(0, rock, new float[rock.Length], []) { Reach = 100, Deviation = 0.03 });
        input = input with { Field = field, Layout = new(input.Layout.Frame, input.Recipe with { SurfaceVelocity = Weathering }) };

        SlownessField found = Run("migration", input).Field;
        float[] slowness = found.SlownessAt(600);
        Assert.Equal(RampEarth.Top, 1 / slowness[0], 0.02 * RampEarth.Top);
        Assert.Equal(620, found.Layers.Integrate(slowness, 2 * RampEarth.Time(0, 620)).Depth, 6.2);
    }

    [Fact]
    public void Known_water_keeps_its_velocity()
    {
        RefineInput input = RampEarth.Input(RampEarth.Primaries, fold: 12) with { Water = _ => (100, -Math.Log(1500)) };
        SlownessField field = Run("migration", input).Field;
        Assert.Equal(1500, field.Layers.Integrate(field.SlownessAt(600), 0.1).Rms, 0.01);
    }
}
