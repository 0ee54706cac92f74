using Field.Acquisition.Vibrators;

namespace Field.Realtime.Sources;

/// <summary>Rows of vibrator reports that have no record yet, under the record or point number by which one would be found.</summary>
internal sealed class OfferedReports
{
    private readonly Dictionary<(bool IsFfid, double Number), List<(string File, SweepReport Row)>> byKey = [];
    private readonly HashSet<SweepReport> held = [];

    /// <summary>The keys that have gained a row or a record since rows were last taken, in that order.</summary>
    private readonly List<(bool IsFfid, double Number)> stirred = [];

    public int Count => held.Count;

    public void Add((bool IsFfid, double Number) key, string file, SweepReport row)
    {
        if (!held.Add(row))
            return;
        byKey.TryAdd(key, []);
        byKey[key].Add((file, row));
        stirred.Add(key);
    }

    public void Stir((bool IsFfid, double Number) key)
    {
        if (byKey.ContainsKey(key))
            stirred.Add(key);
    }

    public List<(string File, SweepReport Row)> Take(Func<SweepReport, bool> hasRecord)
    {
        List<(string File, SweepReport Row)> taken = [];
        foreach (var key in stirred.Distinct())
        {
            var byMatch = byKey[key].ToLookup(offer => hasRecord(offer.Row));
            taken.AddRange(byMatch[true]);
            byKey[key] = [.. byMatch[false]];
        }
        stirred.Clear();
        held.ExceptWith(taken.Select(offer => offer.Row));
        return taken;
    }
}
