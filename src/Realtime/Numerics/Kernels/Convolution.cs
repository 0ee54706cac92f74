using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>Finite filters. The caller pads the input, which must not overlap the output.</summary>
internal static unsafe class Convolution
{
    private const int Together = 8;

    /// <summary><c>output[i] = Σ taps[k] input[i + k]</c>.</summary>
    public static void Apply(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output, KernelWidth width) =>
        Apply(input, taps, [], output, width);

    /// <summary><c>output[i] = Σ taps[k] input[i + lags[k]]</c>. With no lags, they are 0, 1, 2 and so on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(
        ReadOnlySpan<float> input, ReadOnlySpan<float> taps, ReadOnlySpan<int> lags, Span<float> output, KernelWidth width)
    {
        long reach = taps.Length - 1;
        if (!lags.IsEmpty)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(lags.Length, taps.Length);
            reach = 0;
            foreach (int lag in lags)
                reach = Math.Max(reach, (uint)lag);
        }
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, output.Length + reach);
        switch (width.Within(output.Length / Together))
        {
            case KernelWidth.Bits512: Apply<Lanes512>(input, taps, lags, output); return;
            case KernelWidth.Bits256: Apply<Lanes256>(input, taps, lags, output); return;
            case KernelWidth.Bits128: Apply<Lanes128>(input, taps, lags, output); return;
        }
        for (int i = 0; i < output.Length; i++)
        {
            float sum = 0;
            for (int k = 0; k < taps.Length; k++)
                sum += taps[k] * input[i + (lags.IsEmpty ? k : lags[k])];
            output[i] = sum;
        }
    }

    // Eight vectors at a time hide the latency of the multiply-add. The last eight overlap the ones before, so there is no tail.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Apply<T>(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, ReadOnlySpan<int> lags, Span<float> output)
        where T : struct, ILanes<T>
    {
        fixed (float* source = input, target = output, weights = taps)
        fixed (int* places = lags)
        {
            for (int next = 0; next < output.Length; next += Together * T.Count)
            {
                int i = Math.Min(next, output.Length - (Together * T.Count));
                T a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
                float* from = source + i, to = target + i;
                for (nint k = 0, count = taps.Length; k < count; k++)
                {
                    float* at = from + (places == null ? k : places[k]);
                    T tap = T.All(weights[k]);
                    a = T.MultiplyAdd(tap, T.Load(at), a);
                    b = T.MultiplyAdd(tap, T.Load(at + T.Count), b);
                    c = T.MultiplyAdd(tap, T.Load(at + (2 * T.Count)), c);
                    d = T.MultiplyAdd(tap, T.Load(at + (3 * T.Count)), d);
                    e = T.MultiplyAdd(tap, T.Load(at + (4 * T.Count)), e);
                    f = T.MultiplyAdd(tap, T.Load(at + (5 * T.Count)), f);
                    g = T.MultiplyAdd(tap, T.Load(at + (6 * T.Count)), g);
                    h = T.MultiplyAdd(tap, T.Load(at + (7 * T.Count)), h);
                }
                a.Store(to);
                b.Store(to + T.Count);
                c.Store(to + (2 * T.Count));
                d.Store(to + (3 * T.Count));
                e.Store(to + (4 * T.Count));
                f.Store(to + (5 * T.Count));
                g.Store(to + (6 * T.Count));
                h.Store(to + (7 * T.Count));
            }
        }
    }
}
