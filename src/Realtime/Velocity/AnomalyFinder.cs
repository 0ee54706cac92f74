using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// Finds the lenses and steps in the model that are both large and well supported, and words one finding for each. It only reads.
/// </summary>
/// <param name="standing">What was reported last time. A body that stands already is kept down to a lower threshold.</param>
internal sealed class AnomalyFinder(LiveModel model, GatherLayout layout, IReadOnlyList<Finding> standing)
{
    /// <summary>How far a body's side lobes reach, in longest offsets. Set by trial on modelled lines.</summary>
    private const double SideLobeReach = 0.75;

    /// <summary>A body's reported extent is where its change is at least the peak's over this, since the model smears its edges.</summary>
    private const int CoreOneIn = 3;

    /// <summary>
    /// The two-way delay, in periods, that a body must cause, so that a thin layer's error raises no alert. Set by trial on modelled lines.
    /// </summary>
    private const double LeastDelay = 0.15;

    private readonly Stretch[] known = [.. standing.Where(finding => finding.Key == VelocityBody.Key).Select(finding => finding.Stretch!)];

    private SlownessField Field => model.Field;

    private double Threshold => model.Contrasts.Threshold;

    /// <param name="mayBeStatics">Whether the statics at a place are loose enough to make a body of their own.</param>
    public IEnumerable<Finding> Find(Func<Point, bool> mayBeStatics)
    {
        // The strongest first: what is weaker and near it is its side lobe, or the same body in another layer.
        List<Body> kept = [];
        foreach (Body body in Bodies(isStep: false).Concat(Bodies(isStep: true)).Where(IsLarge).OrderByDescending(body => body.Delay))
        {
            if (!kept.Exists(stronger => IsPartOf(body, stronger)))
                kept.Add(body);
        }
        kept.RemoveAll(body => mayBeStatics(Field.Grid.PlaceOf(body.Centre)));
        Finding[] found = [.. kept.OrderBy(body => (body.Box.First.Column, body.Box.First.Row)).Select(Describe)];

        // A body that has shifted as it sharpened is still the same body: it reaches back to where it was, and so keeps its alert.
        foreach (Stretch old in known)
        {
            int near = Array.FindIndex(found, finding => BoundsOf(finding.Stretch!).Gap(BoundsOf(old)) <= layout.Recipe.MaxOffset / 2);
            if (near < 0 || Array.Exists(found, finding => finding.Stretch!.Overlaps(old)))
                continue;
            Bounds now = BoundsOf(found[near].Stretch!);
            Point back = BoundsOf(old).Nearest(now.Nearest(BoundsOf(old).From));
            found[near] = found[near] with { Stretch = layout.StretchOf(now.Join(back)) };
        }
        return found;
    }

    private static Bounds BoundsOf(Stretch stretch) =>
        new(new(stretch.FromAlong, stretch.FromAcross), new(stretch.ToAlong, stretch.ToAcross));

    private Bounds BoundsOf(Body body) => Field.Grid.BoundsOf(body.Box, margin: 0.5);

    private double ChangeAt(Cell node, int layer, bool isStep, int bars = 1) =>
        isStep ? model.Contrasts.StepAt(node, layer, bars) : model.Contrasts.LensAt(node, layer, bars);

    private IEnumerable<Body> Bodies(bool isStep)
    {
        HashSet<(Cell, int)> seen = [];
        foreach (Cell node in model.Contrasts.Suspects)
        {
            for (int layer = 0; layer < Field.Layers.Count; layer++)
            {
                Part seed = new(node, layer, ChangeAt(node, layer, isStep));
                if (Math.Abs(seed.Change) >= ContrastMap.Hysteresis * Threshold && seen.Add((node, layer)))
                    yield return Measure(Connected(seed, isStep, seen), isStep);
            }
        }
    }

    /// <summary>All that joins a seed and changes the same way by half of the threshold.</summary>
    private List<Part> Connected(Part seed, bool isStep, HashSet<(Cell, int)> seen)
    {
        List<Part> parts = [seed];
        for (int next = 0; next < parts.Count; next++)
        {
            Part part = parts[next];
            foreach (Cell beside in Field.Grid.Neighbours(part.Node))
                Take(beside, part.Layer);
            if (part.Layer > 0)
                Take(part.Node, part.Layer - 1);
            if (part.Layer + 1 < Field.Layers.Count)
                Take(part.Node, part.Layer + 1);
        }
        return parts;

        void Take(Cell node, int layer)
        {
            double change = ChangeAt(node, layer, isStep);
            if (change * Math.Sign(seed.Change) >= Threshold / 2 && seen.Add((node, layer)))
                parts.Add(new Part(node, layer, change));
        }
    }

    // The data feel a body through the time that it adds or saves, whichever layers the model has put it in.
    private Body Measure(List<Part> parts, bool isStep)
    {
        Dictionary<Cell, double> delays = parts
            .AggregateBy(part => part.Node, 0.0, (sum, part) => sum + (Math.Abs(part.Change) * Field.TimeThrough(part.Node, part.Layer)))
            .ToDictionary();
        double most = delays.Values.Max(), total = 0;
        Point moment = default;
        foreach ((Cell node, double delay) in delays)
        {
            double weight = Math.Max(0, delay - (most / 2));
            moment = moment.Plus(new(node.Column, node.Row), weight);
            total += weight;
        }
        Part peak = parts.MaxBy(part => Math.Abs(part.Change));
        Part[] core = [.. parts.Where(part => Math.Abs(part.Change) >= Math.Abs(peak.Change) / CoreOneIn)];
        return new Body(isStep, core, new(moment.X / total, moment.Y / total), peak, most);
    }

    private bool IsLarge(Body body)
    {
        double ease = Array.Exists(known, layout.StretchOf(BoundsOf(body)).Overlaps) ? ContrastMap.Hysteresis : 1;
        return Math.Abs(body.Peak.Change) >= ease * Threshold && body.Delay >= ease * LeastDelay * layout.Recipe.Period;
    }

    private bool IsPartOf(Body body, Body stronger)
    {
        int reach = body.Delay < stronger.Delay / 2 ? (int)(SideLobeReach * layout.Recipe.MaxOffset / Field.Spacing) : 1;
        return Field.Grid.Widen(stronger.Box, reach).Overlaps(body.Box);
    }

    private Finding Describe(Body body)
    {
        Point centre = Field.Grid.PlaceOf(body.Centre);
        double percent = Math.Round(100 * (Math.Exp(body.Peak.Change) - 1), 1);
        double top = Field.Layers.TopOf(body.Core.Min(part => part.Layer));
        double bottom = Field.Layers.TopOf(body.Core.Max(part => part.Layer) + 1);
        double time = Enumerable.Range(0, body.Peak.Layer + 1)
            .Sum(layer => (layer < body.Peak.Layer ? 1 : 0.5) * Field.TimeThrough(body.Peak.Node, layer));

        // All of the column counts, since the model smears a body's delay over the layers about it.
        Cell middle = new((int)Math.Round(body.Centre.X), (int)Math.Round(body.Centre.Y));
        double delay = Enumerable.Range(0, Field.Layers.Count)
            .Select(layer => -ChangeAt(middle, layer, body.IsStep, bars: 0) * Field.TimeThrough(middle, layer))
            .Where(part => part * percent < 0).Sum();
        VelocityBody found = new(layout.Frame.OnMap(centre), centre.X, percent, top, bottom, time)
        {
            IsStep = body.IsStep,
            IsAreal = layout.IsAreal,
            Delay = delay,
        };
        Region region = Region.Of(layout, BoundsOf(body), body.Core.Select(part => Field.Grid.PlaceOf(part.Node)), centre);
        return Word(found, region.Words, layout.Frame.Unit) with { Stretch = region.Stretch, Area = region.Area };
    }

    private static Finding Word(VelocityBody body, string place, SurveyUnit unit)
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

    private readonly record struct Part(Cell Node, int Layer, double Change);

    /// <param name="Centre">A fractional column and row of nodes.</param>
    /// <param name="Delay">The most two-way vertical time that it adds or saves.</param>
    private sealed record Body(bool IsStep, Part[] Core, Point Centre, Part Peak, double Delay)
    {
        public CellBox Box { get; } = CellBox.Of(Core.Select(part => part.Node));
    }
}
