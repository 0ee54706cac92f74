using Field.Acquisition;
using Field.Acquisition.Gathers;
using Field.Acquisition.Geometry;
using Field.Acquisition.Intake;
using Field.Appliance.Exports;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Journals;

namespace Field.Appliance.Box;

/// <summary>
/// The line being shot, as the intakes see it. It changes only between two of their calls, and knows a finished line's record when that
/// comes again, whatever its file's name and time.
/// </summary>
internal sealed class CurrentLine(LineJob first, EarlierFiles earlier) : IShotSink, IFileLedger, IAsyncDisposable
{
    private readonly SemaphoreSlim gate = new(1);
    private volatile LineJob job = first;

    public LineJob Job => job;

    public IShotSink ForFolder => new FolderSink(this);

    public static LineEvent.Reported ListIsShort() => new(new Finding(
        "earlier-list", AlertKind.System, Severity.Warning,
        "Part of the list of what earlier lines took cannot be read, so their files could join this line.",
        "Move the earlier lines' files out of the watched folder, reject any of their records here, and have the disk checked."));

    public Task AcceptAsync(ShotRecord shot, CancellationToken cancel) => AcceptAsync(shot, isFromFolder: false, cancel);

    /// <summary>Files are uploaded again by accident. Sending is deliberate, and is how a record gets from one line into another.</summary>
    public Task AcceptAsync(ShotRecord shot, bool isFromFolder, CancellationToken cancel) => InTurnAsync(async () =>
    {
        string? line = EarlierLineOf(shot);
        if (line is not null)
            await job.NoteAsync(CameAgain($"Record {shot.Header.Ffid}", [shot.Header.Ffid], line, isLeftOut: isFromFolder), cancel);
        if (line is not null && isFromFolder)
            shot.Recycle();
        else
            await job.AcceptAsync(shot, cancel);
    }, cancel);

    public Task AcceptAsync(TraceBatch traces, CancellationToken cancel) => AcceptAsync(traces, isFromFolder: false, cancel);

    public Task AcceptAsync(TraceBatch traces, bool isFromFolder, CancellationToken cancel) => InTurnAsync(async () =>
    {
        string? line = null;
        int added = job.Harvester.Keep(traces, isWanted: sum => (line = EarlierLineOf(sum)) is null || !isFromFolder);
        if (line is not null)
            await job.NoteAsync(CameAgain("A node's file", [], line, isLeftOut: isFromFolder), cancel);
        string outcome = added > 0 ? $"{Words.Count(added, "trace")} to be gathered into shots" : "no new traces";
        job.Options.Log.WriteLine(StatusReport.Plain($"{traces.Origin}: {outcome}"));
    }, cancel);

    public Task RefuseAsync(BadInputException refusal, CancellationToken cancel) =>
        InTurnAsync(() => job.RefuseAsync(refusal, cancel), cancel);

    public Task RecordAsync(FileMark mark, CancellationToken cancel) =>
        InTurnAsync(() => job.NoteAsync(new FileTaken(mark), cancel), cancel);

    public FileMark? Find(string path)
    {
        gate.Wait();
        try
        {
            return job.Catalogue.FindFile(path) ?? earlier.Find(path);
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>Goes the way of a shot, through every lock, without being one.</summary>
    public Task PassThroughAsync(CancellationToken cancel) => InTurnAsync(() => job.TickAsync(cancel), cancel);

    public async Task StartNextAsync(string name, ImmutableArray<PlanFile>? plan, LineCloser closer, CancellationToken cancel)
    {
        // Nothing gathers the spool of a line that has been left. The bulk is done first, so that the intakes do not wait for it.
        await GatherAsync(cancel);
        await InTurnAsync(async () =>
        {
            await GatherAsync(cancel);
            JobOptions options = job.OptionsForNextLine() with { Plan = plan };
            LineJob next = await NextLine.StartAsync(job, name, path =>
            {
                ulong[] digests = [.. job.Catalogue.Digests(), .. job.Harvester.Sums];
                earlier.HandOn(Path.GetFileName(job.Path), job.Catalogue.Files(), digests, path);
                closer.HandOn(path);
            }, options, cancel);
            await closer.TakeOverAsync(leave: () => job = next);
            options.Log.WriteLine($"line {name} is begun in {job.Path}");
        }, cancel);
    }

    public ValueTask DisposeAsync() => job.DisposeAsync();

    private static LineEvent.Reported CameAgain(string what, ImmutableArray<int> ffids, string line, bool isLeftOut)
    {
        string message = isLeftOut
            ? $"{what} of the finished line {line} was put in the watched folder again, and is left out of this line."
            : $"{what} of the finished line {line} was sent again, and is now in this line too.";
        string action = isLeftOut
            ? "Nothing, unless it belongs to this line: then send it over TCP, as 'fieldqc send' does."
            : "Reject it, unless it belongs to this line.";
        return new(new Finding($"earlier-line:{isLeftOut}:{line}", AlertKind.Intake, Severity.Notice, message, action)
        {
            Ffids = ffids,
            Occurrences = 1,
        });
    }

    private async Task GatherAsync(CancellationToken cancel)
    {
        try
        {
            await job.Harvester.GatherAsync(cancel);
        }
        catch (IOException fault)
        {
            throw new BadInputException(job.Path, $"its last harvest cannot be gathered into shots: {fault.Message}", fault);
        }
    }

    private string? EarlierLineOf(ShotRecord shot)
    {
        // Two lines may each have a dead record of one number, and those are two misfires.
        if (!earlier.HasRecords || !shot.Samples.Any(trace => trace.Span.ContainsAnyExcept(0f)))
            return null;
        return EarlierLineOf(ShotDigest.Of(shot).Samples);
    }

    private string? EarlierLineOf(ulong digest)
    {
        // After a start that failed, the list has the current line too.
        string? line = earlier.LineOf(digest);
        return line == Path.GetFileName(job.Path) ? null : line;
    }

    private async Task InTurnAsync(Func<Task> work, CancellationToken cancel)
    {
        await gate.WaitAsync(cancel);
        try
        {
            await work();
        }
        finally
        {
            gate.Release();
        }
    }

    private sealed class FolderSink(CurrentLine line) : IShotSink
    {
        public Task AcceptAsync(ShotRecord shot, CancellationToken cancel) => line.AcceptAsync(shot, isFromFolder: true, cancel);

        public Task AcceptAsync(TraceBatch traces, CancellationToken cancel) => line.AcceptAsync(traces, isFromFolder: true, cancel);

        public Task RefuseAsync(BadInputException refusal, CancellationToken cancel) => line.RefuseAsync(refusal, cancel);
    }
}
