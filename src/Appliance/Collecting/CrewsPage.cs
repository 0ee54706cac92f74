using System.Text;
using Field.Acquisition.Files;
using Field.Office.Report;
using Field.Realtime.Alerts;

namespace Field.Appliance.Collecting;

/// <summary>The office's page of all crews, and one for each. They are made from the crews' folders alone, and have no script.</summary>
internal sealed class CrewsPage(string root)
{
    private const string PageName = "index.html";

    /// <summary>On the page of all crews. An alarm that holds is shown however many there are.</summary>
    private const int MostAlerts = 5;

    private const int MostLetters = 300;

    private static readonly Html Style = Html.Of($$"""
        body { margin: 2rem; font: 15px/1.4 system-ui, sans-serif; color: #14202b }
        table { width: 100%; border-collapse: collapse } h2 { margin: 2rem 0 .5rem; font-size: 1.1rem }
        th, td { padding: .5rem .8rem; border-bottom: 1px solid #ccd3da; text-align: left; vertical-align: top }
        th, td { white-space: nowrap } p { margin: 0 0 .3rem; white-space: normal; overflow-wrap: anywhere }
        .n { text-align: right } .alarm b { color: #c4161c } .warning b { color: #a85a00 } i, .ended { color: #5b6875 }
        .trouble { margin-bottom: 1rem; padding: .6rem .8rem; background: #c4161c; color: #fff }
        """);

    private readonly SortedDictionary<string, (bool HasAlarm, object?[] Cells)> rows = new(NaturalOrder.Instance);

    /// <param name="crews">The names of the folders that have changed.</param>
    /// <param name="trouble">Why the office may not be hearing the crews, as a clause.</param>
    public void Write(IEnumerable<string> crews, string? trouble = null)
    {
        foreach (string folder in crews.Select(crew => Path.Combine(root, crew)).Where(Directory.Exists))
        {
            CrewFolder crew = CrewFolder.Read(folder);
            bool hasAlarm = crew.Status?.WorstFirst() is [{ IsAlarm: true, HasEnded: false }, ..];
            rows[crew.Name] = (hasAlarm, Row(crew));
            Save(folder, crew.Name, Details(crew));
        }
        Save(root, "Crews", Html.Join(
        [
            trouble is null ? default : Html.Of($"<p class=\"trouble\">This page may be out of date: {trouble}.</p>"),
            Html.Table(["Crew", "Last heard, UTC", "Line", "Shots ", "To do ", "Open alerts", "Report of this line"],
                rows.Values.OrderByDescending(row => row.HasAlarm).Select(row => row.Cells)),
        ]));
    }

    private static void Save(string folder, string title, Html body) =>
        OfficeFolder.Save(Path.Combine(folder, PageName), Encoding.UTF8.GetBytes(Html.Of($"""
            <!doctype html>
            <html lang="en"><meta charset="utf-8"><meta http-equiv="refresh" content="60">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{title}</title><style>{Style}</style>
            <h1>{title}</h1>{body}</html>
            """).ToString()));

    private static object?[] Row(CrewFolder crew)
    {
        string folder = Uri.EscapeDataString(crew.Name), page = $"{folder}/{PageName}";
        OpenAlert[] open = crew.Status?.WorstFirst() ?? [], live = Array.FindAll(open, alert => !alert.HasEnded);
        int shown = Math.Min(live.Length, Math.Max(MostAlerts, live.Count(alert => alert.IsAlarm)));
        List<string> others = [];
        if (live.Length > shown)
            others.Add($"{live.Length - shown} more, with no alarm among them");
        if (open.Length > live.Length)
            others.Add($"{open.Length - live.Length} ended");
        Html rest = others.Count == 0 ? default : Html.Of($"<p><a href=\"{page}\">{string.Join("; ", others)}</a></p>");
        ReceivedReport? report = crew.Lines.FirstOrDefault(line => line.IsCurrent)?.Newest;
        return
        [
            Html.Of($"<a href=\"{page}\">{crew.Name}</a>"), $"{crew.HeardAt:yyyy-MM-dd HH:mm}", Cut(crew.Status?.Line),
            crew.Status?.Progress ?? "", crew.Status?.ToDo?.Length, Html.Join([.. live[..shown].Select(Alert), rest]),
            Link(report, $"{folder}/"),
        ];
    }

    private static Html Details(CrewFolder crew)
    {
        string standing = crew.Status is not { } status ? "No status has come yet."
            : $"Last heard {crew.HeardAt:yyyy-MM-dd HH:mm} UTC, on line {Cut(status.Line)}, with {status.Progress} shot.";
        Html[] alerts = [.. (crew.Status?.WorstFirst() ?? []).Select(Alert)];
        Html[] work = [.. (crew.Status?.ToDo ?? []).Select(item => Html.Of($"<p>{Cut(item?.Message)}</p>"))];
        IEnumerable<object?[]> lines = crew.Lines.Select(line => new object?[]
        {
            Html.Of($"{Cut(line.Name)} <i>{(line.IsCurrent ? "being shot" : "")}</i>"), Link(line.Newest, ""),
            $"{line.Newest?.MadeAt:yyyy-MM-dd HH:mm}",
        });
        return Html.Join(
        [
            Html.Of($"<p>{standing} <a href=\"../{PageName}\">All crews</a></p>"),
            Html.Section("Open alerts", alerts.Length > 0 ? alerts : [Html.Note("None.")]),
            Html.Section("Lines", Html.Table(["Line", "Newest report", "Made, UTC"], lines)),
            Html.Section("To do", work.Length > 0 ? work : [Html.Note("Nothing.")]),
        ]);
    }

    private static Html Alert(OpenAlert alert)
    {
        string state = alert.State switch { "returned" => "ended", "raised" => "not acknowledged", _ => Cut(alert.State) ?? "" };
        string look = alert.HasEnded ? "ended" : Cut(alert.Severity) ?? "";
        return Html.Of($"<p class=\"{look}\"><b>{Cut(alert.Severity)}</b> <i>{state}</i> {Cut(alert.Message)}</p>");
    }

    private static Html Link(ReceivedReport? report, string prefix) => report is null ? Html.Of($"None yet")
        : Html.Of($"<a href=\"{prefix}{report.Report}\">{(report.Shots is { } shots ? Words.Count(shots, "shot") : "Report")}</a>");

    private static string? Cut(string? text) => text?.Length > MostLetters ? $"{text[..MostLetters]}…" : text;
}
