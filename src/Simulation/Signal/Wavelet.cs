using System.Collections.Concurrent;
using System.Numerics.Tensors;

namespace Field.Simulation.Signal;

internal enum WaveletShape
{
    /// <summary>Zero phase: an arrival's time is its peak.</summary>
    Ricker,

    /// <summary>A damped sine: an arrival's time is its onset.</summary>
    Causal,

    /// <summary>A few cycles of one frequency, for ground roll.</summary>
    Packet,
}

/// <summary>A pulse with a peak of 1, tabulated at fractions of a sample.</summary>
internal sealed class Wavelet
{
    private const int Fractions = 64;
    private static readonly ConcurrentDictionary<(WaveletShape, double), Wavelet> Made = new();
    private readonly float[] table;
    private readonly int lead, length;

    private Wavelet(WaveletShape shape, double cyclesPerSample)
    {
        (double before, double after) = shape switch { WaveletShape.Ricker => (1.3, 1.3), WaveletShape.Causal => (0, 4), _ => (3, 3.0) };
        lead = (int)Math.Ceiling(before / cyclesPerSample);
        length = lead + (int)Math.Ceiling(after / cyclesPerSample) + 2;
        table = new float[Fractions * length];
        for (int i = 0; i < table.Length; i++)
            table[i] = (float)Value(shape, ((i % length) - lead - ((double)(i / length) / Fractions)) * cyclesPerSample);
        TensorPrimitives.Divide(table, Math.Abs(TensorPrimitives.MaxMagnitude<float>(table)), table);
    }

    public static Wavelet Of(WaveletShape shape, double cyclesPerSample) =>
        Made.GetOrAdd((shape, cyclesPerSample), key => new Wavelet(key.Item1, key.Item2));

    public void AddTo(Span<float> trace, double atSample, double amplitude)
    {
        if (!(atSample > -length && atSample < trace.Length + length))
            return;
        long position = (long)Math.Round(atSample * Fractions);
        int fraction = (int)(position & (Fractions - 1)), first = (int)((position - fraction) / Fractions) - lead;
        int from = Math.Max(first, 0), count = Math.Min(first + length, trace.Length) - from;
        if (count <= 0)
            return;
        Span<float> part = trace.Slice(from, count);
        TensorPrimitives.MultiplyAdd(table.AsSpan((fraction * length) + from - first, count), (float)amplitude, part, part);
    }

    private static double Value(WaveletShape shape, double cycles) => shape switch
    {
        WaveletShape.Ricker => (1 - (2 * Math.Pow(Math.PI * cycles, 2))) * Math.Exp(-Math.Pow(Math.PI * cycles, 2)),
        WaveletShape.Causal => cycles <= 0 ? 0 : cycles * Math.Exp(-3 * cycles) * Math.Sin(Math.Tau * cycles),
        _ => Math.Cos(Math.Tau * cycles) * Math.Exp(-0.7 * cycles * cycles),
    };
}
