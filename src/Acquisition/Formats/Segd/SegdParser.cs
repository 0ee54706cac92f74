using System.Globalization;

namespace Field.Acquisition.Formats.Segd;

/// <summary>Demultiplexed SEG-D, revisions 0 to 3.1: any number of records, with or without a storage unit label.</summary>
internal sealed class SegdParser(ByteWindow input, ReaderSettings settings) : TraceParser(input, settings)
{
    private const int Block = SegdRecordHeader.Block, LabelBytes = 128, TraceHeaderBytes = 20;

    private SegdRecordHeader? record;
    private byte[] general = [];
    private bool labelRead, inTrailer, isDamaged;
    private long start, traces, tracesLeft, fixedBlock, skipped, stride;

    public override string Format => "SEG-D";

    public static bool Recognises(ReadOnlySpan<byte> head) => IsLabel(head) || SegdRecordHeader.Recognises(head);

    public static bool IsMultiplexed(ReadOnlySpan<byte> head) => head.Length >= Block && new Fields(head) is var block
        && block.Bcd(3, 4) is 15 or 22 or 24 or 36 or 38 or 42 or 44 or 48 or 58 && block.Bcd(20, 6) > 0 && block.Bcd(28, 2) > 0;

    protected override bool TryReadTrace(Trace trace)
    {
        while (tracesLeft == 0)
        {
            if (!TryReadRecordHeader())
                return false;
        }
        // Damage has taken an unknown number of this record's traces, so it ends where the next one or the file does.
        if (isDamaged && !Input.Sees(Block))
            return false;
        if (isDamaged && (Input.Length == 0 || IsNextRecord(Input.PeekUpTo(0, Block))))
        {
            tracesLeft = 0;
            isDamaged = false;
            return TryReadTrace(trace);
        }
        if (!Input.Has(TraceHeaderBytes, "a record"))
            return false;
        SegdRecordHeader record = this.record!;
        ReadOnlySpan<byte> start = Input.Peek(0, TraceHeaderBytes);
        if (IsBlank(start))
        {
            isDamaged = true;
            return StopsAtBlank ? throw Unwritten("a trace") : Damaged("a trace header is blank there", ifLast: Unwritten("a trace"));
        }
        if (SetOf(start) is not { } set || set.TracesRead == set.Channels)
        {
            isDamaged = true;
            return Damaged("the trace there belongs to no channel set of its record, or to one that has all its channels");
        }
        int headerBytes = TraceHeaderBytes + Block * start[9];
        if (!Input.Has(headerBytes, "a trace header") || !TryCountSamples(set, headerBytes, out int count))
            return false;
        int sampleBytes = (int)SampleCodec.ByteCount(record.Format, count);
        if (!Input.Has(headerBytes + sampleBytes, "a trace"))
            return false;

        Label(new Fields(Input.Peek(0, headerBytes)), set, trace);
        SampleCodec.Decode(record.Format, record.Order, Input.Peek(headerBytes, sampleBytes), trace.Resize(count));
        trace.StartsRecord = tracesLeft == traces;
        trace.RecordStart = this.start;
        trace.EndsRecord = --tracesLeft == 0;
        stride = headerBytes + sampleBytes;
        set.TracesRead++;
        Input.Consume(headerBytes + sampleBytes);
        if (trace.EndsRecord)
            EndRecord();
        return true;
    }

    protected override bool CanResume => stride > 0;

    protected override bool IsSound(ReadOnlySpan<byte> bytes) => IsNextRecord(bytes)
        || tracesLeft > 0 && bytes.Length >= TraceHeaderBytes && (bytes[0] | bytes[1]) != 0 && SetOf(bytes) is { } set
            && set.TracesRead < set.Channels && (new Fields(bytes).Bcd(5, 4) > 0 || new Fields(bytes).U16(5) == 0xFFFF);

    protected override bool KeptStep(long skipped) => tracesLeft == 0 || tracesLeft == traces || skipped % stride == 0;

    /// <summary>It has the last record's format code and maker, which samples hardly ever mimic.</summary>
    private bool IsNextRecord(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= Block && bytes[2..4].SequenceEqual(general.AsSpan(2..4)) && bytes[16] == general[16]
            && SegdRecordHeader.Recognises(bytes);

    private static bool IsLabel(ReadOnlySpan<byte> head) =>
        head is [_, _, _, _, (byte)'S', (byte)'D', >= (byte)'0' and <= (byte)'9', (byte)'.', ..];

    private bool TryReadRecordHeader()
    {
        if (!labelRead && !TryReadLabel() || !TrySkipToRecord())
            return false;
        if (!Input.Has(2 * Block, "a record's headers"))
            return false;
        if (!SegdRecordHeader.Recognises(Input.Peek(0, Block)))
            return Damaged("what stands there is not a demultiplexed SEG-D record");
        general = Input.Peek(0, Block).ToArray();
        var record = new SegdRecordHeader(new Fields(Input.Peek(0, 2 * Block)), Input);
        if (record.Bytes > ReadLimits.HeaderBytes)
            throw Input.Invalid(
                $"the record at byte {Input.Position} claims {record.Bytes} bytes of headers; the limit is {ReadLimits.HeaderBytes}");
        if (!Input.Has(record.Bytes, "a record's headers"))
            return false;
        record.ReadRest(new Fields(Input.Peek(0, (int)record.Bytes)), Input);

        traces = record.Sets.Values.Sum(set => (long)set.Channels);
        foreach (ChannelSet set in record.Sets.Values)
            ReadLimits.CheckSamples(Input, set.Samples);
        // A node's weeks of recording are never held in memory, only inspected.
        if (!IsNode(record))
            ReadLimits.CheckRecord(Input.Origin, Settings, traces, record.Sets.Values.Sum(set => (double)set.Channels * set.Samples));
        if (record.Major == 3 && record.Source.Position is not null)
            Warn("SEG-D revision 3 positions were read as easting, then northing; their reference system was not examined.");
        Variant = $"revision {record.Major}.{record.Minor}, {SampleCodec.Describe(record.Format, record.Order)}";
        HasFalseSources = record.Manufacturer == SegdRecordHeader.Fairfield;
        this.record = record;
        start = Input.Position;
        tracesLeft = traces;
        isDamaged = false;
        Input.Consume(record.Bytes);
        if (traces == 0)
            EndRecord();
        return true;
    }

    private bool TryReadLabel()
    {
        if (IsLabel(Input.PeekUpTo(0, 8)))
        {
            if (!Input.Has(LabelBytes + Block, "the storage unit label or the record after it"))
                return false;
            ReadOnlySpan<byte> label = Input.Peek(0, LabelBytes + Block);
            if (label[9..].StartsWith("FIXREC"u8) && int.TryParse(label[19..29], CultureInfo.InvariantCulture, out int block) && block > 0)
                fixedBlock = block;
            bool padded = fixedBlock > LabelBytes && !SegdRecordHeader.Recognises(label[LabelBytes..]);
            Input.Consume(padded ? fixedBlock : LabelBytes);
        }
        return labelRead = true;
    }

    private void EndRecord()
    {
        long end = Input.Position + Block * (long)Math.Max(record!.TrailerBlocks, 0);
        inTrailer = record.TrailerBlocks < 0;
        if (fixedBlock > 0 && !inTrailer)
            end += (fixedBlock - (end - start) % fixedBlock) % fixedBlock;
        Input.Consume(end - Input.Position);
    }

    /// <summary>Steps over a trailer of unknown length, and over zeros that pad a record to a tape block.</summary>
    private bool TrySkipToRecord()
    {
        const int LargestPadding = 1 << 16;
        for (; Input.Sees(2 * Block); skipped++)
        {
            ReadOnlySpan<byte> next = Input.PeekUpTo(0, 2 * Block);
            if (next.IsEmpty)
                return Finish();
            if (SegdRecordHeader.Recognises(next) || next[0] != 0 && !inTrailer)
            {
                skipped = 0;
                return true;
            }
            if (skipped > LargestPadding && !inTrailer)
                return EnterBlank();
            Input.Consume(inTrailer && fixedBlock == 0 ? Block : 1);
        }
        return false;
    }

    /// <summary>Null unless these 20 bytes are a trace header of the record in hand.</summary>
    private ChannelSet? SetOf(ReadOnlySpan<byte> bytes)
    {
        var header = new Fields(bytes);
        int file = header.U16(1) == 0xFFFF ? header.U24(18) : header.Bcd(1, 4), own = record!.FileNumber;
        int number = header[4] == 0xFF ? header.U16(16) : header.Bcd(4, 2);
        return file == own || file == own % 10000 || file == 0 ? record.Sets.GetValueOrDefault((header.Bcd(3, 2), number)) : null;
    }

    private bool TryCountSamples(ChannelSet set, int headerBytes, out int count)
    {
        var extension = new Fields(Input.Peek(TraceHeaderBytes, headerBytes - TraceHeaderBytes));
        long stated = extension.Bytes.IsEmpty ? 0 : record!.Major == 3 ? extension.U32(25) : extension.U24(8);
        count = 0;
        if (stated == 0 && !set.SamplesAreExact)
        {
            // Makers differ on whether the sample at the end time is there. What follows the trace tells.
            long shorter = headerBytes + SampleCodec.ByteCount(record!.Format, set.Samples);
            long longer = headerBytes + SampleCodec.ByteCount(record.Format, set.Samples + 1);
            if (!Input.Sees(longer + Block * (Math.Max(record.TrailerBlocks, 0) + 1L)))
                return false;
            if (Ends(longer) && !Ends(shorter))
                set.Samples++;
            set.SamplesAreExact = true;
        }
        long samples = stated > 0 ? stated : set.Samples;
        ReadLimits.CheckSamples(Input, samples);
        if (samples == 0)
            throw Input.Invalid($"no header gives the number of samples of the trace at byte {Input.Position}");
        count = (int)samples;
        return true;
    }

    private bool Ends(long at)
    {
        if (tracesLeft > 1)
            return Input.Length >= at + TraceHeaderBytes && SetOf(Input.Peek(at, TraceHeaderBytes)) is not null;
        at += Block * (long)Math.Max(record!.TrailerBlocks, 0);
        return Input.Length == at || SegdRecordHeader.Recognises(Input.PeekUpTo(at, Block));
    }

    private void Label(Fields header, ChannelSet set, Trace trace)
    {
        SegdRecordHeader record = this.record!;
        Fields extensions = header.From(TraceHeaderBytes);
        int number = header.U16(5) == 0xFFFF && record.Major == 3 && !extensions.Bytes.IsEmpty ? extensions.U24(22) : header.Bcd(5, 4);
        if (number <= 0)
            number = set.TracesRead + 1;
        // Most makers number each set's traces from 1; some count on through the record.
        if (set.TracesRead == 0 && number > set.ChannelsBefore)
            set.ChannelsBefore = 0;
        var (receiver, faults) = SegdSites.Receiver(extensions, record);
        trace.Ffid = record.FileNumber;
        trace.Channel = set.ChannelsBefore + number;
        trace.IsAuxiliary = !set.IsSeismic || Settings.IsAuxiliary(trace.Channel);
        trace.Role = set.Role;
        trace.Marks = record.Marks;
        trace.IsTest = record.IsTest;
        // The sensor's type: a hydrophone, then geophones and accelerometers, each vertical, inline, crossline or otherwise horizontal.
        trace.Kind = (extensions.Bytes.IsEmpty ? 0 : extensions[21]) switch
        {
            1 => TraceKind.Pressure,
            3 or 7 => TraceKind.Inline,
            4 or 5 or 8 or 9 => TraceKind.Crossline,
            _ => TraceKind.Main,
        };
        trace.SampleInterval = set.Interval;
        trace.Delay = set.Delay;
        trace.Descale = set.Descale;
        (trace.Source, trace.RecordedAt) = SegdSites.ShotOf(extensions, record);
        trace.Receiver = receiver;
        trace.SensorFaults = faults | (header[12] is 1 or 2 ? SensorFaults.MarkedDead : 0);

        if (set.TracesRead == 0)
            set.FirstStation = receiver.Station;
        set.HasOneStation &= receiver.Station == set.FirstStation;
        // The components of one station may share a set, so it takes more traces than that to tell, or the whole set.
        if (IsNode(record) && set.IsSeismic && set.HasOneStation && set.TracesRead + 1 == Math.Min(set.Channels, 5))
            NotShots = trace.Source == record.Source ? new(Gathers.ShotNaming.Continuous) : Segy.SortOrder.Refusal("receiver");
    }

    private static bool IsNode(SegdRecordHeader record) => record.Manufacturer is SegdRecordHeader.Fairfield or SegdRecordHeader.SmartSolo;
}
