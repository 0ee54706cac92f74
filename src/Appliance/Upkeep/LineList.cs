using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Appliance.Pipeline;
using Field.Office;
using Field.Office.Report;
using Field.Office.Tables;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Catalogues;

namespace Field.Appliance.Upkeep;

/// <param name="Unread">Why the rows of removed lines are not among them just now; null where they are.</param>
internal sealed record LineRows(List<LineRow> Rows, string? Unread)
{
    /// <exception cref="BadInputException">Some rows are missing.</exception>
    public List<LineRow> Whole() => Unread is null ? Rows : throw new BadInputException("Nothing was done", Unread);
}

/// <summary>The production and verdict of every line. A finished line is read once, and its row outlasts its removal.</summary>
internal sealed class LineList(string jobs, JobOptions options) : IDisposable
{
    /// <summary>In place of a journal's length, so that the line is read again.</summary>
    private const long NotCounted = -1;

    private readonly LineCatalogue catalogue = new(options.Disk, jobs);
    private readonly SemaphoreSlim gate = new(1);

    // Rows that a full disk would not take, which is just when lines are removed.
    private List<LineRow>? unsaved;

    /// <summary>What the crew should know of a list that was found damaged.</summary>
    public string? Damage => !options.Disk.Exists(catalogue.DamagedPath) ? null
        : $"The list was once damaged, and lacks the lines that had been removed by then. It is kept as {catalogue.DamagedPath}.";

    public static IEnumerable<(string Line, DayCount Count)> ByDay(IEnumerable<LineRow> rows) =>
        rows.SelectMany(row => row.Days.Select(day => (row.Name, day))).OrderBy(one => one.day.Day, StringComparer.Ordinal);

    public static string ProductionCsv(IEnumerable<LineRow> rows)
    {
        using StringWriter text = new();
        CsvWriter csv = new(text, SurveyUnit.Metres, "day,line,shots,unusable_shots,traces");
        foreach ((string line, DayCount count) in ByDay(rows))
            csv.Text(count.Day).Text(line).Whole(count.Shots).Whole(count.Unusable).Whole(count.Traces).EndRow();
        return text.ToString();
    }

    /// <summary>The names of the job folders.</summary>
    public string[] OnBox() =>
    [
        .. Directory.GetDirectories(jobs).Where(job => JobFolder.IsJob(options.Disk, job)).Select(job => Path.GetFileName(job))
            .Where(name => name[0] != '.').Order(NaturalOrder.Instance),
    ];

    /// <param name="removed">A line that is about to go, and where its copy is.</param>
    public async Task<LineRows> RowsAsync(LineJob current, (string Name, string Copy)? removed = null)
    {
        await gate.WaitAsync();
        try
        {
            (List<LineRow> kept, string? unread) = Recall();
            string[] names = OnBox();
            List<LineRow> rows =
                [.. kept.Where(row => !names.Contains(row.Name) || (row.MovedTo is not null && row.JournalBytes != Bytes(row.Name)))];
            foreach (string name in names.Where(name => name != Path.GetFileName(current.Path)))
            {
                LineRow row = kept.Find(one => one.Name == name && one.JournalBytes == Bytes(name)) ?? await ReadAsync(name);
                if (removed?.Name == name && row.JournalBytes == NotCounted)
                    throw new BadInputException(name, "nothing was removed, since its production cannot be counted just now");
                rows.Add(row with { MovedTo = removed?.Name == name ? removed?.Copy : null });
            }
            if (unread is null && (unsaved is not null || !rows.SequenceEqual(kept)))
                Keep(rows);
            return new LineRows([.. rows, RowOf(current)], unread);
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>A name may be used again once its line has gone, so it does not tell by itself.</summary>
    public bool IsOnBox(LineRow row) => row.MovedTo is null && JobFolder.IsJob(options.Disk, Path.Combine(jobs, row.Name));

    public void Dispose() => gate.Dispose();

    private long Bytes(string name) => SharedFile.Stamp(Path.Combine(jobs, name, "journal")).Length;

    private LineRow RowOf(LineJob job)
    {
        (LineSnapshot line, string name) = (job.Snapshot, Path.GetFileName(job.Path));
        return new LineRow(name, Bytes(name), line.Coverage.PlannedShots, Verdict.Of(line, job.Settings.Quality.Contract).Headline,
        [
            .. line.Production.GroupBy(shot => shot.RecordedAt?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) ?? "").Select(day =>
                new DayCount(day.Key, day.Count(), day.Count(shot => !shot.IsUsable), day.Sum(shot => (long)shot.TraceCount))),
        ]);
    }

    private async Task<LineRow> ReadAsync(string name)
    {
        try
        {
            JobOptions reading = new(JobMode.Status) { Disk = options.Disk };
            await using LineJob job = await LineJob.OpenAsync(Path.Combine(jobs, name), reading, CancellationToken.None);
            return job.HasUnreadEntries ? RowOf(job) with { JournalBytes = NotCounted } : RowOf(job);
        }
        catch (Exception fault) when (fault is BadInputException or IOException or UnauthorizedAccessException)
        {
            return new LineRow(name, NotCounted, null, $"It cannot be read: {fault.Message}", []);
        }
    }

    private LineRows Recall()
    {
        try
        {
            return new LineRows(unsaved ?? catalogue.Read(), null);
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            return new LineRows([], $"The list of removed lines cannot be read just now: {fault.Message.TrimEnd('.')}.");
        }
    }

    private void Keep(List<LineRow> rows)
    {
        try
        {
            catalogue.Write(rows);
            unsaved = null;
        }
        catch (IOException fault)
        {
            unsaved = rows;
            options.Log.WriteLine($"the list of lines could not be kept: {fault.Message}");
        }
    }
}
