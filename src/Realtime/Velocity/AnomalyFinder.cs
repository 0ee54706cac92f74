using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>Finds the lenses and steps in the model that are both large and well supported, and words one finding for each.</summary>
/// <param name="threshold">The smallest change worth reporting, as a fraction.</param>
/// <param name="standing">What was reported last time. A body that stands already is kept down to a lower threshold.</param>
internal sealed class AnomalyFinder(LiveModel model, GatherLayout layout, double threshold, IReadOnlyList<Finding> standing)
{
    /// <summary>A standing alert is kept down to this share of its threshold, so that it does not come and go.</summary>
    public const double Hysteresis = 0.7;

    /// <summary>No body is reported from cells of less confidence. Set by trial on modelled lines.</summary>
    public const double LeastConfidence = 0.55;

    // As shares of the longest offset: how far to each side a step is measured, and how far a body's side lobes reach. Set by trial on
    // modelled lines.
    public const double StepReachShare = 0.3, SideLobeReach = 0.75;

    /// <summary>Nothing is reported from above this multiple of the water's depth.</summary>
    private const double SeaFloorMargin = 1.5;

    /// <summary>A body's reported extent is where its change is at least the peak's over this, since the model smears its edges.</summary>
    public const int CoreOneIn = 3;

    /// <summary>
    /// The two-way delay, in periods, that a body must cause, so that a thin layer's error raises no alert. Set by trial on modelled lines.
    /// </summary>
    public const double LeastDelay = 0.15;

    private SlownessField Field => model.Field;

    /// <summary>A step is measured between the backgrounds this many nodes to either side.</summary>
    private int StepReach => Math.Max(2, (int)Math.Round(StepReachShare * layout.Recipe.MaxOffset / Field.Spacing));

    public static Finding Word(VelocityBody body, string place, SurveyUnit unit)
    {
        bool isSlow = body.ChangePercent < 0;
        double milliseconds = Math.Round(1000 * Math.Abs(body.Delay), Math.Abs(body.Delay) < 0.01 ? 1 : 0);
        string size = $"{body.RangePercent.Least:0} to {body.RangePercent.Most:0}%";
        string what = body.IsStep
            ? $"Velocity steps at {place}: the far side is {size} {(isSlow ? "slower" : "faster")}"
            : $"{(isSlow ? "Slow" : "Fast")} ground at {place}: {size} {(isSlow ? "below" : "above")} the background";
        return new Finding(
            VelocityBody.Key, AlertKind.Velocity, Severity.Warning,
            $"{what}, {unit.Describe(body.TopDepth)} to {unit.Describe(body.BottomDepth)} deep. "
                + $"Reflections under it are {milliseconds} ms {(isSlow ? "late" : "early")}.",
            "Keep full fold and long offsets across it, and tell the office.")
        { Body = body };
    }

    public IEnumerable<Finding> Find()
    {
        model.Suspects.RemoveWhere(node => Enumerable.Range(0, Field.Layers.Count).All(layer =>
            Math.Max(Math.Abs(LensAt(node, layer)), Math.Abs(StepAt(node, layer))) < Hysteresis * threshold));

        // The strongest first: what is weaker and near it is its side lobe, or the same body in another layer.
        var kept = new List<Body>();
        foreach (Body body in Bodies(LensAt, isStep: false).Concat(Bodies(StepAt, isStep: true)).OrderByDescending(body => body.Delay))
        {
            double lobes = SideLobeReach * layout.Recipe.MaxOffset / Field.Spacing;
            if (!kept.Exists(
                other => Math.Max(body.First - other.Last, other.First - body.Last) <= (body.Delay < other.Delay / 2 ? lobes : 1)))
                kept.Add(body);
        }
        Finding[] found = [.. kept.OrderBy(body => body.First).Select(Describe)];

        // A body that has shifted as it sharpened is still the same body: it reaches back to where it was, and so keeps its alert.
        foreach (Stretch old in standing.Where(finding => finding.Key == VelocityBody.Key).Select(finding => finding.Stretch!))
        {
            int near = Array.FindIndex(found, finding => Gap(finding.Stretch!, old) <= layout.Recipe.MaxOffset / 2);
            if (near >= 0 && !Array.Exists(found, finding => finding.Stretch!.Overlaps(old)))
            {
                Stretch now = found[near].Stretch!;
                Stretch longer = layout.Between(Math.Min(now.FromAlong, old.ToAlong), Math.Max(now.ToAlong, old.FromAlong));
                found[near] = found[near] with { Stretch = longer };
            }
        }
        return found;

        static double Gap(Stretch a, Stretch b) => Math.Max(a.FromAlong - b.ToAlong, b.FromAlong - a.ToAlong);
    }

    private double LensAt(int node, int layer) =>
        model.Contrasts.TryGetValue(node, out NodeContrast? here) && IsSound(here, node, layer)
            ? here.Background[layer] - Field[node][layer]
            : 0;

    private double StepAt(int node, int layer) =>
        model.Contrasts.TryGetValue(node - StepReach, out NodeContrast? before) && IsSound(before, node - StepReach, layer)
        && model.Contrasts.TryGetValue(node + StepReach, out NodeContrast? after) && IsSound(after, node + StepReach, layer)
            ? before.Background[layer] - after.Background[layer] + (StepReach * (before.Slope[layer] + after.Slope[layer]))
            : 0;

    // Near the sea floor a change of water depth would pass for a change of velocity.
    private bool IsSound(NodeContrast contrast, int node, int layer) => contrast.Confidence[layer] >= LeastConfidence
        && !(model.Notes.GetValueOrDefault(layout.GatherAt(node * Field.Spacing)).WaterDepth is > 0 and var water
            && Field.Layers.TopOf(layer) < SeaFloorMargin * water);

    /// <param name="change">The logarithm of the velocity ratio in a cell; 0 where it is not to be trusted.</param>
    private IEnumerable<Body> Bodies(Func<int, int, double> change, bool isStep)
    {
        var seen = new HashSet<(int, int)>();
        foreach (int node in model.Suspects)
        {
            for (int layer = 0; layer < Field.Layers.Count; layer++)
            {
                double seed = change(node, layer);
                if (Math.Abs(seed) < Hysteresis * threshold || !seen.Add((node, layer)))
                    continue;
                var cells = new List<Part> { new(node, layer, seed) };
                for (int next = 0; next < cells.Count; next++)
                {
                    (int x, int z, _) = cells[next];
                    foreach ((int nearX, int nearZ) in (ReadOnlySpan<(int, int)>)[(x - 1, z), (x + 1, z), (x, z - 1), (x, z + 1)])
                    {
                        if (nearZ >= 0 && nearZ < Field.Layers.Count && change(nearX, nearZ) is var value
                            && value * Math.Sign(seed) >= threshold / 2 && seen.Add((nearX, nearZ)))
                            cells.Add(new Part(nearX, nearZ, value));
                    }
                }
                if (Judge(cells, isStep) is { } body)
                    yield return body;
            }
        }
    }

    private Body? Judge(List<Part> cells, bool isStep)
    {
        // The data feel a body through the time that it adds or saves, whichever layers the model has put it in.
        (int Node, double Delay)[] delays = [.. cells.GroupBy(cell => cell.Node)
            .Select(column => (column.Key, column.Sum(cell => Math.Abs(cell.Change) * SpanOf(cell.Node, cell.Layer))))];
        double most = delays.Max(column => column.Delay);
        delays = [.. delays.Select(column => (column.Node, Math.Max(0, column.Delay - (most / 2))))];
        double centre = delays.Sum(column => column.Node * column.Delay) / delays.Sum(column => column.Delay);
        Part peak = cells.MaxBy(cell => Math.Abs(cell.Change));
        Part[] core = [.. cells.Where(cell => Math.Abs(cell.Change) >= Math.Abs(peak.Change) / CoreOneIn)];
        (int first, int last) = (core.Min(cell => cell.Node), core.Max(cell => cell.Node));
        var body = new Body(isStep, first, last, core.Min(cell => cell.Layer), core.Max(cell => cell.Layer), centre, peak, most);
        double ease = standing.Any(old => old.Key == VelocityBody.Key && old.Stretch!.Overlaps(StretchOf(body))) ? Hysteresis : 1;
        return Math.Abs(peak.Change) >= ease * threshold && most >= ease * LeastDelay * layout.Recipe.Period ? body : null;
    }

    /// <summary>The two-way vertical time through a cell.</summary>
    private double SpanOf(int node, int layer) => 2 * Field.Layers.Thickness[layer] * Math.Exp(Field[node][layer]);

    private Stretch StretchOf(Body body) => layout.Between((body.First - 0.5) * Field.Spacing, (body.Last + 0.5) * Field.Spacing);

    private Finding Describe(Body body)
    {
        LineFrame frame = layout.Frame;
        Stretch stretch = StretchOf(body);
        double percent = Math.Round(100 * (Math.Exp(body.Peak.Change) - 1), 1), along = body.Centre * Field.Spacing;
        double top = Field.Layers.TopOf(body.Top), bottom = Field.Layers.TopOf(body.Bottom + 1);
        double time = Enumerable.Range(0, body.Peak.Layer + 1)
            .Sum(layer => (layer < body.Peak.Layer ? 1 : 0.5) * SpanOf(body.Peak.Node, layer));

        // All of the column counts, since the model smears a body's delay over the layers about it.
        int node = (int)Math.Round(body.Centre);
        double delay = Enumerable.Range(0, Field.Layers.Count)
            .Select(layer => -(body.IsStep ? StepAt(node, layer) : LensAt(node, layer)) * SpanOf(node, layer))
            .Where(part => part * percent < 0).Sum();
        VelocityBody found = new(frame.At(along), along, percent, top, bottom, time)
        {
            IsStep = body.IsStep,
            Delay = delay,
        };
        return Word(found, frame.Describe(stretch.FromAlong, stretch.ToAlong), frame.Unit) with { Stretch = stretch };
    }

    private readonly record struct Part(int Node, int Layer, double Change);

    /// <param name="Centre">A fractional node.</param>
    /// <param name="Delay">The most two-way vertical time that it adds or saves.</param>
    private sealed record Body(bool IsStep, int First, int Last, int Top, int Bottom, double Centre, Part Peak, double Delay);
}
