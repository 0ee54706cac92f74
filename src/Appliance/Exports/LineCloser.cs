using System.Collections.Concurrent;
using Field.Acquisition;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Office.Delivery;
using Field.Realtime.Alerts;
using Field.Storage;

namespace Field.Appliance.Exports;

/// <summary>
/// Decides when a line has ended, and gives it to the link and the folder. It takes over a line that the crew leaves, so the next one
/// never waits. It opens one again only for a target that missed it.
/// </summary>
internal sealed class LineCloser(ApplianceSettings settings, JobOptions options, Func<LineJob> current) : IAsyncDisposable
{
    /// <summary>In the current job, with an empty file for each earlier line that the folder lacks. The link has its own note.</summary>
    private const string OwedName = "owed";

    /// <summary>Behind a share that hangs, open lines would fill the memory.</summary>
    private const int MostOpen = 2;

    private readonly ConcurrentDictionary<string, LineJob> open = [];
    private readonly ConcurrentDictionary<string, AutomaticExport> exports = [];
    private readonly Lock gate = new();
    private Finding? waiting;
    private long triedAt;
    private int screenExports;

    public OfficeLink? Link { get; set; }

    private string? Folder => settings.Export.Folder;

    /// <summary>Notes what is owed in the next line's folder, before there is a job in it.</summary>
    public void HandOn(string next)
    {
        if (Folder is null)
            return;
        LineJob job = current();
        foreach (string path in job.Snapshot.Shots.IsEmpty ? Owed(job) : [.. Owed(job), job.Path])
        {
            options.Disk.CreateFolder(Path.Combine(next, OwedName));
            options.Disk.Open(Marker(next, path), write: true).Dispose();
            options.Disk.FlushFolder(Path.Combine(next, OwedName));
        }
    }

    /// <param name="leave">Makes another line the current one.</param>
    public ValueTask TakeOverAsync(Action leave)
    {
        LineJob finished = current();
        bool hasWork = Folder is not null || Link is not null || finished.Snapshot.IsUnderReview;
        lock (gate)
        {
            leave();
            if (screenExports > 0 || (hasWork && open.Count < MostOpen))
            {
                open[finished.Path] = finished;
                return default;
            }
        }
        return finished.DisposeAsync();
    }

    /// <summary>An export that the screen asks for. Its line stays open until it is written.</summary>
    public async Task<string> ExportAsync(string target, CancellationToken cancel)
    {
        Interlocked.Increment(ref screenExports);
        try
        {
            return await settings.ExportAsync(current(), target, cancel);
        }
        finally
        {
            Interlocked.Decrement(ref screenExports);
        }
    }

    public async Task RunAsync(CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(LineJob.Tick, cancel);
            await TickAsync(cancel);
        }
    }

    public async Task TickAsync(CancellationToken cancel)
    {
        LineJob job;
        string[] forLink, left;
        lock (gate)
        {
            job = current();
            forLink = Link?.Packer?.Lines ?? [];
            left = [.. open.Keys.Union(forLink)];
        }
        bool triesFolder = Folder is not null
            && (waiting is null || options.Time.GetElapsedTime(triedAt).TotalSeconds >= settings.Export.RetrySeconds);
        string[] forFolder = [];
        if (triesFolder)
        {
            waiting = null;
            await TryFolderAsync(job.Path, async () => forFolder = Owed(job), cancel);
        }
        foreach (string path in left.Union(forFolder).Except([job.Path]))
            await CloseAsync(path, open.ContainsKey(path) || forLink.Contains(path), forFolder.Contains(path), cancel);

        // A long pause counts as the end of the line, and so does a short one once the whole plan is shot.
        double quietMinutes = job.Snapshot.IsShotOut ? Math.Min(1, settings.Export.QuietMinutes) : settings.Export.QuietMinutes;
        bool hasEnded = job.Pause.TotalMinutes >= quietMinutes;
        if (Link?.Packer is { } packer)
            await Link.TryAsync(() => packer.PackAsync(job, hasEnded, cancel), cancel);
        if (triesFolder)
            await TryFolderAsync(job.Path, () => ToFolderAsync(job, hasEnded, cancel), cancel);
        current().SetCondition("export", waiting);
    }

    /// <summary>The end of a replay is the end of its line.</summary>
    public async Task FinishAsync(CancellationToken cancel)
    {
        LineJob job = current();
        if (Folder is not null)
            await TryFolderAsync(job.Path, () => ToFolderAsync(job, hasEnded: true, cancel), cancel);
        if (waiting is not null)
            options.Log.WriteLine($"warning: {waiting.Message}");
        if (Link is not null)
            await Progress.WhileAsync(options.Log, "Sending to the office", Link.FinishAsync(cancel));
    }

    public async ValueTask DisposeAsync()
    {
        foreach (LineJob job in open.Values)
            await job.DisposeAsync();
    }

    private static string Marker(string job, string owed) => Path.Combine(job, OwedName, Path.GetFileName(owed));

    private static string[] Owed(LineJob job)
    {
        string folder = Path.Combine(job.Path, OwedName);
        return Directory.Exists(folder) ? [.. Directory.GetFiles(folder).Select(name => JobFolder.Beside(job.Path, name))] : [];
    }

    private async Task CloseAsync(string path, bool isForLink, bool isForFolder, CancellationToken cancel)
    {
        // A failure is met again, and reported, by each target.
        if (open.TryGetValue(path, out LineJob? taken))
            await taken.FinishAsync(cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (isForLink && Link?.Packer is { } packer)
        {
            await Link.TryAsync(async () =>
            {
                if (await FinishedAsync(path, cancel) is { } job)
                    await packer.PackAsync(job, hasEnded: true, cancel);
                packer.Forget(path);
            }, cancel);
        }
        if (isForFolder)
        {
            await TryFolderAsync(path, async () =>
            {
                // Opening a long line is too much work to repeat while the folder is away.
                if (!Directory.Exists(Folder))
                    throw new BadInputException(path, "the folder is not there");
                if (await FinishedAsync(path, cancel) is { } job)
                    await ToFolderAsync(job, hasEnded: true, cancel);
                options.Disk.Delete(Marker(current().Path, path));
                exports.TryRemove(path, out _);
            }, cancel);
        }
        if (screenExports == 0 && open.TryRemove(path, out LineJob? done))
            await done.DisposeAsync();
    }

    /// <summary>Null where the line has been moved away.</summary>
    private async Task<LineJob?> FinishedAsync(string path, CancellationToken cancel)
    {
        if (!open.TryGetValue(path, out LineJob? job))
        {
            if (!JobFolder.IsJob(options.Disk, path))
                return null;
            job = await LineJob.OpenFinishedAsync(path, options, cancel);
            open[path] = job;
        }
        await job.FinishAsync(cancel);
        return job;
    }

    private Task ToFolderAsync(LineJob job, bool hasEnded, CancellationToken cancel) =>
        exports.GetOrAdd(job.Path, _ => new(settings.Export)).ExportAsync(job.View, () => settings.ExportOptionsFor(job), hasEnded, cancel);

    private async Task TryFolderAsync(string path, Func<Task> export, CancellationToken cancel)
    {
        try
        {
            await export();
        }
        catch (Exception fault) when (!cancel.IsCancellationRequested)
        {
            triedAt = options.Time.GetTimestamp();
            string cause = (fault as BadInputException)?.Cause ?? fault.Message;
            waiting ??= new Finding("", AlertKind.System, Severity.Notice,
                $"The export of {Path.GetFileName(path)} to {Folder} is waiting: {cause.TrimEnd('.')}.",
                "Connect the stick or the share, and see that it has room. The export is tried again by itself; shooting can go on.");
        }
    }
}
