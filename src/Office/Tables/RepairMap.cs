using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Office.Tables;

/// <summary>The holes, bad stations and reshoots as GeoJSON.</summary>
internal static class RepairMap
{
    /// <summary>
    /// RFC 7946 knows only longitude and latitude, so the grid is named by the 2008 format's "crs", which GDAL and QGIS read.
    /// </summary>
    public static JsonObject Of(LineSnapshot line, int epsg)
    {
        JsonArray Position(Point point) =>
            new(LineJson.Rounded(line.Unit.FromMetres(point.X), 2), LineJson.Rounded(line.Unit.FromMetres(point.Y), 2));
        static JsonObject Geometry(string type, JsonArray coordinates) => new() { ["type"] = type, ["coordinates"] = coordinates };
        JsonObject Feature(string kind, Point[] points, Station? station, int? alert, string note) => new()
        {
            ["type"] = "Feature",
            ["geometry"] = points switch
            {
                [var point] => Geometry("Point", Position(point)),
                [_, _] => Geometry("LineString", LineJson.List(points, Position)),
                _ => Geometry("Polygon", new JsonArray(LineJson.List(points.Append(points[0]), Position))),
            },
            ["properties"] = new JsonObject { ["kind"] = kind, ["station"] = station?.Point, ["alert"] = alert, ["note"] = note },
        };
        IEnumerable<JsonObject> features =
        [
            .. Repairs.Holes(line).Select(hole => Feature(
                "hole", [.. hole.Alert.Finding.Area?.Outline ?? [hole.Stretch.From, hole.Stretch.To]], null, hole.Alert.Id,
                hole.Alert.Finding.Message)),
            .. line.Standing(AlertKind.Velocity).Where(alert => alert.Finding.Area is not null)
                .Select(alert => Feature("velocity", [.. alert.Finding.Area!.Outline], null, alert.Id, alert.Finding.Message)),
            .. Repairs.BadStations(line).Where(bad => bad.Site.Position is not null)
                .Select(bad =>
                    Feature("bad station", [bad.Site.Position!.Value], bad.Site.Station, bad.Alert.Id, bad.Alert.Finding.Message)),
            .. Repairs.Reshoots(line).Where(shot => shot.Source.Position is not null)
                .Select(shot => Feature("reshoot", [shot.Source.Position!.Value], shot.Source.Station, shot.AlertId, shot.Reason)),
        ];
        return new JsonObject
        {
            ["type"] = "FeatureCollection",
            ["crs"] = new JsonObject { ["type"] = "name", ["properties"] = new JsonObject { ["name"] = $"urn:ogc:def:crs:EPSG::{epsg}" } },
            ["features"] = LineJson.List(features, feature => feature),
        };
    }
}
