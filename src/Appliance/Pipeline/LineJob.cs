using System.Collections.Concurrent;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Catalogues;
using Field.Storage.Journals;

namespace Field.Appliance.Pipeline;

/// <summary>
/// The one pipeline behind every command: an open job, with its engine and its imaging. A change takes the gate, goes into the journal,
/// and only then into the engine and the snapshot, so a write that fails changes nothing.
/// </summary>
internal sealed partial class LineJob : ILineView, IAsyncDisposable
{
    private readonly JobOptions options;
    private readonly JobFolder folder;
    private readonly LineEngine engine;
    private readonly CrashGuard guard;
    private readonly BoxWatch box;
    private readonly SemaphoreSlim gate = new(1);
    private readonly ConcurrentQueue<LineEvent> mailbox = [];
    private readonly long opened;
    private readonly TimeSpan ranBefore;

    // Already in force, and not yet journalled: alerts must show even while the disk takes nothing.
    private readonly List<LineEvent> unsaved = [];
    private List<(int Id, HeldShot? Shot)> changedShots = [];
    private int? imagedGeneration;
    private ImagingStage? stage;
    private ImagingThread? imaging;
    private bool isClosed;

    public string Path => folder.Path;

    public LineSettings Settings { get; }

    public Catalogue Catalogue { get; }

    public Workload Workload => box.Workload;

    private Journal Journal => folder.Journal;

    private TimeSpan RunTime => options.Mode == JobMode.Live ? ranBefore + options.Time.GetElapsedTime(opened) : ranBefore;

    private Moment Now =>
        new(engine.Arrivals, engine.NewestFfid, RunTime, options.Mode == JobMode.Live ? options.Time.GetUtcNow().UtcDateTime : null);

    /// <summary>Gives the shot's id once it is safe on disk, or null if the job already held it.</summary>
    /// <exception cref="IOException">It cannot be stored now, and nothing has changed.</exception>
    public async Task<int?> TakeAsync(ShotRecord record, CancellationToken cancel)
    {
        EndIdleTime();
        ShotDigest digest = ShotDigest.Of(record);
        using Turn turn = await TakeTurnAsync(cancel);
        long began = options.Time.GetTimestamp();
        if (engine.Knows(digest))
            return null;

        bool setAside = guard.IsPoison(Lane.Intake, digest.Samples);
        LineEvent.ShotTaken taken;
        using (guard.Take(Lane.Intake, digest.Samples))
            taken = engine.Judge(record, digest, setAside);

        // A replay checks one shot while it images the one before, but takes their results in a fixed order.
        if (options.Mode == JobMode.Replay)
            await CatchUpAsync(cancel);

        using (guard.Take(Lane.Intake, digest.Samples))
        {
            box.ExpectShotsOf(Journal.LengthOf(record.Header));
            long position = Write(() => box.HasRoomForShot()
                ? Journal.Append(taken, record.Samples, RunTime)
                : throw new IOException($"{Path}: the disk is full"));
            box.ShotWritten();
            Apply(taken, position, setAside);
            Conclude();
        }
        guard.Acquit(Lane.Intake, key => key == digest.Samples);
        await TellImagingAsync();
        Workload.Add(Lane.Intake, began);
        return taken.Id;
    }

    /// <summary>
    /// Takes an event that holds even if the disk cannot take it just now: a refusal, or how far a watched file was read.
    /// </summary>
    public async Task NoteAsync(LineEvent happened, CancellationToken cancel)
    {
        using Turn turn = await TakeTurnAsync(cancel);
        Note(happened);
        Conclude(lineChanged: happened is LineEvent.Reported);
    }

    /// <summary>Completes once the events are safe on disk.</summary>
    public async Task KeepAsync(IReadOnlyList<LineEvent> events, CancellationToken cancel)
    {
        using Turn turn = await TakeTurnAsync(cancel);
        long position = Write(() => Journal.Append(events, RunTime));
        foreach (LineEvent happened in events)
            Apply(happened, position);
    }

    /// <summary>Raises an alert about the box itself, or with null says that it no longer holds. Any thread may call it.</summary>
    public void SetCondition(string key, Finding? finding)
    {
        box.Set(key, finding);
        Nudge();
    }

    public async Task ActAsync(OperatorAction action, CancellationToken cancel)
    {
        using Turn turn = await TakeTurnAsync(cancel);
        if (!options.Writes)
            throw new BadInputException(Path, "the job is open for reading only");
        try
        {
            switch (action)
            {
                case OperatorAction.RejectShot shot:
                    Commit(engine.Reject(shot.ShotId, null, shot.Rejected, Now.At));
                    break;
                case OperatorAction.RejectChannel channel:
                    Commit(engine.Reject(channel.ShotId, channel.Channel, channel.Rejected, Now.At));
                    break;
                case OperatorAction.ChooseModel choice:
                    Commit(Choose(choice));
                    break;
                default:
                    // The horn can be silenced whatever the state of the disk.
                    engine.Board.Act(action, Now);
                    break;
            }
        }
        catch (IOException fault)
        {
            throw new BadInputException(Path, $"nothing was changed, for the disk cannot be written: {fault.Message}", fault);
        }
        bool isSafe = Conclude();
        await TellImagingAsync();
        if (!isSafe && action is not (OperatorAction.RejectShot or OperatorAction.RejectChannel or OperatorAction.ChooseModel))
            throw new BadInputException(Path, "that is done, but a power cut would undo it until the disk can be written again");
    }

    /// <summary>Brings the model up to date as for a finished line.</summary>
    public async Task SettleAsync(CancellationToken cancel)
    {
        if (imaging is null)
            return;

        // Solving may show that samples are lost, and that changes the line again.
        bool changed = true;
        while (changed)
        {
            await imaging.SettleAsync(cancel);
            using Turn turn = await TakeTurnAsync(cancel);
            Collect();
            Conclude(saveAll: true);
            changed = await TellImagingAsync();
        }
    }

    /// <summary>Takes in the imaging's results and lets the timers run. A live job does this by itself.</summary>
    public async Task TickAsync(CancellationToken cancel)
    {
        using Turn turn = await TakeTurnAsync(cancel);
        Conclude(saveAll: true, lineChanged: Collect());
        await TellImagingAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await StopBackgroundAsync();
        if (imaging is not null)
            await imaging.DisposeAsync();
        using (await TakeTurnAsync(CancellationToken.None))
        {
            isClosed = true;
            if (options.Writes && isOpen && Conclude(saveAll: true, lineChanged: Collect()))
                Catalogue.Seal(Journal.Length);
            Catalogue.Dispose();
            stage?.Dispose();
            guard.Dispose();
            folder.Dispose();
        }
    }

    private async Task CatchUpAsync(CancellationToken cancel)
    {
        await (imaging?.CatchUpAsync(cancel) ?? Task.CompletedTask);
        if (Collect())
            Conclude(lineChanged: false);
    }

    private async Task<bool> TellImagingAsync()
    {
        if (imaging is null || (changedShots.Count == 0 && imagedGeneration == engine.Frame?.Generation))
            return false;
        (List<(int, HeldShot?)> changes, changedShots) = (changedShots, []);
        imagedGeneration = engine.Frame?.Generation;
        await imaging.ChangeAsync(changes, engine.Frame);
        return true;
    }

    private async ValueTask<Turn> TakeTurnAsync(CancellationToken cancel)
    {
        await gate.WaitAsync(cancel);
        if (!isClosed)
            return new Turn(gate);
        gate.Release();
        throw new BadInputException(Path, "this line has been closed");
    }

    private readonly struct Turn(SemaphoreSlim gate) : IDisposable
    {
        public void Dispose() => gate.Release();
    }
}
