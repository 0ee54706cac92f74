using System.Globalization;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>A stretch of the stack made in one way: at a constant speed in m/s, or else with the model in a band.</summary>
/// <param name="Traces">One for each bin; null where it is empty.</param>
internal sealed record TrialStack(Axis Time, float[]?[] Traces, double? Speed, (double LowCut, double HighCut)? Band);

/// <summary>The same stretch, about one place on the line, made in several ways for the geophysicist to choose from by eye.</summary>
internal sealed record TrialPanels(double Along, ImmutableArray<TrialStack> Stacks);

/// <summary>Stacks such panels from the archive. They change nothing.</summary>
internal static class TrialStacks
{
    private const int Bins = 24;

    /// <summary>So many speeds to each side of the model's, each this ratio from the last, which is about a peak's width.</summary>
    private const int SpeedsEachSide = 3;

    private const double SpeedRatio = 1.05;

    /// <summary>The bands' cuts, as multiples of those in use. The third is the band as it is.</summary>
    private static readonly (double Low, double High)[] Bands = [(0.5, 0.5), (0.5, 1), (1, 1), (1, 1.5), (1.5, 1.5)];

    /// <param name="time">The speeds lie about the model's at this time.</param>
    public static TrialPanels? Speeds(Imager imager, double along, double time)
    {
        if (Locate(imager, along) is not var (work, middle))
            return null;
        Recipe recipe = work.Recipe;
        double usual = Math.Exp(-recipe.Rows.Interpolate(middle.LogSlowness, time));
        double[] speeds =
            [.. Enumerable.Range(-SpeedsEachSide, (2 * SpeedsEachSide) + 1).Select(step => Rounded(usual * Math.Pow(SpeedRatio, step), 3))];
        Func<int, float[]?> Constant(double speed)
        {
            float[] curve = [.. Enumerable.Repeat((float)-Math.Log(speed), recipe.Rows.Count)];
            return _ => curve;
        }
        float[]?[][] stacks = Stack(imager, work.Layout, along, [.. speeds.Select(Constant)]);
        return new(along, [.. speeds.Select((speed, i) => new TrialStack(recipe.Time, stacks[i], speed, null))]);
    }

    /// <param name="recorded">The records' sample interval, which no band may outrun.</param>
    public static TrialPanels? InBands(Imager imager, double along, double recorded)
    {
        if (Locate(imager, along) is not var (work, _))
            return null;
        Recipe usual = work.Recipe;

        // The time axis in use is decimated to its own band.
        double step = Math.Max(usual.Time.Step / 2, recorded);
        Axis time = new(0, step, (int)((usual.Time.Last / step) + 1.001));
        var bands = Bands.Select(band => (Low: Rounded(band.Low * usual.LowCut, 2), High: Rounded(band.High * usual.HighCut, 2)))
            .Where(band => band.Low < band.High && band.High < 0.5 / step).Distinct();
        return new(along, [.. bands.Select(band =>
        {
            GatherLayout layout = new(work.Frame, usual with { Time = time, LowCut = band.Low, HighCut = band.High })
            {
                Statics = work.Layout.Statics,
            };
            return new TrialStack(time, Stack(imager, layout, along, [gather => Curve(gather, layout.Recipe)])[0], null, band);
        })]);

        float[]? Curve(int gather, Recipe recipe) => work.Model!.Analyses.GetValueOrDefault(gather) is not { } analysis ? null
            : [.. Enumerable.Range(0, recipe.Rows.Count).Select(row => usual.Rows.Interpolate(analysis.LogSlowness, recipe.Rows[row]))];
    }

    private static (ImagingWork Work, GatherAnalysis Middle)? Locate(Imager imager, double along) =>
        imager.Work is { Frame.IsAreal: false, Model: { } model } work && Math.Abs(along) < 1e8
        && model.Analyses.GetValueOrDefault(work.Layout.GatherAt(along)) is { } middle ? (work, middle) : null;

    private static double Rounded(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>For each way of giving a supergather its slownesses, a trace for each bin.</summary>
    private static float[]?[][] Stack(Imager imager, GatherLayout layout, double along, Func<int, float[]?>[] ways)
    {
        int first = layout.Frame.BinOf(along) - (Bins / 2);
        ShotStacker stacker = new(layout);
        StackedBin?[][] sums = Array.ConvertAll(ways, _ => new StackedBin?[Bins]);
        foreach (ConditionedShot shot in imager.Shots.Over(layout.GatherOfBin(first), layout.GatherOfBin(first + Bins - 1), layout))
        {
            shot.Traces.RemoveAll(trace => trace.Bin < first || trace.Bin >= first + Bins);
            foreach ((StackedBin?[] bins, Func<int, float[]?> curveOf) in sums.Zip(ways))
            {
                foreach ((ConditionedTrace trace, float[] samples) in stacker.Corrected(shot, curveOf, imager.Work!.Guidance))
                    bins[trace.Bin - first] = stacker.Blend(bins[trace.Bin - first], trace, samples);
            }
        }
        return Array.ConvertAll(sums, bins => Array.ConvertAll(bins, bin => bin?.Trace.Samples));
    }
}
