using System.Text.Json.Nodes;
using Field.Office;
using Field.Office.Tables;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;

namespace Field.Appliance;

/// <summary>A line's state in brief, for a person or a script.</summary>
internal static class StatusReport
{
    public static string Json(LineSnapshot line) => new JsonObject
    {
        ["line"] = line.Name,
        ["shots"] = line.Shots.Count,
        ["traces"] = line.TraceCount,
        ["plannedShots"] = line.Coverage.PlannedShots,
        ["stationsShot"] = line.StationsShot,
        ["plannedStations"] = line.Coverage.PlannedStations,
        ["shotsWithoutGeometry"] = line.Shots.Count(shot => shot.AwaitsGeometry),
        ["newestFfid"] = line.Shots.IsEmpty ? null : line.Shots[^1].Ffid,
        ["model"] = line.ModelRevision is not { } model ? null : new JsonObject
        {
            ["revision"] = model.Revision,
            ["method"] = model.Method,
            ["newestFfid"] = model.NewestFfid,
            ["shotsBehind"] = ShotsBehind(line),
            ["editsBehind"] = line.Edits - line.EditsAtModel,
        },
        ["refined"] = line.Exported is { } refined ? LineJson.Refined(line, refined) : null,
        ["openAlerts"] = new JsonArray([.. Open(line).Select(alert => new JsonObject
        {
            ["id"] = alert.Id,
            ["kind"] = Name(alert.Finding.Kind),
            ["severity"] = Name(alert.Finding.Severity),
            ["state"] = Name(alert.State),
            ["message"] = alert.Finding.Message,
            ["action"] = alert.Finding.Action,
        })]),
        ["toDo"] = LineJson.List(ToDoList.Of(line).Open, item => new JsonObject
        {
            ["kind"] = Name(item.Kind),
            ["station"] = item.Sites.IsEmpty ? null : item.Sites[0].Station?.Point,
            ["message"] = item.Message,
            ["key"] = item.Key,
        }),
        ["inferred"] = new JsonObject(
            line.Inferred.DistinctBy(fact => fact.Name).Select(fact => KeyValuePair.Create(fact.Name, (JsonNode?)fact.Value))),
    }.ToString();

    public static void Write(LineSnapshot line, TextWriter output)
    {
        string newest = line.Shots.IsEmpty ? "" : $"; the newest is record {line.Shots[^1].Ffid}";
        int tests = line.Shots.Count(shot => shot.IsTest);
        string besides = tests > 0 ? $" and {Words.Count(tests, "test record")}" : "";
        output.WriteLine(
            Plain($"Line {line.Name}: {Words.Count(line.Shots.Count - tests, "shot")}{besides}, "
                + $"{Words.Count(line.TraceCount, "trace")}{newest}"));
        output.WriteLine($"Stations shot: {line.Progress}");
        string age = ShotsBehind(line) is > 0 and var behind ? $"{Words.Count(behind, "shot")} behind"
            : line.Edits > line.EditsAtModel ? "made before the latest correction, rejection or change of plan"
            : "up to date";
        output.WriteLine(line.ModelRevision is not { } model ? "Model: none yet" : $"Model: revision {model.Revision}, {age}");
        if (!line.Refinements.All.IsEmpty)
            output.WriteLine(Export(line));
        foreach (Inference fact in line.Inferred)
            output.WriteLine(Plain($"  {fact.Name}: {fact.Value}"));
        if (!line.Corrections.IsEmpty)
            output.WriteLine($"{Words.Count(line.Corrections.Listed().Count(), "correction")} in force; see 'fieldqc correct --list'");
        WorkItem[] work = [.. ToDoList.Of(line).Open];
        output.WriteLine(work.Length == 0 ? "Nothing to do" : "To do:");
        Array.ForEach(work, item => output.WriteLine($"  {Plain(item.Message)}"));
        List<Alert> open = [.. Open(line)];
        output.WriteLine(open.Count == 0 ? "No open alerts" : $"{Words.Count(open.Count, "open alert")}:");
        foreach (Alert alert in open)
        {
            output.WriteLine($"  {Line(alert)}");
            if (alert.Holds)
                output.WriteLine($"    {Plain(alert.Finding.Action)}");
        }
    }

    /// <summary>What a request has undone and made, and how the records that were checked again now stand.</summary>
    public static string Corrected(LineSnapshot line, Correction[] undone, Correction[] made)
    {
        HashSet<int?> again = [.. undone.Concat(made).Where(correction => correction.NeedsCheck()).Select(correction => correction.ShotId)];
        static string Standing(ShotSummary shot) => shot.Grade == ShotGrade.Unusable ? $"unusable ({shot.Spoilers})" : Name(shot.Grade);
        IEnumerable<string> said =
        [
            .. undone.Listed().Select(one => $"Undone, correction {one.Number}. {one.Text}."),
            .. made.Listed().Select(one => $"Correction {one.Number}. {one.Text}."),
            .. line.Shots.Where(shot => again.Contains(shot.Id)).GroupBy(Standing, shot => shot.Ffid)
                .Select(ffids => $"The verdict on {Words.Records(ffids)} is now: {ffids.Key}."),
        ];
        return string.Join('\n', said.Select(Plain));
    }

    public static string Export(LineSnapshot line) => $"Exports hold {line.ExportedModel}.";

    public static string Line(Alert alert) =>
        $"alert {alert.Id} ({Name(alert.Finding.Kind)} {Name(alert.Finding.Severity)}, {Name(alert.State)}): "
        + Plain(alert.Finding.Message);

    /// <summary>A file's name or a note must not steer the terminal, or pass for another line of the log.</summary>
    public static string Plain(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    private static int ShotsBehind(LineSnapshot line) =>
        line.Shots.Count(shot => shot.IsPlaced && shot.Id > line.ModelRevision?.NewestShotId);

    private static IEnumerable<Alert> Open(LineSnapshot line) =>
        line.Alerts.Where(alert => alert.IsOpen).OrderByDescending(alert => (alert.Holds, alert.Finding.Severity));

    private static string Name(Enum value) => value.ToString().ToLowerInvariant();
}
