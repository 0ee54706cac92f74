using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Field.Realtime.Kernels;

/// <summary>Finite filters: <c>output[i] = Σ taps[k] input[i + k]</c>. The caller pads the input.</summary>
internal static unsafe class Convolution
{
    public static void Apply(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, output.Length + taps.Length - 1);
        int done = width switch
        {
            KernelWidth.Bits512 => Apply<Lanes512, Vector512<float>>(input, taps, output),
            KernelWidth.Bits256 => Apply<Lanes256, Vector256<float>>(input, taps, output),
            KernelWidth.Bits128 => Apply<Lanes128, Vector128<float>>(input, taps, output),
            _ => 0,
        };
        for (int i = done; i < output.Length; i++)
        {
            float sum = 0;
            for (int k = 0; k < taps.Length; k++)
                sum += taps[k] * input[i + k];
            output[i] = sum;
        }
    }

    // Four vectors at a time hide the latency of the multiply-add. The last four overlap the ones before, so there is no tail.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Apply<TLanes, TVector>(ReadOnlySpan<float> input, ReadOnlySpan<float> taps, Span<float> output)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int stride = 4 * TLanes.Count;
        if (output.Length < stride)
            return 0;
        fixed (float* source = input, target = output)
        {
            for (int next = 0; next < output.Length; next += stride)
            {
                int i = Math.Min(next, output.Length - stride);
                TVector a = default, b = default, c = default, d = default;
                float* at = source + i;
                foreach (float value in taps)
                {
                    TVector tap = TLanes.All(value);
                    a = TLanes.MultiplyAdd(tap, TLanes.Load(at), a);
                    b = TLanes.MultiplyAdd(tap, TLanes.Load(at + TLanes.Count), b);
                    c = TLanes.MultiplyAdd(tap, TLanes.Load(at + (2 * TLanes.Count)), c);
                    d = TLanes.MultiplyAdd(tap, TLanes.Load(at + (3 * TLanes.Count)), d);
                    at++;
                }
                TLanes.Store(a, target + i);
                TLanes.Store(b, target + i + TLanes.Count);
                TLanes.Store(c, target + i + (2 * TLanes.Count));
                TLanes.Store(d, target + i + (3 * TLanes.Count));
            }
        }
        return output.Length;
    }
}
