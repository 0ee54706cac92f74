using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>The line's placed shots, and which supergathers each touches.</summary>
internal sealed class ShotIndex(IShotArchive archive)
{
    // Shots that the frame gave no place, which a later frame may.
    private readonly HashSet<int> strays = [];

    private readonly HashSet<int> generations = [];

    private SortedList<int, Entry> entries = [];

    public int Count => entries.Count;

    public IShotArchive Archive => archive;

    /// <summary>In order of arrival.</summary>
    public IEnumerable<ShotFootprint> Footprints => entries.Values.Select(entry => entry.Footprint);

    public ShotFootprint? Add(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        ShotFootprint? footprint = ShotFootprint.Of(id, header, verdict, frame);
        generations.Add(frame.Generation);
        if (footprint is { } placed)
            entries[id] = new Entry(placed, null);
        else if (verdict.IsUsable)
            strays.Add(id);
        return footprint;
    }

    /// <summary>The same shots, read from another archive, for another thread.</summary>
    public ShotIndex Copy(IShotArchive? reader) => new(reader ?? archive) { entries = new(entries) };

    public ShotFootprint? Remove(int id)
    {
        strays.Remove(id);
        return entries.Remove(id, out Entry entry) ? entry.Footprint : null;
    }

    /// <summary>Call when the bins or the supergathers have changed.</summary>
    public void Relay(LineFrame frame)
    {
        for (int i = 0; i < entries.Count; i++)
            entries.SetValueAtIndex(i, entries.GetValueAtIndex(i) with { Gathers = null });

        // Corners are of the frame that they were found in.
        bool isNewPatch = frame.IsAreal && generations.Any(generation => generation != frame.Generation);
        int[] doubtful =
            [.. strays, .. Footprints.Where(shot => isNewPatch || !frame.Admits(shot.Id, shot.NearestOffset)).Select(shot => shot.Id)];
        generations.RemoveWhere(_ => isNewPatch);
        foreach (int id in doubtful)
        {
            Remove(id);
            if (archive.ReadHeaders(id) is var (header, verdict))
                Add(id, header, verdict, frame);
        }
    }

    /// <summary>The shots that may touch a range of supergathers, in order of arrival.</summary>
    public List<int> IdsOver(int first, int last, GatherLayout layout)
    {
        List<int> ids = [];
        for (int i = 0; i < entries.Count; i++)
        {
            Entry entry = entries.GetValueAtIndex(i);
            if (entry.Gathers is not { } range)
                entries.SetValueAtIndex(i, entry with { Gathers = range = entry.Footprint.Gathers(layout) });
            if (range.First <= last && range.Last >= first)
                ids.Add(entry.Footprint.Id);
        }
        return ids;
    }

    /// <summary>Reads those shots, as <see cref="Read"/> does.</summary>
    public IEnumerable<CheckedShot> Over(int first, int last, GatherLayout layout) => Read(IdsOver(first, last, layout));

    /// <summary>Reads shots one at a time. Each one's samples are recycled before the next is read.</summary>
    public IEnumerable<CheckedShot> Read(IEnumerable<int> ids)
    {
        foreach (int id in ids)
        {
            if (!entries.ContainsKey(id) || archive.Read(id) is not { } shot)
                continue;
            yield return shot;
            shot.Record.Recycle();
        }
    }

    /// <summary>Reads a few shots from all through the line, as <see cref="Read"/> does.</summary>
    public IEnumerable<CheckedShot> Sample(int count) =>
        Read(Enumerable.Range(0, Count == 0 ? 0 : count).Select(i => entries.GetKeyAtIndex((int)((i + 0.5) * Count / count))).Distinct())
            .Where(shot => Enumerable.Range(0, shot.Verdict.Traces.Length).Any(shot.Verdict.IsTraceUsable));

    /// <param name="Gathers">Null until it is first needed.</param>
    private readonly record struct Entry(ShotFootprint Footprint, (int First, int Last)? Gathers);
}
