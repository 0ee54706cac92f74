using Field.Realtime.Conditioning;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Tomography;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Refinement;

/// <summary>Gathers written by formula over ground of 2000 m/s, for answers that can be worked out by hand.</summary>
internal static class FlatEarth
{
    public const double Velocity = 2000;

    public static Recipe Recipe { get; } = MadeGathers.RecipeFor(samples: 301, highCut: 60, Velocity);

    /// <summary>Reflections at 0.4, 0.64 and 0.96 s.</summary>
    public static float Reflections(double offset, double time) =>
        2 * new[] { 0.4, 0.64, 0.96 }.Sum(vertical => Wavelets.Ricker((time - double.Hypot(vertical, offset / Velocity)) / Recipe.Period));

    /// <param name="sample">Of an offset and a time.</param>
    public static RefineInput Input(Func<double, double, float> sample, int gathers = 5, int fold = 50, double start = Velocity)
    {
        GatherLayout layout = MadeGathers.LayoutFor(Recipe, binWidth: 50);
        double[] column = [.. Enumerable.Repeat(-Math.Log(start), 12)];
        SlownessField field = Fields.Make(new Layering([.. column.Select(_ => 110.0)], column), 100, -8, 9 + (gathers / 2), _ => column);
        IEnumerable<BinGather> bins = Enumerable.Range(0, gathers).Select(bin =>
            new BinGather(bin, 50 * bin, [.. Enumerable.Range(1, fold).Select(x => Trace(50 * bin, 1000.0 * x / fold))]));
        return new RefineInput(layout, [.. bins], RefineStart.Constant(start), field, _ => (0, 0));

        GatherTrace Trace(double midpoint, double offset) =>
            new(midpoint, offset, 0, 0, [.. Enumerable.Range(0, Recipe.Time.Count).Select(i => sample(offset, Recipe.Time[i]))]);
    }

    /// <summary>Rays in the input's starting model, and its panels moved out along them.</summary>
    public static (TomographicSearch Search, TimeOperator Times) MovedOut(RefineInput input)
    {
        var search = new TomographicSearch(input);
        return (search, search.MoveOut(CancellationToken.None));
    }
}
