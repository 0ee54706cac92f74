using Field.Display.Panel;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Display.Web.Replies;

/// <summary>What every view shows at a glance. It is small, since each browser asks for it every second.</summary>
internal sealed record StateReport(
    string Run, Guid Build, long Revision, string Line, string Unit, bool IsAreal, int Shots, int Tests, int ParameterTests,
    int Corrections, int Edits, bool IsUnderReview, int VibratorPoints, int? PlannedShots, int StationsShot, int? PlannedStations,
    int News, StateReport.ShotRow? LastShot, double? SecondsSinceLastShot, StateReport.ModelRow? Model, double? Place, double? PlaceAcross,
    LampState Lamps, int ToDo, int Mended, int Alarms, int Warnings, int Notices, int Unacknowledged, int Shelved,
    IEnumerable<AlertReport> Alerts)
{
    private const int MostAlerts = 30;

    /// <param name="run">Differs after a restart, when revisions count from the start again.</param>
    public static StateReport Of(ILineView source, string run)
    {
        LineSnapshot line = source.Snapshot;
        ShotSummary? last = line.Shots.IsEmpty ? null : line.Shots[^1];
        Alert[] open = [.. line.Alerts.Where(IsShown)];
        int Count(Severity severity) => open.Count(alert => alert.Finding.Severity == severity);
        return new(
            Run: run,
            Build: typeof(StateReport).Module.ModuleVersionId,
            line.Revision,
            Line: line.Name,
            Unit: line.Unit.Symbol,
            IsAreal: line.Frame?.IsAreal ?? false,
            Shots: line.Shots.Count,
            Tests: line.Shots.Count(shot => shot.IsTest),
            ParameterTests: line.ParameterTests.Length,
            Corrections: line.Corrections.DistinctBy(correction => correction.Number).Count(),
            line.Edits,
            line.IsUnderReview,
            VibratorPoints: line.Vibrators.Visits.Count,
            line.Coverage.PlannedShots,
            line.StationsShot,
            line.Coverage.PlannedStations,
            News: line.Alerts.Select(alert => alert.News).DefaultIfEmpty().Max(),
            LastShot: last is null ? null : new(last.Id, last.Ffid, Labels.Station(last.Source), Labels.Flags(last.Faults)),
            SecondsSinceLastShot: source.SinceLastShot?.TotalSeconds,
            Model: line.Image is not { } image ? null : new(
                image.Revision,
                ShotsBehind: line.Production.Count(shot => shot.Id > image.NewestShotId),
                image.Method,
                image.Datum,
                EndTime: image.Model.Time.Last,
                HasStatics: image.Statics is not null),
            Place: (MidpointPlots.NewestPlace(line) ?? VolumePlots.Newest(line)?.X) / line.Unit.InMetres,
            PlaceAcross: VolumePlots.Newest(line)?.Y / line.Unit.InMetres,
            Lamps: LampState.Of(line.Alerts),
            ToDo: ToDoList.Of(line).Open.Count(),
            ToDoList.Of(line).Mended,
            Alarms: Count(Severity.Alarm),
            Warnings: Count(Severity.Warning),
            Notices: Count(Severity.Notice),
            Unacknowledged: open.Count(alert => alert.State != AlertState.Acknowledged),
            Shelved: line.Alerts.Count(alert => alert.State == AlertState.Shelved),
            Alerts: AlertReport.InOrder(line, IsShown).Take(MostAlerts).Select(alert => alert with { History = [] }));
    }

    private static bool IsShown(Alert alert) => alert.IsOpen && alert.State != AlertState.Shelved;

    internal sealed record ShotRow(int Id, int Ffid, string? Station, string[] Flags);

    internal sealed record ModelRow(int Revision, int ShotsBehind, string Method, string Datum, double EndTime, bool HasStatics);
}
