namespace Field.Acquisition.Geometry;

/// <summary>
/// Matches one record with the plan. What the recorder knew at the time (stations, positions) counts for more than its record number,
/// because the numbers in a plan made beforehand go wrong at the first skip or reshoot.
/// </summary>
internal sealed class ShotPlacer(SurveyPlan plan, ShotHeader header)
{
    /// <summary>Metres from a grid's origin beyond which coordinates are a survey's, and not a recorder's own layout.</summary>
    private const double LocalReach = 20_000;

    /// <summary>Stations from every station of the plan at which a record is on another line.</summary>
    private const double OffLineStations = 4;

    /// <summary>Channels outside the plan's spread that may be auxiliary. More are a fault of the plan.</summary>
    private const int MostAuxiliary = 8;

    private readonly List<string> warnings = [];
    private string? missing;

    public Placement Place()
    {
        string? lacking = Lack(header);
        if (plan.IsEmpty)
            return new(header, lacking is null ? null : $"{lacking}, and there is no plan", []);
        if (lacking is null && DistanceOfOtherLine() is { } away)
            return new(header, null, []) { PlanDistance = away };

        // Positions in the headers can fill in for the plan's only where both are on one grid.
        bool sameGrid = lacking is null && plan.IsOnGrid(header.Source.Position);
        (Site? source, PlannedShot? shot) = FindShot(sameGrid);
        bool agrees = lacking is null && Distance(source, header.Source) <= plan.Tolerance;
        Site?[] receivers = FindReceivers(shot, agrees);
        bool headersWin = lacking is null && plan.Settings.Positions == PositionSource.Headers;
        bool canFill = agrees || (sameGrid && (CountAgreeing(receivers) * 2 >= receivers.Length || receivers.All(site => site is null)));
        Site[] numbered = Numbered();
        bool isDisputed = numbered is [var logged] && logged != source && !headersWin && plan.Spread is not { NamesSources: true };
        bool isAstray = lacking is null
            && (source is null || (plan.Receivers.Count > 0 && 2 * CountAgreeing(receivers) < receivers.Length));
        HashSet<int> auxiliary = Auxiliary(shot, receivers);

        ShotHeader placed = header with
        {
            Source = Merge(header.Source, source, headersWin, canFill || headersWin),
            Traces = [.. header.Traces.Select((trace, i) =>
                auxiliary.Contains(trace.Channel) ? trace with { Kind = TraceKind.Auxiliary, Receiver = default }
                : trace with { Receiver = Merge(trace.Receiver, receivers[i], headersWin, canFill || headersWin) })],
            Unit = headersWin ? header.Unit : plan.Unit ?? header.Unit,
        };
        if (Lack(placed) is { } stillLacking)
        {
            missing ??= shot?.Fault ?? (source is null ? stillLacking : UnplacedReceivers(shot, receivers));
            string cause = source is not null ? $"The plan has this record's source, but {missing}"
                : numbered.Length > 0 ? "The plan puts this record's number far from the source in its headers"
                : "The plan does not cover this record";
            return lacking is null
                ? new(header, null, [$"{cause}, so the positions in its headers are used."])
                { IsDisputed = isDisputed, AreHeadersAstray = isAstray }
                : new(WithSourceOnly(placed), missing, []);
        }
        if (lacking is null && !headersWin)
            CompareWithHeaders(source, receivers);
        if (auxiliary.Count > 0)
            warnings.Add($"The plan's spread does not have channel {string.Join(" or ", auxiliary.Order())}, taken to be auxiliary.");
        if (placed.Traces.Count(trace => trace is { Kind: TraceKind.Main, Receiver.Position: null }) is > 0 and int left)
            warnings.Add($"The plan has no position for {left} of the channels, which count in no fold.");
        if (plan.Unit is null && header.Unit == SurveyUnit.Feet && !headersWin)
            warnings.Add(
                "The records are in feet, but the plan states no unit and was read as metres. If it is in feet, set [geometry] unit.");
        return new(placed, null, [.. warnings]) { IsByPlan = !headersWin, IsDisputed = isDisputed, AreHeadersAstray = isAstray };
    }

    /// <summary>
    /// Station and record numbers repeat from line to line, so they would match any plan. Null unless the headers have surveyed positions
    /// and the source and most receivers lie away from all the plan's stations.
    /// </summary>
    private double? DistanceOfOtherLine()
    {
        const int Sampled = 16;
        Point source = header.Source.Position.GetValueOrDefault();
        if (plan.Settings.Positions == PositionSource.Plan || plan.Spread is not null || source.DistanceTo(default) < LocalReach)
            return null;
        Point[] places = [.. header.Traces.Where((_, i) => i % (header.Traces.Length / Sampled + 1) == 0)
            .Select(trace => trace.Receiver.Position).OfType<Point>()];
        // A table of sources alone says nothing of the receivers, which may lie a spread away from any.
        double reach = plan.Receivers.Count > 0
            ? OffLineStations * 4 * plan.Tolerance : places.Select(source.DistanceTo).DefaultIfEmpty().Max();
        bool IsAway(Point place) => double.IsInfinity(plan.DistanceTo(place, reach));
        return IsAway(source) && 2 * places.Count(IsAway) > places.Length ? plan.DistanceTo(source, double.MaxValue) : null;
    }

    /// <summary>A record that waits for its spread still shows where it was shot, unless that would mix two grids in one record.</summary>
    private ShotHeader WithSourceOnly(ShotHeader placed) =>
        placed.Source.Position is not null && header.Traces.All(trace => trace.Receiver.Position is null)
            ? header with { Source = placed.Source, Unit = placed.Unit }
            : header;

    /// <summary>A few channels that the plan's spread does not have, and that do not say where they are.</summary>
    private HashSet<int> Auxiliary(PlannedShot? shot, Site?[] receivers)
    {
        HashSet<int> outside = shot is not { Runs.IsEmpty: false } ? [] : [.. header.Traces.Where((trace, i) => receivers[i] is null
            && trace.Kind == TraceKind.Main && shot.StationOf(trace.Channel) is null
            && (trace.Receiver.Position is null || trace.Receiver.Position == header.Source.Position)).Select(trace => trace.Channel)];
        return outside.Count <= MostAuxiliary && 2 * outside.Count < receivers.Length ? outside : [];
    }

    private Site[] Numbered() => [.. plan.ShotsNumbered(header.Ffid).Select(shot => shot.Source).Distinct()];

    /// <summary>Headers seldom have a point's index, so it comes from the relation that names the same point.</summary>
    private static Site? WithIndex(Site? named, Site? related) =>
        named?.Station is { } one && related?.Station is { } other && one with { Index = other.Index } == other ? related : named;

    private static string? Lack(ShotHeader shot)
    {
        Point? first = null;
        int placed = 0, all = 0;
        bool varies = false;
        foreach (TraceHeader trace in shot.Traces.Where(trace => trace.Kind == TraceKind.Main))
        {
            all++;
            if (trace.Receiver.Position is { } position && IsFinite(position))
            {
                placed++;
                varies |= position != (first ??= position);
            }
        }

        // A recorder that was told nothing puts every channel on one spot; only the components of one sensor really are.
        bool hasReceivers = placed > 0 && 2 * placed >= all && (varies || (placed <= 4 && first != shot.Source.Position));
        return (shot.Source.Position is { } source && IsFinite(source), hasReceivers) switch
        {
            (true, true) => null,
            (true, false) => "its headers give no receiver positions",
            (false, true) => "its headers give no source position",
            _ => "its headers give no source or receiver positions",
        };
    }

    private static bool IsFinite(Point point) => double.IsFinite(point.X) && double.IsFinite(point.Y);

    private static double? Distance(Site? planned, Site recorded) =>
        (planned?.Position, recorded.Position) is ({ } a, { } b) ? a.DistanceTo(b) : null;

    private static Site Merge(Site recorded, Site? planned, bool headersWin, bool canFill)
    {
        if (planned is not { } surveyed)
            return canFill ? recorded : recorded with { Position = null };
        (Site first, Site second) = headersWin ? (recorded, surveyed) : (surveyed, recorded);

        // Writers of SPS and of headers alike put 0 for what they do not know.
        static float? Known(float? a, float? b) => a is null or 0 ? b ?? a : a;
        return new Site
        {
            Station = surveyed.Station,
            Position = first.Position ?? second.Position,
            Elevation = Known(first.Elevation, second.Elevation),
            Depth = Known(first.Depth, second.Depth),
            UpholeTime = Known(first.UpholeTime, second.UpholeTime),
            WaterDepth = Known(first.WaterDepth, second.WaterDepth),
            Static = first.Static ?? second.Static,
        };
    }

    private (Site? Source, PlannedShot? Shot) FindShot(bool sameGrid)
    {
        Site? source = plan.Spread is { NamesSources: true } spread ? DescribedSource(spread) : RecordedSource(sameGrid);
        if (source is not { } found)
            return (null, null);
        PlannedShot[] here = [.. plan.ShotsAt(found)];
        return (found, here.FirstOrDefault(shot => shot.Ffid == header.Ffid) ?? here.FirstOrDefault());
    }

    private Site? DescribedSource(DescribedSpread spread)
    {
        if (spread.ShotOf(header.Ffid) is not { } shot)
        {
            missing = $"it comes before first_record = {spread.FirstRecord} of [geometry.spread]";
            return null;
        }
        Site? source = plan.FindSource(spread.SourceOf(shot));
        if (source is null)
            missing = $"source station {spread.SourceOf(shot).Point} has no position; give it in a station table, or set receiver_interval";
        return source;
    }

    private Site? RecordedSource(bool sameGrid)
    {
        Site? named = plan.FindSource(header.Source.Station), near = sameGrid ? plan.SourceNear(header.Source.Position) : null;
        Site[] numbered = Numbered();
        if (header.SourceIsStuck && numbered is [var logged])
        {
            warnings.Add("The source in the headers does not follow the shots, so the plan's source for each record number is used.");
            return logged;
        }
        bool isPlanInForce = plan.Settings.Positions == PositionSource.Plan;
        if (isPlanInForce && plan.IsLogged && numbered is [var listed])
            return listed;
        named = numbered.Aggregate(named, (site, other) => WithIndex(site, other));
        bool IsNumbered(Site? site) => site is { } known && numbered.Contains(known);
        if (named is not null && !(near != named && IsNumbered(near) && !IsNumbered(named)))
        {
            if (numbered.Length > 0 && !IsNumbered(named) && near != named)
                warnings.Add("The plan gives this record number to another source station. The station in the record's header is used.");
            return named;
        }
        if (near is not null)
            return near;

        // A shot that knows where it is on the plan's own grid, away from the station with its number, is one that was not planned.
        if (numbered is [var only] && (isPlanInForce || !(sameGrid && Distance(only, header.Source) > 8 * plan.Tolerance)))
        {
            if (header.Source.Station is not null)
                warnings.Add("The source station in the record's header is not in the plan, so it was matched by its record number.");
            return only;
        }
        missing = numbered.Length > 1 ? $"the plan gives its number to {numbered.Length} source stations, and its header names none of them"
            : header.Source.Station is { } station ? $"its source station {Name(station)} is not in the plan, nor is its record number"
            : plan.Spread is not null ? "its header names no source station; set first_source_station in [geometry.spread]"
            : "its header names no source station, and its record number is not in the plan";
        return null;
    }

    private Site?[] FindReceivers(PlannedShot? shot, bool sourceAgrees)
    {
        int channels = header.Traces.Length == 0 ? 0 : header.Traces.Max(trace => trace.Channel);
        bool hasStations = header.Traces.Any(trace => trace.Receiver.Station is not null);
        bool described = plan.Spread is { } spread && (spread.NamesReceivers || (!hasStations && shot is not { Runs.Length: > 0 }));
        if (described)
            shot = plan.Spread!.ShotOf(header.Ffid) is { } index
                ? new(null, default, plan.Spread.RunsOf(index, Math.Max(channels, 1)))
                : null;

        // Engineering recorders number the stations as the channels until they are told otherwise.
        bool hasRuns = shot is { Runs.Length: > 0 };
        bool trustsStations = !described && !(hasRuns && header.Traces.All(trace => trace.Receiver.Station?.Point == trace.Channel));
        var sites = new Site?[header.Traces.Length];
        for (int i = 0; i < sites.Length; i++)
        {
            TraceHeader trace = header.Traces[i];
            Site? named = trustsStations ? plan.FindReceiver(trace.Receiver.Station) : null;
            Site? related = plan.FindReceiver(shot?.StationOf(trace.Channel));
            sites[i] = WithIndex(named, related) ?? related;
            if (named is null && !described && !(Distance(sites[i], trace.Receiver) <= plan.Tolerance) && (sourceAgrees || shot is null))
                sites[i] = plan.ReceiverNear(trace.Receiver.Position) ?? sites[i];
        }
        if (!hasRuns && !hasStations && shot?.Fault is null && sites.Length == plan.Receivers.Count && sites.Contains(null))
        {
            warnings.Add("The records name no receiver stations, so the channels were laid on the plan's receivers in the order listed.");
            return [.. plan.Receivers.Select(site => (Site?)site)];
        }
        return sites;
    }

    private int CountAgreeing(Site?[] receivers) =>
        receivers.Where((site, i) => Distance(site, header.Traces[i].Receiver) <= plan.Tolerance).Count();

    private void CompareWithHeaders(Site? source, Site?[] receivers)
    {
        bool Differ(Site? planned, Site recorded) => Distance(planned, recorded) > 2 * plan.Tolerance;
        if ((Differ(source, header.Source) && !header.SourceIsStuck)
            || receivers.Where((site, i) => Differ(site, header.Traces[i].Receiver)).Any())
            warnings.Add("Positions in the headers and in the plan are more than half a station apart. The plan's are used.");
    }

    private string UnplacedReceivers(PlannedShot? shot, Site?[] receivers)
    {
        int first = Array.IndexOf(receivers, null);
        if (first < 0)
            return "the plan puts all its receivers on one spot";
        TraceHeader trace = header.Traces[first];
        return (trace.Receiver.Station ?? shot?.StationOf(trace.Channel)) is { } station
            ? $"receiver station {Name(station)}, on channel {trace.Channel}, is not in the plan"
            : $"nothing says which station channel {trace.Channel} is on; give SPS relations, or first_station in [geometry.spread]";
    }

    private static string Name(Station station) =>
        station.Line.Length == 0 ? $"{station.Point}" : $"{station.Point} of line {station.Line}";
}
