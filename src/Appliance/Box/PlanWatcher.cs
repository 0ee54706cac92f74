using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Appliance.Pipeline;

namespace Field.Appliance.Box;

/// <summary>Gives a job the plan again whenever the surveyor has changed its files and they have come to rest, and the reports.</summary>
/// <param name="isOptional">An empty folder is no plan, and no fault.</param>
internal sealed class PlanWatcher(IReadOnlyList<string> paths, bool isOptional)
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly PlanFolder folder = new(paths);
    private readonly VibratorReports reports = new();
    private string? seen, tried;
    private LineJob? triedOn;

    /// <summary>Where there are any, they are the plan whatever the paths hold.</summary>
    public ImmutableArray<PlanFile> Chosen { get; init; } = [];

    /// <summary>Null where there is none to be had now. The first poll says why.</summary>
    public ImmutableArray<PlanFile>? TryRead()
    {
        try
        {
            return !Chosen.IsEmpty ? Chosen : PlanFile.ReadAll(paths) is [_, ..] files ? [.. files] : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    public async Task PollAsync(LineJob job, CancellationToken cancel)
    {
        string? before = seen;
        seen = folder.Look();
        await reports.ReadAsync(folder, job, areAtRest: false, cancel);
        bool isWatched = paths.Count > 0 && Chosen.IsEmpty;
        bool wasTried = seen == tried && job == triedOn;
        if (!isWatched || seen != before || wasTried)
            return;
        try
        {
            if ((!isOptional || seen.Length > 0) && PlanFile.ReadAll(paths) is [_, ..] files)
                await job.SetPlanAsync([.. files], cancel);
            job.SetCondition(Replanner.Condition, null);
        }
        catch (BadInputException refusal)
        {
            job.SetCondition(Replanner.Condition, Replanner.Unusable(refusal));

            // A file that could not be opened may open a moment later, with nothing to show that it has changed.
            if (refusal.InnerException is { IsFileFault: true })
                return;
        }
        catch (IOException)
        {
            // The journal could not take it, which has an alert of its own. The next poll tries again.
            return;
        }
        tried = seen;
        triedOn = job;
    }
}
