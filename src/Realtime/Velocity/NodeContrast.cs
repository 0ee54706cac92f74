using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>
/// One node of the model against the line around it, layer by layer, in the logarithm of slowness. The background is a running median
/// along a running median slope: it follows dip and faults and passes over lenses.
/// </summary>
/// <param name="Slope">Of the background from node to node.</param>
/// <param name="Confidence">The lesser of that on the node's two sides, since a body is placed by the swings on its flanks.</param>
internal sealed record NodeContrast(float[] Background, float[] Slope, float[] Confidence)
{
    // A slope is regional if these quantiles of the differences agree in sign: seven in ten then share it.
    private const double LowQuantile = 0.3, HighQuantile = 0.7;

    /// <summary>With fewer nodes than this, one flank of a lens could fill the window and pass for a regional slope.</summary>
    private const int FewestForSlope = 12;

    /// <param name="trusted">The nodes near it that the data bear out, ascending.</param>
    public static NodeContrast Of(SlownessField field, int node, IReadOnlyList<int> trusted, float[] confidence)
    {
        int layers = field.Layers.Count;
        var contrast = new NodeContrast(new float[layers], new float[layers], confidence);
        double[] values = new double[trusted.Count];
        for (int layer = 0; layer < layers; layer++)
        {
            if (trusted.Count < 3)
            {
                contrast.Background[layer] = (float)field[node][layer];
                continue;
            }
            for (int i = 0; i < values.Length; i++)
                values[i] = field[trusted[i] + 1][layer] - field[trusted[i]][layer];

            // Only a slope that most of the window shares is regional. One flank of a lens has both signs or none around it.
            double low = Robust.Quantile(values.AsSpan(), LowQuantile, QuantileRule.MedianUnbiased);
            double high = Robust.Quantile(values.AsSpan(), HighQuantile, QuantileRule.MedianUnbiased);
            double slope = low * high > 0 && values.Length >= FewestForSlope
                ? Math.MinMagnitude(Robust.Median(values.AsSpan()), 2 * Math.MinMagnitude(low, high))
                : 0;
            for (int i = 0; i < values.Length; i++)
                values[i] = field[trusted[i]][layer] - (slope * (trusted[i] - node));
            (contrast.Background[layer], contrast.Slope[layer]) = ((float)Robust.Median(values.AsSpan()), (float)slope);
        }
        return contrast;
    }
}
