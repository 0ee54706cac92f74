using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Semblance;
using Field.Realtime.Tests.Conditioning;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Velocity;

/// <summary>From the free nodes to one supergather's stacking slownesses and the search's cost, on a line and on a patch.</summary>
public sealed class SearchGradientTests
{
    private static readonly Recipe Recipe = ConditionerTests.Recipe;

    [Theory]
    [InlineData(false), InlineData(true)]
    public void G_of_the_free_nodes_passes_the_dot_test(bool isAreal) => DotTest.Passes(Trace(Ground(isAreal)));

    [Fact]
    public void The_prior_of_a_patch_passes_the_dot_test() => DotTest.Passes(PriorOf(Ground(isAreal: true)));

    [Theory]
    [InlineData(false, 2, 0), InlineData(true, 0, 0), InlineData(true, 3, 1), InlineData(true, 3, -1), InlineData(true, -1, 2)]
    public void G_matches_finite_differences_of_traced_times_for_a_lens_on_any_side(bool isAreal, int column, int row)
    {
        const double Size = 0.004;
        SlownessField ground = Ground(isAreal);
        float[] lens = Lens(ground, new(column, row), Size);
        TracedGather gather = Trace(ground);
        float[] predicted = new float[gather.DataSize];
        gather.Forward(lens, predicted);
        float[] up = Trace(Changed(isAreal, lens, 1)).Power.Moveout.LogSlowness;
        float[] down = Trace(Changed(isAreal, lens, -1)).Power.Moveout.LogSlowness;

        int[] rows = [.. ((double[])[0.6, 1.0, 1.5]).Select(Recipe.Rows.Nearest)];
        double largest = rows.Max(at => Math.Abs(predicted[at]));
        Assert.True(largest > 0.02 * Size);
        Assert.All(rows, at => Assert.Equal((up[at] - down[at]) / 2, predicted[at], 0.06 * largest));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void The_gradient_is_the_slope_of_the_cost(bool isAreal)
    {
        SlownessField ground = Ground(isAreal);
        CostFunction cost = ModelSearch.Cost([Trace(ground)], PriorOf(ground));
        double[] step = Array.ConvertAll(Lens(ground, new(1, 0), 0.001), value => (double)value);
        double[] gradient = new double[step.Length], unused = new double[step.Length];

        cost(Array.ConvertAll(step, value => 5 * value), gradient);
        double rise = cost(Array.ConvertAll(step, value => 6 * value), unused) - cost(Array.ConvertAll(step, value => 4 * value), unused);

        Assert.Equal(1, gradient.Zip(step, (slope, change) => 2 * slope * change).Sum() / rise, 0.01);
    }

    /// <summary>Off centre, so that some rays cross nodes that are held.</summary>
    private static CellBox Free(SlownessField field) => new CellBox(new(-3, -4), new(9, 3)).Within(field.Box);

    private static Prior PriorOf(SlownessField field) => new(field, Free(field), 0.015, 1900, _ => default);

    private static SlownessField Ground(bool isAreal)
    {
        Layering layers = Layering.For(time => 1800 + (600 * time), Recipe.Time.Last, Recipe.Period);
        NodeGrid grid = new(default, new(100, isAreal ? 125 : 0));
        SlownessField field = new(layers, grid, default, [.. layers.Trend]);
        field.Cover(grid.Around(default, 15));
        return field;
    }

    private static float[] Lens(SlownessField field, Cell centre, double size) =>
    [
        .. from node in Free(field).Cells
           from layer in Enumerable.Range(0, field.Layers.Count)
           let away = field.Grid.PlaceOf(node).DistanceTo(field.Grid.PlaceOf(centre))
           select (float)(size * Math.Exp(-Math.Pow(away / 300, 2) - Math.Pow((layer - 3) / 2.5, 2))),
    ];

    private static SlownessField Changed(bool isAreal, float[] change, int sign)
    {
        SlownessField field = Ground(isAreal);
        foreach ((int at, float value) in change.Index())
            field[Free(field).At(at / field.Layers.Count)][at % field.Layers.Count] += sign * value;
        return field;
    }

    private static TracedGather Trace(SlownessField field)
    {
        GatherSpectrum gather = Gather(field.Grid.IsAreal);
        IRays rays = field.Grid.IsAreal ? new PatchRays(Recipe, field) : new LineRays(Recipe, field);
        Moveout moveout = rays.Trace(gather, new PooledFloats(), null);
        GatherPower power = new(gather, moveout, Recipe, 0.02, new PooledFloats());
        return new TracedGather(default, power, rays.Taps(gather, moveout, Free(field)), Free(field).Count * field.Layers.Count);
    }

    /// <summary>Most of its azimuths lie to one side of the inlines, and its semblance peaks at 2,000 m/s.</summary>
    private static GatherSpectrum Gather(bool isAreal)
    {
        OffsetCensus census = new(Recipe.MaxOffset);
        AzimuthCensus azimuths = new();
        for (double offset = 50; offset <= 1500; offset += 25)
        {
            foreach (double angle in (double[])[0.1, 0.7, 0.8, 1.5])
            {
                census.Add(offset, (offset / 2500) + 0.05, 0);
                azimuths.Add(new(offset * Math.Cos(angle), offset * Math.Sin(angle)), census.ClassOf(offset));
            }
        }
        float[] values = [.. Enumerable.Range(0, Recipe.LogSlowness.Count * Recipe.Rows.Count)
            .Select(at => (float)(0.5 * Math.Exp(-Math.Pow((Recipe.LogSlowness[at / Recipe.Rows.Count] + Math.Log(2000)) / 0.15, 2))))];
        return new GatherSpectrum(0, default, census, GatherSpectrum.Compact(values), 0) { Azimuths = isAreal ? azimuths : null };
    }
}
