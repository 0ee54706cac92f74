using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Alerts;

/// <summary>Turns findings into alerts, one for each cause, and moves them by the <see cref="AlertRules"/>.</summary>
internal sealed class AlertBoard(AlertSettings settings)
{
    private readonly Dictionary<int, int> indexOf = [];
    private readonly Dictionary<(AlertSource, string), List<int>> idsOfKey = [];

    // Unacknowledged alerts pile up on an unattended line, so work done for every shot goes through these and never the whole list.
    private readonly SortedSet<int> holding = [], shelved = [];
    private List<AlertChange> changes = [];
    private int lastId;

    public ImmutableList<Alert> Alerts { get; private set; } = [];

    /// <summary>The number of the latest piece of news.</summary>
    public int News { get; private set; }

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
        News = Math.Max(News, alert.News);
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
            Alert? known = Match(source, finding, found, now);
            Alert alert = known ?? new Alert(lastId + 1, finding, AlertState.Cleared, now.Ffid) { Source = source };
            Alert renewed = alert with { Finding = finding, Holds = true, GoneAtShot = null };
            if (known is null || AlertRules.IsNews(alert, finding, IsLongGone(alert, now)))
                Move(renewed with { News = News + 1, Told = Extent.Of(finding) }, AlertTrigger.News, now);
            else if (!alert.Holds || alert.Told is null || !finding.SaysTheSameAs(alert.Finding))
                Move(renewed with { Told = alert.Told ?? Extent.Of(finding) }, AlertTrigger.Found, now);
            found.Add(alert.Id);
        }
        foreach (Alert gone in holding.Select(id => this[id]).Where(alert => alert.Source == source && !found.Contains(alert.Id)).ToList())
            Move(gone with { Holds = false, GoneAtShot = now.Shot }, AlertTrigger.Gone, now);
    }

    /// <summary>Ends the shelvings that have run out, and raises or clears the summary of a flood.</summary>
    public void Advance(Moment now)
    {
        foreach (Alert alert in shelved.Select(id => this[id]).Where(alert => !(alert.ShelvedUntil > now.RunTime)).ToList())
            Move(alert, AlertTrigger.ShelfEnds, now);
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
            case OperatorAction.Acknowledge { AlertId: var id, NewsSeen: var seen }:
                foreach (Alert alert in id is { } one ? [Find(one)] : Alerts)
                {
                    if (alert.State is AlertState.Raised or AlertState.Returned && !(alert.News > seen))
                        Move(alert with { Told = Extent.Of(alert.Finding) }, AlertTrigger.Acknowledge, now);
                }
                break;
            case OperatorAction.Shelve shelve:
                Shelve(Find(shelve.AlertId), shelve.Duration, shelve.NewsSeen, now);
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
            bool over = !alert.IsOpen && IsLongGone(alert, now);
            if (!taken.Contains(id) && !elsewhere && !over && (best is null || Rank(alert) > Rank(best)))
                best = alert;
        }
        return best;

        static int Rank(Alert alert) => alert.Holds ? 2 : alert.IsOpen ? 1 : 0;
    }

    private bool IsLongGone(Alert alert, Moment now) =>
        !alert.Holds && now.Shot - (alert.GoneAtShot ?? alert.ChangedAtShot) > settings.HysteresisShots;

    private void Shelve(Alert alert, TimeSpan duration, int? newsSeen, Moment now)
    {
        if (duration < TimeSpan.Zero || duration > OperatorAction.LongestShelving)
            throw new BadInputException(
                $"Alert {alert.Id}", $"an alert can be shelved for at most {OperatorAction.LongestShelving.TotalHours:0} hours");
        if (!alert.IsOpen)
            throw new BadInputException($"Alert {alert.Id}", "it has already cleared");
        if (duration > TimeSpan.Zero && alert.News > newsSeen)
            throw new BadInputException($"Alert {alert.Id}", "it has grown since the screen showed it, so read it again first");
        if (duration > TimeSpan.Zero)
        {
            Move(alert with { ShelvedUntil = now.RunTime + duration, Told = Extent.Of(alert.Finding) }, AlertTrigger.Shelve, now,
                $"for {Words.Duration(duration)}");
        }
        else if (alert.State == AlertState.Shelved)
        {
            Move(alert, AlertTrigger.ShelfEnds, now);
        }
    }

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

    private void Move(Alert alert, AlertTrigger trigger, Moment now, string? note = null)
    {
        if (AlertRules.Next(alert.State, trigger, alert.Holds) is not var (state, what))
        {
            Change(alert);
            return;
        }
        TimeSpan? until = state == AlertState.Shelved ? alert.ShelvedUntil : null;
        Change(alert with { State = state, ChangedAtShot = now.Shot, ShelvedUntil = until }, new AlertEvent(what, now.Ffid, now.At, note));
    }

    private void Change(Alert alert, AlertEvent? happened = null)
    {
        AlertChange change = new(alert with { History = [] }, happened);
        changes.Add(change);
        Restore(change);
    }
}
