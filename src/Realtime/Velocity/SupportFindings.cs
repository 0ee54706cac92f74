using Field.Realtime.Alerts;
using Field.Realtime.Imaging;
using Field.Realtime.Semblance;
using MathNet.Numerics.Statistics;

namespace Field.Realtime.Velocity;

/// <summary>
/// Findings that come from how the supergathers bear out the model: fading reflections, the edge of the scan, the office's expectation.
/// </summary>
internal sealed class SupportFindings(LiveModel model, GatherLayout layout)
{
    public IEnumerable<Finding> Fading()
    {
        GatherAnalysis[] all = [.. model.Analyses.Values];
        double chances = all.Select(gather => gather.Support.Opportunity).Percentile(75);
        double fold = all.Select(gather => (double)gather.Fold).Percentile(75);
        GatherAnalysis[] filled = Array.FindAll(all, IsFilled);
        double usual = filled.Select(gather => gather.Support.Power).Percentile(75);
        if (!(filled.Select(gather => (double)gather.Confidence.Max()).Percentile(75) > 2 * GatherAnalysis.LowConfidence))
            return [];
        return Runs(gather => IsFilled(gather) && gather.Support.Power < 0.25 * usual, 0.25).Select(run => new Finding(
            "reflections fade",
            AlertKind.Noise,
            Severity.Notice,
            $"Reflections fade away at {Place(run)} although the fold is there. The velocity model is only a guess across it.",
            "Look at the shots there: check coupling, charge depth and noise, and ask whether the ground changes.")
        { Stretch = StretchOf(run) });

        bool IsFilled(GatherAnalysis gather) => gather.Support.Opportunity >= 0.8 * chances && gather.Fold >= 0.7 * fold;
    }

    public IEnumerable<Finding> EdgeOfScan()
    {
        int atEdge = model.Analyses.Values.Count(
            gather => gather.Support.Doubts.Count(doubt => doubt == Doubt.EdgeOfScan) > gather.Support.Doubts.Length / 6);
        if (atEdge >= Math.Max(8, model.Analyses.Count / 4))
        {
            Acquisition.SurveyUnit unit = layout.Frame.Unit;
            yield return new Finding(
                "edge of scan",
                AlertKind.System,
                Severity.Notice,
                $"Semblance peaks at the edge of the scan, "
                    + $"which runs from {unit.Describe(layout.Recipe.Slowest)}/s to {unit.Describe(layout.Recipe.Fastest)}/s.",
                "Widen slowest_mps and fastest_mps in the [velocity] settings, or remove them.");
        }
    }

    /// <param name="threshold">As a fraction.</param>
    public IEnumerable<Finding> Departures(Expectation expected, double threshold, IReadOnlyList<Finding> standing)
    {
        const string Key = "departure from the office";
        Axis rows = layout.Recipe.Rows;
        Dictionary<int, (double Change, int First, int Last)> departures = model.Analyses.Values.ToDictionary(
            gather => gather.Number, Departure);
        foreach (int sign in (int[])[-1, 1])
        {
            foreach (List<GatherAnalysis> run in Runs(gather => sign * departures[gather.Number].Change >= 0.6 * threshold, 0.75))
            {
                double change = run.Select(gather => departures[gather.Number].Change).Median();
                double percent = Math.Round(100 * (Math.Exp(change) - 1), 1);
                Stretch stretch = StretchOf(run);
                if (Math.Abs(change) < (standing.Any(old => old.Key == Key && old.Stretch!.Overlaps(stretch)) ? 0.7 : 1) * threshold)
                    continue;
                GatherAnalysis middle = run[run.Count / 2];
                (_, int first, int last) = departures[middle.Number];
                float[] slowness = model.Field.SlownessAt(middle.Along);
                yield return new Finding(
                    Key,
                    AlertKind.Velocity,
                    Severity.Warning,
                    $"Velocities at {Place(run)} are {Math.Abs(percent):0}% {(sign < 0 ? "slower" : "faster")} "
                        + $"than the office expects, from {rows[first]:0.00} to {rows[last]:0.00} s.",
                    "Tell the office: their velocity function may not hold here.")
                {
                    Stretch = stretch,
                    Body = new VelocityBody(
                        layout.Frame.At(middle.Along), middle.Along, percent, Depth(first), Depth(last), rows[(first + last) / 2]),
                };

                double Depth(int row) => model.Field.Layers.Integrate(slowness, rows[row]).Depth;
            }
        }

        // By RMS velocity, since under a lens the stacking velocity swings to both sides. The worst third of the supported times counts.
        (double, int, int) Departure(GatherAnalysis gather)
        {
            float[] slowness = model.Field.SlownessAt(gather.Along);
            int[] sound = [.. Enumerable.Range(0, rows.Count).Where(row => gather.Confidence[row] >= 0.7 && expected.Covers(rows[row]))];
            double[] changes = [.. sound.Select(
                row => Math.Log(model.Field.Layers.Integrate(slowness, rows[row]).Rms / expected.At(gather.Along, rows[row])))];
            int third = sound.Length / 3;
            return third == 0 ? default : Enumerable.Range(0, sound.Length - third + 1)
                .Select(start => (Change: changes.Skip(start).Take(third).Average(), sound[start], sound[start + third - 1]))
                .MaxBy(part => Math.Abs(part.Change));
        }
    }

    /// <param name="least">The shortest run that counts, as a share of the longest offset.</param>
    private IEnumerable<List<GatherAnalysis>> Runs(Func<GatherAnalysis, bool> holds, double least)
    {
        var runs = new List<List<GatherAnalysis>>();
        foreach (GatherAnalysis gather in model.Analyses.Values.Where(holds))
        {
            if (runs.Count == 0 || gather.Number - runs[^1][^1].Number > 3)
                runs.Add([]);
            runs[^1].Add(gather);
        }
        return runs.Where(run => run.Count * layout.Width >= least * layout.Recipe.MaxOffset);
    }

    private Stretch StretchOf(List<GatherAnalysis> run) => layout.Between(run[0].Along, run[^1].Along);

    private string Place(List<GatherAnalysis> run) => layout.Frame.Describe(run[0].Along, run[^1].Along);
}
