using System.Collections.Concurrent;
using System.Text;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Appliance.Exports;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Display;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Catalogues;
using Field.Storage.Disks;

namespace Field.Appliance.Upkeep;

/// <summary>Looking at, exporting, copying and removing the lines that the crew has left. It does one of these at a time.</summary>
internal sealed class FinishedLines(string jobs, ApplianceSettings settings, JobOptions options, RootHelper helper, Func<LineJob> current)
    : IAsyncDisposable
{
    private const int ClosingSeconds = 60;

    /// <summary>An open line holds a model in memory.</summary>
    private static readonly TimeSpan KeptOpen = TimeSpan.FromMinutes(5);

    private readonly LineList list = new(jobs, options);
    private readonly SemaphoreSlim gate = new(1);
    private readonly CancellationTokenSource closing = new();
    private readonly ConcurrentDictionary<string, (LineCopy Copy, RawRecords Records)> copies = [];
    private volatile LineJob? opened;
    private volatile string? doing;
    private long lookedAt;

    private string Stamp => $"{options.Time.GetUtcNow():yyyyMMdd-HHmmss}";

    public async Task<LinesReport> ReportAsync()
    {
        LineJob now = current();
        (List<LineRow> rows, string? unread) = await list.RowsAsync(now);
        return new(
            doing,
            Fault: unread ?? list.Damage,
            settings.Export.Targets(),
            RemovesRecords: helper.CanRemoveFrom(settings.Service.Watch),
            rows.Index().Reverse().Select(one => new ListedLine(
                one.Item.Name, one.Item.Verdict, one.Item.PlannedShots, one.Item.MovedTo,
                Shots: one.Item.Days.Sum(day => day.Shots),
                IsCurrent: one.Index == rows.Count - 1,
                Bytes: list.IsOnBox(one.Item) ? JobFiles(one.Item.Name).Sum(file => file.Stamp.Length) : null,
                VerifiedCopy: copies.GetValueOrDefault(one.Item.Name).Copy?.Folder,
                CopyAccount: copies.GetValueOrDefault(one.Item.Name).Records?.Account)),
            LineList.ByDay(rows)
                .Select(one => new ListedDay(one.Line, one.Count.Day, one.Count.Shots, one.Count.Unusable, one.Count.Traces)));
    }

    public ILineView? Opened(string name)
    {
        if (opened is not { } job || Path.GetFileName(job.Path) != name)
            return null;
        lookedAt = options.Time.GetTimestamp();
        return job.View;
    }

    public Task OpenAsync(string name) => InTurnAsync("Opening", name, () => OpenedAsync(name));

    public Task<string> ExportAsync(string name, string target) => InTurnAsync("Exporting", name, async () =>
    {
        string folder = Target(target);
        return await settings.ExportAsync(await OpenedAsync(name), folder, closing.Token);
    });

    public Task<CopyReport> CopyAsync(string name, string target) => InTurnAsync("Copying", name, () =>
    {
        string folder = Path.Combine(Target(target), $"{name}-copy-{Stamp}");
        RawRecords records;
        using (JobFolder job = JobFolder.OpenToRead(options.Disk, Path.Combine(jobs, name)))
            records = RawRecords.Of(job, settings.Service.Watch);
        LineCopy copy = LineCopy.Make(
            [.. JobFiles(name), .. records.Files], folder, share => doing = $"Copying {name}: {100 * share:0}%", closing.Token);
        copies[name] = (copy, records);
        return Task.FromResult(new CopyReport(folder, records.Count, records.Found, records.Account));
    });

    public Task RemoveAsync(string name) => InTurnAsync("Removing", name, async () =>
    {
        (LineCopy? copy, RawRecords records) = copies.GetValueOrDefault(name);
        if (copy is not { StillHolds: true } || JobFiles(name).Except(copy.Files).Any())
            throw new BadInputException(name, "nothing was removed. Copy the line to a stick first, and leave that stick in");
        await CloseAsync();
        _ = (await list.RowsAsync(current(), (name, copy.Folder))).Whole();
        if (helper.CanRemoveFrom(settings.Service.Watch))
            await helper.RemoveShotsAsync(records.Files.Select(file => file.Source));

        // Half a job must never be taken for a line.
        string going = Path.Combine(jobs, ".being-removed");
        if (Directory.Exists(going))
            Directory.Delete(going, recursive: true);
        Directory.Move(Path.Combine(jobs, name), going);
        options.Disk.FlushFolder(jobs);
        Directory.Delete(going, recursive: true);

        // A disk that was too full for its row has room now.
        await list.RowsAsync(current());
        options.Log.WriteLine(StatusReport.Plain($"line {name} is removed; its copy is {copy.Folder}. {records.Account}"));
        return copies.TryRemove(name, out _);
    });

    public async Task<string> SaveProductionAsync(string target)
    {
        string path = Path.Combine(Target(target), $"production-{Stamp}.csv");
        byte[] table = Encoding.UTF8.GetBytes(LineList.ProductionCsv((await list.RowsAsync(current())).Whole()));
        SystemDisk.Instance.Replace(path, file => file.Write(0, table));
        SystemDisk.Instance.FlushVolume(target);
        return path;
    }

    /// <summary>Closes a line that nobody looks at any more.</summary>
    public async Task TickAsync()
    {
        if (opened is null || options.Time.GetElapsedTime(lookedAt) < KeptOpen || !await gate.WaitAsync(0))
            return;
        await CloseAsync();
        gate.Release();
    }

    public async ValueTask DisposeAsync()
    {
        await closing.CancelAsync();
        await gate.WaitAsync();
        await CloseAsync();
        list.Dispose();
    }

    private string Target(string target) => settings.Export.Targets().Contains(target) && Directory.Exists(target) ? target
        : throw new BadInputException(target, "nothing can be written there; if it is a stick, plug it in again");

    private IEnumerable<CopiedFile> JobFiles(string name) =>
        Directory.GetFiles(Path.Combine(jobs, name), "*", SearchOption.AllDirectories)
            .Select(path => new CopiedFile(path, $"job/{Path.GetRelativePath(Path.Combine(jobs, name), path)}", SharedFile.Stamp(path)));

    private async Task<LineJob> OpenedAsync(string name)
    {
        if (Opened(name) is not null)
            return opened!;
        await CloseAsync();
        LineJob job = await LineJob.OpenFinishedAsync(Path.Combine(jobs, name), options, closing.Token);
        opened = job;
        lookedAt = options.Time.GetTimestamp();
        await job.SettleAsync(closing.Token);
        return job;
    }

    private async Task CloseAsync()
    {
        if (Interlocked.Exchange(ref opened, null) is { } job)
            await job.DisposeAsync();
    }

    private async Task<T> InTurnAsync<T>(string verb, string name, Func<Task<T>> work)
    {
        if (!list.OnBox().Contains(name) || name == Path.GetFileName(current().Path))
            throw new BadInputException(name, "it is not a finished line on this box");
        if (!await gate.WaitAsync(0))
            throw new BadInputException(name, $"the box is busy ({doing}); try again when that is done");
        try
        {
            doing = $"{verb} {name}";

            // A line that has just been left is written to until its last export is made.
            for (int seconds = 0; JobFolder.IsInUse(options.Disk, Path.Combine(jobs, name)); seconds++)
            {
                if (seconds == ClosingSeconds)
                    throw new BadInputException(name, "it is still being closed; try again in a few minutes");
                await Task.Delay(LineJob.Tick, closing.Token);
            }
            return await Task.Run(work);
        }
        finally
        {
            doing = null;
            gate.Release();
        }
    }
}
