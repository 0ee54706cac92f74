using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary><c>output[i] = gain × input[i] − baseline</c>, in one pass. The output may be the input.</summary>
internal static unsafe class Scaling
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(ReadOnlySpan<float> input, float gain, float baseline, Span<float> output, KernelWidth width)
    {
        output = output[..input.Length];
        int done = width switch
        {
            KernelWidth.Bits512 => Apply<Lanes512>(input, gain, baseline, output),
            KernelWidth.Bits256 => Apply<Lanes256>(input, gain, baseline, output),
            KernelWidth.Bits128 => Apply<Lanes128>(input, gain, baseline, output),
            _ => 0,
        };
        for (int i = done; i < input.Length; i++)
            output[i] = (gain * input[i]) - baseline;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Apply<T>(ReadOnlySpan<float> input, float gain, float baseline, Span<float> output)
        where T : struct, ILanes<T>
    {
        int length = input.Length & -T.Count; // Rounds down to whole vectors.
        T gains = T.All(gain), level = T.All(baseline);
        fixed (float* source = input, target = output)
        {
            for (nint i = 0; i < length; i += T.Count)
                ((gains * T.Load(source + i)) - level).Store(target + i);
        }
        return length;
    }
}
