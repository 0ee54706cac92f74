using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class ShortestPathsTests
{
    private const int Nodes = 200, Margin = 9;

    private static readonly int[] Steps = [-1, -2, -5, -Margin, 3], Order = [.. Enumerable.Range(Margin, Nodes - (2 * Margin))];

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Each_lane_agrees_with_the_scalar_twin(int lanes)
    {
        Random random = new(lanes);
        float[] costs =
            [.. Enumerable.Range(0, Nodes * Steps.Length).Select(_ => random.Next(6) == 0 ? float.PositiveInfinity : random.NextSingle())];
        int[] sources = [.. Enumerable.Range(0, lanes).Select(_ => Margin + random.Next(60))];
        (float[] times, float[] taken) = Sweep(costs, sources, (KernelWidth)lanes);

        foreach ((int lane, int source) in sources.Index())
        {
            (float[] ownTimes, float[] ownTaken) = Sweep(costs, [source], KernelWidth.Scalar);
            Assert.Contains(ownTimes[^30..], float.IsFinite);
            Assert.Equal(ownTimes, times.Where((_, i) => i % lanes == lane));
            Assert.Equal(ownTaken, taken.Where((_, i) => i % lanes == lane));
        }
    }

    [Fact]
    public void A_node_whose_edges_would_leave_the_graph_is_refused() => Assert.Throws<ArgumentException>(() =>
        ShortestPaths.Sweep(
            [Margin - 1], Steps, new float[Nodes * Steps.Length], new float[Nodes * 4], new float[Nodes * 4], KernelWidth.Bits128));

    private static (float[] Times, float[] Taken) Sweep(float[] costs, int[] sources, KernelWidth width)
    {
        float[] times = [.. Enumerable.Repeat(float.PositiveInfinity, Nodes * sources.Length)];
        float[] taken = [.. times.Select(_ => (float)ShortestPaths.None)];
        foreach ((int lane, int source) in sources.Index())
            times[(source * sources.Length) + lane] = 0;
        ShortestPaths.Sweep(Order, Steps, costs, times, taken, width);
        return (times, taken);
    }
}
