using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Display.Web.Replies;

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
            alert.Finding.Action, alert.RaisedAtFfid, Evidence.Of(line, alert), [.. alert.History.TakeLast(LongestHistory)])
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
}
