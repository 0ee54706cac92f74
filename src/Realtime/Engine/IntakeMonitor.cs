using Field.Realtime.Alerts;

namespace Field.Realtime.Engine;

/// <summary>Tells how shots arrive: reshoots, record numbers, changes of recording, and shots that wait for geometry.</summary>
internal sealed class IntakeMonitor(AlertSettings settings, LinePositions positions, ArrivalLog arrivals) : IMonitor
{
    private const int MostFfids = 100;

    private readonly SortedDictionary<int, (int Ffid, string Cause)> waiting = [], lost = [], raw = [];
    private readonly RecentEvents events = new(settings);
    private TimeAxis? time;

    public AlertSource Source => AlertSource.Intake;

    public string Stage => "intake alerts";

    /// <param name="reusesNumber">Another shot that is kept has its record number.</param>
    public void Add(LineEvent.ShotTaken taken, HeldShot? replaced, bool reusesNumber)
    {
        int ffid = taken.Header.Ffid;
        if (taken.Verdict.IsTest && replaced is null)
        {
            string message = $"Record {ffid} is a test or a noise record. It is kept, and counts for nothing.";
            Notice("test", ffid, message, "Nothing, unless it was meant as a shot: then check the source, and shoot again.", isNews: false);
            return;
        }
        if (replaced is not null)
        {
            waiting.Remove(replaced.Id);
            lost.Remove(replaced.Id);
            raw.Remove(replaced.Id);
            if (replaced.Digest != taken.Digest && taken.Stack is null)
            {
                string how = replaced.Digest.Samples == taken.Digest.Samples ? "came again with other headers" : "was shot again";
                Notice("reshoot", ffid, $"Record {ffid} {how}, and replaces the earlier one.", "Say why in a note on this alert.");
            }
        }
        else if (reusesNumber)
        {
            string message = $"Record number {ffid} is used again for another shot. Both are kept.";
            Notice("renumbered", ffid, message, "Check the recorder's numbering, and add a note to this alert.", isNews: false);
        }

        if (taken.Verdict.Attributes.Lack is { } lack)
            raw[taken.Id] = (ffid, lack);
        TimeAxis? now = raw.ContainsKey(taken.Id) ? time : TimeAxis.Of(taken.Header);
        if (time is { } earlier && earlier != now)
        {
            string message = $"Record {ffid} has {now}; the one before had {earlier}.";
            Report(new Finding("time-axis", AlertKind.Intake, Severity.Warning, message, "Check the recorder's settings.")
            {
                Ffids = [ffid],
            });
        }
        time = now;
        string? damage = taken.Damage;
        if (damage is not null)
        {
            const string Action = "Traces are missing from it. Have the recorder write it again, and check the link or the disk.";
            Report(new Finding("damaged", AlertKind.Intake, Severity.Warning, $"Record {ffid}: {damage}", Action) { Ffids = [ffid] });
        }
        Remark("reader", ffid, taken.Warnings.Where(warning => warning != damage),
            "Check the recorder's output, or say how to read it in the [reader] settings.");
    }

    /// <param name="missing">What keeps the shot from being placed, or null once it is.</param>
    public void Placed(int id, int ffid, string? missing, ImmutableArray<string> warnings)
    {
        if (missing is null)
            waiting.Remove(id);
        else
            waiting[id] = (ffid, missing);
        Remark("plan", ffid, warnings, "Check the plan and the recorder's positions with the surveyor.");
    }

    public void LoseSamples(HeldShot shot) => lost[shot.Id] = (shot.Summary.Ffid, "");

    public void Report(Finding finding, bool isNews = true) => events.Add(finding, arrivals.Count, isNews);

    public ImmutableArray<Finding> Findings() =>
        [.. events.Findings(arrivals.Count), .. arrivals.Numbers.Findings(arrivals.Count), .. ShotsInWant(), .. positions.Findings()];

    private IEnumerable<Finding> ShotsInWant()
    {
        if (waiting.Count > 0)
        {
            ImmutableArray<int> ffids = [.. waiting.Values.Take(MostFfids).Select(shot => shot.Ffid)];
            string which = Words.Records(ffids) + (waiting.Count > MostFfids ? ", and later ones" : "");
            string message =
                $"No geometry for {Words.Count(waiting.Count, "shot")} ({which}): {Words.Sentence(waiting.Values.First().Cause)}";
            const string Action = $"Give the box SPS files or station tables, or describe the spread under {SetupWords.Page}. "
                + "The shots are checked and kept, and join the fold and the model as soon as they can be placed.";
            yield return new Finding("no-geometry", AlertKind.Intake, Severity.Warning, message, Action)
            { Ffids = ffids, Cases = Finding.RunsOf(waiting) };
        }
        if (raw.Count > 0)
        {
            ImmutableArray<int> ffids = [.. raw.Values.Take(MostFfids).Select(shot => shot.Ffid)];
            var (newest, lack) = raw.Values.Last();
            string message =
                $"{Words.Count(raw.Count, "shot")} cannot be checked. Record {newest} is uncorrelated, and {Words.Sentence(lack)}";
            const string Action = "Record the pilot on an auxiliary channel, or set vibroseis.pilot_channel, vibroseis.pilot_file or "
                + "[vibroseis.sweep]. The records are kept, and are correlated when the box starts with those settings.";
            yield return new Finding("uncorrelated", AlertKind.Intake, Severity.Alarm, message, Action)
            { Ffids = ffids, Cases = Finding.RunsOf(raw) };
        }
        if (lost.Count > 0)
        {
            ImmutableArray<int> ffids = [.. lost.Values.Select(shot => shot.Ffid)];
            string message =
                $"The job's copy of the samples of {Words.Records(ffids)} is damaged or cannot be read. The verdicts and the fold stand.";
            const string Action = "Send those records again, or copy them into the watched folder under new names. Have the disk checked. "
                + "They are tried again at each start.";
            yield return new Finding("lost-samples", AlertKind.System, Severity.Warning, message, Action)
            {
                Ffids = ffids,
                Cases = [.. lost.Keys.Select(id => $"{id}")],
            };
        }
    }

    private void Remark(string family, int ffid, IEnumerable<string> warnings, string action)
    {
        foreach (string warning in warnings)
            Notice(RecentEvents.KeyOf(family, warning), ffid, $"Record {ffid}: {Words.Sentence(warning)}", action, isNews: false);
    }

    private void Notice(string key, int ffid, string message, string action, bool isNews = true) =>
        Report(new Finding(key, AlertKind.Intake, Severity.Notice, message, action) { Ffids = [ffid] }, isNews);
}
