using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>The mean of the live traces, so that early times, which the mutes leave few of, are not faint (Claerbout).</summary>
internal static unsafe class RunningMean
{
    /// <summary>Takes in one more trace. Its zeros are mutes, and a sample whose count is full stays as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Blend(ReadOnlySpan<float> trace, Span<float> mean, Span<ushort> live, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(mean.Length, trace.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(live.Length, trace.Length);
        int done = width switch
        {
            KernelWidth.Bits512 => Blend<Lanes512>(trace, mean, live),
            KernelWidth.Bits256 => Blend<Lanes256>(trace, mean, live),
            KernelWidth.Bits128 => Blend<Lanes128>(trace, mean, live),
            _ => 0,
        };
        for (int i = done; i < mean.Length; i++)
        {
            if (Math.Abs(trace[i]) > 0 && live[i] < ushort.MaxValue)
                mean[i] += (trace[i] - mean[i]) / ++live[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Blend<T>(ReadOnlySpan<float> trace, Span<float> mean, Span<ushort> live)
        where T : struct, ILanes<T>
    {
        int length = trace.Length & -T.Count; // Rounds down to whole vectors, as the count is a power of two.
        T one = T.All(1), full = T.All(ushort.MaxValue);
        fixed (float* samples = trace, means = mean)
        fixed (ushort* counts = live)
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T sample = T.Load(samples + i), old = T.Load(means + i), count = T.Load(counts + i);

                // All ones in the lanes that take the sample and zero in the rest, so & leaves the rest unchanged.
                T taken = T.Less(default, T.Abs(sample)) & T.Less(count, full);
                (old + (taken & ((sample - old) / (count + one)))).Store(means + i);
                (count + (taken & one)).Store(counts + i);
            }
        }
        return length;
    }
}
