using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Office;

/// <summary>A shot to fire: again, if it has a record number, or else to fill a hole.</summary>
internal sealed record Reshoot(Site Source, string Reason, int? Ffid, int? AlertId);

/// <summary>What the crew should go back for.</summary>
internal static class Repairs
{
    // Stations without numbers are the same if they are within this many metres.
    private const double SamePlace = 0.5;

    public static List<Reshoot> Reshoots(LineSnapshot line)
    {
        HashSet<object> settled = [.. line.Shots.Where(shot => shot.IsUsable).SelectMany(shot => Keys(shot.Source))];
        IEnumerable<Reshoot> spoilt = line.Shots.Reverse().Where(shot => shot.Grade == ShotGrade.Unusable)
            .Select(shot => new Reshoot(shot.Source, shot.Spoilers, shot.Ffid, null));
        IEnumerable<Reshoot> holes = Standing(line, AlertKind.Coverage)
            .SelectMany(alert => alert.Finding.Sites.Select(site => new Reshoot(site, "coverage", null, alert.Id)));
        List<Reshoot> wanted = [];
        foreach (Reshoot reshoot in spoilt.Concat(holes))
        {
            object[] keys = [.. Keys(reshoot.Source)];
            if (!keys.Any(settled.Contains))
                wanted.Add(reshoot);
            settled.UnionWith(keys);
        }
        return [.. wanted.OrderBy(reshoot => reshoot.Source.Station?.Point).ThenBy(reshoot => reshoot.Ffid)];
    }

    /// <summary>Alerts whose cause has not gone away, whatever the operator did with them.</summary>
    public static IEnumerable<Alert> Standing(LineSnapshot line, AlertKind? kind = null) => line.Alerts
        .Where(alert => (kind is null || alert.Finding.Kind == kind) && alert.State is not (AlertState.Cleared or AlertState.Returned));

    public static IEnumerable<(Alert Alert, Stretch Stretch)> Holes(LineSnapshot line) =>
        Standing(line, AlertKind.Coverage).Where(alert => alert.Finding.Stretch is not null)
            .Select(alert => (alert, alert.Finding.Stretch!));

    /// <summary>Cleared ones too: an alert clears when its station rolls off the spread. On a streamer they are channels.</summary>
    public static IEnumerable<(Alert Alert, Site Site, int? Channel)> BadStations(LineSnapshot line) => line.Alerts
        .Where(alert => alert.Finding.Kind == AlertKind.Receiver)
        .SelectMany(alert => alert.Finding.Sites.IsEmpty
            ? alert.Finding.Channels.Select(channel => (alert, default(Site), (int?)channel))
            : alert.Finding.Sites.Select(site => (alert, site, (int?)null)));

    private static IEnumerable<object> Keys(Site site)
    {
        if (site.Position is { } at)
            yield return (Math.Round(at.X / SamePlace), Math.Round(at.Y / SamePlace));
        if (site.Station is { } station)
            yield return (station.Line, station.Point);
    }
}
