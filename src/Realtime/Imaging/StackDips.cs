using System.Numerics.Tensors;
using Field.Realtime.Conditioning;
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
    private readonly Dictionary<int, float[]> quartics = [], dips = [];
    private readonly float[] products = new float[PlaneWaves.Sums * layout.Recipe.Time.Count];

    /// <summary>
    /// At each of the cube's times, the horizontal slowness of the ray that meets the beds square on. Null on a patch, whose beds are
    /// taken as flat.
    /// </summary>
    public float[]? Of(int gather)
    {
        if (!layout.IsAreal && !dips.ContainsKey(gather))
            dips[gather] = Measure(gather);
        return dips.GetValueOrDefault(gather);
    }

    /// <summary>Of the supergathers that have been asked for, those whose newer dips would show in the stack.</summary>
    public IEnumerable<int> Outdated(StackDips newer, LiveModel model) => dips.Keys.Where(gather =>
        model.Analyses.GetValueOrDefault(gather)?.IsUpsetBy(dips[gather], newer.Of(gather)!, layout.Recipe) is true);

    private float[] Measure(int gather)
    {
        float[] sums = new float[rows.Count * PlaneWaves.Sums], slopes = new float[rows.Count];
        for (int away = 1 - GatherReach; away < GatherReach; away++)
            TensorPrimitives.MultiplyAdd(Quartics(gather + away), GatherReach - Math.Abs(away), sums, sums);
        (float Stepout, float Coherence)[] found =
            [.. Enumerable.Range(0, rows.Count).Select(row => PlaneWaves.Minimum(sums.AsSpan(row * PlaneWaves.Sums, PlaneWaves.Sums)))];

        int middle = layout.KeyOf(layout.Grid.MiddleBin(layout.CellOf(gather)));

        // Level beds slope against a floating datum.
        double along = layout.CentreOf(gather).X, width = layout.Frame.BinWidth;
        Datum datum = layout.Statics.Datum;
        double tilt = (datum.ToFlat(new(along + (width / 2), 0)) - datum.ToFlat(new(along - (width / 2), 0))) / width;
        for (int row = 0; row < rows.Count; row++)
        {
            double sum = 0, total = RowReach * Weight(LeastCoherence);
            for (int near = Math.Max(0, row + 1 - RowReach); near < Math.Min(rows.Count, row + RowReach); near++)
            {
                double weight = (RowReach - Math.Abs(near - row)) * Weight(found[near].Coherence * Trust(near));
                sum += weight * ((found[near].Stepout * layout.Recipe.Time.Step / width) + tilt);
                total += weight;
            }
            slopes[row] = (float)(sum / total / 2);
        }
        return slopes;

        // Few traces do not stack out linear noise, which then passes for dip.
        double Trust(int row) => Math.Min(1, stack.FoldOf(middle, layout.Recipe.Time.Nearest(rows[row])) / TrustedFold);

        static double Weight(double coherence) => coherence * coherence * coherence * coherence;
    }

    private float[] Quartics(int gather)
    {
        if (quartics.TryGetValue(gather, out float[]? known))
            return known;
        Recipe recipe = layout.Recipe;
        float[] sums = quartics[gather] = new float[rows.Count * PlaneWaves.Sums];
        int reach = (int)Math.Ceiling(recipe.WindowLength / 2 / recipe.Time.Step);
        float weights = 0;
        Array.Clear(products);
        foreach (int bin in layout.BinsOf(gather))
        {
            if (stack.TraceOf(bin) is not { } near || stack.TraceOf(bin + 1) is not { } far)
                continue;
            PlaneWaves.AddProducts(near.Samples, far.Samples, Math.Min(near.Fold, far.Fold), products);
            weights += Math.Min(near.Fold, far.Fold);
        }
        for (int row = 0; row < rows.Count && weights > 0; row++)
            PlaneWaves.Window(products, weights, recipe.Time.Nearest(rows[row]), reach, sums.AsSpan(row * PlaneWaves.Sums));
        return sums;
    }
}
