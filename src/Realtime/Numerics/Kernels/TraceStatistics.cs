using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// Sums and extremes of a trace. TensorPrimitives needs several passes for each, and runs unoptimised through a line's first shots.
/// </summary>
internal static unsafe class TraceStatistics
{
    /// <summary>The largest magnitude; NaN if any sample is not finite.</summary>
    public static float Peak(ReadOnlySpan<float> samples, KernelWidth width)
    {
        (float low, float high) = Range(samples, width);
        return Math.Max(0, Math.Max(-low, high));
    }

    /// <summary>The least and the greatest in one pass; both NaN if any sample is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Low, float High) Range(ReadOnlySpan<float> samples, KernelWidth width)
    {
        switch (width.Within(samples.Length / 2))
        {
            case KernelWidth.Bits512: return Range<Lanes512>(samples);
            case KernelWidth.Bits256: return Range<Lanes256>(samples);
            case KernelWidth.Bits128: return Range<Lanes128>(samples);
        }
        float low = float.MaxValue, high = float.MinValue;
        foreach (float sample in samples)
        {
            low = Math.Min(low, sample);
            high = Math.Max(high, sample);
        }
        return float.IsFinite(low) && float.IsFinite(high) ? (low, high) : (float.NaN, float.NaN);
    }

    /// <summary>The sum and the sum of squares, of the samples less a baseline.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Sum, float Squares) Moments(ReadOnlySpan<float> samples, float baseline, KernelWidth width)
    {
        switch (width.Within(samples.Length))
        {
            case KernelWidth.Bits512: return Moments<Lanes512>(samples, baseline);
            case KernelWidth.Bits256: return Moments<Lanes256>(samples, baseline);
            case KernelWidth.Bits128: return Moments<Lanes128>(samples, baseline);
        }
        float sum = 0, squares = 0;
        foreach (float sample in samples)
        {
            sum += sample - baseline;
            squares += (sample - baseline) * (sample - baseline);
        }
        return (sum, squares);
    }

    /// <summary>The dot products of two windows of one length, with each other and themselves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Xy, float Xx, float Yy) Products(ReadOnlySpan<float> x, ReadOnlySpan<float> y, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        switch (width.Within(x.Length))
        {
            case KernelWidth.Bits512: return Products<Lanes512>(x, y);
            case KernelWidth.Bits256: return Products<Lanes256>(x, y);
            case KernelWidth.Bits128: return Products<Lanes128>(x, y);
        }
        float xy = 0, xx = 0, yy = 0;
        for (int i = 0; i < x.Length; i++)
        {
            xy += x[i] * y[i];
            xx += x[i] * x[i];
            yy += y[i] * y[i];
        }
        return (xy, xx, yy);
    }

    // The last vector ends with the samples, and this mask drops the lanes that the loop has had.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Fresh<T>(int length)
        where T : struct, ILanes<T> => T.LessOrEqual(T.All(-length & (T.Count - 1)), T.Indices);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Sum, float Squares) Moments<T>(ReadOnlySpan<float> samples, float baseline)
        where T : struct, ILanes<T>
    {
        fixed (float* start = samples)
        {
            float* last = start + samples.Length - T.Count;
            T level = T.All(baseline), sums = Fresh<T>(samples.Length) & (T.Load(last) - level), squares = sums * sums;
            for (float* at = start; at < last; at += T.Count)
            {
                T value = T.Load(at) - level;
                sums += value;
                squares += value * value;
            }
            return (T.Sum(sums), T.Sum(squares));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Xy, float Xx, float Yy) Products<T>(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
        where T : struct, ILanes<T>
    {
        fixed (float* one = x, other = y)
        {
            nint last = x.Length - T.Count;
            T fresh = Fresh<T>(x.Length), a = fresh & T.Load(one + last), b = fresh & T.Load(other + last);
            T xy = a * b, xx = a * a, yy = b * b;
            for (nint i = 0; i < last; i += T.Count)
            {
                a = T.Load(one + i);
                b = T.Load(other + i);
                xy = T.MultiplyAdd(a, b, xy);
                xx = T.MultiplyAdd(a, a, xx);
                yy = T.MultiplyAdd(b, b, yy);
            }
            return (T.Sum(xy), T.Sum(xx), T.Sum(yy));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Low, float High) Range<T>(ReadOnlySpan<float> samples)
        where T : struct, ILanes<T>
    {
        T lows = T.All(float.MaxValue), highs = T.All(float.MinValue), poisons = default;
        fixed (float* start = samples)
        {
            float* last = start + samples.Length - (2 * T.Count);
            for (float* next = start; next < last + (2 * T.Count); next += 2 * T.Count)
            {
                float* at = next < last ? next : last;
                T a = T.Load(at), b = T.Load(at + T.Count);
                lows = T.Min(lows, T.Min(a, b));
                highs = T.Max(highs, T.Max(a, b));
                poisons |= (a - a) | (b - b); // Zero, unless infinite or NaN.
            }
        }
        for (int lanes = T.Count; lanes > 1; lanes /= 2)
        {
            T.Unzip(lows, lows, out T even, out T odd);
            lows = T.Min(even, odd);
            T.Unzip(highs, highs, out even, out odd);
            highs = T.Max(even, odd);
        }
        return T.Any(poisons) ? (float.NaN, float.NaN) : (lows.First, highs.First);
    }
}
