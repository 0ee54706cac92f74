using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// Which planned shots have been fired, and which passed by: those that lie, in the plan's order, between two fired shots of their
/// source line. So a crew may start anywhere and shoot either way. On a patch the lines are the rows and the columns of source points,
/// and the two shots must be within a spread of each other.
/// </summary>
internal sealed class PlanProgress : IShotSchedule
{
    private readonly SurveyPlan plan;
    private readonly FoldGrid grid;
    private readonly UsualSpread spread;
    private readonly Binning binning;
    private readonly TouchedBins touched;
    private readonly Entry[] byAlong;
    private readonly Dictionary<Station, Entry[]> byStation;
    private readonly Dictionary<int, (Entry Entry, bool IsUsable)> matches = [];
    private readonly HashSet<Entry> unsettled = [];
    private readonly SortedSet<int> missing = [];

    public PlanProgress(SurveyPlan plan, FoldGrid grid, UsualSpread spread, Binning binning, TouchedBins touched)
    {
        this.plan = plan;
        this.grid = grid;
        this.spread = spread;
        this.binning = binning;
        this.touched = touched;
        var entries = new List<Entry>();
        foreach (PlannedShot shot in plan.Shots)
        {
            ReadOnlySpan<BinnedTrace> traces = binning.BinPlanned(LayoutOf(plan, shot));
            if (traces.IsEmpty)
                continue;
            foreach (ref readonly BinnedTrace trace in traces)
                grid[trace].Planned++;
            entries.Add(new(shot, binning.Frame.Along(shot.Source.Position!.Value), BinRange.Of(traces)));
        }
        PatchGrid map = new(binning.Frame);
        Point Local(Entry entry) => map.Local(entry.Shot.Source.Position!.Value).Minus(map.Local(entries[0].Shot.Source.Position!.Value));
        if (binning.Frame.IsAreal)
        {
            Lay(entries.OrderBy(entry => Local(entry).X), entry => Math.Round(Local(entry).Y / map.Height / 2));
            Lay(entries.OrderBy(entry => Local(entry).Y), entry => Math.Round(Local(entry).X / map.Width / 2));
        }
        else
        {
            Lay(entries, entry => entry.Shot.Source.Station!.Value.Line);
        }
        byAlong = [.. entries.OrderBy(entry => entry.Along)];
        for (int i = 0; i < byAlong.Length; i++)
            byAlong[i].Rank = i;
        byStation = entries.Grouped(entry => entry.Shot.Source.Station!.Value);
        int[] folds = [.. grid.Cells.Select(cell => cell.Planned).Where(fold => fold > 0).Order()];
        NominalFold = folds.Length == 0 ? 0 : folds[folds.Length * 9 / 10];
    }

    private enum State { Pending, Skipped, Fired }

    public double NominalFold { get; }

    /// <summary>A patch's shots that were fired over a receiver interval from their planned places, by id.</summary>
    public SortedDictionary<int, (Site Planned, double Metres)> Moved { get; } = [];

    public static ShotLayout LayoutOf(SurveyPlan plan, PlannedShot shot) => ShotLayout.Of(shot.Source, plan.ReceiversOf(shot), plan.Unit);

    public void Add(int id, ShotHeader header, bool isUsable)
    {
        if (header.Source.Station is not { } station)
            return;

        // A station that is planned twice, for two spreads, takes a record each; a reshoot goes to the one that lacks a good record.
        Entry? entry = byStation.GetValueOrDefault(station)
            ?.MinBy(one => (one.Usable > 0, one.Shot.Ffid != header.Ffid, one.Records == 0));
        if (entry is null)
            return;
        Enter((matches[id] = (entry, isUsable)).Entry, isUsable, 1);
        if (binning.Frame.IsAreal && header.Source.Position?.DistanceTo(entry.Place) is { } away && away > 2 * binning.Frame.BinWidth)
            Moved[id] = (entry.Shot.Source, away);
    }

    public void Remove(int id)
    {
        Moved.Remove(id);
        if (matches.Remove(id, out var match))
            Enter(match.Entry, match.IsUsable, -1);
    }

    /// <summary>Brings the grid up to date. It is put off until now because a shot that is removed is mostly added again at once.</summary>
    public void Settle()
    {
        foreach (Entry entry in unsettled)
            Settle(entry);
        unsettled.Clear();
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
        double reach = spread.FarthestOffset + spread.Length, width = binning.Frame.BinWidth;
        return missing.GetViewBetween(RankAt((range.First * width) - reach), RankAt((range.Last * width) + reach))
            .Select(rank => byAlong[rank]).Where(entry => entry.Bins.Overlaps(range)).Select(AsMissing);
    }

    public IEnumerable<MissingShot> Missing() => missing.Select(rank => AsMissing(byAlong[rank]));

    public IEnumerable<Site> SourcesOver(BinRange range)
    {
        for (int rank = RankAt(range.First * binning.Frame.BinWidth), end = RankAt(range.Last * binning.Frame.BinWidth); rank < end; rank++)
        {
            if (byAlong[rank].State == State.Fired)
                yield return byAlong[rank].Shot.Source;
        }
    }

    private static MissingShot AsMissing(Entry entry) => new(entry.Shot.Source, entry.Along, entry.State == State.Fired, entry.Rank);

    private static void Lay<TKey>(IEnumerable<Entry> inOrder, Func<Entry, TKey> lineOf)
    {
        foreach (SourceLine line in inOrder.GroupBy(lineOf).Select(shots => new SourceLine([.. shots])))
        {
            foreach ((int index, Entry entry) in line.Shots.Index())
                entry.Lines.Add((line, index));
        }
    }

    private int RankAt(double along) => Sorted.FirstNotBelow(byAlong, entry => entry.Along, along);

    private void Enter(Entry entry, bool isUsable, int change)
    {
        entry.Records += change;
        entry.Usable += isUsable ? change : 0;
        foreach ((SourceLine line, int index) in entry.Lines)
        {
            _ = entry.Records > 0 ? line.Fired.Add(index) : line.Fired.Remove(index);
            (int? before, int? after) = line.FiredAround(index);
            unsettled.UnionWith(line.Shots[(before ?? index)..((after ?? index) + 1)]);
        }
    }

    private bool IsPassed(Entry entry) => entry.Lines.Exists(on => on.Line.FiredAround(on.Index) is ({ } before, { } after)
        && (!binning.Frame.IsAreal || on.Line.Shots[before].Place.DistanceTo(on.Line.Shots[after].Place) <= spread.Length));

    private void Settle(Entry entry)
    {
        State before = entry.State;
        State now = entry.State = entry.Records > 0 ? State.Fired : IsPassed(entry) ? State.Skipped : State.Pending;
        if (now != State.Pending && entry.Usable == 0)
            missing.Add(entry.Rank);
        else
            missing.Remove(entry.Rank);
        if (now == before)
            return;
        int due = (now == State.Pending ? 0 : 1) - (before == State.Pending ? 0 : 1);
        int skipped = (now == State.Skipped ? 1 : 0) - (before == State.Skipped ? 1 : 0);
        foreach (ref readonly BinnedTrace trace in BinnedTrace.All(LayoutOf(plan, entry.Shot), binning.Frame))
        {
            ref FoldCell cell = ref grid[trace];
            cell.Due += Tally.One(trace.Offset, spread) * due;
            cell.Skipped += skipped;
        }
        touched.Add(entry.Bins);
    }

    private sealed class SourceLine(Entry[] shots)
    {
        public Entry[] Shots => shots;

        public SortedSet<int> Fired { get; } = [];

        public (int? Before, int? After) FiredAround(int index) => (
            Fired.Count > 0 && Fired.Min < index ? Fired.GetViewBetween(Fired.Min, index - 1).Max : null,
            Fired.Count > 0 && Fired.Max > index ? Fired.GetViewBetween(index + 1, Fired.Max).Min : null);
    }

    private sealed class Entry(PlannedShot shot, double along, BinRange bins)
    {
        public PlannedShot Shot => shot;

        public Point Place => shot.Source.Position!.Value;

        public List<(SourceLine Line, int Index)> Lines { get; } = [];

        public double Along => along;

        public BinRange Bins => bins;

        /// <summary>Among all shots, along the line.</summary>
        public int Rank { get; set; }

        public int Records { get; set; }

        public int Usable { get; set; }

        public State State { get; set; }
    }
}
