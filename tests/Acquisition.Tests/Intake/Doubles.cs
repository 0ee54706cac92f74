using System.Collections.Concurrent;
using Field.Acquisition.Gathers;
using Field.Acquisition.Intake;

namespace Field.Acquisition.Tests.Intake;

internal sealed class RecordingSink : IShotSink
{
    public ConcurrentQueue<ShotRecord> Shots { get; } = [];

    public ConcurrentQueue<TraceBatch> Batches { get; } = [];

    public ConcurrentQueue<BadInputException> Refusals { get; } = [];

    /// <summary>Runs before a shot is stored, and may throw or wait.</summary>
    public Func<ShotRecord, Task> Before { get; set; } = _ => Task.CompletedTask;

    public int[] Ffids => [.. Shots.Select(shot => shot.Header.Ffid)];

    public async Task AcceptAsync(ShotRecord shot, CancellationToken cancel)
    {
        await Before(shot);
        Shots.Enqueue(shot);
    }

    public Task AcceptAsync(TraceBatch traces, CancellationToken cancel)
    {
        Batches.Enqueue(traces);
        return Task.CompletedTask;
    }

    public Task RefuseAsync(BadInputException refusal, CancellationToken cancel)
    {
        Refusals.Enqueue(refusal);
        return Task.CompletedTask;
    }
}

internal sealed class MemoryLedger : IFileLedger
{
    private readonly Dictionary<string, FileMark> marks = [];

    public bool IsFull { get; set; }

    public FileMark? Find(string path) => marks.GetValueOrDefault(path);

    public Task RecordAsync(FileMark mark, CancellationToken cancel)
    {
        marks[mark.Path] = IsFull ? throw new IOException("No space left on device") : mark;
        return Task.CompletedTask;
    }
}
