using System.Buffers;
using Field.Realtime.Numerics;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// A quantity that grows with offset: straight lines between the medians of like offsets, continued past both ends. It never falls.
/// </summary>
internal sealed class OffsetCurve
{
    /// <summary>Offsets are alike within this share of a receiver interval plus this share of themselves.</summary>
    private const double BinIntervals = 0.4, BinGrowth = 0.02;

    /// <summary>Knots that give the slope at the near end, where the curve bends. The far end takes a third of them all.</summary>
    private const int EndKnots = 4;

    private readonly double[] offsets, values;
    private readonly double nearSlope, farSlope, farValue;

    private OffsetCurve(double[] offsets, ReadOnlySpan<double> medians)
    {
        // A running median of three leaves a rising sequence as it is, and takes out a knot that rests on one wild reading.
        this.offsets = offsets;
        values = [.. medians];
        for (int k = 1; k < medians.Length - 1; k++)
            values[k] = Math.Clamp(medians[k], Math.Min(medians[k - 1], medians[k + 1]), Math.Max(medians[k - 1], medians[k + 1]));
        Raise(values);
        int few = Math.Min(EndKnots, offsets.Length), more = Math.Max(few, offsets.Length / 3);
        nearSlope = Robust.Line(offsets.AsSpan(0, few), values.AsSpan(0, few), 0).Slope;
        (farValue, farSlope) = Robust.Line(offsets.AsSpan(^more), values.AsSpan(^more), Farthest);
        // Each measure grows ever more slowly, so a steep end is of a later wave.
        farSlope = Math.Min(farSlope, (values[^1] - values[0]) / (Farthest - Nearest));
    }

    public double Nearest => offsets[0];

    public double Farthest => offsets[^1];

    /// <summary>Null where there are too few finite points. <paramref name="interval"/> is the receiver interval.</summary>
    public static OffsetCurve? Through(IEnumerable<(double Offset, double Value)> points, double interval)
    {
        var placed = points.Where(point => double.IsFinite(point.Offset)).ToArray();
        double[] x = Array.ConvertAll(placed, point => point.Offset), y = Array.ConvertAll(placed, point => point.Value);
        Array.Sort(x, y);
        return Through(x, y, interval);
    }

    /// <summary>The same for offsets that are in order. It spoils <paramref name="values"/>.</summary>
    public static OffsetCurve? Through(ReadOnlySpan<double> offsets, Span<double> values, double interval)
    {
        double[] knots = ArrayPool<double>.Shared.Rent(offsets.Length);
        int made = 0;
        for (int first = 0, next; first < offsets.Length; first = next)
        {
            int count = 0;
            double sum = 0, end = offsets[first] + BinIntervals * interval + BinGrowth * offsets[first];
            for (next = first; next == first || (next < offsets.Length && offsets[next] <= end); next++)
            {
                if (double.IsFinite(values[next]))
                {
                    values[first + count++] = values[next];
                    sum = sum + offsets[next];
                }
            }
            if (count > 0 && (made == 0 || sum / count > knots[made - 1]))
                (knots[made], values[made++]) = (sum / count, Robust.Median(values.Slice(first, count)));
        }
        OffsetCurve? curve = made < 3 ? null : new(knots[..made], values[..made]);
        ArrayPool<double>.Shared.Return(knots);
        return curve;
    }

    /// <summary>The nearest rising sequence: wherever values fall, they are replaced by their mean (pooling adjacent violators).</summary>
    private static void Raise(Span<double> values)
    {
        for (int k = 1; k < values.Length; k++)
        {
            int first = k;
            double sum = values[k];
            while (first > 0 && values[first - 1] > sum / (k - first + 1))
                sum += values[--first];
            values[first..(k + 1)].Fill(sum / (k - first + 1));
        }
    }

    public double At(double offset)
    {
        if (offset <= Nearest)
            return values[0] + nearSlope * (offset - Nearest);
        if (!(offset <= Farthest))
            return farValue + farSlope * (offset - Farthest);
        int above = offsets.AsSpan().BinarySearch(offset);
        if (above >= 0)
            return values[above];
        above = ~above;
        return double.Lerp(values[above - 1], values[above], (offset - offsets[above - 1]) / (offsets[above] - offsets[above - 1]));
    }
}
