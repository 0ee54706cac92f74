using Field.Acquisition;
using Field.Realtime.Coverage;
using Field.Realtime.Quality;
using Field.Realtime.Semblance;

namespace Field.Realtime.Imaging;

/// <summary>The line's placed shots, and which supergathers each touches.</summary>
internal sealed class ShotIndex(IShotArchive archive)
{
    private readonly SortedDictionary<int, ShotFootprint> footprints = [];
    private readonly Dictionary<int, (int First, int Last)> ranges = [];

    // Shots that the frame gave no place, which a later frame may.
    private readonly HashSet<int> strays = [];

    public IReadOnlyCollection<ShotFootprint> Footprints => footprints.Values;

    public ShotFootprint? Add(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        if (ShotFootprint.Of(id, header, verdict, frame) is { } footprint)
            return footprints[id] = footprint;
        if (verdict.IsUsable)
            strays.Add(id);
        return null;
    }

    /// <summary>The same shots, read from another archive, for another thread.</summary>
    public ShotIndex Copy(IShotArchive reader)
    {
        var copy = new ShotIndex(reader);
        foreach ((int id, ShotFootprint footprint) in footprints)
            copy.footprints[id] = footprint;
        return copy;
    }

    public ShotFootprint? Remove(int id)
    {
        ranges.Remove(id);
        strays.Remove(id);
        return footprints.Remove(id, out ShotFootprint? footprint) ? footprint : null;
    }

    /// <summary>Call when the bins or the supergathers have changed.</summary>
    public void Relay(LineFrame frame)
    {
        ranges.Clear();
        int[] doubtful =
            [.. strays, .. footprints.Values.Where(shot => !frame.Admits(shot.Id, shot.NearestOffset)).Select(shot => shot.Id)];
        foreach (int id in doubtful)
        {
            Remove(id);
            if (archive.Read(id) is { } shot)
                Add(id, shot.Record.Header, shot.Verdict, frame);
        }
    }

    public (int First, int Last) Gathers(ShotFootprint shot, GatherLayout layout) =>
        ranges.TryGetValue(shot.Id, out (int, int) range) ? range : ranges[shot.Id] = shot.Gathers(layout);

    /// <summary>Reads, one at a time and in order of arrival, the shots that may touch a range of supergathers.</summary>
    public IEnumerable<CheckedShot> Over(int first, int last, GatherLayout layout) => footprints.Values
        .Where(shot => Gathers(shot, layout) is var range && range.First <= last && range.Last >= first)
        .Select(shot => archive.Read(shot.Id)).OfType<CheckedShot>();

    /// <summary>A few shots from all through the line.</summary>
    public List<CheckedShot> Sample(int count)
    {
        int[] ids = [.. footprints.Keys];
        return [.. Enumerable.Range(0, ids.Length == 0 ? 0 : count).Select(i => ids[(int)((i + 0.5) * ids.Length / count)]).Distinct()
            .Select(archive.Read).OfType<CheckedShot>()
            .Where(shot => Enumerable.Range(0, shot.Verdict.Traces.Length).Any(shot.Verdict.IsTraceUsable))];
    }
}
