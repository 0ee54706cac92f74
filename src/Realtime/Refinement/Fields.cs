using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement;

/// <summary>Copies, resamples and measures slowness fields.</summary>
internal static class Fields
{
    /// <param name="columnAt">A new array for each node.</param>
    public static SlownessField Make(Layering layers, double spacing, int first, int last, Func<int, double[]> columnAt)
    {
        var field = new SlownessField(layers, spacing, first, new double[layers.Count]);
        field.Cover(first, last);
        for (int node = first; node <= last; node++)
            columnAt(node).CopyTo(field[node], 0);
        return field;
    }

    public static SlownessField Copy(SlownessField field, int first, int last) =>
        Make(field.Layers, field.Spacing, first, last, node => field[node]);

    /// <summary>The median of each layer over some nodes, which a lens does not move.</summary>
    public static double[] Median(SlownessField field, IReadOnlyList<int> nodes) =>
        [.. Enumerable.Range(0, field.Layers.Count)
            .Select(layer => Robust.Quantile(nodes.Select(node => field[node][layer]), 0.5, QuantileRule.Upper))];

    /// <summary>One-way vertical time to a depth.</summary>
    public static double TimeTo(Layering layers, ReadOnlySpan<float> slowness, double depth)
    {
        double time = 0;
        int layer = 0;
        for (; layer < layers.Count - 1 && depth > layers.Thickness[layer]; layer++)
        {
            time += layers.Thickness[layer] * slowness[layer];
            depth = depth - layers.Thickness[layer];
        }
        return time + (depth * slowness[layer]);
    }

    /// <summary>The column under a place on other layers, with the same vertical time to each of their floors.</summary>
    public static double[] Resample(SlownessField field, double along, Layering layers)
    {
        float[] slowness = field.SlownessAt(along);
        double[] column = new double[layers.Count];
        double depth = 0, above = 0;
        for (int layer = 0; layer < column.Length; layer++)
        {
            double time = TimeTo(field.Layers, slowness, depth += layers.Thickness[layer]);
            column[layer] = Math.Log((time - above) / layers.Thickness[layer]);
            above = time;
        }
        return column;
    }

    /// <summary>
    /// The percentage by which a body's depths are faster under its peak than along the rest of a stretch. The layer that departs most
    /// counts, as it does in an alert. For a step it is the far side against the near one.
    /// </summary>
    public static double ChangeAt(SlownessField field, Alerts.VelocityBody body, double from, double to)
    {
        double[] Over(double start, double end) =>
            Median(field, [.. Enumerable.Range(field.NodeAt(start), field.NodeAt(end) - field.NodeAt(start) + 1)]);
        double[] around = Over(from, body.IsStep ? body.PeakAlong : to);
        double[] here = body.IsStep ? Over(body.PeakAlong, to)
            : [.. field.SlownessAt(body.PeakAlong).Select(slowness => Math.Log(slowness))];
        double top = 0, most = 0;
        for (int layer = 0; layer < here.Length && top < body.BottomDepth; top += field.Layers.Thickness[layer++])
        {
            double change = around[layer] - here[layer];
            if ((top + field.Layers.Thickness[layer] > body.TopDepth || layer == here.Length - 1) && Math.Abs(change) > Math.Abs(most))
                most = change;
        }
        return 100 * (Math.Exp(most) - 1);
    }
}
