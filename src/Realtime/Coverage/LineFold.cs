using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Coverage;

/// <summary>The fold of a line on one binning and against one plan. When either changes, a new one is counted from the start.</summary>
internal sealed class LineFold
{
    private readonly Binning binning;
    private readonly FoldGrid grid = new();
    private readonly HoleFinder finder;
    private readonly PatchHoles? patch;
    private readonly PatchHabit? habit;
    private readonly Dictionary<int, BinRange> counted = [];
    private readonly TouchedBins touched = new();
    private readonly List<BinRange> stale = [];
    private readonly HashSet<(long, long)> receiverCells = [];
    private readonly HashSet<Station> receiverStations = [];
    private readonly Fronts fronts;

    /// <summary>Kept when a shot is removed, since one that is checked again has not been fired again.</summary>
    private readonly Dictionary<int, (Point Local, Front Front)> firedBy = [];
    private SurveyPlan plan;
    private ImmutableList<Site> receivers;

    /// <param name="followsPlan">Whether the plan has spreads and lies where the shots do.</param>
    public LineFold(Binning binning, SurveyPlan plan, bool followsPlan, CoverageSettings settings)
    {
        this.binning = binning;
        this.plan = plan;
        fronts = new(4 * binning.Frame.ReceiverInterval, binning.Spread.Length / 3, binning.Frame.IsAreal, settings.Fleets);
        Pattern = new(grid, binning.Spread, binning, touched, fronts);
        Progress = followsPlan ? new(grid, binning.Spread, binning, touched, fronts) : null;
        Progress?.Follow(plan);
        finder = new(settings, Schedule, (int)(binning.Spread.Length / 2 / binning.Frame.BinWidth));
        if (binning.Frame.IsAreal)
        {
            patch = new(settings, grid, followsPlan);
            habit = followsPlan ? null : new(grid, binning.Spread, binning, fronts);
        }
        binning.ForgetStations();
        receivers = [.. plan.Receivers];
        foreach (Site site in plan.Receivers)
        {
            receiverStations.Add(site.Station!.Value);
            binning.LearnStation(site, isSource: false);
        }
    }

    public ShotPattern Pattern { get; }

    public PlanProgress? Progress { get; }

    /// <summary>The shots with traces that were left out for their coordinates: their record numbers, and how many traces.</summary>
    public SortedDictionary<int, (int Ffid, int Traces)> Wild { get; } = [];

    /// <summary>Of the newest shot: whether it has receivers on both sides of its source.</summary>
    public bool IsSplit { get; private set; }

    public bool IsTowed { get; private set; }

    /// <summary>A fixed spread has no level fold, so its best bin stands for it.</summary>
    public int NominalFold => Progress is not null || Pattern.Rolls is true ? (int)Math.Round(Schedule.NominalFold) : grid.TopFold;

    /// <summary>Those that are seen to take turns.</summary>
    public int Fleets => fronts.Working.Count();

    private IShotSchedule Schedule => Progress ?? (IShotSchedule)Pattern;

    /// <summary>Takes a plan that has only grown from its own. False where the fold must be counted again instead.</summary>
    public bool TryGrow(SurveyPlan grown)
    {
        IEnumerable<ShotLayout> added = grown.Shots.Skip(plan.Shots.Length).Select(shot => PlanProgress.LayoutOf(grown, shot));
        if (Progress is null || !added.Where(layout => layout.Receivers.Length > 0).All(binning.Extend))
            return false;
        Progress.Follow(plan = grown);
        return true;
    }

    public void Add(int id, ShotHeader header, ShotVerdict verdict, ShotLayout layout)
    {
        ReadOnlySpan<BinnedTrace> traces = binning.Frame.Strays.Contains(id) ? [] : binning.Bin(layout);
        int placed = header.Source.Position is null ? 0 : header.Traces.Count(trace => trace.Receiver.Position is not null);
        if (traces.Length < placed)
            Wild[id] = (header.Ffid, placed - traces.Length);
        Front front = FrontOf(id, layout, isDoubtful: traces.IsEmpty || verdict.Faults.HasFlag(ShotFaults.Position));
        Progress?.Add(id, header, verdict.IsUsable && !traces.IsEmpty, front);
        if (traces.IsEmpty)
            return;
        grid.Count(traces, layout, verdict, binning.Spread, BinRange.All);
        touched.Add(counted[id] = BinRange.Of(traces));

        // A source that is far off its spread, or misplaced and far from the others, says nothing of where the crew has got to.
        UsualSpread spread = binning.Spread;
        double nearest = double.PositiveInfinity, along = binning.Frame.Along(layout.Source);
        Tally tally = default;
        foreach (ref readonly BinnedTrace trace in traces)
        {
            tally = tally + Tally.One(trace.Offset, spread);
            nearest = Math.Min(nearest, trace.Offset);
        }
        if (nearest > spread.FarthestOffset || (verdict.Faults.HasFlag(ShotFaults.Position) && !Pattern.IsAmongShots(along)))
            return;
        IsSplit = counted[id].Widened(-2).Holds(binning.Frame.BinOf(along));
        habit?.Add(id, layout.Source, front);
        if (patch is null)
            Pattern.Add(new(id, header.Source, along, counted[id], tally, verdict.IsUsable, front));
        NoteStations(layout, traces);
    }

    public void Remove(int id)
    {
        Wild.Remove(id);
        Progress?.Remove(id);
        Pattern.Remove(id);
        habit?.Remove(id);
        if (counted.Remove(id, out BinRange bins))
            stale.Add(bins);
    }

    /// <summary>
    /// Does what was put off. No traces are kept, so the bins that a removed shot had are counted again from the shots that share them.
    /// </summary>
    public CoverageMap Settle(Func<int, (ShotHeader Header, ShotVerdict Verdict)?> read)
    {
        foreach (BinRange bins in BinRange.Merged(stale))
        {
            grid.Clear(bins);
            touched.Add(bins);
            foreach (int id in counted.Where(shot => shot.Value.Overlaps(bins)).Select(shot => shot.Key))
            {
                if (read(id) is ({ } header, { } verdict) && ShotLayout.Of(header) is var layout)
                    grid.Count(BinnedTrace.All(layout, binning.Frame), layout, verdict, binning.Spread, bins);
            }
        }
        stale.Clear();
        Pattern.Settle();
        Progress?.Settle();
        habit?.Settle(id => read(id)?.Header);
        patch?.Judge(NominalFold);
        if (patch is null)
        {
            finder.Judge(touched.Ranges);
            touched.Ranges.ForEach(grid.Touch);
        }
        touched.Ranges.Clear();
        return new(grid.Publish(binning.Frame, Progress is not null, Pattern.ToCome))
        {
            NominalFold = NominalFold,
            PlannedShots = plan.Shots.IsEmpty ? null : plan.Shots.Length,
            Receivers = IsTowed && plan.Receivers.Count == 0 ? [] : receivers,
            PlannedSources = plan.Sources,
        };
    }

    public IEnumerable<Finding> Holes() =>
        patch?.Findings(binning.Frame, binning.Spread, habit?.Missing ?? Progress!.Missing())
            .Concat(PatchHoles.MovedLines(binning.Frame, Progress?.Moved.Values.AsEnumerable() ?? []))
        ?? finder.Holes().Select(hole => HoleReport.Of(hole, Schedule, binning.Frame, binning.Spread));

    private Front FrontOf(int id, ShotLayout layout, bool isDoubtful)
    {
        Point local = binning.Frame.Local(layout.Source);
        if (firedBy.TryGetValue(id, out var known) && known.Local.DistanceTo(local) < binning.Frame.BinWidth)
            return known.Front;
        bool isPassed = Progress?.IsPassed(layout.SourceSite) ?? habit?.IsPassed(layout.Source) ?? Pattern.IsPassed(local.X);
        Front front = fronts.Add(local, isDoubtful || isPassed);
        firedBy[id] = (local, front);
        return front;
    }

    /// <summary>No header says "streamer": it is an end-on spread that rolls, with no stations and no ground under it.</summary>
    private void NoteStations(ShotLayout layout, ReadOnlySpan<BinnedTrace> traces)
    {
        Site first = layout.SiteOf(traces[0].Receiver);
        bool isAfloat = first.WaterDepth > 0 || layout.SourceSite.WaterDepth > 0 || first.Depth > 0 || first.Elevation is null or 0;
        IsTowed = first.Station is null && isAfloat && !IsSplit && (Pattern.Rolls ?? (IsTowed || receivers.Count == 0));
        for (int i = 0; i < traces.Length; i++)
        {
            Site site = layout.SiteOf(traces[i].Receiver);
            bool isNew = !(IsTowed && Pattern.Rolls is true) && NoteReceiver(site);
            if (isNew && site.Station is not null)
                binning.LearnStation(site, isSource: false);
        }
        binning.LearnStation(layout.SourceSite, isSource: true);
    }

    private bool NoteReceiver(Site site)
    {
        double cell = binning.Frame.BinWidth;
        bool isNew = site.Station is { } station
            ? receiverStations.Add(station)
            : receiverCells.Add(((long)Math.Round(site.Position!.Value.X / cell), (long)Math.Round(site.Position!.Value.Y / cell)));
        if (isNew)
            receivers = receivers.Add(site);
        return isNew;
    }
}
