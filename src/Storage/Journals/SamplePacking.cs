using System.Numerics;
using System.Runtime.InteropServices;

namespace Field.Storage.Journals;

/// <summary>
/// Samples as 16-bit integers with a power-of-two scale for each block of 32, which keeps 84 dB below the block's peak whatever the
/// trace's decay. A trace is its integers and then its blocks' exponents. A sample that is not finite comes back as NaN.
/// </summary>
internal static class SamplePacking
{
    public const byte Codec = 1;

    private const int Block = 32, ExponentShift = 23, Infinity = 0x7F800000;

    // A block whose peak has the biased exponent e is stored in steps of 2^(e - 141), so that the peak lies between 2^14 and 2^15.
    private const int Headroom = 14, LeastExponent = Headroom + 1, MostExponent = 254;

    public static long Length(int samples) => (2L * samples) + ((samples + Block - 1) / Block);

    public static void Pack(ReadOnlySpan<float> trace, Span<byte> packed)
    {
        Span<short> integers = MemoryMarshal.Cast<byte, short>(packed[..(2 * trace.Length)]);
        Span<byte> exponents = packed[(2 * trace.Length)..];
        int whole = trace.Length / Block * Block;
        for (int at = 0; at < whole; at += Block)
            exponents[at / Block] = PackBlock(trace.Slice(at, Block), integers.Slice(at, Block));
        if (whole == trace.Length)
            return;
        Span<float> rest = stackalloc float[Block];
        Span<short> restPacked = stackalloc short[Block];
        trace[whole..].CopyTo(rest);
        exponents[whole / Block] = PackBlock(rest, restPacked);
        restPacked[..(trace.Length - whole)].CopyTo(integers[whole..]);
    }

    public static void Unpack(ReadOnlySpan<byte> packed, Span<float> trace)
    {
        ReadOnlySpan<short> integers = MemoryMarshal.Cast<byte, short>(packed[..(2 * trace.Length)]);
        ReadOnlySpan<byte> exponents = packed[(2 * trace.Length)..];
        int at = 0;
        for (; at <= trace.Length - Vector<short>.Count; at += Vector<short>.Count)
        {
            float step = Step(exponents[at / Block]);
            Vector.Widen(new Vector<short>(integers[at..]), out Vector<int> low, out Vector<int> high);
            Scale(low, step).CopyTo(trace[at..]);
            Scale(high, step).CopyTo(trace[(at + Vector<int>.Count)..]);
        }
        for (; at < trace.Length; at++)
            trace[at] = integers[at] == short.MinValue ? float.NaN : integers[at] * Step(exponents[at / Block]);

        static Vector<float> Scale(Vector<int> integers, float step) => Vector.ConditionalSelect(
            Vector.Equals(integers, new Vector<int>(short.MinValue)),
            new Vector<float>(float.NaN),
            Vector.ConvertToSingle(integers) * step);
    }

    private static float Step(int exponent) =>
        BitConverter.Int32BitsToSingle((Math.Clamp(exponent, LeastExponent, MostExponent) - Headroom) << ExponentShift);

    private static byte PackBlock(ReadOnlySpan<float> block, Span<short> integers)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(block);
        Vector<int> peaks = Vector<int>.Zero;
        foreach (Vector<float> samples in vectors)
            peaks = Vector.Max(peaks, Exponents(samples) & IsFinite(samples));
        int peak = 0;
        for (int lane = 0; lane < Vector<int>.Count; lane++)
            peak = Math.Max(peak, peaks[lane]);
        int exponent = Math.Max(peak >> ExponentShift, LeastExponent);
        float scale = 1 / Step(exponent);
        for (int i = 0; i < vectors.Length; i += 2)
            Vector.Narrow(Round(vectors[i], scale), Round(vectors[i + 1], scale)).CopyTo(integers[(i * Vector<float>.Count)..]);
        return (byte)exponent;

        static Vector<int> Exponents(Vector<float> samples) => Vector.AsVectorInt32(samples) & new Vector<int>(Infinity);

        static Vector<int> IsFinite(Vector<float> samples) => Vector.LessThan(Exponents(samples), new Vector<int>(Infinity));

        static Vector<int> Round(Vector<float> samples, float scale) => Vector.ConditionalSelect(
            IsFinite(samples),
            Vector.Clamp(Vector.ConvertToInt32Native(Vector.Round(samples * scale)), new(-short.MaxValue), new(short.MaxValue)),
            new Vector<int>(short.MinValue));
    }
}
