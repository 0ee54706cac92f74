using Field.Acquisition.Text;

namespace Field.Acquisition.Geometry;

/// <summary>Where the stations are and which shots are called for: from SPS, station tables or the settings. It never changes.</summary>
internal sealed class SurveyPlan
{
    /// <summary>Each is binned when the plan is loaded, so this bounds the time that takes.</summary>
    public const long MaxPlannedTraces = 200_000_000;

    private readonly StationBook sources = new(), receivers = new();
    private readonly HashSet<Station> vibrated;
    private readonly bool receiversServeSources;
    private readonly Dictionary<int, PlannedShot[]> byFfid;
    private readonly Dictionary<Station, PlannedShot[]> byStation;

    private SurveyPlan(PlanDraft draft, GeometrySettings settings)
    {
        Settings = settings;
        Unit = UnitOf(draft, settings);
        Spread = DescribedSpread.From(settings.Spread, Unit ?? SurveyUnit.Metres);
        foreach (StationRow row in draft.Stations)
            Enter(row, draft);
        vibrated = [.. draft.Stations.Where(row => row.IsVibrated).Select(row => row.Site.Station!.Value)];
        receiversServeSources = sources.Sites.Count == 0;
        Tolerance = (receivers.Spacing() ?? sources.Spacing() ?? settings.Spread.ReceiverInterval * (Unit?.InMetres ?? 1) ?? 1) / 4;

        Shots = draft.Relations.Count > 0 ? [.. Relations.Join(draft, this)]
            : Spread?.ShotCount > 0 ? DescribedShots()
            : ListedShots(draft);
        byFfid = Shots.Where(shot => shot.Ffid is not null).Grouped(shot => shot.Ffid!.Value);
        byStation = Shots.Grouped(shot => shot.Source.Station!.Value);
        Sources = sources.Sites.Count > 0 ? sources.Sites : [.. Shots.Select(shot => shot.Source).Distinct()];
        Warnings = [.. draft.Warnings];
        IsLogged = draft.Relations.Count == 0;
    }

    public static SurveyPlan Empty { get; } = new(new(), new());

    /// <summary>Its files, for the crew. It is the user's text.</summary>
    public string Name { get; private init; } = "";

    /// <summary>Its record numbers come from a table, which a crew keeps as it shoots, and not from SPS, which may be a pre-plot.</summary>
    public bool IsLogged { get; }

    /// <summary>Null where neither the files nor the settings state it; lengths were then taken as metres.</summary>
    public SurveyUnit? Unit { get; }

    /// <summary>In the order of the plan.</summary>
    public ImmutableArray<PlannedShot> Shots { get; }

    public IReadOnlyList<Site> Sources { get; }

    public IReadOnlyList<Site> Receivers => receivers.Sites;

    /// <summary>What was left out or assumed, each with its file.</summary>
    public ImmutableArray<string> Warnings { get; }

    public bool IsEmpty => Spread is null && Sources.Count == 0 && Receivers.Count == 0;

    /// <summary>Whether it says which receivers each shot has, and so gives a planned fold.</summary>
    public bool HasSpreads => Shots.Any(shot => !shot.Runs.IsEmpty);

    internal GeometrySettings Settings { get; }

    internal DescribedSpread? Spread { get; }

    /// <summary>Metres within which two positions are one station.</summary>
    internal double Tolerance { get; }

    public static SurveyPlan Parse(IReadOnlyList<PlanFile> files, GeometrySettings settings)
    {
        var draft = new PlanDraft();
        foreach (PlanFile file in files)
            TextFile.CheckSize(file.Name, file.Content.Length, PlanFile.MaxBytes);
        bool[] isSps = [.. files.Select(file => file.IsSps)];
        Queue<SpsReader> sps = new(SpsReader.Choose([.. files.Where((_, i) => isSps[i]).Select(SpsReader.Read)]));
        foreach (var (i, file) in files.Index())
        {
            if (isSps[i])
                sps.Dequeue().AddTo(draft);
            else
                StationTable.Read(file, draft);
        }
        return new(draft, settings) { Name = NameOf(files) };
    }

    /// <summary>Gives a record its positions. Pass the header as it was read, not one placed by an earlier plan.</summary>
    public Placement Place(ShotHeader header) => new ShotPlacer(this, header).Place();

    /// <summary>Whether the plan has a vibrator at a source that it has placed.</summary>
    public bool IsVibrated(Site source) => source.Station is { } station && vibrated.Contains(station);

    /// <summary>The receivers of a planned shot that have a position, in the order of its channels.</summary>
    public Site[] ReceiversOf(PlannedShot shot)
    {
        var sites = new List<Site>(shot.Runs.Sum(run => run.Count));
        foreach (ChannelRun run in shot.Runs)
        {
            for (int i = 0; i < run.Count; i++)
            {
                if (FindReceiver(run[i]) is { } site)
                    sites.Add(site);
            }
        }
        return [.. sites];
    }

    internal Site? FindReceiver(Station? station) => receivers.Sites.Count > 0 ? receivers.Find(station) : Spread?.SiteOf(station);

    internal Site? FindSource(Station? station) => !receiversServeSources ? sources.Find(station)
        : receivers.Sites.Count > 0 ? receivers.Find(station) ?? receivers.Interpolate(station)
        : Spread?.SiteOf(station);

    internal Site? SourceNear(Point? point) => sources.Nearest(point, Tolerance);

    internal Site? ReceiverNear(Point? point) => receivers.Nearest(point, Tolerance);

    /// <summary>Metres to the nearest station of either kind; infinite where there is none within the reach.</summary>
    internal double DistanceTo(Point point, double reach) => Math.Min(
        receivers.Nearest(point, reach)?.Position?.DistanceTo(point) ?? double.PositiveInfinity,
        sources.Nearest(point, reach)?.Position?.DistanceTo(point) ?? double.PositiveInfinity);

    /// <summary>Whether a position is in the plan's coordinates: within some hundreds of stations of one of its own.</summary>
    internal bool IsOnGrid(Point? point) =>
        (receivers.Nearest(point, 2000 * Tolerance) ?? sources.Nearest(point, 2000 * Tolerance)) is not null;

    internal IEnumerable<PlannedShot> ShotsNumbered(int ffid) => byFfid.GetValueOrDefault(ffid, []);

    internal IEnumerable<PlannedShot> ShotsAt(Site source) => byStation.GetValueOrDefault(source.Station!.Value, []);

    private static string NameOf(IReadOnlyList<PlanFile> files)
    {
        const int MostNames = 4;
        return files.Count == 0 ? "the spread in the settings"
            : string.Join(", ", files.Take(MostNames).Select(file => Path.GetFileName(file.Name)))
                + (files.Count > MostNames ? $" and {files.Count - MostNames} more" : "");
    }

    private static SurveyUnit? UnitOf(PlanDraft draft, GeometrySettings settings)
    {
        SurveyUnit? unit = settings.Unit is { } named ? SurveyUnit.Of(named) : null;
        string authority = "[geometry] unit";
        foreach ((string file, SurveyUnit stated) in draft.Units)
        {
            if (unit is not null && unit != stated)
                throw new BadInputException(file, $"its lengths are in {stated.Symbol}, but {authority} says {unit.Symbol}; correct one");
            unit = stated;
            authority = file;
        }
        return unit;
    }

    private void Enter(StationRow row, PlanDraft draft)
    {
        double scale = Unit?.InMetres ?? 1;
        Point position = new(row.Site.Position!.Value.X * scale, row.Site.Position!.Value.Y * scale);
        Site site = row.Site with
        {
            Position = position,
            Elevation = (float?)(row.Site.Elevation * scale),
            Depth = (float?)(row.Site.Depth * scale),
            WaterDepth = (float?)(row.Site.WaterDepth * scale),
        };
        if ((row.Role == StationRole.Source ? sources : receivers).Add(site)?.Position is { } earlier && earlier.DistanceTo(position) > 0.1)
        {
            string apart = (Unit ?? SurveyUnit.Metres).Describe(earlier.DistanceTo(position));
            draft.Warn(
                row.File, $"line {row.Line}: station {site.Station!.Value.Point} was given before, {apart} away; the later position holds");
        }
    }

    private ImmutableArray<PlannedShot> DescribedShots()
    {
        if ((long)Spread!.ShotCount * Spread.Channels > MaxPlannedTraces)
            throw new BadInputException("[geometry.spread]", $"shots times channels passes the limit of {MaxPlannedTraces} planned traces");
        return [.. from shot in Enumerable.Range(0, Spread.ShotCount)
                   let source = FindSource(Spread.SourceOf(shot))
                   where source is not null
                   select new PlannedShot(null, source.Value, Spread.RunsOf(shot, Spread.Channels))];
    }

    private ImmutableArray<PlannedShot> ListedShots(PlanDraft draft) =>
    [
        .. draft.Stations.Where(row => row.Role == StationRole.Source)
            .Select(row => new PlannedShot(row.Ffid, sources.Find(row.Site.Station)!.Value, []))
            .DistinctBy(shot => (shot.Ffid, shot.Source.Station)),
    ];
}
