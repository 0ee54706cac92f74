using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// <c>output[i] = Σ taps[k] input[first + factor × i + k]</c>, where the input is 0 beyond its ends. The input is dealt out to one
/// plane for each phase, on which the filter is a plain convolution.
/// </summary>
internal sealed unsafe class Decimation(int factor, KernelWidth width)
{
    private float[] padded = [], planes = [];
    private int[] lags = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<float> input, int first, ReadOnlySpan<float> taps, Span<float> output)
    {
        if (width == KernelWidth.Scalar)
        {
            for (int i = 0; i < output.Length; i++)
            {
                float sum = 0;
                for (int k = 0, at = first + (factor * i); k < taps.Length; k++, at++)
                    sum += (uint)at < input.Length ? taps[k] * input[at] : 0;
                output[i] = sum;
            }
            return;
        }
        int plane = (output.Length + (taps.Length / factor) + (int)width) & -(int)width, length = (factor * plane) + 1;
        if (padded.Length < length)
        {
            padded = new float[length + (length / 4)];
            planes = new float[2 * (length + (length / 4))];
        }
        if (lags.Length < taps.Length)
            lags = new int[taps.Length];
        int from = Math.Clamp(-first, 0, length), to = Math.Clamp(input.Length - first, from, length);
        padded.AsSpan(0, from).Clear();
        if (to > from)
            input.Slice(first + from, to - from).CopyTo(padded.AsSpan(from));
        padded.AsSpan(to, length - to).Clear();
        if (factor == 1)
        {
            Convolution.Apply(padded, taps, output, width);
            return;
        }
        switch (width)
        {
            case KernelWidth.Bits512: Deal<Lanes512>(plane); break;
            case KernelWidth.Bits256: Deal<Lanes256>(plane); break;
            default: Deal<Lanes128>(plane); break;
        }
        for (int k = 0; k < taps.Length; k++)
            lags[k] = k < factor ? k * plane : lags[k - factor] + 1;
        Convolution.Apply(planes, taps, lags.AsSpan(0, taps.Length), output, width);
    }

    // Two planes at a time, so an odd factor reads one sample more and fills one plane more than it needs.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deal<T>(nint plane)
        where T : struct, ILanes<T>
    {
        int* strides = stackalloc int[T.Count];
        for (int lane = 0; lane < T.Count; lane++)
            strides[lane] = lane * factor;
        fixed (float* source = padded, target = planes)
        {
            for (nint phase = 0, step = factor * T.Count; phase < factor; phase += 2)
            {
                float* from = source + phase, to = target + (phase * plane);
                for (nint i = 0; i < plane; i += T.Count, from += step)
                {
                    T.LoadPairs(from, strides, out T one, out T next);
                    one.Store(to + i);
                    next.Store(to + plane + i);
                }
            }
        }
    }
}
