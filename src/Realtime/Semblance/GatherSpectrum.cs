using System.Numerics.Tensors;

namespace Field.Realtime.Semblance;

/// <summary>One supergather's plane of the cube, as last measured. It is what stays when the accumulators leave.</summary>
/// <param name="Values">Coherence, <c>[slowness * rows + row]</c>.</param>
/// <param name="WaterDepth">0 on land, or where it is not known.</param>
internal sealed record GatherSpectrum(int Number, double Along, OffsetCensus Census, Half[] Values, double WaterDepth)
{
    public float[] Expand()
    {
        float[] values = new float[Values.Length];
        TensorPrimitives.ConvertToSingle(Values, values);
        return values;
    }

    public static Half[] Compact(ReadOnlySpan<float> values)
    {
        var halves = new Half[values.Length];
        TensorPrimitives.ConvertToHalf(values, halves);
        return halves;
    }
}
