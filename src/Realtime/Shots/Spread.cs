using Field.Acquisition;
using Field.Realtime.Numerics;

namespace Field.Realtime.Shots;

/// <summary>Which traces of a shot are neighbours on the ground. With no geometry, channels next in number are.</summary>
internal sealed class Spread
{
    /// <summary>A step this many receiver intervals long leads to another cable.</summary>
    private const double CableGap = 12;

    public Spread(ShotHeader header)
    {
        var traces = header.Traces;
        Offsets = new double[traces.Length];
        for (int i = 0; i < traces.Length; i++)
            Offsets[i] = header.Offset(i) is { } offset && double.IsFinite(offset) ? offset : double.NaN;
        IEnumerable<double> known = Offsets.Where(double.IsFinite);
        HasOffsets = 2 * known.Count() > traces.Length && known.Max() > known.Min();

        int[] order = [.. Enumerable.Range(0, traces.Length)];
        order.AsSpan().Sort((a, b) => traces[a].Channel.CompareTo(traces[b].Channel));
        if (Enumerable.Range(1, Math.Max(0, order.Length - 1)).Any(k => traces[order[k]].Channel == traces[order[k - 1]].Channel))
            Array.Sort(order); // Numbers that start again on each cable say less than the order in the file.
        if (traces.All(trace => trace.Receiver.Position is not null))
            order = OnTheGround(traces, order);

        double[] steps = new double[order.Length];
        for (int k = 1; k < order.Length; k++)
        {
            steps[k] = (traces[order[k - 1]].Receiver.Position, traces[order[k]].Receiver.Position) is ({ } a, { } b)
                ? a.DistanceTo(b)
                : HasOffsets ? Math.Abs(Offsets[order[k]] - Offsets[order[k - 1]]) : double.NaN;
        }
        Interval = Robust.Median(steps.Where(step => step > 0));

        Along = new double[order.Length];
        List<int[]> cables = [];
        for (int k = 1, first = 0; k <= order.Length; k++)
        {
            if (k == order.Length || steps[k] > CableGap * Interval
                || (traces[order[k - 1]].Receiver.Station, traces[order[k]].Receiver.Station) is ({ } a, { } b) && a.Line != b.Line)
            {
                cables.Add(order[first..k]);
                first = k;
            }
            else
            {
                Along[order[k]] = Along[order[k - 1]] + (steps[k] > 0 ? steps[k] / Interval : 1);
            }
        }
        Cables = cables;
    }

    /// <summary>Trace indices, in order along each cable.</summary>
    public IReadOnlyList<int[]> Cables { get; }

    /// <summary>Each trace's distance from the start of its cable, in receiver intervals.</summary>
    public double[] Along { get; }

    /// <summary>Metres; NaN where unknown.</summary>
    public double[] Offsets { get; }

    public bool HasOffsets { get; }

    /// <summary>Metres between receivers; NaN where unknown.</summary>
    public double Interval { get; }

    /// <summary>Nodes are numbered as they come out of the box, so another order is taken where it makes a far shorter walk.</summary>
    private static int[] OnTheGround(ImmutableArray<TraceHeader> traces, int[] order)
    {
        if (order.Length < 4)
            return order;
        Point At(int i) => traces[i].Receiver.Position.GetValueOrDefault();
        double Walk(int[] path) => path.Skip(1).Select((trace, k) => At(trace).DistanceTo(At(path[k]))).Sum();
        Point end = At(order.MaxBy(i => At(i).DistanceTo(At(order[0]))));
        if (Walk(order) <= 2 * end.DistanceTo(At(order[0])))
            return order;
        int[] other = traces.All(trace => trace.Receiver.Station is not null)
            ? [.. order.OrderBy(i => traces[i].Receiver.Station?.Line, StringComparer.Ordinal)
                .ThenBy(i => traces[i].Receiver.Station?.Point)]
            : [.. order.OrderBy(i => At(i).DistanceTo(end))];
        return Walk(other) < 0.6 * Walk(order) ? other : order;
    }
}
