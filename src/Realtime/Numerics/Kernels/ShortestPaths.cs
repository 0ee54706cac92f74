using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// Least times through a graph that is swept in one direction, from as many sources at once as a vector has lanes:
/// <c>time[node] = min(time[node], time[node + step[edge]] + cost[node, edge])</c>. The sources share every cost, so no gather is needed.
/// </summary>
internal static unsafe class ShortestPaths
{
    /// <summary>The edge of a node that has not been reached, or is a source.</summary>
    public const int None = -1;

    /// <param name="nodes">In the order in which they are to be settled.</param>
    /// <param name="steps">For each edge, from a node to the one that it is reached from. Any node may take any of them.</param>
    /// <param name="costs">For each node, one for each edge; infinite where the edge does not exist.</param>
    /// <param name="times">For each node, <paramref name="width"/> of them. So too <paramref name="taken"/>, the edge of each.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sweep(
        ReadOnlySpan<int> nodes, ReadOnlySpan<int> steps, ReadOnlySpan<float> costs, Span<float> times, Span<float> taken,
        KernelWidth width)
    {
        int count = Math.Min(costs.Length / steps.Length, Math.Min(times.Length, taken.Length) / (int)width);
        int reach = 0;
        foreach (int step in steps)
            reach = Math.Max(reach, Math.Abs(step));
        if (nodes.ContainsAnyExceptInRange(reach, count - reach - 1))
            throw new ArgumentException("An edge leads out of the graph.", nameof(nodes));
        switch (width)
        {
            case KernelWidth.Bits512: Sweep<Lanes512>(nodes, steps, costs, times, taken); break;
            case KernelWidth.Bits256: Sweep<Lanes256>(nodes, steps, costs, times, taken); break;
            case KernelWidth.Bits128: Sweep<Lanes128>(nodes, steps, costs, times, taken); break;
            default: SweepOne(nodes, steps, costs, times, taken); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SweepOne(
        ReadOnlySpan<int> nodes, ReadOnlySpan<int> steps, ReadOnlySpan<float> costs, Span<float> times, Span<float> taken)
    {
        foreach (int node in nodes)
        {
            for (int edge = 0; edge < steps.Length; edge++)
            {
                float time = times[node + steps[edge]] + costs[(node * steps.Length) + edge];
                if (time < times[node])
                {
                    times[node] = time;
                    taken[node] = edge;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sweep<T>(
        ReadOnlySpan<int> nodes, ReadOnlySpan<int> steps, ReadOnlySpan<float> costs, Span<float> times, Span<float> taken)
        where T : struct, ILanes<T>
    {
        nint edges = steps.Length;
        T one = T.All(1);
        fixed (int* step = steps)
        fixed (float* allCosts = costs, allTimes = times, allTaken = taken)
        {
            foreach (nint node in nodes)
            {
                float* here = allTimes + (node * T.Count);
                float* cost = allCosts + (node * edges);
                T least = T.Load(here), best = T.Load(allTaken + (node * T.Count)), number = default;
                for (nint edge = 0; edge < edges; edge++)
                {
                    T time = T.Load(here + ((nint)step[edge] * T.Count)) + T.All(cost[edge]);
                    best = T.Select(T.Less(time, least), number, best);
                    least = T.Min(time, least);
                    number += one;
                }
                least.Store(here);
                best.Store(allTaken + (node * T.Count));
            }
        }
    }
}
