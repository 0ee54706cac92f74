using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;

namespace Field.Appliance.Service;

/// <summary>
/// Asks each part of the pipeline for a sign of life, over and over. A part that is idle, or whose disk is full, answers at once.
/// </summary>
internal sealed class BoxProbes(RunningBox box, Watchdog watchdog, TimeProvider time)
{
    private const string SilentFolder = "silent-folder";

    /// <summary>Well under what a small board adds to the cube in a second, for it may have to build a whole line's again.</summary>
    private const double SlowestTracesPerSecond = 1000;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    /// <summary>A worn card can hold up one flush for tens of seconds.</summary>
    private static readonly TimeSpan ForChecks = TimeSpan.FromMinutes(2);

    /// <summary>An SMB mount gives up on its server after three minutes, and the longest pause between two looks is one.</summary>
    private static readonly TimeSpan ForFolder = TimeSpan.FromMinutes(5), UntilFolderAlarm = TimeSpan.FromSeconds(90);

    private static readonly TimeSpan ForModel = TimeSpan.FromMinutes(10);

    /// <summary>None of them ends unless it fails or is cancelled.</summary>
    public Task[] Start(CancellationToken cancel) =>
    [
        RepeatAsync("the checking of shots", () => ForChecks, () => box.Current.PassThroughAsync(cancel), cancel),
        RepeatAsync("the velocity model", ModelPatience, () => box.Job.View.PingImagingAsync(cancel), cancel),
        RepeatAsync("the watched folder", () => ForFolder, () => NextStepAsync(cancel), cancel),
    ];

    private TimeSpan ModelPatience() =>
        ForModel + TimeSpan.FromSeconds(box.Line.Snapshot.Shots.Sum(shot => (double)shot.TraceCount) / SlowestTracesPerSecond);

    private async Task RepeatAsync(string part, Func<TimeSpan> patience, Func<Task> probe, CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(Interval, cancel);
            await watchdog.ExpectAsync(part, patience(), probe);
        }
    }

    private async Task NextStepAsync(CancellationToken cancel)
    {
        if (box.Folder is not { } folder)
            return;
        (long steps, long began) = (folder.Steps, time.GetTimestamp());
        LineJob? warned = null;
        while (folder.Steps == steps)
        {
            await Task.Delay(Interval, cancel);
            if (warned is null && time.GetElapsedTime(began) > UntilFolderAlarm)
            {
                (warned = box.Job).SetCondition(SilentFolder, new Finding(
                    "", AlertKind.Intake, Severity.Alarm, "The watched folder does not answer.",
                    "Check the cable to the recorder and its shared folder. If this lasts, the box restarts by itself."));
            }
        }
        warned?.SetCondition(SilentFolder, null);
    }
}
