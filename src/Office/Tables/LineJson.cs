using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Refinement.Revisions;

namespace Field.Office.Tables;

/// <summary>The summary and the alerts. Their keys are spelled out here, since scripts rely on them.</summary>
internal static class LineJson
{
    private static readonly JsonSerializerOptions Layout = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
    };

    public static void Write(TextWriter writer, JsonNode node) => writer.Write($"{node.ToJsonString(Layout)}\n");

    public static JsonObject Summary(LineSnapshot line, ExportOptions options) => new()
    {
        ["line"] = line.Name,
        ["status"] = "PRELIMINARY",
        ["program"] = options.Program,
        ["unit"] = line.Unit.Symbol,
        ["coordinates"] = options.Grid,
        ["epsg"] = options.Epsg,
        ["cdpNumbers"] = Spelling.Name(options.Cdps.Source),
        ["shots"] = line.Shots.Count,
        ["traces"] = line.TraceCount,
        ["plannedShots"] = line.Coverage.PlannedShots,
        ["stationsShot"] = line.StationsShot,
        ["plannedStations"] = line.Coverage.PlannedStations,
        ["unusableShots"] = line.Shots.Count(shot => shot.Grade == ShotGrade.Unusable),
        ["unplacedShots"] = line.Shots.Count(shot => shot.AwaitsGeometry),
        ["testRecords"] = line.Shots.Count(shot => shot.IsTest),
        ["heldShots"] = line.Shots.Count(shot => shot.IsHeld),
        ["flaggedTraces"] = line.Shots.Sum(shot => (long)shot.FaultyTraces.Length),
        ["lastFfid"] = line.Shots.IsEmpty ? null : line.Shots[^1].Ffid,
        ["binWidthMetres"] = Rounded(line.Frame?.BinWidth, 3),
        ["alerts"] = line.Alerts.Count,
        ["openAlerts"] = line.Alerts.Count(alert => alert.IsOpen),
        ["model"] = line.Image is not { } image ? null : new JsonObject
        {
            ["revision"] = image.Revision,
            ["method"] = image.Method,
            ["datum"] = image.Datum,
            ["stackPower"] = Rounded(image.StackPower, 4),
            ["shotsBehind"] = line.Shots.Count(shot => shot.Id > image.NewestShotId),
        },
        ["refined"] = line.Refined is { Revision: var refined } ? Refined(line, refined) : null,
        ["inferred"] = List(line.Inferred, inference => new JsonObject { ["name"] = inference.Name, ["value"] = inference.Value }),
    };

    public static JsonObject Refined(LineSnapshot line, RefinedRevision revision) => new()
    {
        ["number"] = revision.Number,
        ["method"] = revision.Method,
        ["start"] = revision.Start,
        ["converged"] = revision.Converged,
        ["iterations"] = revision.Iterations,
        ["stackPower"] = Rounded(revision.StackPower, 4),
        ["liveStackPower"] = Rounded(revision.LivePower, 4),
        ["shots"] = revision.Shots,
        ["shotsBehind"] = line.ShotsSince(revision),
        ["cautions"] = List(line.Cautions(revision), caution => caution),
    };

    public static JsonArray Alerts(LineSnapshot line) => List(line.Alerts, alert => Describe(alert, line.Unit));

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) => new([.. items.Select(describe)]);

    public static double? Rounded(double? value, int decimals) =>
        value is { } known && double.IsFinite(known) ? Math.Round(known, decimals) + 0.0 : null;

    public static JsonObject Describe(Alert alert, SurveyUnit unit)
    {
        Finding finding = alert.Finding;
        JsonObject Place(Point? point) =>
            new() { ["x"] = Rounded(point?.X / unit.InMetres, 2), ["y"] = Rounded(point?.Y / unit.InMetres, 2) };
        var json = new JsonObject
        {
            ["id"] = alert.Id,
            ["kind"] = Spelling.Name(finding.Kind),
            ["severity"] = Spelling.Name(finding.Severity),
            ["state"] = Spelling.Name(alert.State),
            ["message"] = finding.Message,
            ["action"] = finding.Action,
            ["raisedAtFfid"] = alert.RaisedAtFfid,
            ["ffids"] = List(finding.Ffids, ffid => ffid),
            ["channels"] = List(finding.Channels, channel => channel),
            ["sites"] = List(finding.Sites, site =>
            {
                JsonObject place = Place(site.Position);
                (place["line"], place["station"]) = (site.Station?.Line, Rounded(site.Station?.Point, 2));
                return place;
            }),
        };
        if (finding.Stretch is { } stretch)
            (json["from"], json["to"]) = (Place(stretch.From), Place(stretch.To));
        if (finding.Area is { } area)
        {
            (json["peak"], json["areaSquareMetres"]) = (Place(area.Peak), Rounded(area.SquareMetres, 0));
            json["outline"] = List(area.Outline, corner => Place(corner));
        }
        if (finding.Body is { } body)
        {
            (json["peak"], json["changePercent"]) = (Place(body.Peak), Rounded(body.ChangePercent, 2));
            json["changeRangePercent"] = new JsonArray(Rounded(body.RangePercent.Least, 1), Rounded(body.RangePercent.Most, 1));
            json["delayMs"] = Rounded(1000 * body.Delay, 1);
            (json["topDepthMetres"], json["bottomDepthMetres"]) = (Rounded(body.TopDepth, 1), Rounded(body.BottomDepth, 1));
        }
        if (finding.Check is { } check)
        {
            json["secondOpinion"] = new JsonObject
            {
                ["method"] = check.Method,
                ["agrees"] = check.Converged ? check.Agrees : null,
                ["changePercent"] = Rounded(check.ChangePercent, 2),
            };
        }
        json["history"] = List(alert.History, step => new JsonObject
        {
            ["what"] = step.What,
            ["atFfid"] = step.AtFfid,
            ["at"] = step.At,
            ["note"] = step.Note,
        });
        return json;
    }
}
