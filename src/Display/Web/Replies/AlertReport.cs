using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Display.Web.Replies;

/// <summary>Where on the screen to see why an alert was raised. Lengths are in the survey's unit.</summary>
internal sealed record Evidence(string View)
{
    public int? Ffid { get; init; }

    public int? Channel { get; init; }

    public double? Along { get; init; }

    /// <summary>On a patch, as is the next.</summary>
    public double? Across { get; init; }

    public double? Time { get; init; }

    public double? From { get; init; }

    public double? To { get; init; }

    public string? Show { get; init; }
}

/// <summary>An alert as the screen shows it.</summary>
internal sealed record AlertReport(
    int Id, AlertKind Kind, Severity Severity, AlertState State, string Message, string Action, int? RaisedAtFfid, Evidence Evidence,
    IReadOnlyList<AlertEvent> History)
{
    private const int LongestHistory = 50;

    /// <summary>Its fault has stopped happening, but a record that had it has been neither shot again, nor rejected, nor waived.</summary>
    public bool LeftBadRecord { get; init; }

    /// <summary>An action gives this back, so that it covers nothing later.</summary>
    public int News { get; init; }

    /// <summary>The words for adopting the error that it has measured, where that can be corrected.</summary>
    public string? Remedy { get; init; }

    /// <summary>What waits for the observer comes first, the gravest and then the newest at the top.</summary>
    public static IEnumerable<AlertReport> InOrder(LineSnapshot line, Func<Alert, bool> wanted) => line.Alerts.Where(wanted)
        .OrderBy(alert => alert.State switch
        {
            AlertState.Raised or AlertState.Returned => 0,
            AlertState.Acknowledged => 1,
            AlertState.Shelved => 2,
            _ => 3,
        })
        .ThenByDescending(alert => alert.IsOpen ? alert.Finding.Severity : default)
        .ThenBy(alert => alert.State == AlertState.Returned)
        .ThenByDescending(alert => alert.Id)
        .Select(alert => new AlertReport(alert.Id, alert.Finding.Kind, alert.Finding.Severity, alert.State, alert.Finding.Message,
            alert.Finding.Action, alert.RaisedAtFfid, EvidenceOf(line, alert), [.. alert.History.TakeLast(LongestHistory)])
        {
            LeftBadRecord = !alert.Holds && HasBadRecord(line, alert.Finding),
            News = alert.News,
            Remedy = Remedies.Offer(line, alert),
        });

    private static bool HasBadRecord(LineSnapshot line, Finding finding)
    {
        ShotFaults fault = finding.Kind switch
        {
            AlertKind.Misfire => ShotFaults.Misfire,
            AlertKind.Timing => ShotFaults.Timing,
            AlertKind.Position => ShotFaults.Position,
            AlertKind.Contract => ShotFaults.Contract,
            _ => ShotFaults.None,
        };
        return fault != ShotFaults.None && line.Shots.Exists(shot => IsAtFault(shot) && !IsWaived(shot) && !IsReshot(shot));

        bool IsAtFault(ShotSummary shot) => (shot.Faults & (fault | ShotFaults.Rejected)) == fault && finding.Ffids.Contains(shot.Ffid);
        bool IsWaived(ShotSummary shot) => line.Waivers.ContainsKey($"shot {shot.Id}");
        bool IsSound(ShotSummary shot) => !shot.IsIdle && (shot.Faults & (fault | ShotVerdict.Spoiling)) == 0;
        StationId Station(ShotSummary shot) => StationId.Of(shot.Source, line.Frame);
        bool IsReshot(ShotSummary shot) => fault != ShotFaults.Contract ? ToDoList.Of(line).IsShot(shot.Source)
            : line.Shots.Exists(other => other.Id > shot.Id && IsSound(other) && Station(other).IsSameAs(Station(shot)));
    }

    private static Evidence EvidenceOf(LineSnapshot line, Alert alert)
    {
        Finding finding = alert.Finding;
        double unit = line.Unit.InMetres;
        (double? from, double? to) = (finding.Stretch?.FromAlong / unit, finding.Stretch?.ToAlong / unit);
        int? ffid = finding.Ffids.IsEmpty ? null : finding.Ffids[^1];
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
            AlertKind.Coverage => new("coverage") { From = from, To = to },
            _ when finding.Key is "no-geometry" or "setup" => new("job") { Show = "setup" },
            _ when finding.Key is "clock" or "supply" => new("job") { Show = "board" },
            _ when finding.Key is "disk-space" => new("job") { Show = "lines" },
            AlertKind.Receiver => Receiver(line, alert),
            _ when alert.Source == AlertSource.Vibrators && finding.Kind != AlertKind.Intake =>
                new("spread") { Show = $"vibrators {finding.Measure ?? SweepMeasure.All[0].Key}" },
            _ when alert.Source == AlertSource.Auxiliary => new("shot") { Ffid = ffid, Show = "auxiliaries" },
            AlertKind.Noise => new("spread") { Show = "noise" },
            AlertKind.Misfire or AlertKind.Timing or AlertKind.Position => new("shot") { Ffid = ffid ?? alert.RaisedAtFfid },
            _ => line.Shots.Exists(shot => shot.Ffid == ffid) ? new("shot") { Ffid = ffid } : new("job"),
        };
    }

    /// <summary>A station's channel changes as the spread rolls, so the place is given where it is known.</summary>
    private static Evidence Receiver(LineSnapshot line, Alert alert)
    {
        Finding finding = alert.Finding;
        int? ffid = finding.Ffids.IsEmpty ? alert.RaisedAtFfid : finding.Ffids[^1];
        if (SpreadPlot.StationFrame(line) is { } frame && finding.Sites is [{ Position: { } position }, ..])
            return new("shot") { Ffid = ffid, Along = line.Unit.FromMetres(frame.Along(position)) };
        return finding.Channels.IsEmpty ? new("spread") { Show = "flag" } : new("shot") { Ffid = ffid, Channel = finding.Channels[0] };
    }
}
