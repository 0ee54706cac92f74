using System.Buffers;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Storage.Disks;

namespace Field.Storage.Journals;

/// <summary>A line's events and samples on disk. One thread at a time appends; any thread may read.</summary>
internal sealed class Journal : IShotStore, IDisposable
{
    private readonly JournalFile file;
    private readonly List<Damage> damage = [];
    private readonly ArrayBufferWriter<byte> head = new();
    private List<EntryHeader> found;

    /// <summary>Finds the entries, and writes nothing.</summary>
    /// <param name="from">Only those after it are sought, if it is a place in this journal.</param>
    public Journal(IDiskFile opened, JournalMark? from = null)
    {
        file = new JournalFile(opened);
        Start = from is not null && file.Holds(from) ? from : JournalMark.Start;
        found = file.Scan(Start, damage);
        NewestFormat = Math.Max(Start.Last.Format, found.Count == 0 ? 0 : found.Max(entry => entry.Format));
    }

    /// <summary>Where <see cref="Replay"/> begins.</summary>
    public JournalMark Start { get; private set; }

    /// <summary>Its end.</summary>
    public JournalMark Mark => file.Mark;

    public long Length => file.Length;

    public TimeSpan RunTime => file.RunTime;

    public int NewestFormat { get; }

    /// <summary>Complete once <see cref="Replay"/> has been read through.</summary>
    public IReadOnlyList<Damage> Damage => damage;

    /// <summary>The replay lacked entries that another opening may find, so nothing that was made from it should be kept.</summary>
    public bool HasUnreadEntries => damage.Exists(known => known.IsUnread);

    /// <summary>About how many bytes a shot takes.</summary>
    public static long LengthOf(ShotHeader header) => 2048 + BodyLength(header) + (80L * header.Traces.Length);

    public void Settle() => file.Settle();

    /// <summary>Whether all that a replay would read before <see cref="Start"/> is as it was written. It decodes none of it.</summary>
    public bool IsSoundBeforeStart()
    {
        long position = 0;
        while (position < Start.Length && file.ReadHeader(position) is { } entry && file.ReadHead(entry, _ => "") is not null)
            position = entry.End;
        return position == Start.Length;
    }

    /// <summary>Finds the entries before <see cref="Start"/> after all. Nothing may have been appended.</summary>
    public void Rewind()
    {
        if (Start == JournalMark.Start)
            return;

        // A torn tail has been cut off by now, and would not be found again.
        damage.RemoveAll(known => !known.IsTail);
        found = file.Scan(Start = JournalMark.Start, damage);
    }

    /// <summary>The newest settings, or null where the job has only ever had the defaults.</summary>
    public LineSettings? FindSettings()
    {
        foreach (EntryHeader entry in Mark.Settings.Reverse())
        {
            if (file.ReadHead(entry, ReadEvents) is [LineEvent.SettingsChanged changed, ..])
                return changed.Settings;
        }
        return null;
    }

    /// <summary>The events that the journal held when it was opened. No samples are read.</summary>
    public IEnumerable<(LineEvent Event, long Position)> Replay()
    {
        int? newestFfid = Start.Last.ShotId > 0 ? Start.Last.Ffid : null;
        foreach ((EntryHeader entry, List<LineEvent>? events) in DecodeAhead())
        {
            bool isShot = entry.Kind == EntryKind.Shot;
            if (events is null && !damage.Exists(known => known.Position == entry.Position))
            {
                ImmutableArray<int> ffids = isShot ? [entry.Ffid] : [];
                Damage lost = new(entry.Position, entry.End - entry.Position, IsTail: false, ffids.Length, ffids, newestFfid);
                damage.Add(lost with { IsUnread = file.HasFailedIn(entry.Position, entry.End) });
            }
            foreach (LineEvent happened in events ?? [])
                yield return (happened, entry.Position);
            newestFfid = isShot ? entry.Ffid : newestFfid;
        }
    }

    /// <summary>Each append returns once the entry is on the device, with its position.</summary>
    public long Append(LineEvent.ShotTaken shot, ShotRecord record, TimeSpan runTime)
    {
        long length = BodyLength(shot.Header);
        if (length > Array.MaxLength)
            throw new BadInputException(shot.Header.Origin, $"record {shot.Header.Ffid} is too large for the journal");
        byte[] body = JournalFile.Buffers.Rent((int)length);
        try
        {
            int count = shot.Header.SampleCount, each = (int)SamplePacking.Length(count), at = each * record.Samples.Count;
            Cores.For(record.Samples.Count, (_, i) => SamplePacking.Pack(record.Samples[i].Span[..count], body.AsSpan(i * each, each)));
            foreach (ReadOnlyMemory<float> aux in record.AuxSamples)
            {
                SamplePacking.Pack(aux.Span, body.AsSpan(at));
                at += (int)SamplePacking.Length(aux.Length);
            }
            return file.Append(EntryKind.Shot, Encode(shot), body.AsSpan(0, at), SamplePacking.Codec, runTime, (shot.Id, shot.Header.Ffid))
                .Position;
        }
        finally
        {
            JournalFile.Buffers.Return(body);
        }
    }

    public long Append(LineEvent.ShotMoved moved, TimeSpan runTime) => file.Append(EntryKind.Move, Encode(moved), [], 0, runTime).Position;

    /// <summary>The events are one entry, so all of them survive a power cut or none does.</summary>
    public long Append(IReadOnlyList<LineEvent> events, TimeSpan runTime)
    {
        head.ResetWrittenCount();
        events = [.. events.Select(PackedPlan.Pack)];
        foreach (LineEvent happened in events)
            EventText.Write(head, happened);
        EntryKind kind = events is [LineEvent.SettingsChanged] ? EntryKind.Settings : EntryKind.Events;

        // A release that skipped a correction or a plan would take a record's verdict with the wrong times and places.
        int format = events.Any(happened => happened is LineEvent.PlanEdited or PackedPlan) ? JobFolder.Format
            : events.Any(happened => happened is LineEvent.Corrected) ? JobFolder.CorrectedFormat
            : JobFolder.UncorrectedFormat;
        return file.Append(kind, head.WrittenSpan, [], 0, runTime, format: format).Position;
    }

    public LineEvent.Judged? ReadJudged(long position) => file.ReadHeader(position) is { } entry ? file.ReadHead(entry, ReadJudged) : null;

    public ShotRecord? ReadSamples(long position, ShotHeader header)
    {
        if (file.ReadHeader(position) is not { Codec: SamplePacking.Codec } entry || entry.BodyLength != BodyLength(header)
            || header.Auxiliaries.Any(aux => aux.SampleCount < 0))
            return null;
        PooledTraces samples = new();
        while (samples.Count < header.Traces.Length)
            samples.Add(header.SampleCount);
        float[][] auxiliaries = [.. header.Auxiliaries.Select(aux => new float[aux.SampleCount])];
        int each = (int)SamplePacking.Length(header.SampleCount), auxAt = each * samples.Count;
        int piece = each * Math.Max(1, JournalFile.PieceBytes / Math.Max(1, each));
        if (file.ReadBody(entry, JournalFile.Pieces(auxAt, piece).Append(entry.BodyLength - auxAt), Unpack))
            return new ShotRecord(header, samples) { AuxSamples = [.. auxiliaries.Select(aux => (ReadOnlyMemory<float>)aux)] };
        samples.Recycle();
        return null;

        void Unpack(int start, ReadOnlyMemory<byte> packed)
        {
            if (start < auxAt)
            {
                Cores.For(packed.Length / each, (_, i) =>
                    SamplePacking.Unpack(packed.Span[(i * each)..], MemoryMarshal.AsMemory(samples[(start / each) + i]).Span));
                return;
            }
            int at = 0;
            foreach (float[] aux in auxiliaries)
            {
                SamplePacking.Unpack(packed.Span[at..], aux);
                at += (int)SamplePacking.Length(aux.Length);
            }
        }
    }

    public bool AreSamplesSound(long position) => file.ReadHeader(position) is { } entry && file.IsSound(entry);

    public void Dispose() => file.Dispose();

    private static long BodyLength(ShotHeader header) => (SamplePacking.Length(header.SampleCount) * header.Traces.Length)
        + header.Auxiliaries.Sum(aux => SamplePacking.Length(aux.SampleCount));

    /// <summary>Decoding takes about as long as applying, so the next entries are decoded on another thread meanwhile.</summary>
    private IEnumerable<(EntryHeader Entry, List<LineEvent>? Events)> DecodeAhead()
    {
        const int BatchBytes = 1 << 18;
        Queue<EntryHeader> left = new(found.Where(entry => Enum.IsDefined(entry.Kind)));
        HashSet<long> displaced = Displaced();
        for (var batch = Decode(); batch.Count > 0;)
        {
            var next = left.Count > 0 ? Task.Run(Decode) : null;
            foreach (var decoded in batch)
                yield return decoded;
            batch = next?.GetAwaiter().GetResult() ?? [];
        }

        List<(EntryHeader, List<LineEvent>?)> Decode()
        {
            List<(EntryHeader, List<LineEvent>?)> batch = [];
            for (long bytes = 0; bytes < BatchBytes && left.TryDequeue(out EntryHeader entry); bytes += entry.HeadLength)
            {
                batch.Add((entry, displaced.Contains(entry.Position) ? null
                    : entry.Kind is EntryKind.Shot or EntryKind.Move ? file.ReadHead(entry, ReadJudged) is { } judged ? [judged] : null
                    : file.ReadHead(entry, ReadEvents)));
            }
            return batch;
        }
    }

    /// <summary>
    /// Where the journal's end could not be read at an opening, the next shots were given the ids of those in it. All later events mean
    /// the later shots, so the earlier ones count as lost even once they can be read.
    /// </summary>
    private HashSet<long> Displaced()
    {
        HashSet<int> ids = [];
        HashSet<long> displaced = [];
        foreach (EntryHeader shot in found.Where(entry => entry.Kind == EntryKind.Shot).Reverse())
        {
            if (!ids.Add(shot.ShotId))
                displaced.Add(shot.Position);
        }
        return displaced;
    }

    private static List<LineEvent> ReadEvents(ReadOnlySpan<byte> text) =>
    [
        .. EventText.Read(ref text).Where(read => read is not LineEvent.Judged)
            .Select(read => read is PackedPlan packed ? packed.Unpack() : read).OfType<LineEvent>(),
    ];

    private static LineEvent.Judged? ReadJudged(ReadOnlySpan<byte> bytes)
    {
        if (EventText.Read(ref bytes) is not [LineEvent.Judged { Header.SampleCount: >= 0 } judged, ReceiverLines lines, ..])
            return null;

        // Earlier releases stored damage only as a warning that began so.
        if (judged is LineEvent.ShotTaken { Damage: null } taken)
        {
            const string Opening = "The file is damaged";
            judged = taken with { Damage = taken.Warnings.FirstOrDefault(text => text.StartsWith(Opening, StringComparison.Ordinal)) };
        }
        try
        {
            var (traces, verdicts) = TraceColumns.Read(bytes, lines.Names);
            return judged with { Header = judged.Header with { Traces = traces }, Verdict = judged.Verdict with { Traces = verdicts } };
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private ReadOnlySpan<byte> Encode(LineEvent.Judged judged)
    {
        string[] lines = TraceColumns.LinesOf(judged.Header.Traces);
        head.ResetWrittenCount();
        EventText.Write(head, judged with { Header = judged.Header with { Traces = [] }, Verdict = judged.Verdict with { Traces = [] } });
        EventText.Write(head, new ReceiverLines(lines));
        head.Write("\n"u8);
        TraceColumns.Write(head, judged.Header.Traces, judged.Verdict.Traces, lines);
        return head.WrittenSpan;
    }
}
