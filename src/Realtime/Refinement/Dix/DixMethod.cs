using System.Numerics.Tensors;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Dix;

/// <summary>
/// The familiar answer, after Claerbout: scan each supergather, pick by moments in a corridor that shrinks about the last answer,
/// and take the picks for RMS velocities. Like any such analysis, it is misled beneath a body narrower than the spread.
/// </summary>
/// <remarks>
/// It departs from Claerbout's chapter in these ways:
/// - Interpolation is linear, not nearest neighbour, since traces are decimated to about four samples a period.
/// - Moments are of the squared scan above its mean, or noise would draw each pick back to the corridor's centre.
/// - Picks are averaged along the line, since stacking velocity swings both ways near a small body.
/// - The RMS formula is fitted for the logarithm of interval slowness, which leaves no negative root to judgement.
/// </remarks>
internal sealed class DixMethod : IRefineMethod
{
    private const int MostStages = 30;
    private const double Shrinkage = 0.75;

    // In the logarithm of slowness: the corridor's half-widths, the standard error of a clear pick, and the move of a settled one.
    private const double WidestCorridor = 0.4;
    private const double NarrowestCorridor = 0.05;
    private const double PickError = 0.005;
    private const double Tolerance = 0.0005;

    /// <summary>The stack's gain in power, at the clearest tenth of the times, that noise alone does not reach.</summary>
    private const double LeastGain = 2.5;

    /// <summary>
    /// Picks are averaged over this share of the longest offset to each side, about as far as a small body's swings reach.
    /// </summary>
    private const double BlendReach = 0.75;

    public string Name => "dix";

    public string Summary => "Automatic picks and Dix's conversion (Claerbout): the familiar answer, for comparison";

    public RefineStart DefaultStart => RefineStart.Layered;

    public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
    {
        Recipe recipe = input.Recipe;
        SlownessField field = input.Field;
        Supergather[] gathers = Supergather.Of(input);
        var pickers = new MomentPicker[gathers.Length];
        for (int g = 0; g < gathers.Length; g++)
        {
            progress(new RefineProgress("scanning velocities", 0.7 * g / gathers.Length));
            pickers[g] = Scan(gathers[g], recipe, cancel);
        }

        int first = field.NodeAt(input.From), last = field.NodeAt(input.To) + 1, stage = 0;
        double[][] guides = [.. Enumerable.Range(first, last - first + 1).Select(node => InTime(field, node, recipe.Rows))];
        double[][] columns = [.. guides.Select(guide => guide.ToArray())], rms = [.. columns.Select(StableDix.Rms)];
        double narrowest = Math.Max(NarrowestCorridor, 2.5 * recipe.LogSlowness.Step), moved = 1;
        for (double corridor = 1; stage < MostStages && (corridor > narrowest || moved > Tolerance); stage++)
        {
            progress(new RefineProgress("picking", 0.7 + (0.25 * stage / MostStages)));
            corridor = Math.Max(WidestCorridor * Math.Pow(Shrinkage, stage), narrowest);
            (double Pick, double Clarity)[][] picks = [.. pickers.Select((picker, g) =>
                RmsUnder(gathers[g]).Select((centre, row) => picker.Pick(row, centre, corridor)).ToArray())];
            moved = 0;
            for (int n = 0; n < columns.Length; n++)
            {
                (double[] mean, float[] weights) = Blend(picks, gathers, (first + n) * field.Spacing, recipe);
                StableDix.Fit(columns[n], mean, weights, guides[n], cancel);
                double[] before = rms[n], after = rms[n] = StableDix.Rms(columns[n]);
                double sum = weights.Select((weight, row) => weight * Math.Abs(after[row] - before[row])).Sum();
                moved += sum / (weights.Sum() + 1) / columns.Length;
            }
        }

        progress(new RefineProgress("stacking along the picks", 0.95));
        double[] gains = [.. gathers.SelectMany(gather => Gain(gather, RmsUnder(gather), recipe, cancel))];
        for (int node = field.First; node <= field.Last; node++)
            InDepth(columns[Math.Clamp(node, first, last) - first], recipe, field.Layers, field[node]);
        string? shortfall = Robust.Quantile(gains.AsSpan(), 0.9, QuantileRule.Upper) < LeastGain ? "no reflections stack along its picks"
            : moved > Tolerance ? "its picks were still moving" : null;
        return new RefineResult(field, shortfall is null, stage) { Shortfall = shortfall };

        double[] RmsUnder(Supergather gather) => rms[Math.Clamp((int)Math.Round(gather.Along / field.Spacing), first, last) - first];
    }

    private static MomentPicker Scan(Supergather gather, Recipe recipe, CancellationToken cancel)
    {
        // Traces at one offset lie on the same hyperbolas, so they are added first.
        double grain = recipe.Period * recipe.Slowest / 16;
        GatherTrace[][] groups = [.. gather.Traces.GroupBy(t => Math.Round(Math.Abs(t.Offset) / grain)).Select(group => group.ToArray())];
        Axis time = recipe.Time, scan = recipe.LogSlowness;
        float[] data = new float[groups.Length * time.Count], model = new float[scan.Count * time.Count];
        for (int x = 0; x < groups.Length; x++)
        {
            Span<float> sum = data.AsSpan(x * time.Count, time.Count);
            foreach (GatherTrace trace in groups[x])
                TensorPrimitives.Add(sum, trace.Samples, sum);
        }
        double[] slownesses = [.. Enumerable.Range(0, scan.Count).Select(s => Math.Exp(scan[s]))];
        double[] offsets = [.. groups.Select(group => group.Average(trace => Math.Abs(trace.Offset)))];
        new VelocityTransform(time, slownesses, offsets) { Cancel = cancel }.Adjoint(data, model);
        return new MomentPicker(model, time, scan, recipe.Rows);
    }

    // The mean of the picks under a triangle, so that the swings which a small body gives them partly cancel. Clear picks count most.
    private static (double[] Picks, float[] Weights) Blend(
        (double Pick, double Clarity)[][] picks, Supergather[] gathers, double along, Recipe recipe)
    {
        int rows = recipe.Rows.Count;
        double[] sums = new double[rows], totals = new double[rows];
        double all = 1e-9, reach = BlendReach * recipe.MaxOffset;
        for (int g = 0; g < gathers.Length; g++)
        {
            // Any two traces lie on some hyperbola.
            double share = Math.Max(0, 1 - (Math.Abs(gathers[g].Along - along) / reach)) * Math.Max(0, gathers[g].Traces.Length - 2);
            for (int row = 0; share > 0 && row < rows; row++)
            {
                double square = picks[g][row].Clarity * picks[g][row].Clarity, weight = share * square * square;
                sums[row] += weight * picks[g][row].Pick;
                totals[row] += weight;
            }
            all += share;
        }
        return (
            [.. sums.Zip(totals, (sum, total) => total > 0 ? sum / total : 0)],
            [.. totals.Select((total, row) => (float)(Math.Sqrt(total / all * recipe.EarlyWeight(recipe.Rows[row])) / PickError))]);
    }

    private static float[] Gain(Supergather gather, double[] rms, Recipe recipe, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        Axis time = recipe.Time, rows = recipe.Rows;
        float[] picks = [.. rms.Select(value => (float)Math.Exp(value))], data = new float[gather.Traces.Length * time.Count];
        for (int x = 0; x < gather.Traces.Length; x++)
            gather.Traces[x].Samples.CopyTo(data, x * time.Count);
        float[] slowness = [.. Enumerable.Range(0, time.Count).Select(i => rows.Interpolate(picks, time[i]))];
        return new MoveoutStack(time, slowness, [.. gather.Traces.Select(trace => trace.Offset)]).Gain(data, rows);
    }

    private static double[] InTime(SlownessField field, int node, Axis rows)
    {
        float[] slowness = field.SlownessAt(node * field.Spacing);
        return [.. Enumerable.Range(0, rows.Count).Select(row => Math.Log(rows.Step / 2 / (DepthAt(rows[row]) - DepthAt(rows[row - 1]))))];

        double DepthAt(double time) => field.Layers.Integrate(slowness, time).Depth;
    }

    private static void InDepth(double[] interval, Recipe recipe, Layering layers, double[] column)
    {
        var spans = new Layering([.. interval.Select(value => recipe.Rows.Step / 2 / Math.Exp(value))], interval);
        double[] resampled = Fields.Resample(new SlownessField(spans, 1, 0, interval), 0, layers);
        for (int layer = 0; layer < column.Length; layer++)
            column[layer] = recipe.Bound(resampled[layer]);
    }
}
