using Field.Acquisition;

namespace Field.Realtime.Engine;

/// <summary>Which shot each key of the spool has become, and which of them the harvest in hand has yet to take again.</summary>
internal sealed class GatheredShots
{
    private readonly SortedDictionary<ShotKey, Entry> entries = [];
    private readonly HashSet<int> outgrown = [];

    public bool IsEmpty => entries.Count == 0;

    public IReadOnlySet<int> Outgrown => outgrown;

    /// <summary>The id of the shot that the key last became; null with none, or as an earlier repeat of a stack.</summary>
    public int? IdOf(ShotKey key) => entries.TryGetValue(key, out Entry entry) && !entry.IsJoined ? entry.Id : null;

    /// <param name="isSpoilt">Of a shot's id: it must be taken again even if its traces are the same.</param>
    public bool Holds(ShotKey key, ShotDigest digest, Predicate<int> isSpoilt) =>
        entries.TryGetValue(key, out Entry entry) && entry.Digest == digest && !outgrown.Contains(entry.Id) && !isSpoilt(entry.Id);

    public ShotKey? FirstUnsettled(Predicate<int> isSpoilt) => entries
        .Where(entry => outgrown.Contains(entry.Value.Id) || isSpoilt(entry.Value.Id))
        .Select(entry => (ShotKey?)entry.Key).FirstOrDefault();

    /// <summary>That key, or an earlier one where a stack of repeats reaches across it.</summary>
    public ShotKey StartFor(ShotKey key)
    {
        HashSet<int> later = [.. IdsFrom(key)];
        return entries.Keys.TakeWhile(earlier => earlier.IsBefore(key)).FirstOrDefault(earlier => later.Contains(entries[earlier].Id), key);
    }

    /// <returns>The ids that were not outgrown before.</returns>
    public int[] Outgrow(ShotKey from) => [.. IdsFrom(from).Where(outgrown.Add)];

    public void Settle() => outgrown.Clear();

    public void Add(LineEvent.ShotTaken taken)
    {
        if (taken.Header.Gathered is not { } key)
            return;
        if (IdOf(key) is { } former)
            outgrown.Remove(former);
        entries[key] = new Entry(taken.Id, taken.Digest, IsJoined: false);
        if (taken.Stack is null)
            return;
        foreach ((ShotKey repeat, Entry entry) in entries.Where(pair => pair.Value.Id == taken.Replaces).ToList())
            entries[repeat] = entry with { Id = taken.Id, IsJoined = true };
    }

    private IEnumerable<int> IdsFrom(ShotKey from) => entries.Where(entry => !entry.Key.IsBefore(from)).Select(entry => entry.Value.Id);

    private readonly record struct Entry(int Id, ShotDigest Digest, bool IsJoined);
}
