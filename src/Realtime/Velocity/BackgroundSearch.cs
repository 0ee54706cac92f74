using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>The layered model that best explains a line's mean panel.</summary>
/// <param name="Column">The logarithm of each layer's slowness.</param>
/// <param name="Range">Its slowest and fastest stacking velocity; null where the panel shows no reflections to go by.</param>
internal sealed record Background(Layering Layers, double[] Column, (double Slowest, double Fastest)? Range);

/// <summary>
/// Finds the starting model from the cube alone: an exhaustive search of smooth trends, then Toldi's search on one column.
/// </summary>
internal static class BackgroundSearch
{
    /// <summary>A large survey is sampled: so many supergathers are read, and so many of the fuller ones summed.</summary>
    private const int MostRead = 800, MostGathers = 200, TopsRead = 20;

    /// <summary>A row with more support than this shows a reflection. Set by trial on modelled lines.</summary>
    private const double LeastSupport = 0.3;

    // With fewer such rows or supergathers, the panel is too thin to narrow the scan by.
    private const int FewestRows = 3, FewestGathers = 4;

    /// <summary>Trial trends are at least 2.5% apart, which bounds the cost. The search on one column does the rest.</summary>
    private const double FinestStep = 0.025;

    /// <summary>
    /// A trend that is two deviations from what the first arrivals state loses, at each row, what a fair reflection gains.
    /// </summary>
    private const double TopWeight = 0.05;

    // Ties go to a straight trend that starts at the direct wave and grows by this ratio. The weight is too small to outvote a reflection.
    private const double UsualGrowth = 1.6, TieWeight = 0.01;

    /// <summary>
    /// Coherence counts against a slower peak only from this far away in ln w, so that a peak's own flank does not. Set by trial on
    /// modelled lines.
    /// </summary>
    private const double MultipleGap = 0.08;

    /// <summary>Null while the cube is empty.</summary>
    /// <param name="expected">The office's velocities, which replace the exhaustive search.</param>
    public static Background? Run(
        PagedTable<GatherSpectrum> spectra, Recipe recipe, ImagingSettings settings, Expectation? expected, Func<Point, KnownTop?> topAt,
        CancellationToken cancel)
    {
        int stride = 1 + (spectra.Count / MostRead);
        GatherSpectrum[] gathers = [.. spectra.Keys.Where((_, i) => i % stride == 0).Select(number => spectra[number])];
        if (gathers.Length == 0)
            return null;
        var water = LiveModel.Water(gathers.MinBy(gather => gather.WaterDepth), settings);
        GatherSpectrum mean = Mean(gathers, recipe, out int count);
        int apart = 1 + (gathers.Length / TopsRead);
        KnownTop? top = KnownTop.Typical(gathers.Where((_, i) => i % apart == 0).Select(one => topAt(one.Centre)));
        Func<double, double> trend = expected is null
            ? BestTrend(mean, recipe, water, top)
            : time => expected.IntervalAt(gathers[gathers.Length / 2].Centre.X, time, recipe.Time.Last / 5);
        Layering layers = Layering.For(trend, recipe.Time.Last, recipe.Period);

        // With nodes this far apart, every ray stays at the one column.
        var field = new SlownessField(layers, 1e6 * recipe.MaxOffset, 0, [.. layers.Trend]) { Top = _ => top };
        SearchPass[] passes = [new(0.03, 1, 20), new(0.015, 1, 20), new(0.005, 1, 20)];
        new ModelSearch(recipe, field, _ => water).Solve([mean], field.Box, passes, _ => null, cancel);

        Moveout moveout = new MoveoutTracer(recipe, field).Trace(0, mean.Census);
        Support support = Support.Of(mean, moveout, recipe);
        int[] seen = [.. Enumerable.Range(0, recipe.Rows.Count)
            .Where(row => support.Strength[row] > LeastSupport || support.Doubts[row] == Doubt.EdgeOfScan)];
        if (seen.Length < FewestRows || count < FewestGathers)
            return new Background(layers, field[0], null);
        layers = layers with { LastReflection = recipe.Rows[Math.Max(seen[^1], LastFaint(support))] };
        double slowest = Math.Min(Math.Exp(-seen.Max(row => moveout.LogSlowness[row])), Math.Exp(-field[0][0]));
        return new Background(layers, field[0], (slowest, Math.Exp(-moveout.LogSlowness.Take(recipe.Rows.Count).Min())));
    }

    /// <summary>The row beneath which all support together is less than one reflection's, so that a faint one counts too.</summary>
    private static int LastFaint(Support support)
    {
        int row = support.Strength.Length;
        for (double sum = 0; row > 0 && sum <= LeastSupport; sum += support.Strength[row])
            row--;
        return row;
    }

    // Of the better-filled half, since the ends of a line have few offsets and smear the panel.
    private static GatherSpectrum Mean(GatherSpectrum[] gathers, Recipe recipe, out int count)
    {
        double least = Robust.Quantile(gathers.Select(gather => (double)gather.Census.Fold), 0.5, QuantileRule.Upper);
        GatherSpectrum[] full = [.. gathers.Where(gather => gather.Census.Fold >= least)];
        full = [.. full.Where((_, i) => i % (1 + (full.Length / MostGathers)) == 0)];
        count = full.Length;
        float[] sum = new float[full[0].Values.Length];
        var census = new OffsetCensus(recipe.MaxOffset);
        float[] values = new float[sum.Length];
        foreach (GatherSpectrum gather in full)
        {
            gather.Expand(values);
            TensorPrimitives.MultiplyAdd(values, 1f / count, sum, sum);
            census.Add(gather.Census, 1.0 / count);
        }
        return new GatherSpectrum(0, default, census, GatherSpectrum.Compact(sum), 0);
    }

    // Trends v = top + (bottom − top) (τ/T)^power under any known water, scored along their RMS velocities.
    private static Func<double, double> BestTrend(
        GatherSpectrum mean, Recipe recipe, (double Depth, double LogSlowness) water, KnownTop? known)
    {
        Axis rows = recipe.Rows, scan = recipe.LogSlowness;
        float[][] panel = Primaries(mean, recipe);
        double waterVelocity = Math.Exp(-water.LogSlowness), seaFloor = Math.Min(2 * water.Depth / waterVelocity, 0.8 * rows.Last);
        double[] shares = new double[rows.Count];
        (double LogSlowness, double Deviation)[] stated = [.. known?.InTime(rows.Step).Take(rows.Count) ?? []];

        // With nothing in the panel the direct wave is the only evidence, so it breaks ties.
        (double Top, double Bottom, double Power) best = default;
        double fastest = Math.Min(1.5 * recipe.Fastest, Prior.FastestRock), bestScore = double.NegativeInfinity;
        double step = Math.Max(scan.Step, FinestStep);
        foreach (double power in (ReadOnlySpan<double>)[1, 0.7, 0.45, 1.4])
        {
            for (int row = 0; row < rows.Count; row++)
                shares[row] = Share(rows[row] - (rows.Step / 2), power);
            for (double top = recipe.Slowest; top < recipe.Fastest; top *= 1 + step)
            {
                for (double bottom = top; bottom <= Math.Max(top, fastest); bottom *= 1 + (2 * step))
                {
                    double oddness = Math.Abs(Math.Log(top / recipe.SurfaceVelocity)) + Math.Abs(Math.Log(bottom / top / UsualGrowth));
                    double score = -TieWeight * (oddness + Math.Abs(power - 1)), moment = 0;
                    for (int row = 0; row < rows.Count; row++)
                    {
                        double velocity = shares[row] < 0 ? waterVelocity : double.Lerp(top, bottom, shares[row]);
                        moment += velocity * velocity;
                        if (row < stated.Length)
                            score -= TopWeight * Math.Pow((Math.Log(velocity) + stated[row].LogSlowness) / stated[row].Deviation, 2);
                        if (row > 0)
                            score += scan.Interpolate(panel[row], -0.5 * Math.Log(moment / (row + 1)));
                    }
                    if (score > bestScore)
                    {
                        bestScore = score;
                        best = (top, bottom, power);
                    }
                }
            }
        }
        return time => Share(time, best.Power) is >= 0 and var share ? double.Lerp(best.Top, best.Bottom, share) : waterVelocity;

        double Share(double time, double power) => time < seaFloor ? -1 : Math.Pow((time - seaFloor) / (rows.Last - seaFloor), power);
    }

    // A multiple stacks more slowly than the primaries of its time, so coherence counts for less where there is some at a faster velocity.
    private static float[][] Primaries(GatherSpectrum mean, Recipe recipe)
    {
        int rows = recipe.Rows.Count, count = recipe.LogSlowness.Count, gap = (int)Math.Ceiling(MultipleGap / recipe.LogSlowness.Step);
        float[][] panel = new float[rows][];
        for (int row = 0; row < rows; row++)
        {
            float[] line = [.. Enumerable.Range(0, count).Select(w => Math.Max(mean[(w * rows) + row], 0))];
            panel[row] = new float[count];
            float faster = 0;
            for (int w = 0; w < count; w++)
            {
                faster = w >= gap ? Math.Max(faster, line[w - gap]) : 0;
                panel[row][w] = MathF.Sqrt(line[w]) * line[w] / (line[w] + (2 * faster) + 0.01f);
            }
        }
        return panel;
    }
}
