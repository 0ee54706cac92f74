using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Velocity;
using Field.Storage.Models;

namespace Field.Appliance.Pipeline;

/// <summary>
/// Runs the heavier methods on a snapshot, off the gate. A result's file is written before the journal tells of it, so a cut leaves it
/// whole or unknown.
/// </summary>
/// <param name="starting">Called as a method is started from the screen.</param>
internal sealed class Refinery(JournalledLine line, Action starting, CancellationToken closing) : IRefinery
{
    private readonly Lock runGate = new();
    private volatile RefineRun? run;
    private volatile RefinedModel? lastRead;
    private CancellationTokenSource? stopRun;
    private Task running = Task.CompletedTask;

    public RefineRun? Run => run;

    private string Path => line.Folder.Path;

    public RefinedModel? Read(RefinedRevision revision) =>
        lastRead is { } kept && kept.Revision == revision ? kept : lastRead = ModelFile.Load(line.Folder, revision);

    public void Start(IRefineMethod method, RefineStart? start)
    {
        lock (runGate)
        {
            if (run is { State: RunState.Running })
                throw new BadInputException(method.Name, $"{run.Method} is still running; wait for it, or cancel it");
            if (closing.IsCancellationRequested)
                throw new BadInputException(Path, "this line has been closed");
            if (line.Snapshot.RefineObstacle is not null)
                throw NoModel();
            RefineRun begun = run =
                new(method.Name, $"{start ?? method.DefaultStart}", RunState.Running, new RefineProgress("starting", 0));
            starting();
            stopRun?.Dispose();
            CancellationToken cancel = (stopRun = CancellationTokenSource.CreateLinkedTokenSource(closing)).Token;
            running = Task.Run(async () =>
            {
                try
                {
                    RefinedRevision made =
                        await RefineAsync(method, start, choose: false, step => run = begun with { Progress = step }, cancel);
                    run = run with { State = RunState.Done, Number = made.Number };
                }
                catch (Exception fault)
                {
                    run = cancel.IsCancellationRequested
                        ? run with { State = RunState.Cancelled }
                        : run with { State = RunState.Failed, Failure = (fault as BadInputException)?.Cause ?? fault.Message };
                }
            });
        }
    }

    public Task CancelAsync(CancellationToken cancel)
    {
        lock (runGate)
        {
            stopRun?.Cancel();
            return running.WaitAsync(cancel);
        }
    }

    /// <summary>Runs a method on the line as it is now, and completes once its result is safe on disk. One at a time.</summary>
    /// <param name="choose">Make it the model that exports hold.</param>
    public async Task<RefinedRevision> RefineAsync(
        IRefineMethod method, RefineStart? start, bool choose, Action<RefineProgress>? progress, CancellationToken cancel)
    {
        int edits = line.Snapshot.Edits;
        RefineSnapshot snapshot = await (line.Imaging ?? throw NoModel()).SnapshotAsync(cancel) ?? throw NoModel();
        await line.TickAsync(cancel);
        int liveRevision = line.Snapshot.Image?.Revision ?? 0;
        RefinedLine refined =
            await OnItsOwnThread(() => snapshot.Refine(method, start, progress, cancel), yields: line.Options.Mode == JobMode.Live);
        LineImage image = refined.Image;
        RefineResult result = refined.Result;
        LineFrame frame = snapshot.Layout.Frame;
        if (!image.Model.Columns.All(column => column.IsFinite))
            throw new BadInputException(Path, $"{method.Name} diverged, and nothing was stored; try another start");

        LineSnapshot now = line.Snapshot;
        ShotSummary[] covered = [.. now.Shots.Where(shot => shot.IsPlaced && shot.Id <= image.NewestShotId)];
        AlongLine<ModelColumn> columns = image.Model.Columns;
        RefinedRevision revision = new(
            now.Refinements.NextNumber, method.Name, $"{refined.Start}", result.Converged, result.Iterations, image.StackPower,
            refined.LivePower, liveRevision, covered.Length, image.NewestShotId, edits, frame.BinWidth,
            [.. new[] { columns[0], columns[columns.Count / 2], columns[^1] }
                .Select(column => new FrameMark(column.Along, frame.At(column.Along)))])
        {
            Shortfall = result.Converged ? null : result.Shortfall,
            NewestFfid = covered.LastOrDefault()?.Ffid,
            At = line.Options.Time.GetUtcNow().UtcDateTime,
        };
        cancel.ThrowIfCancellationRequested();
        return await KeepAsync(new RefinedModel(revision, image, result.Image, result.Gathers), choose);
    }

    /// <param name="yields">It uses one core, and only the time that shots and the live model leave.</param>
    public static Task<T> OnItsOwnThread<T>(Func<T> work, bool yields) => Task.Factory.StartNew(() =>
    {
        // Linux takes this for the calling thread alone, and ignores .NET's own thread priorities.
        if (yields && OperatingSystem.IsLinux() && SetPriority(which: 0, who: 0, niceness: 19) == 0)
            Cores.WorkAlone();
        return work();
    }, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    [DllImport("libc", EntryPoint = "setpriority")]
    private static extern int SetPriority(int which, int who, int niceness);

    private async Task<RefinedRevision> KeepAsync(RefinedModel model, bool choose)
    {
        try
        {
            if (line.Folder.Disk.FreeBytes(Path) < ModelFile.SizeOf(model) + (4 * BoxWatch.ReservedBytes))
                throw new IOException("the disk is too full");
            RefinedRevision revision = model.Revision with { Checksum = ModelFile.Save(line.Folder, model) };
            LineEvent.ModelRefined made = new(revision);
            LineEvent[] events = choose ? [made, new LineEvent.ModelChosen(revision.Number, revision.At)] : [made];
            await line.ChangeAsync(turn => turn.Commit(events), CancellationToken.None);
            return revision;
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            throw new BadInputException(Path, $"the result of {model.Revision.Method} could not be stored: {fault.Message}", fault);
        }
    }

    /// <summary>Null where the choice already is as asked. The caller holds the gate.</summary>
    public LineEvent.ModelChosen? Choose(OperatorAction.ChooseModel choice)
    {
        LineSnapshot now = line.Snapshot;
        if (choice.Number is { } number)
        {
            RefinedRevision revision = now.Refinements.Find(number)
                ?? throw new BadInputException(Path, $"this job has no refined model {number}");
            if ((now.Obstacle(revision) ?? (ModelFile.IsSound(line.Folder, revision) ? null : RevisionStanding.Lost)) is { } obstacle)
                throw new BadInputException($"Refined model {number}", $"{obstacle}; run {revision.Method} again");
        }
        return now.Refinements.Chosen?.Number == choice.Number ? null
            : new LineEvent.ModelChosen(choice.Number, line.Options.Time.GetUtcNow().UtcDateTime);
    }

    private BadInputException NoModel() => new(Path, line.Snapshot.RefineObstacle ?? RevisionStanding.NoModel);
}
