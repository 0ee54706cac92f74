using Field.Acquisition;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Office;

/// <summary>A shot to fire: again, if it has a record number, or else to fill a hole.</summary>
internal sealed record Reshoot(Site Source, string Reason, int? Ffid, int? AlertId);

/// <summary>What the crew should go back for.</summary>
internal static class Repairs
{
    public static List<Reshoot> Reshoots(LineSnapshot line) =>
    [
        .. ToDoList.Of(line).Shots
            .Select(shot => new Reshoot(shot.Source, shot.For.Shot?.Spoilers ?? "coverage", shot.For.Shot?.Ffid, shot.For.AlertId))
            .OrderBy(reshoot => reshoot.Source.Station?.Point).ThenBy(reshoot => reshoot.Ffid),
    ];

    public static IEnumerable<(Alert Alert, Stretch Stretch)> Holes(LineSnapshot line) =>
        line.Standing(AlertKind.Coverage)
            .Where(alert => alert.Finding.Stretch is not null && ToDoList.Of(line).Open.Any(item => item.AlertId == alert.Id))
            .Select(alert => (alert, alert.Finding.Stretch!));

    /// <summary>Those on the to-do list, and the others that an alert names, which are mended. On a streamer they are channels.</summary>
    public static IEnumerable<(Alert Alert, Site Site, int? Channel, string ToDo)> BadStations(LineSnapshot line)
    {
        ILookup<int?, WorkItem> listed = ToDoList.Of(line).All.Where(item => item.Kind == WorkKind.Sensor).ToLookup(item => item.AlertId);
        return line.Alerts.Where(alert => alert.Finding.Kind == AlertKind.Receiver).SelectMany(alert => listed[alert.Id]
            .Select(item => (alert, Site: item.Sites.FirstOrDefault(), item.Channel, item.Waiver is null ? "open" : "waived"))
            .Concat(alert.Finding.Sites.IsEmpty
                ? alert.Finding.Channels.Select(channel => (alert, Site: default(Site), Channel: (int?)channel, "mended"))
                : alert.Finding.Sites.Select(site => (alert, Site: site, Channel: (int?)null, "mended")))
            .DistinctBy(row => (row.Site, row.Channel)).OrderBy(row => (row.Site.Station?.Point, row.Channel)));
    }
}
