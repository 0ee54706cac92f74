using System.Text.RegularExpressions;
using Field.Realtime.Alerts;

namespace Field.Realtime.Engine;

/// <summary>Passing events as findings: those with one key are told as one, which holds for some shots after the latest.</summary>
internal sealed partial class RecentEvents(AlertSettings settings)
{
    private const int MostFfids = 100, MostTopics = 8;

    private readonly OrderedDictionary<string, Topic> topics = [];

    // Never falls while its alert can still be met again, or the board would take a new event for one already acknowledged.
    private int total;

    /// <summary>A key for a sentence that is the same whichever record, byte or channel the sentence names.</summary>
    public static string KeyOf(string prefix, string sentence) =>
        $"{prefix}:{Numbers().Replace(sentence[..Math.Min(sentence.Length, 120)], "#")}";

    /// <summary>For a finding whose only account of its cause is another part's error.</summary>
    public static string CaseOf(Finding finding) => Numbers().Replace(finding.Message, "#");

    /// <param name="isNews">Each repeat needs the operator again, as a lost file does and a remark on every record does not.</param>
    public void Add(Finding finding, int shot, bool isNews)
    {
        foreach (string stale in topics.Where(topic => shot - topic.Value.Shot > settings.EventShots).Select(topic => topic.Key).ToList())
            topics.Remove(stale);

        // A folder of unrelated files would otherwise give an alert for each.
        string key = finding.Key, family = key.Split(':')[0];
        if (!topics.ContainsKey(key) && topics.Keys.Count(other => other.StartsWith($"{family}:", StringComparison.Ordinal)) >= MostTopics)
            key = family;
        Topic? earlier = topics.GetValueOrDefault(key);
        if (earlier is not null && earlier.Latest.Message == finding.Message && earlier.Shot == shot)
            return;
        ImmutableArray<int> ffids = [.. (earlier?.Latest.Ffids ?? []).Union(finding.Ffids).TakeLast(MostFfids)];
        // A remark that recurs is no news, but another remark or another failure under the same key is.
        ImmutableArray<string> cases = isNews ? [] : [.. (earlier?.Latest.Cases ?? []).Union([CaseOf(finding)]).TakeLast(MostTopics)];
        Finding latest = finding with { Key = key, Ffids = ffids, Cases = cases, Occurrences = isNews ? ++total : 0 };
        topics[key] = new Topic(latest, (earlier?.Count ?? 0) + 1, shot);
    }

    public IEnumerable<Finding> Findings(int shot) => topics.Values
        .Where(topic => shot - topic.Shot <= settings.EventShots)
        .Select(topic => topic.Count == 1 || topic.Latest.Occurrences == 0
            ? topic.Latest
            : topic.Latest with { Message = $"{topic.Latest.Message} ({topic.Count - 1} more like it before.)" });

    [GeneratedRegex(@"[-+]?\d[\d.,]*")]
    private static partial Regex Numbers();

    private sealed record Topic(Finding Latest, int Count, int Shot);
}
