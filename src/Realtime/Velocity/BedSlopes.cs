using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Realtime.Velocity;

/// <summary>
/// The stack's dips at a place: at each of the cube's times, the horizontal slowness of the ray that meets the beds square on, along and
/// across. Null where the beds are to be taken as level.
/// </summary>
internal delegate Point[]? DipsAt(Point place);

/// <summary>
/// How the beds slope in depth at the model's nodes. The stack shows a dipping bed down-dip of its place, so each slope is read where
/// the ray that meets the bed square on comes to the surface (map migration).
/// </summary>
internal sealed class BedSlopes(SlownessField field, Recipe recipe, DipsAt dipsAt)
{
    /// <summary>Each halves the error of the ray, which starts as the one to the layer above.</summary>
    private const int Rounds = 3;

    /// <summary>A slope of about 6 degrees has half weight. Gentler ones may be statics or noise, and would blur sharp beds.</summary>
    private const double HalfWeightSlope = 0.1;

    public BedFalls From(Cell node)
    {
        float[] To(Cell next) => Array.ConvertAll(Falls(node, next), fall => (float)fall);
        return new(To(node.Moved(1, 0)), field.Grid.IsAreal ? To(node.Moved(0, 1)) : []);
    }

    /// <summary>Metres by which the bed in each layer falls from a node to the next in its row or column.</summary>
    public double[] Falls(Cell node, Cell next)
    {
        double[] falls = new double[field.Layers.Count];
        Point step = field.Grid.PlaceOf(next).Minus(field.Grid.PlaceOf(node)), middle = field.Grid.PlaceOf(node).Plus(step, 0.5);
        if (dipsAt(middle) is null)
            return falls;
        Point direction = step.Unit();
        double spacing = step.Length(), sag = 0, p = 0;
        float[] slowness = field.SlownessAt(middle);
        for (int layer = 0; layer < falls.Length; layer++)
        {
            for (int round = 0; round < Rounds; round++)
            {
                (double run, double time) = Rise(slowness, layer, p);
                p = (p + DipAt(middle.Plus(direction, run), time).Dot(direction)) / 2;
            }

            // Slow ground above makes a level bed sag in time.
            double change = (field.TimeThrough(next, layer) - field.TimeThrough(node, layer)) / (2 * spacing);
            double slope = Layering.Tangent((p - sag - (change / 2)) / slowness[layer]);
            falls[layer] = spacing * slope * slope * slope / ((slope * slope) + (HalfWeightSlope * HalfWeightSlope));
            sag += change;
        }
        return falls;
    }

    private Point DipAt(Point place, double time)
    {
        if (dipsAt(place) is not { } dips)
            return default;
        double index = Math.Clamp(recipe.Rows.IndexOf(time), 0, dips.Length - 1);
        return dips[(int)index].Toward(dips[(int)Math.Ceiling(index)], index % 1);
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
