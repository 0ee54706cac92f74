using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// Which planned shots have been fired, and which passed by: those that lie, in the plan's order, between two fired shots of their
/// source line, with no fleet still to come. So a crew may start anywhere and shoot either way. On a patch the lines are the rows and the
/// columns of source points, and the two shots must be within a spread of each other.
/// </summary>
internal sealed class PlanProgress(FoldGrid grid, UsualSpread spread, Binning binning, TouchedBins touched, Fronts fronts) : IShotSchedule
{
    private readonly List<Entry> byAlong = [];
    private readonly Dictionary<Station, Entry[]> byStation = [];
    private readonly Dictionary<(string Name, bool IsColumn, double Number), SourceLine<Entry>> lines = [];
    private readonly Dictionary<int, Record> records = [];
    private readonly Dictionary<Station, int[]> recordsAt = [];
    private readonly HashSet<Entry> unsettled = [];

    /// <summary>The shots that are skipped or have no usable record, and those that would be skipped but for a fleet.</summary>
    private readonly HashSet<Entry> missing = [], waiting = [];

    /// <summary>How many bins have each planned fold.</summary>
    private readonly SortedDictionary<int, int> binsOfFold = [];
    private SurveyPlan plan = SurveyPlan.Empty;
    private Point? origin;
    private int frontsRevision;

    private enum State { Pending, Skipped, Fired }

    public double NominalFold { get; private set; }

    /// <summary>A patch's shots that were fired over a receiver interval from their planned places, by id.</summary>
    public SortedDictionary<int, (Site Planned, double Metres)> Moved { get; } = [];

    public static ShotLayout LayoutOf(SurveyPlan plan, PlannedShot shot) => ShotLayout.Of(shot.Source, plan.ReceiversOf(shot), plan.Unit);

    /// <summary>Takes the first plan, or one that has only grown from the last.</summary>
    public void Follow(SurveyPlan grown)
    {
        int known = plan.Shots.Length;
        plan = grown;
        List<Entry> added = [];
        PlannedTraces buffer = new(plan);
        for (int i = known; i < plan.Shots.Length; i++)
        {
            PlannedShot shot = plan.Shots[i];
            ReadOnlySpan<BinnedTrace> traces = buffer.Bin(shot, binning);
            if (traces.IsEmpty)
                continue;
            CountPlanned(traces, isTallied: known > 0);
            added.Add(new(shot, i, binning.Frame.Local(shot.Source.Position!.Value), BinRange.Of(traces)));
        }
        if (known == 0)
        {
            foreach ((int fold, int bins) in grid.Cells.Where(cell => cell.Planned > 0).CountBy(cell => cell.Planned))
                binsOfFold[fold] = bins;
        }
        int rank = binsOfFold.Values.Sum() * 9 / 10, passed = 0;
        NominalFold = binsOfFold.FirstOrDefault(fold => (passed += fold.Value) > rank).Key;
        added.ForEach(Lay);
        Rank(added);
        if (known > 0)
            added.ForEach(MatchAgain);
    }

    /// <summary>Whether the crew has shot there, or passed it by.</summary>
    public bool IsPassed(Site source)
    {
        Settle();
        return source.Station is { } station && byStation.TryGetValue(station, out Entry[]? entries)
            && Array.TrueForAll(entries, entry => entry.State != State.Pending);
    }

    public void Add(int id, ShotHeader header, bool isUsable, Front front)
    {
        if (header.Source.Station is not { } station)
            return;
        records[id] = new(station, header.Source.Position, header.Ffid, isUsable, front);
        recordsAt[station] = [.. recordsAt.GetValueOrDefault(station, []), id];
        Match(id);
    }

    public void Remove(int id)
    {
        if (!records.TryGetValue(id, out Record? record))
            return;
        Unmatch(id);
        records.Remove(id);
        recordsAt[record.Station] = Array.FindAll(recordsAt[record.Station], other => other != id);
    }

    /// <summary>Brings the grid up to date. It is put off until now because a shot that is removed is mostly added again at once.</summary>
    public void Settle()
    {
        if (frontsRevision != fronts.Revision)
            unsettled.UnionWith(missing.Concat(waiting));
        frontsRevision = fronts.Revision;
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

    public IEnumerable<MissingShot> Missing(BinRange range) => missing.Where(entry => entry.Bins.Overlaps(range))
        .OrderBy(entry => entry.Rank).Select(entry => new MissingShot(entry.Shot.Source, entry.Along, entry.Records > 0, entry.Rank));

    public IEnumerable<MissingShot> Missing() => Missing(BinRange.All);

    public IEnumerable<Site> SourcesOver(BinRange range)
    {
        for (int rank = RankAt(range.First * binning.Frame.BinWidth), end = RankAt(range.Last * binning.Frame.BinWidth); rank < end; rank++)
        {
            if (byAlong[rank].State == State.Fired)
                yield return byAlong[rank].Shot.Source;
        }
    }

    private int RankAt(double along) => Sorted.FirstNotBelow(byAlong, entry => entry.Along, along);

    /// <param name="isTallied">For a whole plan it is quicker to tally the folds afterwards.</param>
    private void CountPlanned(ReadOnlySpan<BinnedTrace> traces, bool isTallied)
    {
        foreach (ref readonly BinnedTrace trace in traces)
        {
            int before = grid[trace].Planned++;
            if (!isTallied)
                continue;
            if (before > 0)
                binsOfFold[before]--;
            binsOfFold[before + 1] = binsOfFold.GetValueOrDefault(before + 1) + 1;
        }
    }

    private void Lay(Entry entry)
    {
        byStation[entry.Station] = [.. byStation.GetValueOrDefault(entry.Station, []), entry];
        if (!binning.Frame.IsAreal)
        {
            entry.Lines = [On((entry.Station.Line, false, 0), entry.Order)];
            return;
        }
        PatchGrid map = new(binning.Frame);
        Point local = entry.Local.Minus(origin ??= entry.Local);
        double row = Math.Round(local.Y / map.Height / 2), column = Math.Round(local.X / map.Width / 2);
        entry.Lines = [On(("", false, row), local.X), On(("", true, column), local.Y)];

        (SourceLine<Entry>, double) On((string, bool, double) name, double key)
        {
            SourceLine<Entry> line = CollectionsMarshal.GetValueRefOrAddDefault(lines, name, out _) ??= new();
            return (line, line.Add(key, entry));
        }
    }

    private void Rank(List<Entry> added)
    {
        int first = byAlong.Count;
        foreach (Entry entry in added.OrderBy(entry => entry.Along))
        {
            int rank = RankAt(Math.BitIncrement(entry.Along));
            byAlong.Insert(rank, entry);
            first = Math.Min(first, rank);
        }
        for (int rank = first; rank < byAlong.Count; rank++)
            byAlong[rank].Rank = rank;
    }

    /// <summary>A recorder lists a shot after it has fired it, so a new entry may have its record already.</summary>
    private void MatchAgain(Entry added)
    {
        int[] ids = recordsAt.GetValueOrDefault(added.Station, []);
        Array.ForEach(ids, Unmatch);
        Array.ForEach(ids, Match);
        unsettled.Add(added);
        touched.Add(added.Bins);
    }

    private void Match(int id)
    {
        // A station that is planned twice, for two spreads, takes a record each; a reshoot goes to the one that lacks a good record.
        Record record = records[id];
        Entry? entry = record.Entry = byStation.GetValueOrDefault(record.Station)
            ?.MinBy(one => (one.Usable > 0, one.Shot.Ffid != record.Ffid, one.Records == 0));
        if (entry is null)
            return;
        entry.Front = entry.Records == 0 ? record.Front : entry.Front;
        Enter(entry, record.IsUsable, 1);
        if (binning.Frame.IsAreal && record.Place?.DistanceTo(entry.Place) is { } away && away > 2 * binning.Frame.BinWidth)
            Moved[id] = (entry.Shot.Source, away);
    }

    private void Unmatch(int id)
    {
        Moved.Remove(id);
        if (records[id] is { Entry: { } entry } record)
            Enter(entry, record.IsUsable, -1);
    }

    private void Enter(Entry entry, bool isUsable, int change)
    {
        entry.Records += change;
        entry.Usable += isUsable ? change : 0;
        foreach ((SourceLine<Entry> line, double key) in entry.Lines)
        {
            line.SetFired(key, entry.Records > 0);
            unsettled.UnionWith(line.StretchAbout(key));
        }
    }

    /// <summary>Of a shot that has no record.</summary>
    private (bool IsSkipped, bool Waits) Standing(Entry entry)
    {
        bool waits = false;
        foreach ((SourceLine<Entry> line, double key) in entry.Lines)
        {
            if (line.FiredAround(key) is not var (before, after)
                || (binning.Frame.IsAreal && before.Place.DistanceTo(after.Place) > spread.Length))
                continue;
            if (!fronts.Awaits(before.Front!, before.Local, after.Front!, after.Local))
                return (true, false);
            waits = true;
        }
        return (false, waits);
    }

    private void Settle(Entry entry)
    {
        (bool isSkipped, bool waits) = entry.Records > 0 ? default : Standing(entry);
        State before = entry.State;
        State now = entry.State = entry.Records > 0 ? State.Fired : isSkipped ? State.Skipped : State.Pending;
        _ = now != State.Pending && entry.Usable == 0 ? missing.Add(entry) : missing.Remove(entry);
        _ = waits ? waiting.Add(entry) : waiting.Remove(entry);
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

    private sealed class Record(Station station, Point? place, int ffid, bool isUsable, Front front)
    {
        public Station Station => station;

        public Point? Place => place;

        public int Ffid => ffid;

        public bool IsUsable => isUsable;

        public Front Front => front;

        public Entry? Entry { get; set; }
    }

    /// <param name="order">In the plan.</param>
    /// <param name="local">Its source in the line's frame.</param>
    private sealed class Entry(PlannedShot shot, int order, Point local, BinRange bins)
    {
        public PlannedShot Shot => shot;

        public Station Station => shot.Source.Station!.Value;

        public Point Place => shot.Source.Position!.Value;

        public int Order => order;

        public Point Local => local;

        public double Along => local.X;

        public BinRange Bins => bins;

        public (SourceLine<Entry> Line, double Key)[] Lines { get; set; } = [];

        /// <summary>Among all shots, along the line.</summary>
        public int Rank { get; set; }

        /// <summary>The one that fired it first.</summary>
        public Front? Front { get; set; }

        public int Records { get; set; }

        public int Usable { get; set; }

        public State State { get; set; }
    }
}
