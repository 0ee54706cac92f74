using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Appliance.Box;

/// <summary>Gives a job the vibrator reports as they grow, and from their start, since it keeps only its own rows.</summary>
internal sealed class VibratorReports
{
    /// <summary>Looks with no change after which a report's unfinished last line is taken to be all that will come.</summary>
    private const int RestLooks = 5;

    private readonly HashSet<string> read = [];
    private readonly Dictionary<string, ReportMark> marks = [];
    private LineJob? readInto;

    /// <summary>To be called after each look at the folder.</summary>
    /// <param name="areAtRest">Nothing more will be written to them.</param>
    public async Task ReadAsync(PlanFolder folder, LineJob job, bool areAtRest, CancellationToken cancel)
    {
        if (job != readInto)
        {
            read.Clear();
            marks.Clear();
            readInto = job;
        }
        foreach ((string path, int looks) in folder.Reports)
        {
            if (looks is 0 or RestLooks)
                read.Remove(path);
            if (!read.Add(path))
                continue;
            try
            {
                await ReadAsync(job, path, areAtRest || looks >= RestLooks, cancel);
            }
            catch (BadInputException refusal)
            {
                // A file that would not open is tried again.
                if (refusal.InnerException is not null)
                    read.Remove(path);
                await job.NoteAsync(Unreadable(refusal.Message), cancel);
            }
        }
    }

    private async Task ReadAsync(LineJob job, string path, bool isAtRest, CancellationToken cancel)
    {
        for (ReportMark mark = marks.GetValueOrDefault(path); ; marks[path] = mark)
        {
            ReportPart part = ReportFile.Read(path, mark, isAtRest);
            if (!part.Rows.IsEmpty)
                await job.OfferAsync(Path.GetFullPath(path), part.Rows, cancel);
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
}
