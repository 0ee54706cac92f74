using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Alerts;

/// <summary>Turns findings into alerts, one for each cause, and moves them through the states of ISA-18.2.</summary>
internal sealed class AlertBoard(AlertSettings settings)
{
    private readonly Dictionary<int, int> indexOf = [];
    private readonly Dictionary<(AlertSource, string), List<int>> idsOfKey = [];

    // Unacknowledged alerts pile up on an unattended line, so work done for every shot goes through these and never the whole list.
    private readonly SortedSet<int> holding = [], shelved = [];
    private List<AlertChange> changes = [];
    private int lastId;

    public ImmutableList<Alert> Alerts { get; private set; } = [];

    private Alert this[int id] => Alerts[indexOf[id]];

    /// <summary>What has changed since the last call, for the journal.</summary>
    public List<AlertChange> TakeChanges()
    {
        (List<AlertChange> taken, changes) = (changes, []);
        return taken;
    }

    /// <summary>Repeats a journalled change. No rule is applied, so history does not depend on the release that reads it.</summary>
    public void Restore(AlertChange change)
    {
        Alert alert = change.Alert;
        bool known = indexOf.TryGetValue(alert.Id, out int index);
        ImmutableArray<AlertEvent> history = known ? Alerts[index].History : [];
        alert = alert with { History = change.Event is null ? history : history.Add(change.Event) };
        if (known)
        {
            Alerts = Alerts.SetItem(index, alert);
        }
        else
        {
            indexOf[alert.Id] = Alerts.Count;
            Alerts = Alerts.Add(alert);
            lastId = Math.Max(lastId, alert.Id);
            idsOfKey.TryAdd((alert.Source, alert.Finding.Key), []);
            idsOfKey[(alert.Source, alert.Finding.Key)].Add(alert.Id);
        }
        _ = alert.Holds ? holding.Add(alert.Id) : holding.Remove(alert.Id);
        _ = alert.State == AlertState.Shelved ? shelved.Add(alert.Id) : shelved.Remove(alert.Id);
    }

    /// <summary>Takes everything that one source finds now. Whatever it found before and no longer lists has returned to normal.</summary>
    public void Reconcile(AlertSource source, IEnumerable<Finding> findings, Moment now)
    {
        HashSet<int> found = [];
        foreach (Finding finding in findings)
        {
            if (Match(source, finding, found, now) is { } alert)
                Renew(alert, finding, now);
            else
                Move(alert = new Alert(lastId + 1, finding, AlertState.Raised, now.Ffid) { Source = source }, AlertState.Raised, now);
            found.Add(alert.Id);
        }
        foreach (Alert gone in holding.Select(id => this[id]).Where(alert => alert.Source == source && !found.Contains(alert.Id)).ToList())
        {
            if (gone.State == AlertState.Shelved)
                Change(gone with { Holds = false });
            else
                Move(gone with { Holds = false }, gone.State == AlertState.Raised ? AlertState.Returned : AlertState.Cleared, now);
        }
    }

    /// <summary>Ends the shelvings that have run out, and raises or clears the summary of a flood.</summary>
    public void Advance(Moment now)
    {
        foreach (Alert alert in shelved.Select(id => this[id]).Where(alert => !(alert.ShelvedUntil > now.RunTime)).ToList())
            Unshelve(alert, now);
        Reconcile(AlertSource.Flood, Flood(now), now);
    }

    /// <summary>Measures the alerts' stretches along a new frame, so that they still meet their findings.</summary>
    public void Reframe(LineFrame frame)
    {
        foreach (Alert alert in Alerts)
        {
            if (alert.Finding.Stretch is not { } old)
                continue;
            double from = frame.Along(old.From), to = frame.Along(old.To);
            Stretch stretch = from <= to ? new(old.From, old.To, from, to) : new(old.To, old.From, to, from);
            double[] across = frame.IsAreal ? [frame.Course.Locate(old.From).Across, frame.Course.Locate(old.To).Across] : [0];
            stretch = stretch with { FromAcross = across.Min(), ToAcross = across.Max() };
            if (Math.Abs(stretch.FromAlong - old.FromAlong) + Math.Abs(stretch.ToAlong - old.ToAlong)
                + Math.Abs(stretch.FromAcross - old.FromAcross) <= 2 * frame.BinWidth)
                continue;
            VelocityBody? body = alert.Finding.Body is { } was ? was with { PeakAlong = frame.Along(was.Peak) } : null;
            Change(alert with { Finding = alert.Finding with { Stretch = stretch, Body = body } });
        }
    }

    public void Act(OperatorAction action, Moment now)
    {
        switch (action)
        {
            case OperatorAction.Acknowledge { AlertId: var id }:
                foreach (Alert alert in id is { } one ? [Find(one)] : Alerts)
                {
                    if (alert.State is AlertState.Raised or AlertState.Returned)
                        Move(alert, alert.Holds ? AlertState.Acknowledged : AlertState.Cleared, now, "acknowledged");
                }
                break;
            case OperatorAction.Shelve shelve:
                Shelve(Find(shelve.AlertId), shelve.Duration, now);
                break;
            case OperatorAction.Note note:
                if (note.Text.Trim().Length is 0 or > OperatorAction.LongestNote)
                    throw new BadInputException($"Alert {note.AlertId}", $"a note has from 1 to {OperatorAction.LongestNote} characters");
                Change(Find(note.AlertId), new AlertEvent("note", now.Ffid, now.At, note.Text.Trim()));
                break;
            default:
                throw new ArgumentException($"{action} is not about an alert.", nameof(action));
        }
    }

    private Alert Find(int id) => indexOf.ContainsKey(id) ? this[id] : throw new BadInputException($"Alert {id}", "there is no such alert");

    private Alert? Match(AlertSource source, Finding finding, HashSet<int> taken, Moment now)
    {
        Alert? best = null;
        foreach (int id in idsOfKey.GetValueOrDefault((source, finding.Key), []))
        {
            Alert alert = this[id];
            bool elsewhere = alert.Finding.Stretch is { } was && finding.Stretch is { } stretch && !was.Overlaps(stretch);
            bool over = !alert.IsOpen && now.Shot - alert.ChangedAtShot > settings.HysteresisShots;
            if (!taken.Contains(id) && !elsewhere && !over && (best is null || Rank(alert) > Rank(best)))
                best = alert;
        }
        return best;

        static int Rank(Alert alert) => alert.Holds ? 2 : alert.IsOpen ? 1 : 0;
    }

    private void Renew(Alert alert, Finding finding, Moment now)
    {
        Alert renewed = alert with { Finding = finding, Holds = true };
        bool worse = finding.Severity > alert.Finding.Severity || finding.Occurrences > alert.Finding.Occurrences;

        // Hysteresis is counted in shots, and the box's own troubles come and go between them: a second full disk is news.
        bool news = worse || (!alert.Holds && alert.Source == AlertSource.Box);
        if (alert.State == AlertState.Returned || (news && alert.State is AlertState.Acknowledged or AlertState.Cleared))
            Move(renewed, AlertState.Raised, now);
        else if (alert.State == AlertState.Cleared)
            Move(renewed, AlertState.Acknowledged, now, "recurred");
        else if (!alert.Holds || !finding.SaysTheSameAs(alert.Finding))
            Change(renewed);
    }

    private void Shelve(Alert alert, TimeSpan duration, Moment now)
    {
        if (duration < TimeSpan.Zero || duration > OperatorAction.LongestShelving)
            throw new BadInputException(
                $"Alert {alert.Id}", $"an alert can be shelved for at most {OperatorAction.LongestShelving.TotalHours:0} hours");
        if (!alert.IsOpen)
            throw new BadInputException($"Alert {alert.Id}", "it has already cleared");
        if (duration > TimeSpan.Zero)
            Move(alert with { ShelvedUntil = now.RunTime + duration }, AlertState.Shelved, now, note: $"for {Words.Duration(duration)}");
        else if (alert.State == AlertState.Shelved)
            Unshelve(alert, now);
    }

    private void Unshelve(Alert alert, Moment now) =>
        Move(alert with { ShelvedUntil = null }, alert.Holds ? AlertState.Raised : AlertState.Cleared, now,
            alert.Holds ? "unshelved" : null);

    private IEnumerable<Finding> Flood(Moment now)
    {
        List<Finding> flood = [.. holding.Select(id => this[id])
            .Where(alert => alert is { State: AlertState.Raised, Source: not AlertSource.Flood })
            .Where(alert => now.Shot - alert.ChangedAtShot < settings.FloodShots)
            .Select(alert => alert.Finding)];
        if (flood.Count <= settings.FloodAlerts)
            yield break;
        IEnumerable<string> kinds = flood.CountBy(finding => finding.Kind).OrderByDescending(kind => kind.Value)
            .Select(kind => $"{kind.Value} {kind.Key.ToString().ToLowerInvariant()}");
        Finding worst = flood.MaxBy(finding => finding.Severity)!;
        yield return new Finding(
            "flood",
            AlertKind.System,
            worst.Severity,
            $"{flood.Count} alerts within {settings.FloodShots} shots: {string.Join(", ", kinds)}. The most serious: {worst.Message}",
            "Stop and look for one common cause, such as weather, power, a cable or the wrong plan. Then acknowledge them all.");
    }

    private void Move(Alert alert, AlertState state, Moment now, string? what = null, string? note = null) => Change(
        alert with { State = state, ChangedAtShot = now.Shot },
        new AlertEvent(what ?? state.ToString().ToLowerInvariant(), now.Ffid, now.At, note));

    private void Change(Alert alert, AlertEvent? happened = null)
    {
        AlertChange change = new(alert with { History = [] }, happened);
        changes.Add(change);
        Restore(change);
    }
}
