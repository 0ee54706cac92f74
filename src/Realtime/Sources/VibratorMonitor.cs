using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>
/// Matches vibrator reports with records, whichever comes first. A folder may hold other lines' reports, so a row is at first only
/// offered, and is added to the line once it has a record.
/// </summary>
internal sealed class VibratorMonitor(VibratorLimits limits, int clearShots) : IMonitor
{
    /// <summary>Metres. A fleet so far from the source is on another grid, or on another line with the same point numbers.</summary>
    private const double Elsewhere = 500;

    /// <summary>So many records with no report, while there are reports, mean that they cannot be matched.</summary>
    private const int FewestUnmatched = 10;

    // Each is found by its point number and by its record number. An absent record number is not a key.
    private readonly Dictionary<(bool IsFfid, double Number), List<Group>> groups = [];
    private readonly Dictionary<(bool IsFfid, double Number), Shot[]> shots = [];
    private readonly Dictionary<int, List<int>> visitsOf = [];

    /// <summary>Most lines have no reports, and finding shots by key takes more memory than the shots do.</summary>
    private readonly Queue<Shot> unkeyed = [];
    private int rows, records;
    private SurveyUnit unit = SurveyUnit.Metres;

    public AlertSource Source => AlertSource.Vibrators;

    public string Stage => "vibrator checks";

    public VibratorLog Log { get; private set; } = new([], limits);

    /// <summary>They are no part of the line, and are read from their files again after a restart.</summary>
    [field: Transient]
    private OfferedReports Offered => field ??= new();

    public IEnumerable<Inference> Inferred => rows == 0 ? []
        : [new("Vibrator reports",
        $"{Words.Count(rows, "row")}, which tell of {Words.Count(Log.Visits.Count, "source point")} of this line")];

    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        unit = header.Unit ?? SurveyUnit.Metres;
        unkeyed.Enqueue(new(header.Ffid, header.Source, unit, header.UtmZone));
        records = Math.Max(records, id);
        if (rows > 0 || Offered.Count > 0)
            KeyShots();
    }

    public void Offer(string file, IEnumerable<SweepReport> reports)
    {
        KeyShots();
        foreach (SweepReport row in reports)
            Offered.Add(KeyOf(row), file, row);
    }

    /// <summary>The offered rows that have found their records and tell something new, by file. They are for the caller to add.</summary>
    public ILookup<string, SweepReport> TakeDue() =>
        Offered.Take(row => ShotOf([row]) is not null).Where(offer => IsNews(offer.Row)).ToLookup(offer => offer.File, offer => offer.Row);

    public void Add(IEnumerable<SweepReport> reports)
    {
        KeyShots();
        foreach (SweepReport row in reports)
        {
            var key = KeyOf(row);
            groups.TryAdd(key, []);
            Group? group = groups[key].Find(other => other.Rows[0].Station == row.Station);
            if (group is null)
                groups[key].Add(group = new Group());
            if (group.Rows.FindIndex(row.IsSameSweep) is >= 0 and var known)
            {
                group.Rows[known] = row.Number is null ? group.Rows[known] : row;
            }
            else
            {
                group.Rows.Add(row);
                rows++;
            }
            Match(group);
        }
    }

    public ImmutableArray<Finding> Findings() => rows + Offered.Count > 0 && Log.Visits.IsEmpty && records >= FewestUnmatched
        ? [new Finding(
        "unmatched", AlertKind.Intake, Severity.Notice, "None of the vibrator reports names a record or a source station of this line.",
            "Check that they are this line's. If the records name no stations, give the box the plan.")]
        : [.. new VibratorFindings(Log, clearShots, unit).Of(visitsOf)];

    private static IEnumerable<(bool IsFfid, double Number)> Keys(int? ffid, Station? station)
    {
        if (ffid is { } number)
            yield return (true, number);
        if (station is { } named)
            yield return (false, Math.Round(named.Point, 2));
    }

    private static (bool IsFfid, double Number) KeyOf(SweepReport row) => Keys(row.Ffid, row.Station).First();

    /// <summary>The fleet's own figure if it gives one, and otherwise from the mean of its vibrators' places.</summary>
    private static double Miss(List<SweepReport> rows, Shot shot)
    {
        Point? Place(SweepReport row) => row.Grid is { } grid ? new Point(grid.X * shot.Unit.InMetres, grid.Y * shot.Unit.InMetres)
            : (row.Degrees, shot.Zone) is ({ } degrees, { } zone) ? Utm.Project(degrees, zone) : null;
        SweepReport? centre = rows.FindLast(row => row.Vibrator is null && row.Grid is not null);
        Point[] places = [.. (centre is null ? rows : [centre]).Select(Place).OfType<Point>()];
        return places.Length > 0 && shot.Source.Position is { } source
            ? source.DistanceTo(new Point(places.Average(place => place.X), places.Average(place => place.Y)))
            : double.NaN;
    }

    private void KeyShots()
    {
        while (unkeyed.TryDequeue(out Shot? shot))
        {
            Station? station = shot.Source.Station;
            foreach (var key in Keys(shot.Ffid, station))
            {
                shots[key] =
                    [.. shots.GetValueOrDefault(key, []).Where(old => old.Ffid != shot.Ffid || old.Source.Station != station), shot];
                groups.GetValueOrDefault(key)?.ForEach(Match);
                Offered.Stir(key);
            }
        }
    }

    /// <summary>A long report's row tells more than the short one's of the same sweep.</summary>
    private bool IsNews(SweepReport row)
    {
        Group? visit = groups.GetValueOrDefault(KeyOf(row))?.Find(group => group.Rows[0].Station == row.Station);
        return visit?.Rows.Find(row.IsSameSweep) is not { } known || (known.Number is null && row.Number is not null);
    }

    /// <param name="visit">Rows of one station.</param>
    private Shot? ShotOf(List<SweepReport> visit)
    {
        SweepReport first = visit[0];
        bool Fits(Shot shot) => shot.Source.Station is not { } station || (Math.Abs(station.Point - first.Station.Point) < 0.005
            && (station.Line == first.Station.Line
                // A recorder cannot store a line's name, but line 7 is never line 8.
                || (!(IsNumbered(station) && IsNumbered(first.Station)) && !(Miss(visit, shot) > Elsewhere))));
        static bool IsNumbered(Station station) =>
            station.Line is not ("" or "0") && station.Line.All(letter => letter is '.' or (>= '0' and <= '9'));
        return shots.GetValueOrDefault(KeyOf(first))?.Where(Fits)
            .OrderBy(shot => shot.Source.Station?.Index == first.Station.Index).LastOrDefault();
    }

    private void Match(Group group)
    {
        SweepReport first = group.Rows[0];
        if (ShotOf(group.Rows) is not { } match)
            return;
        double miss = group.Rows.FindLast(row => float.IsFinite(row.Distance))?.Distance
            ?? (Miss(group.Rows, match) is <= Elsewhere and var near ? near : double.NaN);
        VibratorVisit visit = new(first.Station, match.Ffid, [.. group.Rows.Where(row => row.Vibrator is not null)], miss);
        Log = Log with { Visits = group.Visit is { } known ? Log.Visits.SetItem(known, visit) : Log.Visits.Add(visit) };
        int index = group.Visit ??= Log.Visits.Count - 1;
        foreach (int vibrator in visit.Vibrators)
        {
            visitsOf.TryAdd(vibrator, []);
            if (visitsOf[vibrator].BinarySearch(index) is < 0 and var place)
                visitsOf[vibrator].Insert(~place, index);
        }
    }

    private sealed record Shot(int Ffid, Site Source, SurveyUnit Unit, int? Zone);

    /// <summary>The rows of one visit, and its place in the log once it has a record.</summary>
    private sealed class Group
    {
        public List<SweepReport> Rows { get; } = [];

        public int? Visit { get; set; }
    }
}
