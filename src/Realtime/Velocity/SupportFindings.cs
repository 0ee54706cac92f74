using Field.Realtime.Alerts;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// Findings that come from how the supergathers bear out the model: fading reflections, the edge of the scan, the office's expectation.
/// </summary>
internal sealed class SupportFindings(LiveModel model, GatherLayout layout)
{
    /// <summary>What is usual on a line is taken from at most about so many of its supergathers.</summary>
    private const int MostCompared = 2000;

    // Reflections have faded where coherence is under this share of the usual, for this share of the longest offset. Set by trial on
    // modelled lines.
    private const double FadedPower = 0.25, ShortestFade = 0.25;

    // With less than these shares of the usual live rows and fold, weak coherence is put down to the geometry.
    private const double FilledRows = 0.8, FilledFold = 0.7;

    // The scan is blamed only when so many supergathers, and one in so many, peak at its edge: a few may be noise.
    private const int FewestAtEdge = 8, AtEdgeOneIn = 4;

    // A departure extends while it keeps this share of the threshold, and must last this share of the longest offset. Shorter ones are left
    // to the search for bodies.
    private const double DepartureEdge = 0.6, ShortestDeparture = 0.75;

    /// <summary>
    /// Supergathers whose numbers differ by no more than this belong to one run, so that one stray does not split an alert.
    /// </summary>
    private const int LongestGap = 3;

    public IEnumerable<Finding> Fading()
    {
        int stride = 1 + (model.Notes.Count / MostCompared);
        GatherNote[] all = [.. model.Notes.Values.Where((_, i) => i % stride == 0)];
        double chances = Usual(all, gather => gather.LiveShare);
        double fold = Usual(all, gather => gather.Fold);
        GatherNote[] filled = Array.FindAll(all, IsFilled);
        double usual = Usual(filled, gather => gather.Power);
        if (!(Usual(filled, gather => gather.Confidence) > 2 * GatherAnalysis.LowConfidence))
            return [];
        return Runs(gather => IsFilled(gather) && gather.Power < FadedPower * usual, ShortestFade).Select(run => new Finding(
            "reflections fade",
            AlertKind.Noise,
            Severity.Notice,
            $"Reflections fade away at {Place(run)} although the fold is there. The velocity model is only a guess across it.",
            "Look at the shots there: check coupling, charge depth and noise, and ask whether the ground changes.")
        { Stretch = StretchOf(run) });

        bool IsFilled(GatherNote gather) => gather.LiveShare >= FilledRows * chances && gather.Fold >= FilledFold * fold;
    }

    public IEnumerable<Finding> EdgeOfScan()
    {
        int atEdge = model.Notes.Values.Count(gather => gather.IsAtEdge);
        if (atEdge >= Math.Max(FewestAtEdge, model.Notes.Count / AtEdgeOneIn))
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
    public IEnumerable<Finding> Departures(double threshold, IReadOnlyList<Finding> standing)
    {
        const string Key = "departure from the office";
        Axis rows = layout.Recipe.Rows;
        foreach (int sign in (int[])[-1, 1])
        {
            foreach (List<GatherNote> run in Runs(gather => sign * gather.Departure.Change >= DepartureEdge * threshold, ShortestDeparture))
            {
                double change = Robust.Median(run.Select(gather => (double)gather.Departure.Change));
                double percent = Math.Round(100 * (Math.Exp(change) - 1), 1);
                Stretch stretch = StretchOf(run);
                bool isStanding = standing.Any(old => old.Key == Key && old.Stretch!.Overlaps(stretch));
                if (Math.Abs(change) < (isStanding ? AnomalyFinder.Hysteresis : 1) * threshold)
                    continue;
                GatherNote middle = run[run.Count / 2];
                (_, short first, short last) = middle.Departure;
                double along = layout.CentreOf(middle.Number);
                float[] slowness = model.Field.SlownessAt(along);
                yield return new Finding(
                    Key,
                    AlertKind.Velocity,
                    Severity.Warning,
                    $"Velocities at {Place(run)} are {Math.Abs(percent):0}% {(sign < 0 ? "slower" : "faster")} "
                        + $"than the office expects, from {rows[first]:0.00} to {rows[last]:0.00} s.",
                    "Tell the office: their velocity function may not hold here.")
                {
                    Stretch = stretch,
                    Body = new VelocityBody(layout.Frame.At(along), along, percent, Depth(first), Depth(last), rows[(first + last) / 2]),
                };

                double Depth(int row) => model.Field.Layers.Integrate(slowness, rows[row]).Depth;
            }
        }
    }

    // The upper quartile, so that the ends of the line and the stretches that fade do not lower the standard.
    private static double Usual(GatherNote[] gathers, Func<GatherNote, double> measure) =>
        Robust.Quantile(gathers.Select(measure), 0.75, QuantileRule.MedianUnbiased);

    /// <param name="least">The shortest run that counts, as a share of the longest offset.</param>
    private IEnumerable<List<GatherNote>> Runs(Func<GatherNote, bool> holds, double least)
    {
        var runs = new List<List<GatherNote>>();
        foreach (GatherNote gather in model.Notes.Values.Where(holds))
        {
            if (runs.Count == 0 || gather.Number - runs[^1][^1].Number > LongestGap)
                runs.Add([]);
            runs[^1].Add(gather);
        }
        return runs.Where(run => run.Count * layout.Width >= least * layout.Recipe.MaxOffset);
    }

    private Stretch StretchOf(List<GatherNote> run) => layout.Between(layout.CentreOf(run[0].Number), layout.CentreOf(run[^1].Number));

    private string Place(List<GatherNote> run) => layout.Frame.Describe(layout.CentreOf(run[0].Number), layout.CentreOf(run[^1].Number));
}
