using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>Knows a finished line's record when it comes again, whatever its file's name and time, and tells the crew.</summary>
internal static class EarlierRecords
{
    public static string? LineOf(ShotRecord shot, EarlierFiles earlier, LineJob current)
    {
        // Two lines may each have a dead record of one number, and those are two misfires.
        if (!earlier.HasRecords || !shot.Samples.Any(trace => trace.Span.ContainsAnyExcept(0f)))
            return null;

        // After a start that failed, the list has the current line too.
        string? line = earlier.LineOf(ShotDigest.Of(shot).Samples);
        return line == Path.GetFileName(current.Path) ? null : line;
    }

    public static LineEvent.Reported CameAgain(int ffid, string line, bool isLeftOut)
    {
        string message = isLeftOut
            ? $"Record {ffid} of the finished line {line} was put in the watched folder again, and is left out of this line."
            : $"Record {ffid} of the finished line {line} was sent again, and is now in this line too.";
        string action = isLeftOut
            ? "Nothing, unless it belongs to this line: then send it over TCP, as 'fieldqc send' does."
            : "Reject it, unless it belongs to this line.";
        return new(new Finding($"earlier-line:{isLeftOut}:{line}", AlertKind.Intake, Severity.Notice, message, action)
        {
            Ffids = [ffid],
            Occurrences = 1,
        });
    }

    public static LineEvent.Reported ListIsShort() => new(new Finding(
        "earlier-list", AlertKind.System, Severity.Warning,
        "Part of the list of what earlier lines took cannot be read, so their files could join this line.",
        "Move the earlier lines' files out of the watched folder, reject any of their records here, and have the disk checked."));
}
