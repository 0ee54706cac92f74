using Field.Realtime.Conditioning;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Refinement.Depth;

/// <summary>Gathers written by formula for flat beds in ground of 1800 + 0.8 z m/s, where every traveltime is known exactly.</summary>
internal static class RampEarth
{
    public const double Top = 1800;
    public const double Gradient = 0.8;

    public static Recipe Recipe { get; } = MadeGathers.RecipeFor(samples: 326, highCut: 55, Top);

    public static double[] Beds { get; } = [300, 470, 620, 830, 1020, 1200];

    /// <summary>One way, from the surface to a point.</summary>
    public static double Time(double away, double depth) =>
        Math.Acosh(1 + (Gradient * Gradient * ((away * away) + (depth * depth)) / (2 * Top * (Top + (Gradient * depth))))) / Gradient;

    public static float Primaries(double offset, double time) => Beds.Sum(depth => Pulse(time - (2 * Time(offset / 2, depth))));

    /// <summary>The first three beds' echoes from the surface, as strong as any primary.</summary>
    public static float Multiples(double offset, double time) => -Beds[..3].Sum(depth => Pulse(time - (4 * Time(offset / 4, depth))));

    public static float Pulse(double lag) => Wavelets.Ricker(lag / Recipe.Period);

    /// <param name="sample">Of an offset and a time; the same in every bin.</param>
    /// <param name="start">A constant velocity, or null for the truth.</param>
    public static RefineInput Input(Func<double, double, float> sample, double? start = null, int bins = 60, int fold = 24)
    {
        GatherLayout layout = MadeGathers.LayoutFor(Recipe, binWidth: 20);
        double[] column = [.. Enumerable.Range(0, 40).Select(layer => -Math.Log(start ?? (Top + (Gradient * 50 * (layer + 0.5)))))];
        SlownessField field = Fields.Make(new Layering([.. column.Select(_ => 50.0)], column), 100, -7, 7 + (bins / 5), _ => column);
        GatherTrace[] traces = [.. Enumerable.Range(1, fold).Select(x => 1000.0 * x / fold).Select(offset =>
            new GatherTrace(0, offset, 0.1, 0, [.. Enumerable.Range(0, Recipe.Time.Count).Select(i => sample(offset, Recipe.Time[i]))]))];
        IEnumerable<BinGather> gathers = Enumerable.Range(0, bins).Select(bin =>
            new BinGather(bin, 20 * bin, [.. traces.Select(trace => trace with { Midpoint = 20 * bin })]));
        return new RefineInput(layout, [.. gathers], start is { } v ? RefineStart.Constant(v) : RefineStart.Live, field, _ => (0, 0));
    }

    /// <summary>The RMS percent error in the beds' depths at their vertical times, under the middle of the line.</summary>
    public static double Error(SlownessField field) => 100 * Math.Sqrt(Beds.Average(depth =>
        Math.Pow((field.Layers.Integrate(field.SlownessAt(600), 2 * Time(0, depth)).Depth / depth) - 1, 2)));

    /// <summary>Slows the ground by a share at most, about 400 m under the middle of the line.</summary>
    public static void AddLens(DepthModel model, double share)
    {
        for (int cell = 0; cell < model.Size; cell++)
        {
            double x = (model.Along[cell / DepthModel.LayerCount] - 600) / 300;
            double z = (model.CentreOf(cell % DepthModel.LayerCount) - 400) / 200;
            model.Velocity[cell] *= 1 - (share * Math.Exp(-(x * x) - (z * z)));
        }
    }
}
