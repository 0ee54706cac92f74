using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Appliance.Pipeline;

/// <summary>The files that are given as the plan. Among them are the vibrator reports, which it gives to a job as they grow.</summary>
internal sealed class PlanFolder(IReadOnlyList<string> paths)
{
    /// <summary>Looks with no change after which a report's unfinished last line is taken to be all that will come.</summary>
    private const int RestLooks = 5;

    private Dictionary<string, Entry> files = [];
    private LineJob? readInto;

    /// <summary>
    /// Looks at the files again. The result changes whenever one that is no report does, and is empty where there is none.
    /// </summary>
    public string Look()
    {
        try
        {
            // Hidden files are left out, such as the one that a Mac puts in every folder of a share.
            static IEnumerable<string> Visible(string folder) => RawNames.List(folder)
                .Where(entry => !entry.IsFolder && !Path.GetFileName(entry.Path).StartsWith('.')).Select(entry => entry.Path);
            files = paths.SelectMany(path => RawNames.IsFolder(path) ? Visible(path) : [path]).Distinct()
                .ToDictionary(file => file, Describe);
            return string.Join('\n', files.Where(file => !file.Value.IsReport).Select(file => $"{file.Key} {file.Value.Stamp}")
                .Order(StringComparer.Ordinal));
        }
        catch (Exception absent) when (absent is IOException or UnauthorizedAccessException or BadInputException)
        {
            return absent.Message;
        }
    }

    /// <summary>Gives the job what is new in the reports that the last look found.</summary>
    /// <param name="areAtRest">Nothing more will be written to them.</param>
    public async Task ReadReportsAsync(LineJob job, bool areAtRest, CancellationToken cancel)
    {
        foreach ((string path, Entry file) in files.Where(file => file.Value.IsReport).OrderBy(file => file.Key, NaturalOrder.Instance)
            .ToList())
        {
            if (job == readInto && file.IsRead && file.Looks != RestLooks)
                continue;
            try
            {
                await ReadAsync(job, path, areAtRest || file.Looks >= RestLooks, cancel);
                files[path] = file with { IsRead = true };
            }
            catch (BadInputException refusal)
            {
                files[path] = file with { IsRead = refusal.InnerException is null };
                await job.NoteAsync(Unreadable(refusal.Message), cancel);
            }
        }
        readInto = job;
    }

    private static async Task ReadAsync(LineJob job, string path, bool isAtRest, CancellationToken cancel)
    {
        string name = Path.GetFullPath(path);
        for (ReportMark mark = await job.MarkOfAsync(name, cancel); ;)
        {
            ReportPart part = ReportFile.Read(path, mark, isAtRest);
            if (part.Mark != mark || !part.Rows.IsEmpty)
                await job.NoteAsync(new LineEvent.VibratorsReported(name, part.Mark, part.Rows), cancel);
            if (part.Fault is { } fault)
                await job.NoteAsync(Unreadable($"{path}: {fault}"), cancel);
            if (part.Mark == mark)
                return;
            mark = part.Mark;
        }
    }

    private static LineEvent.Reported Unreadable(string cause) => new(new Finding(
        RecentEvents.KeyOf("vibrator report", cause), AlertKind.Intake, Severity.Warning,
        $"Could not read all of the vibrator report {Words.Sentence(cause)}",
        "Check how the report is written. Its other lines are used."));

    private Entry Describe(string path)
    {
        (long, long) stamp = SharedFile.Stamp(path);
        Entry? known = files.GetValueOrDefault(path);
        return known is not null && known.Stamp == stamp ? known with { Looks = known.Looks + 1 }
            : new Entry(stamp, known?.IsReport == true || ReportFile.IsOne(path));
    }

    /// <param name="Looks">Since it last changed.</param>
    private sealed record Entry((long, long) Stamp, bool IsReport, int Looks = 0, bool IsRead = false);
}
