using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Appliance.Pipeline;

/// <summary>Gives a job the plan again whenever the surveyor has changed its files and they have come to rest.</summary>
/// <param name="isOptional">An empty folder is no plan, and no fault.</param>
internal sealed class PlanWatcher(IReadOnlyList<string> paths, bool isOptional)
{
    public const string Condition = "plan";

    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private string? seen, tried;
    private LineJob? triedOn;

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
            return paths.Count == 0 ? null : [.. PlanFile.ReadAll(paths)];
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    public async Task PollAsync(LineJob job, CancellationToken cancel)
    {
        (string? before, seen) = (seen, Stamp());
        if (paths.Count == 0 || seen != before || (seen == tried && job == triedOn))
            return;
        try
        {
            if (!isOptional || seen.Length > 0)
                await job.SetPlanAsync([.. PlanFile.ReadAll(paths)], cancel);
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

    private string Stamp()
    {
        try
        {
            // Hidden files are left out, such as the one that a Mac puts in every folder of a share.
            static IEnumerable<string> Visible(string folder) => RawNames.List(folder)
                .Where(entry => !entry.IsFolder && !Path.GetFileName(entry.Path).StartsWith('.')).Select(entry => entry.Path);
            return string.Join('\n', paths.SelectMany(path => RawNames.IsFolder(path) ? Visible(path) : [path])
                .Order(StringComparer.Ordinal).Select(file => $"{file} {SharedFile.Stamp(file)}"));
        }
        catch (Exception absent) when (absent is IOException or UnauthorizedAccessException)
        {
            return absent.Message;
        }
    }
}
