using System.Buffers;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics;

/// <summary>Where the quantile p lies among n sorted values, counted from 0. The rules differ only for a few values.</summary>
internal enum QuantileRule
{
    /// <summary>At p (n − 1), between two values if need be.</summary>
    Linear,

    /// <summary>The value at ⌊p (n − 1)⌋. As a median, the lower of the two middle values.</summary>
    Lower,

    /// <summary>The value at ⌊p n⌋. As a median, the upper of the two middle values.</summary>
    Upper,

    /// <summary>At p (n + ⅓) − ⅔, which is as often too high as too low. It lies further out than the linear rule.</summary>
    MedianUnbiased,
}

/// <summary>Statistics that a minority of wild values cannot move. They reorder the values given, and give NaN for none.</summary>
internal static class Robust
{
    public static double Median(Span<double> values) => Quantile(values, 0.5);

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>Always one of the values, of which none is left out.</summary>
    public static double LowerMedian(this IEnumerable<double> values) => Quantile(values.ToArray().AsSpan(), 0.5, QuantileRule.Lower);

    /// <summary>Of the finite values.</summary>
    public static double Quantile(IEnumerable<double> values, double share, QuantileRule rule = QuantileRule.Linear)
    {
        double[] room = ArrayPool<double>.Shared.Rent(256);
        int count = 0;
        foreach (double value in values)
        {
            if (count == room.Length)
            {
                double[] full = room;
                full.CopyTo(room = ArrayPool<double>.Shared.Rent(4 * count), 0);
                ArrayPool<double>.Shared.Return(full);
            }
            if (double.IsFinite(value))
                room[count++] = value;
        }
        double quantile = Quantile(room.AsSpan(0, count), share, rule);
        ArrayPool<double>.Shared.Return(room);
        return quantile;
    }

    public static double Quantile(Span<double> values, double share, QuantileRule rule = QuantileRule.Linear)
    {
        if (values.IsEmpty)
            return double.NaN;
        double place = Math.Clamp(rule switch
        {
            QuantileRule.Lower => Math.Floor(share * (values.Length - 1)),
            QuantileRule.Upper => Math.Floor(share * values.Length),
            QuantileRule.MedianUnbiased => ((values.Length + (1 / 3.0)) * share) + (1 / 3.0) - 1,
            _ => share * (values.Length - 1),
        }, 0, values.Length - 1);
        int below = (int)place;
        double value = Select(values, below);
        if (place == below)
            return value;
        double next = values[^1];
        foreach (double later in values[(below + 1)..])
            next = double.MinNative(next, later);
        return value + (place - below) * (next - value);
    }

    /// <summary>
    /// The value that sorting would put at an index, NaN being the least. It is left there, with none less after it (Hoare, 1961).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Select(Span<double> values, int index)
    {
        int less = Partition(values, double.NegativeInfinity);
        if (index < less)
            return double.NaN;
        while (true)
        {
            if (index < less)
            {
                values = values[..less];
            }
            else
            {
                values = values[less..];
                index -= less;
            }
            double a = values[values.Length / 4], b = values[values.Length / 2], c = values[^(1 + (values.Length / 4))];
            double pivot = double.MaxNative(double.MinNative(a, b), double.MinNative(double.MaxNative(a, b), c));

            // Where the pivot is the least, those that equal it are parted from the rest.
            if (values.Length == 1 || ((less = Partition(values, pivot)) == 0
                && (pivot == double.PositiveInfinity || index < (less = Partition(values, Math.BitIncrement(pivot))))))
                return pivot;
        }
    }

    /// <summary>The standard deviation about zero of the finite values: for a Gaussian it is 1.48 times the median size.</summary>
    public static double Deviation(IEnumerable<double> values) => 1.48 * Median(values.Select(Math.Abs));

    /// <summary>The value nearest zero where all agree in sign, and otherwise zero. NaN has no vote.</summary>
    public static double Least(params ReadOnlySpan<double> values)
    {
        double least = double.NaN;
        foreach (double value in values)
        {
            if (value * least <= 0)
                return 0;
            if (double.IsNaN(least) || Math.Abs(value) < Math.Abs(least))
                least = value;
        }
        return least;
    }

    /// <summary>The line of Theil and Sen through a few points: its value at <paramref name="at"/>, and its slope.</summary>
    public static (double Value, double Slope) Line(ReadOnlySpan<double> x, ReadOnlySpan<double> y, double at)
    {
        // Only pairs half the set apart: their slopes are the least noisy, and there are few of them to sort.
        int apart = Math.Max(1, x.Length / 2), count = 0;
        Span<double> work = x.Length <= 32 ? stackalloc double[2 * x.Length] : new double[2 * x.Length];
        for (int gap = apart; gap <= apart + 1; gap++)
        {
            for (int i = 0; i + gap < x.Length; i++)
            {
                if (x[i + gap] != x[i])
                    work[count++] = (y[i + gap] - y[i]) / (x[i + gap] - x[i]);
            }
        }
        double slope = count == 0 ? 0 : Median(work[..count]);
        for (int i = 0; i < x.Length; i++)
            work[i] = y[i] + slope * (at - x[i]);
        return (Median(work[..x.Length]), slope);
    }

    /// <summary>
    /// Moves NaN and all that is below a limit to the front, and counts them. A branch here would be guessed wrong half the time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Partition(Span<double> values, double limit)
    {
        int less = 0;
        foreach (ref double value in values)
        {
            double here = value;
            value = values[less];
            values[less] = here;
            less += here >= limit ? 0 : 1;
        }
        return less;
    }
}
