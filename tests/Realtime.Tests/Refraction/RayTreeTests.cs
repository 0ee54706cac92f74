using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Refraction;
using Field.Realtime.Tests.Velocity;

namespace Field.Realtime.Tests.Refraction;

public sealed class RayTreeTests
{
    private const int Columns = 121, Middle = 60;

    private static readonly SectionGrid Grid = SectionGrid.For(12.5, 1500);

    private static readonly Ray[] BothWays =
        [.. Enumerable.Range(0, Columns).Where(column => column != Middle).Select(column => new Ray(new(Middle, 0), new(column, 0)))];

    [Theory]
    [InlineData(1800, 0.3), InlineData(1800, 0.8), InlineData(2500, 2)]
    public void Under_an_even_gradient_the_times_are_within_half_a_percent(double top, double gradient)
    {
        float[] times = Tree(BothWays).Trace(Section(depth => top + (gradient * depth)));

        Assert.All(BothWays.Zip(times), pair =>
        {
            double offset = Grid.Spacing * Math.Abs(pair.First.Receiver.Column - Middle);
            Assert.Equal(1, pair.Second / (2 / gradient * Math.Asinh(gradient * offset / (2 * top))), 0.005);
        });
    }

    [Fact]
    public void A_buried_source_under_a_slope_has_straight_rays_in_even_rock()
    {
        const double Slope = 0.15, Speed = 2000;
        const int Row = 6;
        Ray[] rays = [.. BothWays.Select(ray => ray with { Source = new(Middle, Row) }), new(new(Middle, Row), new(Middle, 0))];
        float[] times = Tree(rays, column => Slope * column * Grid.Spacing).Trace(Section(_ => Speed));

        Assert.All(rays.Zip(times), pair =>
        {
            double run = Grid.Spacing * (pair.First.Receiver.Column - Middle);
            Assert.Equal(double.Hypot(run, Grid.Depths[Row] + (Slope * run)) / Speed, pair.Second, 0.001);
        });
    }

    [Fact]
    public void The_operator_gives_the_traced_times_at_every_width_and_passes_the_dot_test()
    {
        Random random = new(3);
        float[] slowness = [.. Section(depth => 600 + (8 * depth)).Select(cell => cell * (0.8f + (0.4f * random.NextSingle())))];
        Ray[] rays =
            [.. Enumerable.Range(0, 400).Select(_ => new Ray(new(random.Next(Columns), random.Next(3)), new(random.Next(Columns), 0)))];
        static double Hills(int column) => 20 * Math.Sin(column / 9.0);
        RayTree tree = Tree(rays, Hills);
        float[] times = tree.Trace(slowness), summed = new float[rays.Length];
        tree.Forward(slowness, summed);

        Assert.Equal(times, summed, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.All(Enum.GetValues<KernelWidth>(), width => Assert.Equal(times, Tree(rays, Hills, width).Trace(slowness)));
        DotTest.Passes(tree);
    }

    [Fact]
    public void The_prior_and_the_whole_linearisation_pass_the_dot_test()
    {
        DotTest.Passes(new SmoothNoise(Grid, 40, 0.3, depth => 25 + depth));

        TimeCurve curve = TimeCurve.Of(Enumerable.Range(1, 60).Select(i => (25.0 * i, 0.03 + (25.0 * i / 2000))), null)!;
        Arrival[] arrivals = [.. BothWays.Select((ray, i) => new Arrival(ray, 0, 1 + i, (float)curve.At(25 * Math.Abs(i - Middle)), 1))];
        Tomography fit = new(Grid, new double[Columns], StartingColumn.Of(curve, Grid, 0.04).Loosened(Grid), arrivals, Columns, 0.04);
        fit.Fit(1, 5, default);
        DotTest.Passes(fit);
    }

    private static float[] Section(Func<double, double> speedAt) =>
        [.. Enumerable.Range(0, Columns).SelectMany(_ => Grid.Depths.Select(depth => (float)(1 / speedAt(depth))))];

    private static RayTree Tree(Ray[] rays, Func<int, double>? surface = null, KernelWidth width = KernelWidth.Bits128) =>
        new(new RayGraph(Grid, [.. Enumerable.Range(0, Columns).Select(surface ?? (_ => 0))]), Columns * Grid.Rows, rays, width);
}
