using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>
/// One node of the model against the ground around it, layer by layer, in the logarithm of slowness. The background is a running median
/// along a running median slope: it follows dip and faults and passes over lenses. A body must also stand out from the median along its own
/// bed, since a fast bed that rises is not fast ground. Dips are too unsure to go by the bed alone.
/// </summary>
/// <param name="Level">The background at the node's own depth.</param>
/// <param name="Background">That or the bed's, whichever is nearer to the node's own value.</param>
/// <param name="Slope">Of the background from one column of nodes to the next.</param>
/// <param name="Confidence">The least of that on the node's sides, since a body is placed by the swings on its flanks.</param>
internal sealed record NodeContrast(
    float[] Level, float[] Background, float[] Slope, float[] Confidence, double WaterDepth, BedFalls? Falls)
{
    /// <summary>A slope is regional if no more than this share of the differences have the other sign.</summary>
    private const double Dissent = 0.3;

    /// <summary>With fewer nodes than this, one flank of a lens could fill the window and pass for a regional slope.</summary>
    private const int FewestForSlope = 12;

    /// <summary>A median of fewer passes over nothing.</summary>
    private const int FewestForMedian = 3;

    /// <summary>A smaller contrast is not worth following the bed for.</summary>
    private const double Negligible = 0.005;

    /// <summary>The smaller of two measures of a change, and none where they differ in sign.</summary>
    public static double Agreed(double one, double other) => one * other > 0 ? Math.MinMagnitude(one, other) : 0;

    /// <param name="trusted">The nodes near it that the data bear out.</param>
    public static NodeContrast Of(SlownessField field, Cell node, Cell[] trusted, BedDepths beds, float[] confidence, double waterDepth)
    {
        int layers = field.Layers.Count;
        float[] own = Array.ConvertAll(field[node], value => (float)value);
        NodeContrast contrast = new([.. own], [.. own], new float[layers], confidence, waterDepth, null);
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
            contrast.Background[layer] = contrast.Level[layer] = (float)Robust.Median(values);
            contrast.Slope[layer] = (float)slope;
            if (Math.Abs(contrast.Level[layer] - own[layer]) < Negligible)
                continue;
            for (int i = 0; i < values.Length; i++)
                values[i] = field.Layers.AlongBed(columns[i], layer, beds.Fall(node, trusted[i], layer));
            contrast.Background[layer] = own[layer] + (float)Agreed(contrast.Level[layer] - own[layer], Robust.Median(values) - own[layer]);
        }
        return contrast;
    }

    // Only a slope that most of the window shares is regional. One flank of a lens has both signs or none around it.
    private static double RegionalSlope(Span<double> differences)
    {
        int rising = 0;
        foreach (double difference in differences)
            rising += difference > 0 ? 1 : 0;
        int dissenting = Math.Min(rising, differences.Length - rising);
        if (differences.Length < FewestForSlope || dissenting > Dissent * differences.Length)
            return 0;

        // It is held to twice what those that agree all have, so that it grows from nothing as they come to agree.
        double share = 2 * rising > differences.Length ? Dissent : 1 - Dissent;
        return Math.MinMagnitude(Robust.Median(differences), 2 * Robust.Quantile(differences, share, QuantileRule.MedianUnbiased));
    }
}
