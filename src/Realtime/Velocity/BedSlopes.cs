using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Realtime.Velocity;

/// <summary>
/// How the beds slope in depth at the model's nodes. The stack shows a dipping bed down-dip of its place, so each slope is read where
/// the ray that meets the bed square on comes to the surface (map migration).
/// </summary>
/// <param name="dipsAt">The stack's dips at a distance along the line, at each of the cube's times; null where there are none.</param>
internal sealed class BedSlopes(SlownessField field, Recipe recipe, Func<double, float[]?> dipsAt)
{
    /// <summary>Each halves the error of the ray, which starts as the one to the layer above.</summary>
    private const int Rounds = 3;

    /// <summary>A slope of about 6 degrees has half weight. Gentler ones may be statics or noise, and would blur sharp beds.</summary>
    private const double HalfWeightSlope = 0.1;

    /// <summary>Metres by which the bed in each layer falls from a node of a line to the next.</summary>
    public double[] Falls(Cell node, Cell next)
    {
        double[] falls = new double[field.Layers.Count];
        double along = field.Grid.PlaceOf(node).Midway(field.Grid.PlaceOf(next)).X, sag = 0, p = 0;
        float[] slowness = field.SlownessAt(along);
        for (int layer = 0; layer < falls.Length; layer++)
        {
            for (int round = 0; round < Rounds; round++)
            {
                (double run, double time) = Rise(slowness, layer, p);
                p = (p + (dipsAt(along + run) is { } dips ? recipe.Rows.Interpolate(dips, time) : 0)) / 2;
            }

            // Slow ground above makes a level bed sag in time.
            double change = (field.TimeThrough(next, layer) - field.TimeThrough(node, layer)) / (2 * field.Spacing);
            double slope = Layering.Tangent((p - sag - (change / 2)) / slowness[layer]);
            falls[layer] = field.Spacing * slope * slope * slope / ((slope * slope) + (HalfWeightSlope * HalfWeightSlope));
            sag += change;
        }
        return falls;
    }

    /// <summary>How far a ray of horizontal slowness p runs from the middle of a layer to the surface, and its two-way time.</summary>
    private (double Run, double Time) Rise(float[] slowness, int from, double p)
    {
        double run = 0, time = 0;
        for (int layer = 0; layer <= from; layer++)
        {
            double height = field.Layers.Thickness[layer] * (layer < from ? 1 : 0.5), tangent = Layering.Tangent(p / slowness[layer]);
            run += height * tangent;
            time += 2 * height * slowness[layer] * Math.Sqrt(1 + (tangent * tangent));
        }
        return (run, time);
    }
}
