using Field.Realtime.Alerts;
using Field.Storage.Journals;

namespace Field.Appliance.Pipeline;

/// <summary>Damage to the journal, or a failure to read it, in the crew's words.</summary>
internal static class DamageFindings
{
    public static Finding Of(Damage damage)
    {
        string where = damage.AfterFfid is { } ffid ? $"after record {ffid}" : "before the first record";
        if (damage.IsTail)
        {
            string what = damage.Ffids.IsEmpty ? $"an entry {where}" : Words.Records(damage.Ffids);
            string message =
                $"The box lost power or was stopped while it wrote {what}. The unfinished {damage.Length:N0} bytes were cut off.";
            const string Advice = "A file in the watched folder is read again by itself. Send again any record that got no OK.";
            return new Finding("torn-tail", AlertKind.System, Severity.Notice, message, Advice) { Ffids = damage.Ffids, Occurrences = 1 };
        }

        if (damage.IsUnread)
        {
            string missing = damage.Ffids.IsEmpty ? "What it holds there" : $"What it holds there, with {Words.Records(damage.Ffids)},";
            string message = $"The disk would not read the job's journal {where}. {missing} is left out for now.";
            const string Advice = "Check the disk and its lead, and restart the box before shooting on: it is read again at each start.";
            return new Finding($"unread:{damage.Position}", AlertKind.System, Severity.Alarm, message, Advice)
            {
                Ffids = damage.Ffids,
                Occurrences = 1,
            };
        }

        string lost = damage.Shots is not { } shots ? "Whatever came later is lost"
            : shots == 0 ? "No shot is lost, but an operator's action or a part of the alerts' history may be"
            : shots == damage.Ffids.Length ? $"Lost: {Words.Records(damage.Ffids)}"
            : $"Lost: the next {Words.Count(shots, "shot")}, up to record {damage.Ffids[^1]}";
        string action = damage.Shots == 0 ? "Look over the rejections and alerts, and have the disk checked."
            : "Send those records again, or copy them into the watched folder under new names. Have the disk checked.";
        Severity severity = damage.Shots == 0 ? Severity.Warning : Severity.Alarm;
        return new Finding(
            $"damage:{damage.Position}", AlertKind.System, severity, $"The job's journal is damaged {where}. {lost}.", action)
        {
            Ffids = damage.Ffids,
            Occurrences = 1,
        };
    }
}
