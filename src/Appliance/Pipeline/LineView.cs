using System.Collections.Concurrent;
using Field.Acquisition;
using Field.Office;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Quality;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;

namespace Field.Appliance.Pipeline;

/// <summary>A job as the screen, the lamps and the exports see it. Reading never takes the gate.</summary>
/// <param name="pinned">The shots as they were when an export began. Such a view fails in place of giving an answer that is short.</param>
internal sealed class LineView(
    JournalledLine line, Refinery refinery, Replanner replanner, ImmutableSortedDictionary<int, HeldShot>? pinned = null) : IExportSource
{
    /// <summary>An export goes through the headers several times, so it keeps those of a line that has up to so many traces.</summary>
    private const int MostTracesKept = 50_000;

    private readonly ConcurrentDictionary<int, (ShotHeader, ShotVerdict)>? kept =
        pinned is not null && line.Snapshot.TraceCount <= MostTracesKept ? [] : null;

    public LineSnapshot Snapshot => line.Snapshot;

    public TimeSpan? SinceLastShot => line.Box.SinceLastShot;

    public IRefinery Refinery => refinery;

    public async Task<LineSnapshot> NextSnapshotAsync(long revision, CancellationToken cancel)
    {
        PublishedLine now = line.Published;
        if (now.Snapshot.Revision == revision)
            await now.Replaced.Task.WaitAsync(cancel);
        return Snapshot;
    }

    public (LineSnapshot Line, ILineView View) Pin()
    {
        PublishedLine now = line.Published;
        return (now.Snapshot, new LineView(line, refinery, replanner, now.Shots));
    }

    public CheckedShot? Read(int id) => FromJournal(id, shot => shot.Read(line.Folder.Journal));

    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id)
    {
        if (kept is not null && kept.TryGetValue(id, out var known))
            return known;
        var headers = FromJournal(id, shot => shot.ReadHeaders(line.Folder.Journal));
        if (headers is not null)
            kept?.TryAdd(id, headers.Value);

        // An export may lack only a shot whose loss its own alerts tell of.
        if (headers is null && pinned?.GetValueOrDefault(id) is { HasLostSamples: false } unread)
            throw new IOException($"record {unread.Summary.Ffid} could not be read from the job; export again");
        return headers;
    }

    public Task<SemblancePanel?> PanelAsync(double along, CancellationToken cancel) => AskAsync(imager => imager.Panel(along), cancel);

    public Task<MidpointGather?> GatherAsync(double along, CancellationToken cancel) => AskAsync(imager => imager.Gather(along), cancel);

    public Task<SemblanceSlice?> SliceAsync(double time, CancellationToken cancel) => AskAsync(imager => imager.Slice(time), cancel);

    public Task<TrialPanels?> TrialsAsync(double along, double? time, CancellationToken cancel)
    {
        double recorded = line.Published.Shots.Values.LastOrDefault(shot => shot.BelongsInCube)?.Time.Interval ?? 0;
        return AskAsync(
            imager => time is { } at ? TrialStacks.Speeds(imager, along, at) : TrialStacks.InBands(imager, along, recorded), cancel);
    }

    public Task<CheckedShot?> ConditionedAsync(int id, CancellationToken cancel) =>
        AskAsync(imager => CubeViews.Conditioned(imager, id), cancel);

    public Task<IStackConditioner?> ConditionerAsync(CancellationToken cancel) =>
        AskAsync<IStackConditioner>(imager => imager.Work is { } work ? new StackConditioner(work.Layout) : null, cancel);

    public bool IsImaged(int id) => (pinned ?? line.Published.Shots).GetValueOrDefault(id) is { BelongsInCube: true };

    /// <summary>Completes once the imaging thread has finished whatever it has in hand.</summary>
    public Task PingImagingAsync(CancellationToken cancel) => AskAsync<object>(_ => null, cancel);

    public async Task ActAsync(OperatorAction action, CancellationToken cancel)
    {
        string path = line.Folder.Path;
        if (!line.Options.Writes)
            throw new BadInputException(path, "the job is open for reading only");
        bool isAboutAlerts = action is OperatorAction.Acknowledge or OperatorAction.Shelve or OperatorAction.Note;
        try
        {
            await line.ChangeAsync(turn =>
            {
                // The horn can be silenced whatever the state of the disk, so these apply first and are journalled after.
                if (isAboutAlerts)
                    turn.Engine.Board.Act(action, turn.Now);
                else if (action is CorrectionRequest request)
                    turn.Commit(turn.Engine.Correct(request, line.Options.Time.GetUtcNow().UtcDateTime));
                else if (EventOf(action, turn) is { } happened)
                    turn.Commit(happened);
            }, cancel);
        }
        catch (IOException fault)
        {
            throw new BadInputException(path, $"nothing was changed, for the disk cannot be written: {fault.Message}", fault);
        }
        if (action is CorrectionRequest)
            await replanner.FollowAsync(cancel);
        if (isAboutAlerts && line.HasUnsavedAlerts)
            throw new BadInputException(path, "that is done, but a power cut would undo it until the disk can be written again");
    }

    /// <summary>Null where the line already is as asked.</summary>
    private LineEvent? EventOf(OperatorAction action, JournalledLine.Turn turn) => action switch
    {
        OperatorAction.RejectShot shot => turn.Engine.Reject(shot.ShotId, null, shot.Rejected, turn.Now.At),
        OperatorAction.RejectChannel channel => turn.Engine.Reject(channel.ShotId, channel.Channel, channel.Rejected, turn.Now.At),
        OperatorAction.NoteShot note => turn.Engine.Shots.ContainsKey(note.ShotId)
            ? new LineEvent.ShotNoted(note.ShotId, note.Text, turn.Now.At)
            : throw new BadInputException($"Shot {note.ShotId}", "it is not on the line; a reshoot may have replaced it"),
        OperatorAction.Waive waiver => ToDoList.Of(Snapshot).All.Any(item => item.Key == waiver.Key)
            ? new LineEvent.Waived(waiver.Key, waiver.Text, turn.Now.At)
            : throw new BadInputException(waiver.Key, "it is not on the to-do list"),
        OperatorAction.ChooseModel choice => refinery.Choose(choice),
        _ => null,
    };

    private async Task<T?> AskAsync<T>(Func<Imager, T?> question, CancellationToken cancel) where T : class
    {
        if (line.Imaging is not { } imaging)
            return null;
        T? answer = await imaging.AskAsync(question, cancel);
        if (answer is null && pinned is not null && imaging.Running.IsCompleted)
            throw new IOException($"{line.Folder.Path}: the imaging of this line has stopped");
        return answer;
    }

    /// <summary>Tells the line of a shot that does not read back.</summary>
    private T? FromJournal<T>(int id, Func<HeldShot, T?> read)
    {
        if (!(pinned ?? line.Published.Shots).TryGetValue(id, out HeldShot? shot))
            return default;
        try
        {
            T? result = read(shot);
            if (result is null && !shot.HasLostSamples)
                line.Inbox.Post(new LineEvent.SamplesLost(id));
            return result;
        }
        catch (ObjectDisposedException) when (pinned is null)
        {
            // The crew has gone on to the next line, and so will the screen.
            return default;
        }
    }
}
