using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// Which planned shots have been fired, and which passed by: those that lie, in the plan's order, between two fired shots of their
/// source line. So a crew may start anywhere and shoot either way.
/// </summary>
internal sealed class PlanProgress : IShotSchedule
{
    private readonly SurveyPlan plan;
    private readonly FoldGrid grid;
    private readonly UsualSpread spread;
    private readonly Func<LineFrame> frame;
    private readonly Action<BinRange> touch;
    private readonly Entry[] byAlong;
    private readonly ILookup<Station, Entry> byStation;
    private readonly Dictionary<int, (Entry Entry, bool IsUsable)> matches = [];
    private readonly HashSet<Entry> unsettled = [];
    private readonly SortedSet<int> missing = [];

    /// <param name="admit">Bins a planned shot, and gives no traces for one whose coordinates are wild.</param>
    /// <param name="touch">Is told of the bins whose outlook has changed.</param>
    public PlanProgress(SurveyPlan plan, FoldGrid grid, UsualSpread spread, Func<LineFrame> frame, Binner admit, Action<BinRange> touch)
    {
        (this.plan, this.grid, this.spread, this.frame, this.touch) = (plan, grid, spread, frame, touch);
        var entries = new List<Entry>();
        var lines = new Dictionary<string, SourceLine>();
        foreach (PlannedShot shot in plan.Shots)
        {
            ReadOnlySpan<BinnedTrace> traces = admit(LayoutOf(plan, shot));
            if (traces.IsEmpty)
                continue;
            foreach (ref readonly BinnedTrace trace in traces)
                grid[trace].Planned++;
            string name = shot.Source.Station!.Value.Line;
            SourceLine line = lines.GetValueOrDefault(name) ?? (lines[name] = new());
            entries.Add(new(shot, line, line.Shots.Count, frame().Along(shot.Source.Position!.Value), BinRange.Of(traces)));
            line.Shots.Add(entries[^1]);
        }
        byAlong = [.. entries.OrderBy(entry => entry.Along)];
        for (int i = 0; i < byAlong.Length; i++)
            byAlong[i].Rank = i;
        byStation = entries.ToLookup(entry => entry.Shot.Source.Station!.Value);
        int[] folds = [.. grid.Cells.Select(cell => cell.Planned).Where(fold => fold > 0).Order()];
        NominalFold = folds.Length == 0 ? 0 : folds[folds.Length * 9 / 10];
    }

    public delegate ReadOnlySpan<BinnedTrace> Binner(ShotLayout layout);

    private enum State { Pending, Skipped, Fired }

    public double NominalFold { get; }

    public static ShotLayout LayoutOf(SurveyPlan plan, PlannedShot shot) => ShotLayout.Of(shot.Source, plan.ReceiversOf(shot), plan.Unit);

    public void Add(int id, ShotHeader header, bool isUsable)
    {
        if (header.Source.Station is not { } station)
            return;

        // A station that is planned twice, for two spreads, takes a record each; a reshoot goes to the one that lacks a good record.
        Entry? entry = byStation[station].MinBy(one => (one.Usable > 0, one.Shot.Ffid != header.Ffid, one.Records == 0));
        if (entry is not null)
            Enter((matches[id] = (entry, isUsable)).Entry, isUsable, 1);
    }

    public void Remove(int id)
    {
        if (matches.Remove(id, out var match))
            Enter(match.Entry, match.IsUsable, -1);
    }

    /// <summary>Brings the grid up to date. It is put off until now because a shot that is removed is mostly added again at once.</summary>
    public void Settle()
    {
        foreach (SourceLine line in unsettled.Select(entry => entry.Line).Distinct().ToArray())
        {
            BinRange before = line.Passed, now = line.Passed = line.Fired.Count == 0 ? BinRange.None : new(line.Fired.Min, line.Fired.Max);
            BinRange[] moved = before.IsEmpty || now.IsEmpty
                ? [before, now]
                : [Between(before.First, now.First), Between(before.Last, now.Last)];
            foreach (BinRange range in moved.Where(range => !range.IsEmpty))
                unsettled.UnionWith(line.Shots.GetRange(range.First, range.Count));
        }
        foreach (Entry entry in unsettled)
            Settle(entry);
        unsettled.Clear();

        static BinRange Between(int a, int b) => new(Math.Min(a, b), Math.Max(a, b));
    }

    public BinOutlook[] Outlook(BinRange range)
    {
        var outlook = new BinOutlook[range.Count];
        for (int i = 0; i < outlook.Length; i++)
        {
            FoldCell cell = grid.Read(range.First + i);
            float toCome = cell.Planned - cell.Due.All;
            outlook[i] = new(cell.Planned, cell.Usable.All + toCome, cell.Due, cell.Due - cell.Usable, cell.Skipped, toCome > 0);
        }
        return outlook;
    }

    public IEnumerable<MissingShot> Missing(BinRange range)
    {
        double reach = spread.FarthestOffset + spread.Length, width = frame().BinWidth;
        return missing.GetViewBetween(RankAt((range.First * width) - reach), RankAt((range.Last * width) + reach))
            .Select(rank => byAlong[rank]).Where(entry => entry.Bins.Overlaps(range))
            .Select(entry => new MissingShot(entry.Shot.Source, entry.Along, entry.State == State.Fired, entry.Rank));
    }

    public IEnumerable<Site> SourcesOver(BinRange range)
    {
        for (int rank = RankAt(range.First * frame().BinWidth), end = RankAt(range.Last * frame().BinWidth); rank < end; rank++)
        {
            if (byAlong[rank].State == State.Fired)
                yield return byAlong[rank].Shot.Source;
        }
    }

    private int RankAt(double along) => Sorted.FirstNotBelow(byAlong, entry => entry.Along, along);

    private void Enter(Entry entry, bool isUsable, int change)
    {
        entry.Records += change;
        entry.Usable += isUsable ? change : 0;
        if (entry.Records > 0)
            entry.Line.Fired.Add(entry.Index);
        else
            entry.Line.Fired.Remove(entry.Index);
        unsettled.Add(entry);
    }

    private void Settle(Entry entry)
    {
        State before = entry.State;
        State now = entry.State = entry.Records > 0 ? State.Fired : entry.Line.Passed.Holds(entry.Index) ? State.Skipped : State.Pending;
        if (now != State.Pending && entry.Usable == 0)
            missing.Add(entry.Rank);
        else
            missing.Remove(entry.Rank);
        if (now == before)
            return;
        int due = (now == State.Pending ? 0 : 1) - (before == State.Pending ? 0 : 1);
        int skipped = (now == State.Skipped ? 1 : 0) - (before == State.Skipped ? 1 : 0);
        foreach (ref readonly BinnedTrace trace in BinnedTrace.All(LayoutOf(plan, entry.Shot), frame()))
        {
            ref FoldCell cell = ref grid[trace];
            cell.Due += Tally.One(trace.Offset, spread) * due;
            cell.Skipped += skipped;
        }
        touch(entry.Bins);
    }

    private sealed class SourceLine
    {
        public List<Entry> Shots { get; } = [];

        public SortedSet<int> Fired { get; } = [];

        /// <summary>The indexes from the first fired shot to the last, when it was last settled.</summary>
        public BinRange Passed { get; set; } = BinRange.None;
    }

    private sealed class Entry(PlannedShot shot, SourceLine line, int index, double along, BinRange bins)
    {
        public PlannedShot Shot => shot;

        public SourceLine Line => line;

        /// <summary>In its source line.</summary>
        public int Index => index;

        public double Along => along;

        public BinRange Bins => bins;

        /// <summary>Among all shots, along the line.</summary>
        public int Rank { get; set; }

        public int Records { get; set; }

        public int Usable { get; set; }

        public State State { get; set; }
    }
}
