using Field.Realtime.Numerics;

namespace Field.Realtime.Quality;

/// <summary>A quantity as a function of offset: straight lines between the medians of like offsets, continued past both ends.</summary>
internal sealed class OffsetCurve
{
    private readonly double[] offsets, values;
    private readonly double nearSlope, farSlope;

    private OffsetCurve(double[] offsets, double[] values)
    {
        (this.offsets, this.values) = (offsets, values);
        int few = Math.Min(5, offsets.Length), more = Math.Min(9, offsets.Length);
        nearSlope = Robust.Line(offsets.AsSpan(0, few), values.AsSpan(0, few), 0).Slope;
        farSlope = Robust.Line(offsets.AsSpan(^more), values.AsSpan(^more), 0).Slope;
    }

    public double Nearest => offsets[0];

    public double Farthest => offsets[^1];

    /// <summary>Null where there are too few finite points. <paramref name="interval"/> is the receiver interval.</summary>
    public static OffsetCurve? Through(IEnumerable<(double Offset, double Value)> points, double interval)
    {
        var finite = points.Where(point => double.IsFinite(point.Offset) && double.IsFinite(point.Value)).ToArray();
        double[] x = Array.ConvertAll(finite, point => point.Offset), y = Array.ConvertAll(finite, point => point.Value);
        Array.Sort(x, y);
        List<double> offsets = [], values = [];
        for (int first = 0, next = 1; next <= x.Length; next++)
        {
            if (next < x.Length && x[next] - x[first] < 0.4 * interval + 0.02 * x[first])
                continue;
            if (offsets.Count == 0 || x[first] > offsets[^1])
            {
                offsets.Add(Robust.Median(x.AsSpan(first..next)));
                values.Add(Robust.Median(y.AsSpan(first..next)));
            }
            first = next;
        }
        return offsets.Count < 3 ? null : new OffsetCurve([.. offsets], [.. values]);
    }

    public double At(double offset)
    {
        if (offset <= Nearest)
            return values[0] + nearSlope * (offset - Nearest);
        if (!(offset < Farthest))
            return values[^1] + farSlope * (offset - Farthest);
        int above = offsets.AsSpan().BinarySearch(offset);
        if (above >= 0)
            return values[above];
        above = ~above;
        return double.Lerp(values[above - 1], values[above], (offset - offsets[above - 1]) / (offsets[above] - offsets[above - 1]));
    }
}
