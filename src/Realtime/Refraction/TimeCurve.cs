using Field.Realtime.Numerics;

namespace Field.Realtime.Refraction;

/// <summary>
/// The first arrivals of level ground against offset, and the flat layers that give them. The curve is made of straight pieces whose
/// slopes never rise, each of which is the wave along the top of one layer.
/// </summary>
internal sealed class TimeCurve
{
    /// <summary>Metres a second. Dry soil and sand are from 300 to 900.</summary>
    public const double AssumedSoil = 600;

    /// <summary>The nearest picks are of the direct wave where their line starts within this share of the first one's time.</summary>
    private const double DirectIntercept = 0.25;

    /// <summary>The picks are gathered in classes of offset that are this ratio wide, and hold at least so many.</summary>
    private const double ClassRatio = 1.3, FewestInClass = 3;

    /// <summary>A wrong pick is more often late than early, so a class's time is taken from below its median.</summary>
    private const double Early = 0.3;

    /// <summary>Of the fastest rock, in seconds a metre.</summary>
    private const double LeastSlowness = 1 / 7000.0;

    private const int Sweeps = 1000;

    /// <summary>From the top down.</summary>
    private readonly List<(double Slowness, double Intercept, double Top)> layers = [];

    private TimeCurve(double[] offsets, double[] times, double? soil)
    {
        (double intercept, double[] kinks) = FitPieces(offsets, times);
        Lead = Math.Min(intercept, 0);
        intercept -= Lead;
        double slowness = LeastSlowness + kinks.Sum();
        HasDirectWave = intercept < DirectIntercept * times[0];

        // A curve that does not start at the shot has a slow layer on top, which is no faster than would have let its own wave come first.
        if (intercept > 0)
        {
            double least = slowness + (intercept / offsets[0]);
            AddLayer(1 / soil > slowness ? 1 / soil!.Value : Math.Max(least, HasDirectWave ? 0 : 1 / AssumedSoil), 0);
        }
        AddLayer(slowness, intercept);
        for (int kink = 1; kink < kinks.Length - 1; kink++)
        {
            slowness -= kinks[kink];
            intercept += kinks[kink] * offsets[kink];
            if (kinks[kink] > 1e-3 * slowness)
                AddLayer(slowness, intercept);
        }
    }

    /// <summary>
    /// Seconds by which all picks are too early for any ground, as a negative number. The onset of a zero-phase wavelet is picked so.
    /// </summary>
    public double Lead { get; }

    public bool HasDirectWave { get; }

    /// <summary>Of the top of the deepest layer that has a wave.</summary>
    public double Depth => layers[^1].Top;

    /// <summary>Null where the picks have too few offsets.</summary>
    /// <param name="soil">The velocity of a top layer whose own wave never comes first, where it is known.</param>
    public static TimeCurve? Of(IEnumerable<(double Offset, double Time)> picks, double? soil)
    {
        (double Offset, double Time)[] sorted = [.. picks.Where(pick => pick.Offset > 0).Order()];
        List<double> offsets = [], times = [];
        for (int first = 0, end = 1; end <= sorted.Length; end++)
        {
            if (end - first < FewestInClass || (end < sorted.Length && sorted[end].Offset < ClassRatio * sorted[first].Offset))
                continue;
            ArraySegment<(double Offset, double Time)> some = new(sorted, first, end - first);
            double offset = some.Average(pick => pick.Offset);
            double slope =
                Math.Max(0, Robust.Line([.. some.Select(pick => pick.Offset)], [.. some.Select(pick => pick.Time)], offset).Slope);
            offsets.Add(offset);
            times.Add(Robust.Quantile(some.Select(pick => pick.Time + (slope * (offset - pick.Offset))), Early));
            first = end;
        }
        return offsets.Count < 2 ? null : new([.. offsets], [.. times], soil);
    }

    /// <summary>Without the lead.</summary>
    public double At(double offset)
    {
        double least = double.PositiveInfinity;
        foreach ((double slowness, double intercept, _) in layers)
            least = Math.Min(least, intercept + (slowness * offset));
        return least;
    }

    /// <summary>Of the line of a slope that touches the curve, which is twice the delay time of a wave with that slowness.</summary>
    public double Intercept(double slowness) => 2 * layers.SkipLast(1).Select((layer, i) =>
        (layers[i + 1].Top - layer.Top) * Math.Sqrt(Math.Max(0, (layer.Slowness * layer.Slowness) - (slowness * slowness)))).Sum();

    /// <summary>The offset beyond which no wave that is much slower than this comes first.</summary>
    public double Crossover(double slowness)
    {
        const double MuchSlower = 1.2;
        int fast = layers.FindIndex(layer => layer.Slowness < MuchSlower * slowness);
        return fast <= 0 ? 0 : (layers[fast].Intercept - layers[fast - 1].Intercept) / (layers[fast - 1].Slowness - layers[fast].Slowness);
    }

    /// <summary>The slowness at each row. First arrivals cannot tell sharp layers from a gradient, so they are blurred.</summary>
    public float[] Column(SectionGrid grid)
    {
        const double Blur = 0.3;
        return [.. grid.Depths.Select(depth =>
        {
            double top = Math.Max(0, ((1 - Blur) * depth) - (grid.Depths[1] / 2)), bottom = ((1 + Blur) * depth) + (grid.Depths[1] / 2);
            return (float)((VerticalTime(bottom) - VerticalTime(top)) / (bottom - top));
        })];
    }

    /// <summary>
    /// t = intercept + least slowness × x + Σ kink × min(x, its offset), with no kink below zero, by descent along one term at a time.
    /// Each class counts by the reciprocal of its offset, as its scatter grows.
    /// </summary>
    private static (double Intercept, double[] Kinks) FitPieces(double[] offsets, double[] times)
    {
        double[] weights = [.. offsets.Select(offset => 1 / offset)];
        double Mean(Func<int, double> value) => Enumerable.Range(0, offsets.Length).Sum(i => weights[i] * value(i)) / weights.Sum();
        double[] means = [.. offsets.Select(knot => Mean(i => Math.Min(offsets[i], knot)))];
        double[][] shapes = [.. offsets.Select((knot, k) => offsets.Select(offset => Math.Min(offset, knot) - means[k]).ToArray())];
        double[] left = [.. times.Select((time, i) => time - (LeastSlowness * offsets[i]))];
        double level = Mean(i => left[i]);
        double[] kinks = new double[offsets.Length];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int k = kinks.Length - 1; k > 0; k--)
            {
                double pull = 0, size = 0;
                for (int i = 0; i < left.Length; i++)
                {
                    pull += weights[i] * shapes[k][i] * left[i];
                    size += weights[i] * shapes[k][i] * shapes[k][i];
                }
                double step = Math.Max(pull / size, -kinks[k]);
                kinks[k] += step;
                for (int i = 0; i < left.Length; i++)
                    left[i] -= step * shapes[k][i];
            }
        }
        return (level - kinks.Zip(means).Sum(term => term.First * term.Second), kinks);
    }

    /// <summary>A wave's intercept is 2 Σ h √(s² − p²) over the layers above it, which gives the thickness h of the last of them.</summary>
    private void AddLayer(double slowness, double intercept)
    {
        double top = 0, left = intercept / 2;
        for (int i = 0; i < layers.Count; i++)
        {
            double vertical = Math.Sqrt((layers[i].Slowness * layers[i].Slowness) - (slowness * slowness));
            double thickness = i + 1 < layers.Count ? layers[i + 1].Top - layers[i].Top : Math.Max(0, left) / vertical;
            left -= thickness * vertical;
            top += thickness;
        }
        layers.Add((slowness, intercept, top));
    }

    private double VerticalTime(double depth) => layers.Select((layer, i) =>
        layer.Slowness * Math.Max(0, Math.Min(depth, i + 1 < layers.Count ? layers[i + 1].Top : depth) - layer.Top)).Sum();
}
