using Field.Acquisition.Formats;
using Field.Acquisition.Formats.Segy;

namespace Field.Office.Sections;

/// <summary>
/// Writes traces that come in any order as SEG-Y sorted by CDP and offset. It is a counting sort in the file itself, so its memory is
/// one gather and a few numbers for each CDP.
/// </summary>
internal sealed class CdpSorter
{
    private const int OffsetByte = 37;

    private readonly Stream stream;
    private readonly SegyWriter writer;
    private readonly int traceBytes;
    private readonly SortedDictionary<int, Room> rooms = [];

    /// <param name="stream">Empty. It must seek and read too.</param>
    /// <param name="folds">The most traces that each CDP will get.</param>
    public CdpSorter(Stream stream, SegyLayout layout, IReadOnlyDictionary<int, int> folds)
    {
        this.stream = stream;
        writer = new(stream, layout with { Sorting = SegySorting.CdpGathers, TracesPerEnsemble = folds.Values.Max() });
        traceBytes = SegyTraceHeader.Bytes + (sizeof(float) * layout.SampleCount);
        long first = 0;
        foreach ((int cdp, int fold) in folds.OrderBy(one => one.Key))
        {
            rooms[cdp] = new Room(first, fold);
            first += fold;
        }
    }

    public void Add(in TraceLabel label, ReadOnlySpan<float> samples)
    {
        if (!rooms.TryGetValue(label.Cdp, out Room? room) || room.Count == room.Size)
            throw new IOException($"record {label.Ffid} read differently the second time; export again");
        stream.Position = PositionOf(room.First + room.Count);
        writer.Write(label, samples);
        room.Count++;
    }

    /// <summary>Sorts each gather by offset, numbers the traces, and closes up the room that was not used.</summary>
    public void Finish(CancellationToken cancel)
    {
        int written = 0;
        foreach (Room room in rooms.Values)
        {
            cancel.ThrowIfCancellationRequested();
            stream.Position = PositionOf(room.First);
            byte[][] gather = [.. Enumerable.Range(0, room.Count).Select(_ => ReadTrace())];
            stream.Position = PositionOf(written);
            foreach ((int index, byte[] trace) in gather.OrderBy(trace => new Fields(trace).I32(OffsetByte)).Index())
            {
                written++;
                TraceLabel.Number(new FieldWriter(trace), written, index + 1);
                stream.Write(trace);
            }
        }
        stream.SetLength(PositionOf(written));
    }

    private byte[] ReadTrace()
    {
        byte[] trace = new byte[traceBytes];
        stream.ReadExactly(trace);
        return trace;
    }

    private long PositionOf(long trace) => SegyFileHeader.Bytes + (trace * traceBytes);

    /// <summary>The part of the file that is kept for one CDP, in traces.</summary>
    private sealed record Room(long First, int Size)
    {
        public int Count { get; set; }
    }
}
