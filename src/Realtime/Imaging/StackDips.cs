using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// The time dip of the stack under each supergather, by plane-wave destruction. What it has measured it remembers, so one serves a
/// whole search, and a new one is made once the stack has changed.
/// </summary>
internal sealed class StackDips(BruteStack stack, GatherLayout layout)
{
    // Where the smoothing triangles fall to nothing: in supergathers for the quartics, and in rows for the stepouts.
    private const int GatherReach = 3, RowReach = 6;

    /// <summary>A dip with less coherence than this around it is drawn toward none, so that noise has no dip.</summary>
    private const double LeastCoherence = 0.4;

    /// <summary>A dip counts in full from so many live traces.</summary>
    private const double TrustedFold = 10;

    private readonly Axis rows = layout.Recipe.Rows;
    private readonly Dictionary<(Cell Gather, Cell Way), float[]> quartics = [];
    private readonly Dictionary<Cell, Point[]> dips = [];
    private readonly float[] products = new float[PlaneWaves.Sums * layout.Recipe.Time.Count];

    /// <inheritdoc cref="DipsAt"/>
    public Point[] At(Point place) => Of(layout.Grid.CellAt(place));

    /// <summary>Of the supergathers that have been asked for, those whose newer dips would show in the stack.</summary>
    public IEnumerable<int> Outdated(StackDips newer, LiveModel model) => dips.Keys
        .Where(cell => model.Analyses.GetValueOrDefault(layout.KeyOf(cell))?.IsUpsetBy(dips[cell], newer.Of(cell), layout.Recipe) is true)
        .Select(layout.KeyOf);

    private Point[] Of(Cell gather)
    {
        if (dips.TryGetValue(gather, out Point[]? known))
            return known;
        double[] along = Measure(gather, new(1, 0)), across = layout.IsAreal ? Measure(gather, new(0, 1)) : new double[rows.Count];
        return dips[gather] = [.. along.Zip(across, (x, y) => new Point(x, y))];
    }

    /// <param name="way">From a bin to the next, along or across.</param>
    private double[] Measure(Cell gather, Cell way)
    {
        float[] sums = new float[rows.Count * PlaneWaves.Sums];
        foreach (Cell near in layout.Centres.Around(gather, GatherReach - 1).Cells)
        {
            int weight = (GatherReach - Math.Abs(near.Column - gather.Column)) * (GatherReach - Math.Abs(near.Row - gather.Row));
            TensorPrimitives.MultiplyAdd(Quartics(near, way), weight, sums, sums);
        }
        (float Stepout, float Coherence)[] found =
            [.. Enumerable.Range(0, rows.Count).Select(row => PlaneWaves.Minimum(sums.AsSpan(row * PlaneWaves.Sums, PlaneWaves.Sums)))];

        // Level beds slope against a floating datum.
        Cell bin = layout.Grid.MiddleBin(gather);
        Point centre = layout.Centres.PlaceOf(gather);
        Point step = layout.Grid.CentreOfBin(bin.Moved(way.Column, way.Row)).Minus(layout.Grid.CentreOfBin(bin));
        Datum datum = layout.Statics.Datum;
        double width = step.Length(), tilt = (datum.ToFlat(centre.Plus(step, 0.5)) - datum.ToFlat(centre.Plus(step, -0.5))) / width;

        double[] weights = [.. found.Select((one, row) => Weight(one.Coherence * Trust(row)))], slopes = new double[rows.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            double sum = 0, total = RowReach * Weight(LeastCoherence);
            for (int near = Math.Max(0, row + 1 - RowReach); near < Math.Min(rows.Count, row + RowReach); near++)
            {
                double weight = (RowReach - Math.Abs(near - row)) * weights[near];
                sum += weight * ((found[near].Stepout * layout.Recipe.Time.Step / width) + tilt);
                total += weight;
            }
            slopes[row] = sum / total / 2;
        }
        return slopes;

        // Few traces do not stack out linear noise, which then passes for dip.
        double Trust(int row) => Math.Min(1, stack.FoldOf(layout.KeyOf(bin), layout.Recipe.Time.Nearest(rows[row])) / TrustedFold);

        static double Weight(double coherence) => coherence * coherence * coherence * coherence;
    }

    private float[] Quartics(Cell gather, Cell way)
    {
        if (quartics.TryGetValue((gather, way), out float[]? known))
            return known;
        Recipe recipe = layout.Recipe;
        float[] sums = quartics[(gather, way)] = new float[rows.Count * PlaneWaves.Sums];
        int reach = (int)Math.Ceiling(recipe.WindowLength / 2 / recipe.Time.Step);
        float weights = 0;
        Array.Clear(products);
        foreach (Cell bin in layout.Grid.BinsOf(gather).Cells)
        {
            Cell next = bin.Moved(way.Column, way.Row);
            if (stack.TraceOf(layout.KeyOf(bin)) is not { } near || stack.TraceOf(layout.KeyOf(next)) is not { } far)
                continue;
            PlaneWaves.AddProducts(near.Samples, far.Samples, Math.Min(near.Fold, far.Fold), products);
            weights += Math.Min(near.Fold, far.Fold);
        }
        for (int row = 0; row < rows.Count && weights > 0; row++)
            PlaneWaves.Window(products, weights, recipe.Time.Nearest(rows[row]), reach, sums.AsSpan(row * PlaneWaves.Sums));
        return sums;
    }
}
