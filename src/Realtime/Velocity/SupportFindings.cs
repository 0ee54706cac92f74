using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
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

    /// <summary>Supergathers within this share of the longest offset belong together, so that one stray does not split an alert.</summary>
    private const double LongestGap = 0.1;

    /// <param name="threshold">The smallest departure from the office's velocities that is reported, as a fraction.</param>
    public IEnumerable<Finding> Find(double threshold, IReadOnlyList<Finding> standing) =>
        [.. Departures(threshold, standing), .. Fading(), .. EdgeOfScan(), .. OutOfDepth()];

    private IEnumerable<Finding> Fading()
    {
        int stride = 1 + (model.Notes.Count / MostCompared);
        GatherNote[] all = [.. model.Notes.Values.Where((_, i) => i % stride == 0)];
        double chances = Usual(all, gather => gather.LiveShare);
        double fold = Usual(all, gather => gather.Fold);
        GatherNote[] filled = Array.FindAll(all, IsFilled);
        double usual = Usual(filled, gather => gather.Power);
        if (!(Usual(filled, gather => gather.Confidence) > 2 * GatherAnalysis.LowConfidence))
            return [];
        return Runs(gather => IsFilled(gather) && gather.Power < FadedPower * usual, ShortestFade).Select(RegionOf).Select(region =>
            new Finding(
                "reflections fade",
                AlertKind.Noise,
                Severity.Notice,
                $"Reflections fade away at {region.Words} although the fold is there. The velocity model is only a guess across it.",
                "Look at the shots there: check coupling, charge depth and noise, and ask whether the ground changes.")
            { Stretch = region.Stretch, Area = region.Area });

        bool IsFilled(GatherNote gather) => gather.LiveShare >= FilledRows * chances && gather.Fold >= FilledFold * fold;
    }

    /// <summary>One notice for the whole survey, which names the longest such stretch.</summary>
    private IEnumerable<Finding> OutOfDepth() =>
        Runs(gather => gather.IsOutOfDepth, ShortestDeparture).OrderByDescending(run => run.Count).Take(1).Select(run => new Finding(
            "out of depth",
            AlertKind.System,
            Severity.Notice,
            $"The beds at {RegionOf(run).Words} are too steep or broken for the live velocity model, which is only a guess there.",
            "Keep full fold and long offsets, and tell the office. In a break, try the migration method under Models."));

    private IEnumerable<Finding> EdgeOfScan()
    {
        int atEdge = model.Notes.Values.Count(gather => gather.IsAtEdge);
        if (atEdge >= Math.Max(FewestAtEdge, model.Notes.Count / AtEdgeOneIn))
        {
            SurveyUnit unit = layout.Frame.Unit;
            yield return new Finding(
                "edge of scan",
                AlertKind.System,
                Severity.Notice,
                $"Semblance peaks at the edge of the scan, "
                    + $"which runs from {unit.Describe(layout.Recipe.Slowest)}/s to {unit.Describe(layout.Recipe.Fastest)}/s.",
                "Widen slowest_mps and fastest_mps in the [velocity] settings, or remove them.");
        }
    }

    private IEnumerable<Finding> Departures(double threshold, IReadOnlyList<Finding> standing)
    {
        const string Key = "departure from the office";
        Axis rows = layout.Recipe.Rows;
        foreach (int sign in (int[])[-1, 1])
        {
            foreach (List<GatherNote> run in Runs(gather => sign * gather.Departure.Change >= DepartureEdge * threshold, ShortestDeparture))
            {
                double change = Robust.Median(run.Select(gather => (double)gather.Departure.Change));
                double percent = Math.Round(100 * (Math.Exp(change) - 1), 1);
                Region region = RegionOf(run);
                bool isStanding = standing.Any(old => old.Key == Key && old.Stretch!.Overlaps(region.Stretch));
                if (Math.Abs(change) < (isStanding ? ContrastMap.Hysteresis : 1) * threshold)
                    continue;
                GatherNote middle = run[run.Count / 2];
                (_, short first, short last) = middle.Departure;
                double along = layout.CentreOf(middle.Number).X;
                float[] slowness = model.Field.SlownessAt(along);
                yield return new Finding(
                    Key,
                    AlertKind.Velocity,
                    Severity.Warning,
                    $"Velocities at {region.Words} are {Math.Abs(percent):0}% {(sign < 0 ? "slower" : "faster")} "
                        + $"than the office expects, from {rows[first]:0.00} to {rows[last]:0.00} s.",
                    "Tell the office: their velocity function may not hold here.")
                {
                    Stretch = region.Stretch,
                    Body = new VelocityBody(layout.Frame.At(along), along, percent, Depth(first), Depth(last), rows[(first + last) / 2]),
                };

                double Depth(int row) => model.Field.Layers.Integrate(slowness, rows[row]).Depth;
            }
        }
    }

    // The upper quartile, so that the ends of the line and the places that fade do not lower the standard.
    private static double Usual(GatherNote[] gathers, Func<GatherNote, double> measure) =>
        Robust.Quantile(gathers.Select(measure), 0.75, QuantileRule.MedianUnbiased);

    /// <summary>The groups of neighbouring supergathers of which something holds, each in order of number.</summary>
    /// <param name="least">The size of the smallest group that counts, as a share of the longest offset.</param>
    private IEnumerable<List<GatherNote>> Runs(Func<GatherNote, bool> holds, double least)
    {
        int gap = Math.Max(1, (int)Math.Round(LongestGap * layout.Recipe.MaxOffset / layout.Width));
        Cell[] all = [.. model.Notes.Values.Where(holds).Select(gather => layout.CellOf(gather.Number))];
        HashSet<Cell> left = [.. all];
        foreach (Cell seed in all)
        {
            List<Cell> run = seed.Flood(gap, left.Remove);
            if (layout.SizeOf(run.Count) >= least * layout.Recipe.MaxOffset)
                yield return [.. run.Select(layout.KeyOf).Order().Select(gather => model.Notes[gather])];
        }
    }

    private Region RegionOf(List<GatherNote> run)
    {
        Point[] places = [.. run.Select(gather => layout.CentreOf(gather.Number))];
        return Region.Of(layout, places.Aggregate(Bounds.None, (bounds, place) => bounds.Join(place)), places, Plane.Mean(places));
    }
}
