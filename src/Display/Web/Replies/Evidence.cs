using Field.Acquisition;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Sources;

namespace Field.Display.Web.Replies;

/// <summary>Where on the screen to see why an alert was raised, or what is to do. Lengths are in the survey's unit.</summary>
internal sealed record Evidence(string View)
{
    /// <summary>Receiver intervals each way that a map shows about a station.</summary>
    private const int StationsAround = 10;

    /// <summary>The shot's id, which tells apart two records of one number.</summary>
    public int? Shot { get; init; }

    public int? Ffid { get; init; }

    public int? Channel { get; init; }

    public double? Along { get; init; }

    /// <summary>On a patch, as is the next.</summary>
    public double? Across { get; init; }

    public double? Time { get; init; }

    public double? From { get; init; }

    public double? To { get; init; }

    /// <summary>With <see cref="Y"/>, the place to select on the map.</summary>
    public double? X { get; init; }

    public double? Y { get; init; }

    /// <summary>How much of the map to show each way from that place.</summary>
    public double? Reach { get; init; }

    public string? Show { get; init; }

    /// <summary>A heading of the set-up.</summary>
    public string? Group { get; init; }

    public static Evidence Of(LineSnapshot line, Alert alert)
    {
        Finding finding = alert.Finding;
        double unit = line.Unit.InMetres;
        (double? from, double? to) = (finding.Stretch?.FromAlong / unit, finding.Stretch?.ToAlong / unit);
        int? ffid = finding.Ffids.IsEmpty ? null : finding.Ffids[^1];
        Evidence Record(int? number) => OfShot(Newest(line, alert, shot => shot.Ffid == number), number);
        return finding.Kind switch
        {
            AlertKind.Velocity => new("velocity")
            {
                From = from,
                To = to,
                Along = (finding.Body?.PeakAlong / unit) ?? (from + to) / 2,
                Across = finding.Area is { } area ? line.Frame?.Course.Locate(area.Peak).Across / unit : null,
                Time = finding.Area is null ? null : finding.Body?.PeakTime,
                Show = finding.Body is null ? null : "anomaly",
            },
            AlertKind.Coverage when finding is { Area.Peak: var worst, Stretch: { } box } =>
                OnMap(line, worst, box.From.DistanceTo(box.To) / 2) with { From = from, To = to },
            AlertKind.Coverage => new("coverage") { From = from, To = to },
            _ when finding.SetupGroup is { } group => InSetup(group),
            _ when finding.Key is "no-geometry" => InSetup(SetupWords.Spread),
            _ when finding.Key is "other-line" or "plan-elsewhere" or "plan-remarks" => InSetup(SetupWords.Plan),
            _ when finding.Key is "setup" => InSetup(null),
            _ when finding.Key is "clock" or "supply" => new("job") { Show = "board" },
            _ when finding.Key is "disk-space" => new("job") { Show = "lines" },
            _ when alert.Source == AlertSource.Nodes && AtStation(line, finding.Sites) is { } node => node,
            AlertKind.Receiver => OfReceiver(line, alert),
            _ when alert.Source == AlertSource.Vibrators && finding.Kind != AlertKind.Intake =>
                new("spread") { Show = $"vibrators {finding.Measure ?? SweepMeasure.All[0].Key}" },
            _ when alert.Source == AlertSource.Auxiliary => Record(ffid) with { Show = "auxiliaries" },
            AlertKind.Noise => new("spread") { Show = "noise" },
            AlertKind.Misfire or AlertKind.Timing or AlertKind.Position => Record(ffid ?? alert.RaisedAtFfid),
            _ => Record(ffid) is { Shot: not null } known ? known : new("job"),
        };
    }

    public static Evidence Of(LineSnapshot line, WorkItem item) => item switch
    {
        { Shot: { } shot } => OfShot(shot),
        { Kind: WorkKind.Sensor } when AtStation(line, item.Sites) is { } sensor => sensor,
        { Channel: { } channel } => OfShot(line.Shots.FindLast(shot => IsFlagged(shot, channel))) with { Channel = channel },
        _ => line.Alerts.Find(alert => alert.Id == item.AlertId) is { } cause ? Of(line, cause) : new("coverage"),
    };

    private static Evidence OfShot(ShotSummary? shot, int? ffid = null) => new("shot") { Shot = shot?.Id, Ffid = shot?.Ffid ?? ffid };

    private static Evidence InSetup(string? group) => new("job") { Show = "setup", Group = group };

    private static Evidence? AtStation(LineSnapshot line, ImmutableArray<Site> sites) =>
        sites is [{ Position: { } first }, ..] && line.Frame is { } frame
            ? OnMap(line, first, StationsAround * frame.ReceiverInterval)
            : null;

    private static Evidence OnMap(LineSnapshot line, Point place, double reach) => new("coverage")
    {
        X = line.Unit.FromMetres(place.X),
        Y = line.Unit.FromMetres(place.Y),
        Reach = line.Unit.FromMetres(reach),
    };

    /// <summary>A station's channel changes as the spread rolls, and the alert names it as in the newest shot that showed it.</summary>
    private static Evidence OfReceiver(LineSnapshot line, Alert alert)
    {
        Finding finding = alert.Finding;
        if (finding.Channels is not [var channel, ..])
            return new("spread") { Show = "flag" };
        double? along = SpreadPlot.StationFrame(line) is { } frame && finding.Sites is [{ Position: { } position }, ..]
            ? line.Unit.FromMetres(frame.Along(position))
            : null;
        return OfShot(Newest(line, alert, shot => IsFlagged(shot, channel))) with { Channel = channel, Along = along };
    }

    private static bool IsFlagged(ShotSummary shot, int channel) => shot.FaultyTraces.Any(trace => trace.Channel == channel);

    /// <summary>The shot that the finding names, or else the newest that fits of those that came while its cause lasted.</summary>
    private static ShotSummary? Newest(LineSnapshot line, Alert alert, Predicate<ShotSummary> fits) =>
        (alert.Finding.ShotId is { } id ? line.Shots.FindLast(shot => shot.Id == id) : null)
        ?? line.Shots.FindLast(shot => !(shot.Id > alert.GoneAtShot) && fits(shot));
}
