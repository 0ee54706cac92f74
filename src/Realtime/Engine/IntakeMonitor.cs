using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Alerts;

namespace Field.Realtime.Engine;

/// <summary>Follows how shots arrive: repeats, reshoots, record numbers, changes of recording, and shots that wait for geometry.</summary>
internal sealed class IntakeMonitor(AlertSettings settings, LinePositions positions) : IMonitor
{
    private const int MostFfids = 100;

    /// <summary>Some recorders give every record one number, so only this many of the newest with a number can be reshot.</summary>
    private const int MostWithOneNumber = 16;

    /// <summary>With no position to go by, the line's lowest number after this many others is a restart and not a reshoot.</summary>
    private const int ShortestRun = 5;

    private readonly HashSet<ShotDigest> digests = [];
    private readonly Dictionary<int, List<int>> idsOfNumber = [];
    private readonly SortedDictionary<int, (int Ffid, string Cause)> waiting = [], lost = [], raw = [];
    private readonly RecordNumbers numbers = new(settings);
    private readonly RecentEvents events = new(settings);
    private TimeAxis? time;
    private int runBegan;

    // The newest arrival, if its number was used before. One such is a slip, and two in a row mean that the count has started again.
    private (int Id, int Ffid)? reuse;

    public AlertSource Source => AlertSource.Intake;

    public string Stage => "intake alerts";

    public int Arrivals { get; private set; }

    public bool Knows(ShotDigest digest) => digests.Contains(digest);

    /// <summary>The shot that a new record takes the place of, or null where it is a shot of its own.</summary>
    /// <param name="reach">Metres within which two sources stood at one station.</param>
    public HeldShot? Replaced(ShotHeader placed, bool isTest, ShotDigest digest, double reach, IReadOnlyDictionary<int, HeldShot> shots)
    {
        List<HeldShot> namesakes = [.. idsOfNumber.GetValueOrDefault(placed.Ffid, []).Select(id => shots[id]).Reverse()];
        return namesakes.Find(shot => shot.Digest.Samples == digest.Samples) ?? namesakes.Find(IsReshot);

        bool IsReshot(HeldShot earlier) =>
            placed.Ffid != 0 && !isTest && !earlier.Summary.IsTest && (earlier.Summary.Source, placed.Source) switch
            {
                ({ Position: { } was }, { Position: { } position }) => was.DistanceTo(position) < reach,
                ({ Station: { } was }, { Station: { } station }) => (was.Line, was.Point) == (station.Line, station.Point),
                _ => earlier.Time == TimeAxis.Of(placed) && earlier.Id >= (reuse?.Id ?? runBegan)
                    && !(numbers.IsLowest(placed.Ffid) && numbers.Count > ShortestRun),
            };
    }

    public void Add(LineEvent.ShotTaken taken, HeldShot? replaced)
    {
        int ffid = taken.Header.Ffid;
        Arrivals = Math.Max(Arrivals, taken.Id);
        digests.Add(taken.Digest);
        if (taken.Verdict.IsTest && replaced is null)
        {
            // Recorders number their tests among the shots or far from them, and may give them any length.
            numbers.Excuse(ffid);
            string message = $"Record {ffid} is a test or a noise record. It is kept, and counts for nothing.";
            Notice("test", ffid, message, "Nothing, unless it was meant as a shot: then check the source, and shoot again.", isNews: false);
            return;
        }
        idsOfNumber.TryAdd(ffid, []);
        List<int> namesakes = idsOfNumber[ffid];
        (var before, reuse) = (reuse, null);
        if (replaced is not null)
        {
            idsOfNumber[replaced.Summary.Ffid].Remove(replaced.Id);
            waiting.Remove(replaced.Id);
            lost.Remove(replaced.Id);
            raw.Remove(replaced.Id);
            if (replaced.Digest != taken.Digest && taken.Stack is null)
            {
                string how = replaced.Digest.Samples == taken.Digest.Samples ? "came again with other headers" : "was shot again";
                Notice("reshoot", ffid, $"Record {ffid} {how}, and replaces the earlier one.", "Note it in the observer's log.");
            }
        }
        else if (ffid != 0 && namesakes.Count > 0 && namesakes[^1] >= runBegan)
        {
            if (before is { } first)
            {
                numbers.Restart();
                numbers.Add(first.Ffid, runBegan = first.Id);
            }
            else
            {
                reuse = (taken.Id, ffid);
            }
            string message = $"Record number {ffid} is used again for another shot. Both are kept.";
            Notice("renumbered", ffid, message, "Check the recorder's numbering, and note it in the observer's log.", isNews: false);
        }
        namesakes.Add(taken.Id);
        if (namesakes.Count > MostWithOneNumber)
            namesakes.RemoveAt(0);
        if (ffid != 0)
            numbers.Add(ffid, Arrivals);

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
        string? damage = taken.Warnings.FirstOrDefault(warning => warning.StartsWith(Skipped.Opening, StringComparison.Ordinal));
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

    /// <summary>The same record is no longer a repeat: it will mend the damaged one.</summary>
    public void LoseSamples(HeldShot shot)
    {
        digests.Remove(shot.Digest);
        lost[shot.Id] = (shot.Summary.Ffid, "");
    }

    public void Report(Finding finding, bool isNews = true) => events.Add(finding, Arrivals, isNews);

    public ImmutableArray<Finding> Findings() =>
        [.. events.Findings(Arrivals), .. numbers.Findings(Arrivals), .. ShotsInWant(), .. positions.Findings()];

    private IEnumerable<Finding> ShotsInWant()
    {
        if (waiting.Count > 0)
        {
            ImmutableArray<int> ffids = [.. waiting.Values.Take(MostFfids).Select(shot => shot.Ffid)];
            string which = Words.Records(ffids) + (waiting.Count > MostFfids ? ", and later ones" : "");
            string message =
                $"No geometry for {Words.Count(waiting.Count, "shot")} ({which}): {Words.Sentence(waiting.Values.First().Cause)}";
            const string Action = "Give the box SPS files or station tables, or describe the spread in the set-up. "
                + "The shots are checked and kept, and join the fold and the model as soon as they can be placed.";
            yield return new Finding("no-geometry", AlertKind.Intake, Severity.Warning, message, Action) { Ffids = ffids };
        }
        if (raw.Count > 0)
        {
            ImmutableArray<int> ffids = [.. raw.Values.Take(MostFfids).Select(shot => shot.Ffid)];
            var (newest, lack) = raw.Values.Last();
            string message =
                $"{Words.Count(raw.Count, "shot")} cannot be checked. Record {newest} is uncorrelated, and {Words.Sentence(lack)}";
            const string Action = "Record the pilot on an auxiliary channel, or set vibroseis.pilot_channel, vibroseis.pilot_file or "
                + "[vibroseis.sweep]. The records are kept, and are correlated when the box starts with those settings.";
            yield return new Finding("uncorrelated", AlertKind.Intake, Severity.Alarm, message, Action) { Ffids = ffids };
        }
        if (lost.Count > 0)
        {
            ImmutableArray<int> ffids = [.. lost.Values.Select(shot => shot.Ffid)];
            string message = $"The job's copy of the samples of {Words.Records(ffids)} is damaged. The verdicts and the fold stand.";
            const string Action =
                "Send those records again, or copy them into the watched folder under new names. Have the disk checked.";
            yield return new Finding("lost-samples", AlertKind.System, Severity.Warning, message, Action)
            {
                Ffids = ffids,
                Occurrences = ffids.Length,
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
