using System.IO.Hashing;
using System.Text.Json;
using Field.Acquisition;
using Field.Acquisition.Gathers;
using Field.Acquisition.Text;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Storage.Spools;

/// <summary>
/// Every trace that came in a gather, kept for as long as the job, so that a shot can be made again when more of it comes. It is a
/// journal of sorted runs, which <see cref="SpoolMerge"/> reads back by shot. Memory holds a line for each run, and nothing for a trace.
/// Any thread may call it.
/// </summary>
internal sealed class TraceSpool : IDisposable
{
    public const string FileName = "spool";

    private readonly Lock gate = new();
    private readonly IDiskFile disk;
    private readonly JournalFile file;
    private readonly List<SpoolRun> runs = [];
    private readonly Dictionary<ulong, SpoolRun> bySum = [];

    /// <summary>The runs before this place have all been gathered into shots.</summary>
    private long gatheredTo;

    /// <summary>Creates it or resumes it, and cuts off what a power cut left of an unfinished entry.</summary>
    public TraceSpool(JobFolder job)
    {
        disk = job.Disk.Open(job.PathOf(FileName), write: true);
        file = new JournalFile(disk);
        try
        {
            List<Damage> damage = [];
            foreach (EntryHeader entry in file.Scan(JournalMark.Start, damage))
                Recall(entry);
            HasLostRuns |= damage.Exists(found => !found.IsTail);
            file.Settle();
            job.Disk.FlushFolder(job.Path);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Damage has taken entries whose files are not known.</summary>
    public bool HasLostRuns { get; private set; }

    /// <summary>Of the runs' traces, by which a file is known again.</summary>
    public ulong[] Sums
    {
        get
        {
            lock (gate)
                return [.. bySum.Keys];
        }
    }

    public static bool Exists(JobFolder job) => job.Disk.Exists(job.PathOf(FileName));

    /// <summary>All the runs in their order of arrival, and those of them that have not been gathered.</summary>
    public (SpoolRun[] All, SpoolRun[] Waiting) Runs()
    {
        lock (gate)
            return ([.. runs], [.. runs.Where(run => run.Entry.Position >= gatheredTo)]);
    }

    /// <summary>Returns once the traces are on the device, with how many of them it did not hold.</summary>
    /// <param name="isWanted">It is asked about the sum of each run that is not held.</param>
    /// <exception cref="IOException">They cannot be stored now.</exception>
    public int Append(TraceBatch batch, Predicate<ulong> isWanted)
    {
        int added = 0;
        foreach (IGrouping<int, KeyedTrace> alike in batch.Traces.GroupBy(keyed => SpooledTrace.Length(keyed.Trace.SampleCount)))
        {
            KeyedTrace[] sorted = [.. alike.OrderBy(keyed => keyed.Key)];
            SpoolRun run = new(batch.Origin, batch.Warnings, sorted.Length, alike.Key, sorted[0].Key, sorted[^1].Key);
            byte[] body = JournalFile.Buffers.Rent(run.Traces * run.TraceBytes);
            try
            {
                for (int i = 0; i < sorted.Length; i++)
                    SpooledTrace.Write(sorted[i], body, i * run.TraceBytes, run.TraceBytes);
                added += TryAppend(run, body.AsSpan(0, run.Traces * run.TraceBytes), isWanted) ? run.Traces : 0;
            }
            finally
            {
                JournalFile.Buffers.Return(body);
            }
        }
        return added;
    }

    /// <summary>Notes that the line has every shot of this run and of those before it.</summary>
    public void MarkGathered(SpoolRun last)
    {
        lock (gate)
        {
            file.Append(EntryKind.Events, Json(new Mark(last.Entry.End)), [], 0, default);
            gatheredTo = last.Entry.End;
        }
    }

    /// <summary>Null where it is damaged.</summary>
    /// <exception cref="IOException">It cannot be read now, which says nothing of what it holds.</exception>
    public KeyedTrace? Read(SpoolRun run, int index, byte[] room) =>
        disk.ReadRetrying(run.Entry.BodyAt + ((long)index * run.TraceBytes), room) ? SpooledTrace.Read(room) : null;

    public void Dispose() => file.Dispose();

    private bool TryAppend(SpoolRun run, ReadOnlySpan<byte> body, Predicate<ulong> isWanted)
    {
        ulong sum = XxHash3.HashToUInt64(body);
        lock (gate)
        {
            // A file that is sent again mends a damaged copy.
            if (bySum.TryGetValue(sum, out SpoolRun? held) ? file.IsSound(held.Entry) : !isWanted(sum))
                return false;
            byte[] head = Json(run);
            Enter(run with { Entry = file.Append(EntryKind.Shot, head, body, SpooledTrace.Codec, default) });
            return true;
        }
    }

    private void Recall(EntryHeader entry)
    {
        if (entry.Kind == EntryKind.Events)
            gatheredTo = ReadHead<Mark>(entry)?.GatheredTo ?? gatheredTo;
        else if (entry.Codec == SpooledTrace.Codec && ReadHead<SpoolRun>(entry) is { } run)
            Enter(run with { Entry = entry });
        else
            HasLostRuns = true;
    }

    private void Enter(SpoolRun run)
    {
        if (bySum.TryGetValue(run.Entry.BodySum, out SpoolRun? damaged))
            runs.RemoveAll(other => ReferenceEquals(other, damaged));
        bySum[run.Entry.BodySum] = run;
        runs.Add(run);
    }

    private T? ReadHead<T>(EntryHeader entry) where T : class =>
        file.ReadHead(entry, bytes => JsonSerializer.Deserialize(bytes, StoredJson.Rules.For<T>()));

    private static byte[] Json<T>(T head) => JsonSerializer.SerializeToUtf8Bytes(head, StoredJson.Rules.For<T>());

    internal sealed record Mark(long GatheredTo);
}
