using System.Text;
using System.Text.Json;
using Field.Acquisition.Files;
using Field.Office.Report;

namespace Field.Appliance.Collecting;

/// <summary>What the page shows of a crew's status.</summary>
internal sealed record CrewStatus(string? Line, int Shots, int? PlannedShots, DateTime? SentAt, OpenAlert?[]? OpenAlerts, object[]? ToDo)
{
    /// <summary>Null from an older box, which counts only records.</summary>
    public int? StationsShot { get; init; }

    public int? PlannedStations { get; init; }

    public string Progress => $"{StationsShot ?? Shots}{((PlannedStations ?? PlannedShots) is { } planned ? $" of {planned}" : "")}";

    public static CrewStatus Parse(byte[] json) =>
        JsonSerializer.Deserialize<CrewStatus>(json, JsonSerializerOptions.Web) ?? throw new JsonException();
}

internal sealed record OpenAlert(string? Severity, string? Message);

/// <summary>The office's one page of all crews. It is made from their folders alone, and has no script.</summary>
internal sealed class CrewsPage(string root)
{
    private const int MostAlerts = 5, MostLetters = 300;

    private static readonly Html Style = Html.Of($$"""
        body { margin: 2rem; font: 15px/1.4 system-ui, sans-serif; color: #14202b }
        table { width: 100%; border-collapse: collapse }
        th, td { padding: .5rem .8rem; border-bottom: 1px solid #ccd3da; text-align: left; vertical-align: top; white-space: nowrap }
        td:nth-child(6) { white-space: normal; overflow-wrap: anywhere }
        .n { text-align: right } p { margin: 0 0 .3rem } .alarm b { color: #c4161c } .warning b { color: #a85a00 }
        """);

    private readonly SortedDictionary<string, object?[]> rows = new(NaturalOrder.Instance);

    /// <param name="crews">The names of the folders that have changed.</param>
    public void Write(IEnumerable<string> crews)
    {
        foreach (string crew in crews.Where(crew => Directory.Exists(Path.Combine(root, crew))))
            rows[crew] = Row(crew);
        Html table = Html.Table(["Crew", "Last heard, UTC", "Line", "Shots ", "To do ", "Open alerts", "Newest report"], rows.Values);
        OfficeFolder.Save(Path.Combine(root, "index.html"), Encoding.UTF8.GetBytes(Html.Of($"""
            <!doctype html>
            <html lang="en"><meta charset="utf-8"><meta http-equiv="refresh" content="60">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Crews</title><style>{Style}</style>
            <h1>Crews</h1>{table}</html>
            """).ToString()));
    }

    private static string? Cut(string? text) => text?.Length > MostLetters ? $"{text[..MostLetters]}…" : text;

    private static Html Alerts(OpenAlert[] open) => Html.Join(open.Take(MostAlerts)
        .Select(alert => Html.Of($"<p class=\"{Cut(alert.Severity)}\"><b>{Cut(alert.Severity)}</b> {Cut(alert.Message)}</p>"))
        .Append(open.Length > MostAlerts ? Html.Of($"<p>And {open.Length - MostAlerts} more.</p>") : default));

    private static CrewStatus? Read(string path)
    {
        try
        {
            return File.Exists(path) ? CrewStatus.Parse(File.ReadAllBytes(path)) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private object?[] Row(string crew)
    {
        string folder = Path.Combine(root, crew), path = Path.Combine(folder, OfficeFolder.StatusName);
        CrewStatus? status = Read(path);

        // The broker may have kept the status for days, and the box's clock may run ahead of the office's.
        DateTime? heard = status is null ? null : new[] { status.SentAt?.ToUniversalTime(), File.GetLastWriteTimeUtc(path) }.Min();
        string? export = Directory.GetDirectories(folder).SelectMany(line => new ReceivedExports(line).Exports.Take(1))
            .MaxBy(Path.GetFileName, NaturalOrder.Instance!);
        string[]? steps = export is null ? null : Path.GetRelativePath(root, export).Split(Path.DirectorySeparatorChar);
        return
        [
            crew, $"{heard:yyyy-MM-dd HH:mm}", Cut(status?.Line),
            status?.Progress ?? "", status?.ToDo?.Length,
            Alerts([.. status?.OpenAlerts?.OfType<OpenAlert>() ?? []]),
            steps is null ? null
                : Html.Of($"<a href=\"{string.Join('/', steps.Select(Uri.EscapeDataString))}/report.html\">{steps[1]}</a>"),
        ];
    }
}
