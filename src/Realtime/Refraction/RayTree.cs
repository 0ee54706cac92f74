using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refraction;

/// <summary>The two ends of a first arrival.</summary>
internal readonly record struct Ray(Node Source, Node Receiver);

/// <summary>
/// The rays of many first arrivals, as the operator from slowness to time: <c>t = Σ length × slowness</c> over each ray's edges.
/// One source's rays share their start, and all sources share the edges, so each part is summed once.
/// </summary>
internal sealed class RayTree : ILinearOperator
{
    private readonly RayGraph graph;
    private readonly Ray[] rays;
    private readonly Wavefronts fronts;

    /// <summary>The rays by direction and source, in order along the line, and as many sources together as one sweep takes.</summary>
    private readonly (bool IsOnward, int[][] OfSource)[] sweeps;

    /// <summary>Each point that a ray passes, after the one that it is reached from. The first stands for all sources.</summary>
    private readonly List<(int Before, int Edge)> points = [];

    /// <summary>The edges that rays take.</summary>
    private readonly List<(int Cell, float Length, EdgeTap[] Taps)> edges = [];
    private readonly int[] ends, edgeOf, pointOf;
    private float[] alongEdges = [], atPoints = [];

    public RayTree(RayGraph graph, int cells, Ray[] rays, KernelWidth width)
    {
        this.graph = graph;
        this.rays = rays;
        fronts = new(graph, width);
        ModelSize = cells;
        ends = new int[rays.Length];
        edgeOf = new int[graph.EdgeCount];
        pointOf = new int[graph.Size];
        sweeps =
        [
            .. from ray in Enumerable.Range(0, rays.Length)
               group ray by rays[ray].Receiver.Column >= rays[ray].Source.Column into side
               let sources = side.GroupBy(ray => graph.NumberOf(rays[ray].Source)).OrderBy(source => source.Key)
               from together in sources.Select(source => source.ToArray()).Chunk(fronts.Lanes)
               select (side.Key, together),
        ];
    }

    public int ModelSize { get; }

    public int DataSize => rays.Length;

    /// <summary>Finds the rays through a section, and gives their times.</summary>
    public float[] Trace(ReadOnlySpan<float> slowness)
    {
        graph.Weigh(slowness);
        Array.Clear(edgeOf);
        Array.Clear(pointOf);
        edges.Clear();
        points.Clear();
        points.Add(default);
        float[] times = new float[rays.Length];
        foreach ((bool isOnward, int[][] ofSource) in sweeps)
        {
            IEnumerable<int> columns = ofSource.SelectMany(own => own).Select(ray => rays[ray].Receiver.Column);
            fronts.Spread([.. ofSource.Select(own => rays[own[0]].Source)], isOnward ? columns.Max() : columns.Min(), isOnward);
            for (int lane = 0; lane < ofSource.Length; lane++)
            {
                int first = points.Count;
                foreach (int ray in ofSource[lane])
                {
                    int receiver = graph.NumberOf(rays[ray].Receiver);
                    times[ray] = fronts.TimeAt(receiver, lane);
                    ends[ray] = PointAt(receiver, lane, first);
                }
            }
        }
        alongEdges = alongEdges.Length < edges.Count ? new float[edges.Capacity] : alongEdges;
        atPoints = atPoints.Length < points.Count ? new float[points.Capacity] : atPoints;
        return times;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        int index = 0;
        foreach ((int cell, float length, EdgeTap[] taps) in CollectionsMarshal.AsSpan(edges))
        {
            float mean = 0;
            foreach (EdgeTap tap in taps)
                mean += tap.Weight * model[cell + tap.Step];
            alongEdges[index++] = length * mean;
        }
        ReadOnlySpan<(int Before, int Edge)> all = CollectionsMarshal.AsSpan(points);
        atPoints[0] = 0;
        for (int point = 1; point < all.Length; point++)
            atPoints[point] = atPoints[all[point].Before] + alongEdges[all[point].Edge];
        for (int ray = 0; ray < ends.Length; ray++)
            data[ray] += atPoints[ends[ray]];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        Array.Clear(atPoints);
        Array.Clear(alongEdges);
        for (int ray = 0; ray < ends.Length; ray++)
            atPoints[ends[ray]] += data[ray];
        ReadOnlySpan<(int Before, int Edge)> all = CollectionsMarshal.AsSpan(points);
        for (int point = all.Length - 1; point > 0; point--)
        {
            atPoints[all[point].Before] += atPoints[point];
            alongEdges[all[point].Edge] += atPoints[point];
        }
        int index = 0;
        foreach ((int cell, float length, EdgeTap[] taps) in CollectionsMarshal.AsSpan(edges))
        {
            float sum = length * alongEdges[index++];
            foreach (EdgeTap tap in taps)
                model[cell + tap.Step] += tap.Weight * sum;
        }
    }

    /// <param name="first">The first point that belongs to this lane's source.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PointAt(int node, int lane, int first)
    {
        if (pointOf[node] >= first)
            return pointOf[node];
        if (!fronts.TryStepBack(node, lane, out int before, out int edge))
            return 0;
        if (edgeOf[edge] == 0)
        {
            edges.Add(graph.Edge(edge));
            edgeOf[edge] = edges.Count;
        }
        points.Add((PointAt(before, lane, first), edgeOf[edge] - 1));
        pointOf[node] = points.Count - 1;
        return pointOf[node];
    }
}
