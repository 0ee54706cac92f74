using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Realtime;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;

namespace Field.Office.Tables;

/// <summary>A shot to fire: again, if it has a record number, or else to fill a hole.</summary>
internal sealed record Reshoot(Site Source, string Reason, int? Ffid, int? AlertId);

/// <summary>What the crew should go back for, and what the processor should edit.</summary>
internal static class RepairTables
{
    // Stations without numbers are the same if they are within this many metres.
    private const double SamePlace = 0.5;

    public static List<Reshoot> Reshoots(LineSnapshot line)
    {
        HashSet<object> settled = [.. line.Shots.Where(shot => shot.Grade != ShotGrade.Unusable).SelectMany(shot => Keys(shot.Source))];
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

    public static void Reshoots(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "line,station,x,y,reason,ffid,alert");
        foreach (var (source, reason, ffid, alert) in Reshoots(line))
            csv.Station(source.Station).Place(source.Position).Text(reason).Whole(ffid).Whole(alert).EndRow();
    }

    /// <summary>Runs of channels with one fate. A record that is lost as a whole has no channels.</summary>
    public static void Edits(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "ffid,first_channel,last_channel,edit,reason");
        foreach (ShotSummary shot in line.Shots.OrderBy(shot => shot.Ffid))
        {
            if (shot.Grade == ShotGrade.Unusable)
            {
                csv.Whole(shot.Ffid).Whole(null).Whole(null).Text("kill").Text(shot.Spoilers).EndRow();
                continue;
            }
            FaultyTrace[] traces = [.. shot.FaultyTraces
                .Where(trace => !trace.Usable || trace.Faults.HasFlag(TraceFaults.Reversed)).OrderBy(trace => trace.Channel)];
            for (int first = 0, last; first < traces.Length; first = last + 1)
            {
                last = first;
                while (last + 1 < traces.Length && traces[last + 1] == traces[last] with { Channel = traces[last].Channel + 1 })
                    last++;
                csv.Whole(shot.Ffid).Whole(traces[first].Channel).Whole(traces[last].Channel)
                    .Text(traces[first].Usable ? "reverse" : "kill").Text(string.Join(' ', Words.Names(traces[first].Faults))).EndRow();
            }
        }
    }

    public static void Holes(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "alert,from_x,from_y,to_x,to_y,message,action");
        foreach (var (alert, hole) in Holes(line))
            csv.Whole(alert.Id).Place(hole.From).Place(hole.To).Text(alert.Finding.Message).Text(alert.Finding.Action).EndRow();
    }

    public static void BadStations(TextWriter writer, LineSnapshot line)
    {
        var csv = new CsvWriter(writer, line.Unit, "line,station,x,y,channel,alert,state,message");
        foreach (var (alert, site, channel) in BadStations(line))
            csv.Station(site.Station).Place(site.Position).Whole(channel).Whole(alert.Id).Text(Words.Name(alert.State))
                .Text(alert.Finding.Message).EndRow();
    }

    /// <summary>
    /// RFC 7946 knows only longitude and latitude, so the grid is named by the 2008 format's "crs", which GDAL and QGIS read.
    /// </summary>
    public static JsonObject Map(LineSnapshot line, int epsg)
    {
        JsonArray Position(Point point) =>
            [LineJson.Rounded(line.Unit.FromMetres(point.X), 2), LineJson.Rounded(line.Unit.FromMetres(point.Y), 2)];
        JsonObject Feature(string kind, Point[] points, Station? station, int? alert, string note) => new()
        {
            ["type"] = "Feature",
            ["geometry"] = points is [var point]
                ? new JsonObject { ["type"] = "Point", ["coordinates"] = Position(point) }
                : new JsonObject { ["type"] = "LineString", ["coordinates"] = LineJson.List(points, Position) },
            ["properties"] = new JsonObject { ["kind"] = kind, ["station"] = station?.Point, ["alert"] = alert, ["note"] = note },
        };
        IEnumerable<JsonObject> features =
        [
            .. Holes(line)
                .Select(hole => Feature("hole", [hole.Stretch.From, hole.Stretch.To], null, hole.Alert.Id, hole.Alert.Finding.Message)),
            .. BadStations(line).Where(bad => bad.Site.Position is not null)
                .Select(bad =>
                    Feature("bad station", [bad.Site.Position!.Value], bad.Site.Station, bad.Alert.Id, bad.Alert.Finding.Message)),
            .. Reshoots(line).Where(shot => shot.Source.Position is not null)
                .Select(shot => Feature("reshoot", [shot.Source.Position!.Value], shot.Source.Station, shot.AlertId, shot.Reason)),
        ];
        return new JsonObject
        {
            ["type"] = "FeatureCollection",
            ["crs"] = new JsonObject { ["type"] = "name", ["properties"] = new JsonObject { ["name"] = $"urn:ogc:def:crs:EPSG::{epsg}" } },
            ["features"] = LineJson.List(features, feature => feature),
        };
    }

    private static IEnumerable<(Alert Alert, Stretch Stretch)> Holes(LineSnapshot line) =>
        Standing(line, AlertKind.Coverage).Where(alert => alert.Finding.Stretch is not null)
            .Select(alert => (alert, alert.Finding.Stretch!));

    /// <summary>Cleared ones too: an alert clears when its station rolls off the spread. On a streamer they are channels.</summary>
    private static IEnumerable<(Alert Alert, Site Site, int? Channel)> BadStations(LineSnapshot line) => line.Alerts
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
