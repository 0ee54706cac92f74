using System.Threading.Channels;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>
/// Makes a job's shots follow its plan, limits and corrections. A change is journalled at once, and the earlier shots are then reviewed
/// one by one.
/// </summary>
internal sealed class Replanner(JournalledLine line)
{
    public const string Condition = "plan";

    private readonly Channel<bool> due = Channel.CreateBounded<bool>(1);

    private JobOptions Options => line.Options;

    public static Finding Unusable(Exception fault) => new(
        Condition,
        AlertKind.Intake,
        Severity.Warning,
        $"The plan cannot be used: {Words.Sentence(fault.Message)}",
        "Have the surveyor mend it; it is read again as soon as it changes. Until then the last good plan holds.");

    /// <summary>A plan that cannot be read changes nothing. A live job reviews its shots after this has returned.</summary>
    public async Task SetPlanAsync(ImmutableArray<PlanFile> files, CancellationToken cancel)
    {
        await line.ChangeAsync(turn => Adopt(turn, files), cancel);
        await FollowAsync(cancel);
    }

    /// <summary>Has the shots follow a change that has been journalled. A live job does so after this has returned.</summary>
    public async Task FollowAsync(CancellationToken cancel)
    {
        if (Options.Mode == JobMode.Live)
            due.Writer.TryWrite(true);
        else
            await ReviewAsync(cancel);
    }

    /// <summary>Takes the plan that the job was opened with, or finishes the review that is due.</summary>
    public async Task ResumeAsync(CancellationToken cancel)
    {
        try
        {
            await SetPlanAsync(Options.Plan ?? line.Plan.Files, cancel);
        }
        catch (Exception fault) when (Options.Mode == JobMode.Live && fault is BadInputException or IOException)
        {
            // Nobody is at a keyboard when the box starts, and shots can be checked and kept without a plan.
            line.Box.Set(Condition, Unusable(fault));
            line.Inbox.Wake();
            due.Writer.TryWrite(true);
        }
    }

    /// <summary>Reviews a live job's shots after each change, until cancelled.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        await foreach (bool _ in due.Reader.ReadAllAsync(cancel))
        {
            try
            {
                await ReviewAsync(cancel);
            }
            catch (IOException)
            {
                await Task.Delay(10 * LineJob.Tick, cancel);
                due.Writer.TryWrite(true);
            }
        }
    }

    private void Adopt(JournalledLine.Turn turn, ImmutableArray<PlanFile> files)
    {
        if (turn.Engine.Propose(files, Options.Geometry) is not var (changed, warnings))
            return;
        foreach (string warning in warnings)
            Options.Log.WriteLine($"plan: {StatusReport.Plain(warning)}");

        // Written twice, because every later shot rests on it, and damage to one entry must cost no more than that entry.
        turn.Commit(changed);
        turn.Commit(changed);
    }

    public async Task ReviewAsync(CancellationToken cancel)
    {
        while (await line.ChangeAsync(turn => Task.FromResult(Begin(turn.Engine)), cancel) is { } review)
        {
            // Each shot has a turn of its own, so that new ones do not wait for the whole line.
            using Progress progress = new(Options.Log, "Checking the shots again", line.Snapshot.Shots.LastOrDefault()?.Id ?? 0);
            while (await line.ChangeAsync(turn => StepAsync(turn, review, cancel), cancel))
                progress.Report(review.Reached);
        }
        for (bool hasMoved = true; hasMoved;)
            hasMoved = await line.ChangeAsync(turn => FollowListingAsync(turn, cancel), cancel);

        // Reviewing is the last of the work that a restart does on a shot.
        line.Guard.ClearStrikes(Lane.Intake, key => line.Published.Shots.Values.Any(shot => shot.Digest.Samples == key));

        static LineEngine.Review? Begin(LineEngine engine) => engine.IsReviewDue ? new(engine) : null;
    }

    /// <summary>False once no shot is left that the plan has listed late.</summary>
    private static async Task<bool> FollowListingAsync(JournalledLine.Turn turn, CancellationToken cancel)
    {
        if (!turn.Engine.IsUnderReview)
            return false;
        await turn.CatchUpAsync(cancel);
        if (turn.Engine.FollowListing(shot => turn.Blame(shot.Digest.Samples)) is not { } moved)
            return false;
        turn.Commit(moved);
        if (!turn.Engine.IsUnderReview)
            turn.SaveAll();
        return true;
    }

    /// <summary>False once the review has ended, or must begin again.</summary>
    private static async Task<bool> StepAsync(JournalledLine.Turn turn, LineEngine.Review review, CancellationToken cancel)
    {
        await turn.CatchUpAsync(cancel);
        if (review.IsOvertaken)
            return false;
        if (review.Next is not { } shot)
        {
            turn.Commit(review.End());
            return false;
        }
        turn.Blame(shot.Digest.Samples);
        if (review.Pass(shot) is { } moved)
            turn.Commit(moved);
        return true;
    }
}
