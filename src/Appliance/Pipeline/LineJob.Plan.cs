using System.Threading.Channels;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Engine;
using Field.Storage;

namespace Field.Appliance.Pipeline;

// A new plan is journalled at once, and the earlier shots are then moved to it one by one.
internal sealed partial class LineJob
{
    private readonly Channel<bool> replans = Channel.CreateBounded<bool>(1);

    /// <summary>A plan that cannot be read changes nothing. A live job moves its shots after this has returned.</summary>
    public async Task SetPlanAsync(ImmutableArray<PlanFile> files, CancellationToken cancel)
    {
        using (await TakeTurnAsync(cancel))
            await AdoptAsync(files);
        if (options.Mode == JobMode.Live)
            replans.Writer.TryWrite(true);
        else
            await ReplanAsync(cancel);
    }

    private async Task ResumePlanAsync(CancellationToken cancel)
    {
        try
        {
            await SetPlanAsync(options.Plan ?? engine.PlanInUse.Files, cancel);
        }
        catch (Exception fault) when (options.Mode == JobMode.Live && fault is BadInputException or IOException)
        {
            // Nobody is at a keyboard when the box starts, and shots can be checked and kept without a plan.
            SetCondition(PlanWatcher.Condition, PlanWatcher.Unusable(fault));
            replans.Writer.TryWrite(true);
        }
    }

    private async Task AdoptAsync(ImmutableArray<PlanFile> files)
    {
        LineEvent.PlanChanged changed = new(files, options.Geometry ?? engine.PlanInUse.Geometry);
        if (changed.IsSameAs(engine.PlanInUse))
            return;
        foreach (string warning in SurveyPlan.Parse(changed.Files, changed.Geometry).Warnings)
            options.Log.WriteLine($"plan: {StatusReport.Plain(warning)}");

        // Twice, because every later shot rests on it, and damage to one entry must cost no more than that entry.
        Commit(changed);
        Commit(changed);
        Conclude();
        await TellImagingAsync();
    }

    private async Task KeepPlacingAsync()
    {
        await foreach (bool _ in replans.Reader.ReadAllAsync(closing.Token))
        {
            try
            {
                await ReplanAsync(closing.Token);
            }
            catch (IOException)
            {
                await Task.Delay(10 * Tick, closing.Token);
                replans.Writer.TryWrite(true);
            }
        }
    }

    private async Task ReplanAsync(CancellationToken cancel)
    {
        while (await PlanToApplyAsync(cancel) is { } plan)
        {
            // The gate is given up between shots, so that new ones do not wait for the whole line.
            using Progress progress = new(options.Log, "Placing the shots by the new plan", engine.Arrivals);
            foreach (HeldShot shot in engine.Shots.Values)
            {
                await MoveAsync(shot, cancel);
                progress.Report(shot.Id);
            }
            using Turn turn = await TakeTurnAsync(cancel);
            if (ReferenceEquals(plan, engine.PlanInUse))
                Commit(new LineEvent.PlanApplied());
            Conclude();
        }

        // Placing is the last of the work that a restart does on a shot.
        guard.Acquit(Lane.Intake, key => engine.Shots.Values.Any(shot => shot.Digest.Samples == key));
    }

    private async Task<LineEvent.PlanChanged?> PlanToApplyAsync(CancellationToken cancel)
    {
        using Turn turn = await TakeTurnAsync(cancel);
        return engine.IsReplanning ? engine.PlanInUse : null;
    }

    private async Task MoveAsync(HeldShot shot, CancellationToken cancel)
    {
        using Turn turn = await TakeTurnAsync(cancel);
        if (options.Mode == JobMode.Replay)
            await CatchUpAsync(cancel);
        using (guard.Take(Lane.Intake, shot.Digest.Samples))
        {
            if (engine.Rejudge(shot.Id) is not { } moved)
                return;
            Apply(moved, Write(() => Journal.Append(moved, RunTime)));
            mustPublish = true;
        }
        await TellImagingAsync();
    }
}
