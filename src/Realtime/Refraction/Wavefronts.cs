using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Refraction;

/// <summary>The times from a few sources to the nodes on one side of them, and the ray to each.</summary>
internal sealed class Wavefronts(RayGraph graph, KernelWidth width)
{
    private readonly float[] times = new float[graph.Size * (int)width], taken = new float[graph.Size * (int)width];
    private readonly List<int> order = [];
    private RayGraph.Way way = graph.Onward;

    /// <summary>The most sources that one sweep takes.</summary>
    public int Lanes => (int)width;

    /// <param name="last">The column of the farthest receiver.</param>
    /// <param name="onward">Towards higher columns.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(ReadOnlySpan<Node> sources, int last, bool onward)
    {
        way = onward ? graph.Onward : graph.Backward;
        int first = last, step = onward ? 1 : -1;
        foreach (Node source in sources)
            first = onward ? Math.Min(first, source.Column) : Math.Max(first, source.Column);
        int lowest = graph.NumberOf(new(Math.Min(first, last) - RayGraph.Margin, 0));
        int beyond = graph.NumberOf(new(Math.Max(first, last) + RayGraph.Margin + 1, 0));
        times.AsSpan((lowest * Lanes)..(beyond * Lanes)).Fill(float.PositiveInfinity);
        taken.AsSpan((lowest * Lanes)..(beyond * Lanes)).Fill(ShortestPaths.None);
        for (int lane = 0; lane < sources.Length; lane++)
            StartAt(sources[lane], lane);

        // A ray goes straight down only under its source, and comes straight up anywhere, so each column is settled from its bottom.
        order.Clear();
        for (int column = first; column != last + step; column += step)
        {
            for (int row = graph.Rows - 1; row >= 0; row--)
                order.Add(graph.NumberOf(new(column, row)));
        }
        ShortestPaths.Sweep(CollectionsMarshal.AsSpan(order), way.Steps, way.Costs, times, taken, width);
    }

    public float TimeAt(int node, int lane) => times[(node * Lanes) + lane];

    /// <summary>The node before one on its ray, and the number of the edge between them. False at the source.</summary>
    public bool TryStepBack(int node, int lane, out int before, out int edge)
    {
        int kind = (int)taken[(node * Lanes) + lane];
        before = kind == ShortestPaths.None ? node : node + way.Steps[kind];
        edge = ((way == graph.Onward ? node : before) * way.Steps.Length) + kind;
        return kind != ShortestPaths.None;
    }

    private void StartAt(Node source, int lane)
    {
        int fromAbove = Array.IndexOf(way.Steps, -1), node = graph.NumberOf(source);
        times[(node * Lanes) + lane] = 0;
        for (int below = node + 1; below < node + graph.Rows - source.Row; below++)
        {
            times[(below * Lanes) + lane] = TimeAt(below - 1, lane) + way.Costs[(below * way.Steps.Length) + fromAbove];
            taken[(below * Lanes) + lane] = fromAbove;
        }
    }
}
