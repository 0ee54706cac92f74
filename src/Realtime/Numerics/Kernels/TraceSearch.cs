using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>Skips, a vector at a time, to the next of some finite values that is worth a closer look.</summary>
internal static unsafe class TraceSearch
{
    /// <summary>The first index from <paramref name="from"/> on whose magnitude reaches the level, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int NextReaching(ReadOnlySpan<float> values, int from, float level, KernelWidth width)
    {
        int i = from + width switch
        {
            KernelWidth.Bits512 => SkipBelow<Lanes512>(values[from..], level),
            KernelWidth.Bits256 => SkipBelow<Lanes256>(values[from..], level),
            KernelWidth.Bits128 => SkipBelow<Lanes128>(values[from..], level),
            _ => 0,
        };
        while (i < values.Length && Math.Abs(values[i]) < level)
            i++;
        return i < values.Length ? i : -1;
    }

    /// <summary>
    /// The first index from <paramref name="from"/> on whose magnitude reaches the level, and also <paramref name="ratio"/> times
    /// that of each of four neighbours; -1 if there is none. Beyond the ends, values are 0.
    /// </summary>
    /// <param name="before">How far back the nearer of two neighbours in a row is.</param>
    /// <param name="after">The same going forward.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int NextStandingOut(
        ReadOnlySpan<float> values, int from, float level, float ratio, int before, int after, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(from, Math.Min(before, after)));
        for (int i = from, skipsAt = Math.Max(from, before + 1); i < values.Length; i++)
        {
            if (i == skipsAt)
            {
                i = width switch
                {
                    KernelWidth.Bits512 => SkipUsual<Lanes512>(values, i, level, ratio, before, after),
                    KernelWidth.Bits256 => SkipUsual<Lanes256>(values, i, level, ratio, before, after),
                    KernelWidth.Bits128 => SkipUsual<Lanes128>(values, i, level, ratio, before, after),
                    _ => i,
                };
            }
            float around = float.MaxNative(
                float.MaxNative(Size(values, i - before), Size(values, i - before - 1)),
                float.MaxNative(Size(values, i + after), Size(values, i + after + 1)));
            if (Math.Abs(values[i]) >= float.MaxNative(around * ratio, level))
                return i;
        }
        return -1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static float Size(ReadOnlySpan<float> values, int at) => (uint)at < (uint)values.Length ? Math.Abs(values[at]) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int SkipBelow<T>(ReadOnlySpan<float> values, float level)
        where T : struct, ILanes<T>
    {
        T levels = T.All(level);
        nint i = 0, last = values.Length - T.Count;
        fixed (float* start = values)
        {
            while (i <= last && !T.Any(T.LessOrEqual(levels, T.Abs(T.Load(start + i)))))
                i += T.Count;
        }
        return (int)i;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int SkipUsual<T>(ReadOnlySpan<float> values, nint i, float level, float ratio, nint before, nint after)
        where T : struct, ILanes<T>
    {
        T levels = T.All(level), ratios = T.All(ratio);
        fixed (float* start = values)
        {
            for (nint last = values.Length - after - 1 - T.Count; i <= last; i += T.Count)
            {
                float* at = start + i;
                T around = T.Max(
                    T.Max(T.Abs(T.Load(at - before)), T.Abs(T.Load(at - before - 1))),
                    T.Max(T.Abs(T.Load(at + after)), T.Abs(T.Load(at + after + 1))));
                if (T.Any(T.LessOrEqual(T.Max(around * ratios, levels), T.Abs(T.Load(at)))))
                    break;
            }
        }
        return (int)i;
    }
}
