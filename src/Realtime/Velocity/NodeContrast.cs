using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>
/// One node of the model against the ground around it, layer by layer, in the logarithm of slowness. The background is a running median
/// along a running median slope: it follows dip and faults and passes over lenses.
/// </summary>
/// <param name="Slope">Of the background from one column of nodes to the next.</param>
/// <param name="Confidence">The least of that on the node's sides, since a body is placed by the swings on its flanks.</param>
internal sealed record NodeContrast(float[] Background, float[] Slope, float[] Confidence, double WaterDepth)
{
    // A slope is regional if these quantiles of the differences agree in sign: seven in ten then share it.
    private const double LowQuantile = 0.3, HighQuantile = 0.7;

    /// <summary>With fewer nodes than this, one flank of a lens could fill the window and pass for a regional slope.</summary>
    private const int FewestForSlope = 12;

    /// <summary>A median of fewer passes over nothing.</summary>
    private const int FewestForMedian = 3;

    /// <param name="trusted">The nodes near it that the data bear out.</param>
    public static NodeContrast Of(SlownessField field, Cell node, Cell[] trusted, float[] confidence, double waterDepth)
    {
        int layers = field.Layers.Count;
        NodeContrast contrast = new(Array.ConvertAll(field[node], own => (float)own), new float[layers], confidence, waterDepth);
        if (trusted.Length < FewestForMedian)
            return contrast;
        double[][] columns = Array.ConvertAll(trusted, near => field[near]);
        double[][] next = Array.ConvertAll(trusted, near => field[near.Moved(1, 0)]);
        Span<double> values = new double[trusted.Length];
        for (int layer = 0; layer < layers; layer++)
        {
            for (int i = 0; i < values.Length; i++)
                values[i] = next[i][layer] - columns[i][layer];
            double slope = RegionalSlope(values);
            for (int i = 0; i < values.Length; i++)
                values[i] = columns[i][layer] - (slope * (trusted[i].Column - node.Column));
            contrast.Background[layer] = (float)Robust.Median(values);
            contrast.Slope[layer] = (float)slope;
        }
        return contrast;
    }

    // Only a slope that most of the window shares is regional. One flank of a lens has both signs or none around it.
    private static double RegionalSlope(Span<double> differences)
    {
        if (differences.Length < FewestForSlope)
            return 0;
        double low = Robust.Quantile(differences, LowQuantile, QuantileRule.MedianUnbiased);
        double high = Robust.Quantile(differences, HighQuantile, QuantileRule.MedianUnbiased);
        return low * high > 0 ? Math.MinMagnitude(Robust.Median(differences), 2 * Math.MinMagnitude(low, high)) : 0;
    }
}
