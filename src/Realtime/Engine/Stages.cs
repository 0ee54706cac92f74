using Field.Realtime.Alerts;

namespace Field.Realtime.Engine;

/// <summary>Runs a stage so that its failure becomes a <c>system</c> alert and the other stages go on.</summary>
internal sealed class Stages(Action<Finding> report, Action<string>? failurePoint)
{
    public static Finding Failure(string stage, string cause, int? ffid) => new(
        $"stage:{stage}",
        AlertKind.System,
        Severity.Warning,
        $"The box's {stage} failed{(ffid is null ? "" : $" on record {ffid}")}: {Words.Sentence(cause)} Everything else goes on.",
        "Keep shooting: the shots are safe. Keep the job folder and report the fault.")
    { Ffids = ffid is { } one ? [one] : [] };

    public static Finding SetAside(int ffid) => new(
        "set-aside",
        AlertKind.System,
        Severity.Alarm,
        $"The box stopped again and again while it worked on record {ffid}, so that record is set aside.",
        "Look at the record on the recorder, and reshoot it if it is bad. Keep its file and report the fault.")
    { Ffids = [ffid] };

    /// <summary>Gives the cause of a failure, or null after success.</summary>
    public string? Try(string stage, Action work)
    {
        try
        {
            failurePoint?.Invoke(stage);
            work();
            return null;
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            return Words.Cause(fault);
        }
    }

    public bool Run(string stage, Action work, int? ffid = null)
    {
        if (Try(stage, work) is not { } cause)
            return true;
        report(Failure(stage, cause, ffid));
        return false;
    }
}
