using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>The placed shots, and which supergathers each touches. All of the imaging finds and reads its shots here.</summary>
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
            entries.SetValueAtIndex(i, entries.GetValueAtIndex(i) with { Cells = null });

        // Corners are of the frame that they were found in.
        bool isNewPatch = frame.IsAreal && generations.Any(generation => generation != frame.Generation);
        int[] doubtful =
            [.. strays, .. Footprints.Where(shot => isNewPatch || !frame.Admits(shot.Id, shot.NearestOffset)).Select(shot => shot.Id)];
        if (isNewPatch)
            generations.Clear();
        foreach (int id in doubtful)
        {
            Remove(id);
            if (archive.ReadHeaders(id) is var (header, verdict))
                Add(id, header, verdict, frame);
        }
    }

    /// <summary>The shots that may touch a rectangle of supergathers, in order of arrival.</summary>
    public List<int> IdsOver(CellBox cells, GatherLayout layout)
    {
        List<int> ids = [];
        for (int i = 0; i < entries.Count; i++)
        {
            Entry entry = entries.GetValueAtIndex(i);
            if (entry.Cells is null)
            {
                entry = entry with { Cells = entry.Footprint.Cells(layout) };
                entries.SetValueAtIndex(i, entry);
            }
            if (entry.Cells.Value.Overlaps(cells))
                ids.Add(entry.Footprint.Id);
        }
        return ids;
    }

    /// <summary>The same for any supergathers, of which there must be one.</summary>
    public IEnumerable<int> IdsOver(NumberSet gathers, GatherLayout layout) =>
        IdsOver(CellBox.Of(gathers.Select(layout.CellOf)), layout)
            .Where(id => entries[id].Cells!.Value.Cells.Select(layout.KeyOf).Any(gathers.Contains));

    /// <summary>Reads a shot back and conditions the traces that are wanted. Null where it has gone, or cannot be read.</summary>
    public ConditionedShot? Condition(int id, GatherLayout layout, Conditioner conditioner, Func<int, bool> wanted) =>
        Read([id]).Select(shot => new ConditionedShot(shot, layout, conditioner, wanted)).SingleOrDefault();

    /// <summary>Each shot's traces in a run of a line's supergathers. They last until the next shot is read.</summary>
    public IEnumerable<ConditionedShot> Over(int first, int last, GatherLayout layout)
    {
        Conditioner conditioner = new(layout.Recipe, KernelWidths.Widest);
        foreach (CheckedShot shot in Read(IdsOver(new CellBox(layout.CellOf(first), layout.CellOf(last)), layout)))
        {
            using ConditionedShot conditioned = new(shot, layout, conditioner, gather => gather >= first && gather <= last);
            yield return conditioned;
        }
    }

    /// <summary>Reads a few shots from all through those with the lowest record numbers, whatever order they came in.</summary>
    public IEnumerable<CheckedShot> Sample(int count, int among)
    {
        int[] ids =
            [.. Footprints.OrderBy(shot => (shot.Ffid, shot.From.X, shot.From.Y, shot.Signature)).Take(among).Select(shot => shot.Id)];
        return Read(Enumerable.Range(0, ids.Length == 0 ? 0 : count).Select(i => ids[(int)((i + 0.5) * ids.Length / count)]).Distinct())
            .Where(shot => Enumerable.Range(0, shot.Verdict.Traces.Length).Any(shot.Verdict.IsTraceUsable));
    }

    /// <summary>Reads shots one at a time. Each one's samples are recycled before the next is read.</summary>
    private IEnumerable<CheckedShot> Read(IEnumerable<int> ids)
    {
        foreach (int id in ids)
        {
            if (!entries.ContainsKey(id) || archive.Read(id) is not { } shot)
                continue;
            yield return shot;
            shot.Record.Recycle();
        }
    }

    /// <param name="Cells">Null until it is first needed.</param>
    private readonly record struct Entry(ShotFootprint Footprint, CellBox? Cells);
}
