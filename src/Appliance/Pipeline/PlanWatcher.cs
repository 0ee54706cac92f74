using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Appliance.Pipeline;

/// <summary>Gives a job the plan again whenever the surveyor has changed its files and they have come to rest, and the reports.</summary>
/// <param name="isOptional">An empty folder is no plan, and no fault.</param>
internal sealed class PlanWatcher(IReadOnlyList<string> paths, bool isOptional)
{
    public const string Condition = "plan";

    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly PlanFolder folder = new(paths);
    private string? seen, tried;
    private LineJob? triedOn;

    /// <summary>Where there are any, they are the plan whatever the paths hold.</summary>
    public ImmutableArray<PlanFile> Chosen { get; init; } = [];

    public static Finding Unusable(Exception fault) => new(
        Condition,
        AlertKind.Intake,
        Severity.Warning,
        $"The plan cannot be used: {Words.Sentence(fault.Message)}",
        "Have the surveyor mend it; it is read again as soon as it changes. Until then the last good plan holds.");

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
        (string? before, seen) = (seen, folder.Look());
        await folder.ReadReportsAsync(job, areAtRest: false, cancel);
        if (paths.Count == 0 || !Chosen.IsEmpty || seen != before || (seen == tried && job == triedOn))
            return;
        try
        {
            if ((!isOptional || seen.Length > 0) && PlanFile.ReadAll(paths) is [_, ..] files)
                await job.SetPlanAsync([.. files], cancel);
            job.SetCondition(Condition, null);
        }
        catch (BadInputException refusal)
        {
            job.SetCondition(Condition, Unusable(refusal));

            // A file that could not be opened may open a moment later, with nothing to show that it has changed.
            if (refusal.InnerException is IOException or UnauthorizedAccessException)
                return;
        }
        catch (IOException)
        {
            // The journal could not take it, which has an alert of its own. The next poll tries again.
            return;
        }
        (tried, triedOn) = (seen, job);
    }
}
