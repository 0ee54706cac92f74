using System.Threading.Channels;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Engine;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>Gives a job a new plan. The plan is journalled at once, and the earlier shots are then moved to it one by one.</summary>
internal sealed class Replanner(LineKeeper line)
{
    private readonly Channel<bool> due = Channel.CreateBounded<bool>(1);

    private JobOptions Options => line.Options;

    /// <summary>A plan that cannot be read changes nothing. A live job moves its shots after this has returned.</summary>
    public async Task SetPlanAsync(ImmutableArray<PlanFile> files, CancellationToken cancel)
    {
        await line.ChangeAsync(turn => Adopt(turn, files), cancel);
        if (Options.Mode == JobMode.Live)
            due.Writer.TryWrite(true);
        else
            await MoveShotsAsync(cancel);
    }

    /// <summary>Takes the plan that the job was opened with, or finishes moving the shots to its own.</summary>
    public async Task ResumeAsync(CancellationToken cancel)
    {
        try
        {
            await SetPlanAsync(Options.Plan ?? line.Plan.Files, cancel);
        }
        catch (Exception fault) when (Options.Mode == JobMode.Live && fault is BadInputException or IOException)
        {
            // Nobody is at a keyboard when the box starts, and shots can be checked and kept without a plan.
            line.Box.Set(PlanWatcher.Condition, PlanWatcher.Unusable(fault));
            line.Inbox.Wake();
            due.Writer.TryWrite(true);
        }
    }

    /// <summary>Moves a live job's shots after each new plan, until cancelled.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        await foreach (bool _ in due.Reader.ReadAllAsync(cancel))
        {
            try
            {
                await MoveShotsAsync(cancel);
            }
            catch (IOException)
            {
                await Task.Delay(10 * LineJob.Tick, cancel);
                due.Writer.TryWrite(true);
            }
        }
    }

    private void Adopt(LineKeeper.Turn turn, ImmutableArray<PlanFile> files)
    {
        LineEvent.PlanChanged changed = new(files, Options.Geometry ?? line.Plan.Geometry);
        if (changed.IsSameAs(line.Plan))
            return;
        foreach (string warning in SurveyPlan.Parse(changed.Files, changed.Geometry).Warnings)
            Options.Log.WriteLine($"plan: {StatusReport.Plain(warning)}");

        // Written twice, because every later shot rests on it, and damage to one entry must cost no more than that entry.
        turn.Commit(changed);
        turn.Commit(changed);
    }

    private async Task MoveShotsAsync(CancellationToken cancel)
    {
        while (await line.ChangeAsync(turn => Task.FromResult(turn.Engine.IsReplanning ? line.Plan : null), cancel) is { } plan)
        {
            // Each shot has a turn of its own, so that new ones do not wait for the whole line.
            HeldShot[] shots = [.. line.Published.Shots.Values];
            using Progress progress = new(Options.Log, "Placing the shots by the new plan", shots.LastOrDefault()?.Id ?? 0);
            foreach (HeldShot shot in shots)
            {
                await line.ChangeAsync(turn => MoveAsync(turn, shot, cancel), cancel);
                progress.Report(shot.Id);
            }
            await line.ChangeAsync(turn =>
            {
                if (ReferenceEquals(plan, line.Plan))
                    turn.Commit(new LineEvent.PlanApplied());
            }, cancel);
        }

        // Placing is the last of the work that a restart does on a shot.
        line.Guard.Acquit(Lane.Intake, key => line.Published.Shots.Values.Any(shot => shot.Digest.Samples == key));
    }

    private static async Task<bool> MoveAsync(LineKeeper.Turn turn, HeldShot shot, CancellationToken cancel)
    {
        await turn.CatchUpAsync(cancel);
        turn.Blame(shot.Digest.Samples);
        if (turn.Engine.Rejudge(shot.Id) is not { } moved)
            return false;
        turn.Commit(moved);
        return true;
    }
}
