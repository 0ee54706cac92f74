using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>
/// The conditions of the box and not of the line: its disk, whether shots still come, and whatever its other parts report.
/// </summary>
internal sealed class BoxWatch(JobFolder job, AlertSettings settings, TimeProvider time)
{
    /// <summary>Shots leave this much of the disk free, so that alerts and the operator's actions can still be journalled.</summary>
    public const long ReservedBytes = 8 << 20;

    /// <summary>What can be done without is not written into the last so many bytes of the disk.</summary>
    public const long SpareBytes = 4 * ReservedBytes;

    /// <summary>The key of the condition that the office hears nothing.</summary>
    public const string LinkDown = "link";

    private const int PaceShots = 9;
    private static readonly TimeSpan LeastQuiet = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LeastSilence = TimeSpan.FromMinutes(3), SilenceAtUnknownPace = TimeSpan.FromMinutes(10);

    private readonly Lock gate = new();
    private readonly SortedDictionary<string, Finding> conditions = new(StringComparer.Ordinal);
    private readonly Queue<TimeSpan> intervals = [];
    private readonly long started = time.GetTimestamp();
    private long? lastShot;
    private long shotBytes;

    public Workload Workload { get; } = new(time);

    public TimeSpan? SinceLastShot
    {
        get
        {
            lock (gate)
                return lastShot is { } at ? time.GetElapsedTime(at) : null;
        }
    }

    /// <summary>Since the last shot, or else since start-up.</summary>
    public TimeSpan Pause => SinceLastShot ?? time.GetElapsedTime(started);

    /// <summary>How long without a shot is more than the gap between two.</summary>
    public TimeSpan QuietAfter => Pace * 3 is { } pause && pause > LeastQuiet ? pause : LeastQuiet;

    /// <summary>The median time between recent shots.</summary>
    private TimeSpan? Pace
    {
        get
        {
            lock (gate)
                return intervals.Count < 3 ? null
                    : TimeSpan.FromSeconds(Robust.Quantile(intervals.Select(gap => gap.TotalSeconds), 0.5, QuantileRule.Upper));
        }
    }

    public void Set(string key, Finding? finding)
    {
        lock (gate)
        {
            if (finding is null)
                conditions.Remove(key);
            else
                conditions[key] = finding with { Key = key, Cases = [RecentEvents.CaseOf(finding)] };
        }
    }

    /// <summary>The other conditions are seen again at once. A link takes time to try, and is down until it has been.</summary>
    public void Resume(ImmutableList<Alert> journalled) =>
        Set(LinkDown, journalled.FindLast(alert => alert is { Source: AlertSource.Box, Finding.Key: LinkDown, Holds: true })?.Finding);

    public void ExpectShotsOf(long bytes) => shotBytes = bytes;

    public bool HasRoomForShot() => job.Disk.FreeBytes(job.Path) is not { } free || free - ReservedBytes >= shotBytes;

    public void ShotWritten()
    {
        lock (gate)
        {
            if (lastShot is { } before)
                intervals.Enqueue(time.GetElapsedTime(before));
            if (intervals.Count > PaceShots)
                intervals.Dequeue();
            lastShot = time.GetTimestamp();
        }
        WriteSucceeded();
    }

    public void WriteSucceeded() => Set("disk-write", null);

    public void WriteFailed(IOException fault) => Set("disk-write", new Finding(
        "",
        AlertKind.System,
        Severity.Alarm,
        $"The box cannot write to its disk, and takes no shots: {fault.Message.TrimEnd('.')}.",
        "Make room on the disk, or restart the box if it has turned read-only. "
            + "Files in the watched folder are then taken in; send others again."));

    /// <param name="awaitsShots">The line has begun and is not known to be finished.</param>
    /// <param name="keepsPace">It takes shots as they are fired. A replay or a harvest is always as busy as it can be.</param>
    public List<Finding> Findings(bool awaitsShots, bool keepsPace)
    {
        Set("disk-space", DiskSpace());
        Set("behind", keepsPace ? Workload.Warning() : null);
        Set("silence", awaitsShots ? Silence() : null);
        lock (gate)
            return [.. conditions.Values];
    }

    private Finding? DiskSpace()
    {
        if (shotBytes == 0 || job.Disk.FreeBytes(job.Path) is not { } free)
            return null;
        long left = Math.Max(free - ReservedBytes, 0) / shotBytes;
        return left >= settings.LowDiskShots ? null : new Finding(
            "",
            AlertKind.System,
            left < Math.Max(settings.LowDiskShots / 10, 1) ? Severity.Alarm : Severity.Warning,
            left == 0 ? "The disk is full, and the box takes no shots." : $"The disk has room for {Words.Count(left, "more shot")}.",
            "Copy finished lines to a stick and remove them. Shots that were refused are taken once there is room, or can be sent again.")
        {
            // Being full is news even to someone who has acknowledged that it soon would be.
            Occurrences = left == 0 ? 1 : 0,
        };
    }

    private Finding? Silence()
    {
        TimeSpan limit = settings.NoShotMinutes is { } minutes ? TimeSpan.FromMinutes(minutes)
            : Pace is { } pace ? TimeSpan.FromTicks(Math.Max(LeastSilence.Ticks, 5 * pace.Ticks))
            : SilenceAtUnknownPace;
        return limit <= TimeSpan.Zero || Pause <= limit ? null : new Finding(
            "",
            AlertKind.Intake,
            Severity.Warning,
            $"No shot has arrived for over {Words.Duration(limit)}.",
            "If the crew is shooting, check the recorder's output and the cable to the box.");
    }
}
