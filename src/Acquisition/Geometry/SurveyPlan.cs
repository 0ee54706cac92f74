using Field.Acquisition.Text;

namespace Field.Acquisition.Geometry;

/// <summary>Where the stations are and which shots are called for: from SPS, station tables or the settings. It never changes.</summary>
internal sealed class SurveyPlan
{
    /// <summary>Each is binned when the plan is loaded, so this bounds the time that takes.</summary>
    public const long MaxPlannedTraces = 200_000_000;

    private readonly StationBook sources, receivers;
    private readonly ImmutableHashSet<Station> vibrated;
    private readonly bool receiversServeSources;
    private readonly ImmutableDictionary<int, PlannedShot[]> byFfid;
    private readonly ImmutableDictionary<Station, PlannedShot[]> byStation;

    /// <summary>Null for a plan that must be read afresh whatever is added to it.</summary>
    private readonly GrowingEnd? end;

    private SurveyPlan(PlanDraft draft, GeometrySettings settings)
    {
        Settings = settings;
        Unit = UnitOf(draft, settings);
        Spread = DescribedSpread.From(settings.Spread, Unit ?? SurveyUnit.Metres);
        sources = new();
        receivers = new();
        foreach (StationRow row in draft.Stations)
            Enter(row, draft);
        vibrated = [.. VibratedIn(draft)];
        receiversServeSources = sources.Sites.Count == 0;
        Tolerance = (receivers.Spacing() ?? sources.Spacing() ?? settings.Spread.ReceiverInterval * (Unit?.InMetres ?? 1) ?? 1) / 4;
        PlannedTraces = draft.Relations.Sum(row => (long)row.Run.Count);

        bool areSurveyed = false;
        Shots = draft.Relations.Count > 0 ? [.. Relations.Join(draft, this, out areSurveyed)]
            : Spread?.ShotCount > 0 ? DescribedShots()
            : ListedShots(draft);
        byFfid = Shots.Where(shot => shot.Ffid is not null).Grouped(shot => shot.Ffid!.Value).ToImmutableDictionary();
        byStation = Shots.Grouped(shot => shot.Source.Station!.Value).ToImmutableDictionary();
        Sources = sources.Sites.Count > 0 ? sources.Sites : [.. Shots.Select(shot => shot.Source).Distinct()];
        Warnings = [.. draft.Warnings];
        IsLogged = draft.Relations.Count == 0;
        if (!IsLogged && !receiversServeSources && receivers.Sites.Count > 1)
        {
            string lastSources = draft.Stations.FindLast(row => row.Role == StationRole.Source)!.File;
            end = new(draft.Ends, draft.Told, areSurveyed ? lastSources : null, draft.Relations[^1].File, 2 * Shots.Length);
        }
    }

    /// <param name="added">Sources and relations only.</param>
    private SurveyPlan(SurveyPlan earlier, PlanDraft added)
    {
        Settings = earlier.Settings;
        Unit = earlier.Unit;
        Spread = earlier.Spread;
        Name = earlier.Name;
        Tolerance = earlier.Tolerance;
        Warnings = earlier.Warnings;
        receivers = earlier.receivers;
        sources = added.Stations.Count == 0 ? earlier.sources : new(earlier.sources);
        foreach (StationRow row in added.Stations)
            Enter(row, added);
        Sources = sources.Sites;
        vibrated = earlier.vibrated.Union(VibratedIn(added));
        PlannedTraces = earlier.PlannedTraces + added.Relations.Sum(row => (long)row.Run.Count);

        bool areSurveyed = true;
        List<PlannedShot> shots = added.Relations.Count > 0 ? Relations.Join(added, this, out areSurveyed) : [];
        Shots = earlier.Shots.AddRange(shots);
        byFfid = earlier.byFfid;
        byStation = earlier.byStation;
        foreach (PlannedShot shot in shots)
        {
            byStation = byStation.SetItem(shot.Source.Station!.Value, [.. ShotsAt(shot.Source), shot]);
            if (shot.Ffid is { } ffid)
                byFfid = byFfid.SetItem(ffid, [.. ShotsNumbered(ffid), shot]);
        }
        end = earlier.end! with { Files = added.Ends, SourceFile = areSurveyed ? earlier.end.SourceFile : null };
    }

    public static SurveyPlan Empty { get; } = new(new PlanDraft(), new());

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

    /// <summary>By its relations.</summary>
    internal long PlannedTraces { get; }

    internal bool HasStations => sources.Sites.Count + receivers.Sites.Count > 0;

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

    /// <summary>
    /// The plan that its files give with these bytes appended, at the cost of reading only those. Null unless they add new sources and
    /// shots at its end, and leave all that it said before as it was.
    /// </summary>
    public SurveyPlan? With(IEnumerable<PlanFile> appended)
    {
        if (end is null)
            return null;
        PlanDraft added = new() { Ends = new(end.Files), Told = [.. end.Told] };
        foreach (PlanFile file in appended)
        {
            if (!end.Files.TryGetValue(file.Name, out SpsEnd fileEnd) || SpsReader.ReadOn(file, fileEnd) is not { } reader)
                return null;
            reader.AddTo(added);
        }
        bool isAtEnd = added.Stations.TrueForAll(row => row.Role == StationRole.Source && row.File == end.SourceFile)
            && added.Relations.TrueForAll(row => row.File == end.RelationFile);
        if (!isAtEnd)
            return null;
        SurveyPlan grown = new(this, added);
        bool areSourcesNew = grown.Sources.Count == Sources.Count + added.Stations.Count;
        bool areShotsNew = grown.Shots.Skip(Shots.Length).All(shot => ShotsAt(shot.Source).All(known => known.Ffid != shot.Ffid));
        return areSourcesNew && areShotsNew && added.Warnings.Count == 0 && grown.Shots.Length <= end.MostShots ? grown : null;
    }

    /// <summary>It is that plan <see cref="With"/> more, so its sources and shots begin with that plan's.</summary>
    public bool HasGrownFrom(SurveyPlan earlier) => receivers == earlier.receivers && Shots.Length >= earlier.Shots.Length;

    /// <summary>Tells, by a record's number and source, whether what has been added to an earlier plan may place it otherwise.</summary>
    public Func<int, Site, bool> ConcernsSince(SurveyPlan earlier)
    {
        PlannedShot[] shots = [.. Shots.Skip(earlier.Shots.Length)];
        HashSet<int?> ffids = [.. shots.Select(shot => shot.Ffid)];
        StationBook added = new();
        foreach (Site source in Sources.Skip(earlier.Sources.Count).Concat(shots.Select(shot => shot.Source)))
            added.Add(source);
        return (ffid, source) =>
            ffids.Contains(ffid) || (added.Find(source.Station) ?? added.Nearest(source.Position, Tolerance)) is not null;
    }

    /// <summary>Gives a record its positions. Pass the header as it was read, not one placed by an earlier plan.</summary>
    public Placement Place(ShotHeader header) => new ShotPlacer(this, header).Place();

    /// <summary>Whether the plan has a vibrator at a source that it has placed.</summary>
    public bool IsVibrated(Site source) => source.Station is { } station && vibrated.Contains(station);

    /// <summary>The receivers of a planned shot that have a position, in the order of its channels.</summary>
    public Site[] ReceiversOf(PlannedShot shot)
    {
        var sites = new List<Site>(shot.Channels);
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

    /// <summary>The positions of <see cref="ReceiversOf"/>, without its cost.</summary>
    /// <param name="room">For all its channels.</param>
    public Span<Point> PlacesOf(PlannedShot shot, Span<Point> room)
    {
        int count = 0;
        foreach (ChannelRun run in shot.Runs)
        {
            ReadOnlySpan<Point> listed = receivers.PlacesOf(run);
            listed.CopyTo(room[count..]);
            count += listed.Length;
            for (int i = listed.Length; i < run.Count; i++)
            {
                if (FindReceiver(run[i]) is { } site)
                    room[count++] = site.Position!.Value;
            }
        }
        return room[..count];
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

    private static IEnumerable<Station> VibratedIn(PlanDraft draft) =>
        draft.Stations.Where(row => row.IsVibrated).Select(row => row.Site.Station!.Value);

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

    /// <param name="SourceFile">The last with sources; null where a new source could change what an earlier relation means.</param>
    /// <param name="RelationFile">The last with relations.</param>
    /// <param name="MostShots">A plan that has doubled is read afresh, so that its revision and its bins rest on half of it.</param>
    private sealed record GrowingEnd(
        Dictionary<string, SpsEnd> Files, HashSet<string> Told, string? SourceFile, string RelationFile, int MostShots);
}
