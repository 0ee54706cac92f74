using Field.Acquisition;
using Field.Acquisition.Gathers;

namespace Field.Storage.Spools;

/// <summary>The traces of one shot in their order of arrival, and what the reader remarked of their files.</summary>
internal sealed record SpooledShot(ShotKey Key, List<KeyedTrace> Traces, HashSet<string> Warnings);

/// <summary>
/// Reads the spool back shot by shot, as the merge of an external sort does. A run is open only from its first key to its last, and holds
/// one trace, so memory is that of a shot or two. Each trace is read once.
/// </summary>
internal sealed class SpoolMerge(TraceSpool spool, SpoolRun[] runs)
{
    /// <summary>The files of which the spool's copy has turned out to be damaged.</summary>
    public SortedSet<string> Damaged { get; } = new(StringComparer.Ordinal);

    /// <summary>The shots from that key on, in the order of their keys.</summary>
    /// <exception cref="IOException">The spool cannot be read now.</exception>
    public IEnumerable<SpooledShot> From(ShotKey first)
    {
        ShotKey start = first with { Part = 0 };
        PriorityQueue<Cursor, (ShotKey Key, long Arrival)> queue = new();
        foreach (SpoolRun run in runs.Where(run => !run.Last.IsBefore(start)))
            queue.Enqueue(new Cursor(run), (run.First, run.Entry.Position));
        while (queue.TryPeek(out _, out var next))
        {
            List<KeyedTrace> traces = [];
            HashSet<string> warnings = [];
            while (queue.TryPeek(out Cursor? cursor, out var at) && at.Key == next.Key)
            {
                queue.Dequeue();
                if (cursor.Current is { } current)
                {
                    traces.Add(current);
                    warnings.UnionWith(cursor.Run.Warnings);
                }
                if (Advance(cursor, start) is { } key)
                    queue.Enqueue(cursor, (key, at.Arrival));
            }
            foreach ((ShotKey key, List<KeyedTrace> own) in GatheredShot.Part(traces).Where(part => !part.Key.IsBefore(first)))
                yield return new SpooledShot(key, own, warnings);
        }
    }

    /// <summary>Moves to the run's next sound trace that is not before the start, and gives its key. Null at the run's end.</summary>
    private ShotKey? Advance(Cursor cursor, ShotKey start)
    {
        cursor.Room ??= new byte[cursor.Run.TraceBytes];
        while (cursor.Next < cursor.Run.Traces)
        {
            cursor.Current = spool.Read(cursor.Run, cursor.Next++, cursor.Room);
            if (cursor.Current is not { Key: var key })
                Damaged.Add(cursor.Run.Origin);
            else if (!key.IsBefore(start))
                return key;
        }
        return null;
    }

    private sealed class Cursor(SpoolRun run)
    {
        public SpoolRun Run => run;

        public int Next { get; set; }

        /// <summary>Null until the merge reaches the run.</summary>
        public KeyedTrace? Current { get; set; }

        public byte[]? Room { get; set; }
    }
}
