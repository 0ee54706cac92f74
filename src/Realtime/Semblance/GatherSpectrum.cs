using System.Numerics;
using System.Runtime.CompilerServices;
using Field.Acquisition;

namespace Field.Realtime.Semblance;

/// <summary>One supergather's plane of the cube, as last measured. It is what stays when the accumulators leave.</summary>
/// <param name="Centre">Metres along and across.</param>
/// <param name="Values">Coherence, <c>[slowness * rows + row]</c>, with the whole range of a short for that from −1 to 1.</param>
/// <param name="WaterDepth">0 on land, or where it is not known.</param>
internal sealed record GatherSpectrum(int Number, Point Centre, OffsetCensus Census, short[] Values, double WaterDepth)
{
    private const float Step = 1f / short.MaxValue;

    /// <summary>Only on a patch.</summary>
    public AzimuthCensus? Azimuths { get; init; }

    public float this[int index] => Values[index] * Step;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static short[] Compact(ReadOnlySpan<float> values)
    {
        short[] steps = GC.AllocateUninitializedArray<short>(values.Length);
        int at = 0;
        for (; at <= values.Length - Vector<short>.Count; at += Vector<short>.Count)
            Vector.Narrow(Round(new(values[at..])), Round(new(values[(at + Vector<float>.Count)..]))).CopyTo(steps, at);
        for (; at < values.Length; at++)
            steps[at] = (short)Round(new(values[at]))[0];
        return steps;

        static Vector<int> Round(Vector<float> values) =>
            Vector.ConvertToInt32(Vector.Round(Vector.Clamp(values, -Vector<float>.One, Vector<float>.One) * short.MaxValue));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(Span<float> values)
    {
        int at = 0;
        for (; at <= Values.Length - Vector<short>.Count; at += Vector<short>.Count)
        {
            Vector.Widen(new Vector<short>(Values, at), out Vector<int> low, out Vector<int> high);
            (Vector.ConvertToSingle(low) * Step).CopyTo(values[at..]);
            (Vector.ConvertToSingle(high) * Step).CopyTo(values[(at + Vector<int>.Count)..]);
        }
        for (; at < Values.Length; at++)
            values[at] = this[at];
    }
}
