namespace Field.Acquisition.Formats.Segy;

/// <summary>A run of 240-byte headers and samples: the whole of an SU file, and the body of a SEG-Y file.</summary>
internal class SegyTraceParser : TraceParser
{
    private const int HeaderBytes = SegyTraceHeader.Bytes;
    private const int EvidenceTraces = 16, EvidenceBytes = 1 << 20;

    /// <summary>A file's order is judged from so many of its first traces, unless a record of a shot's size comes first.</summary>
    private const int OrderTraces = 2000, OrderBytes = 8 << 20, TracesOfAShot = 100;

    /// <summary>What ending exactly with the file is worth, on the scale of <see cref="SegyTraceHeader.Resemblance"/>.</summary>
    private const double EndOfFile = 0.7;

    /// <summary>What a header that is sought among damaged bytes must score.</summary>
    private const double SureResemblance = 0.65;

    private readonly bool isSu;
    private readonly byte[] header = new byte[HeaderBytes], previous = new byte[HeaderBytes], extension = new byte[HeaderBytes];
    private readonly RecordBreaks breaks = new();
    private readonly SortOrder order = new();
    private SampleFormat format;
    private ByteOrder sampleOrder;
    private bool floatsSettled, widthSettled, headersAreBlank, hasExtension;
    private (long Stated, long Real) length = (-1, 0);
    private long recordStart, stride;

    public SegyTraceParser(ByteWindow input, ReaderSettings settings, SegyFileHeader file, bool isSu) : base(input, settings)
    {
        SegyTraceHeader.CheckLayout(settings.Header, input.Origin);
        File = file;
        this.isSu = isSu;
        format = file.Format;
        sampleOrder = settings.SampleByteOrder ?? file.Order;
        bool isFloat = format is SampleFormat.Ibm or SampleFormat.Float32;
        if (isFloat && !isSu && settings.Floats is { } floats)
            format = floats == FloatKind.Ibm ? SampleFormat.Ibm : SampleFormat.Float32;
        floatsSettled = !isFloat || file.PairsSwapped;
        widthSettled = format != SampleFormat.Float64 || file.Major >= 2;
        Describe();
    }

    public override string Format => "SU";

    protected SegyFileHeader File { get; private set; }

    protected long TracesRead { get; private set; }

    protected void StartFile(SegyFileHeader file)
    {
        File = file;
        StatedTraces = file.TracesPerEnsemble;
        length = (-1, 0);
        breaks.Force();
    }

    protected override bool TryReadTrace(Trace trace)
    {
        if (!Input.Sees(HeaderBytes))
            return false;
        if (Input.Length == 0)
            return Finish();
        if (TracesRead > 0 && !headersAreBlank && IsBlank(Input.PeekUpTo(0, HeaderBytes)))
            return EnterBlank();
        if (!TryReadHeaders(trace, out int headerBytes))
            return false;
        bool startsRecord = !trace.SkipsSites && breaks.Starts(trace, StatedTraces);
        StoppedBetweenRecords = startsRecord;
        if (!TryCountSamples(headerBytes, out int count))
            return false;
        int sampleBytes = (int)SampleCodec.ByteCount(format, count);
        if (!Input.Has(headerBytes + sampleBytes, "a trace") || !floatsSettled && !TrySettleFloats(headerBytes, sampleBytes))
            return false;
        if (TracesRead == 0 && !trace.SkipsSites && !TryForeseeOrder(headerBytes + sampleBytes))
            return false;

        ReadOnlySpan<byte> samples = Input.Peek(headerBytes, sampleBytes);
        if (headersAreBlank && TracesRead == 0 && StopsAtBlank && IsBlank(samples))
            return EnterBlank();
        if (File.PairsSwapped && sampleBytes > count)
        {
            byte[] copy = samples.ToArray();
            SegyFileHeader.SwapPairs(copy);
            samples = copy;
        }
        SampleCodec.Decode(format, sampleOrder, samples, trace.Resize(count));
        trace.SampleInterval = Interval() / 1e6;
        trace.Unit = File.Unit;
        if (!trace.SkipsSites)
            trace.Marks = SweepFields.OfTrace.Read(new Fields(header, File.Order), File.Marks);
        trace.StartsRecord = startsRecord;
        trace.RecordStart = recordStart = startsRecord ? Input.Position : recordStart;
        trace.EndsRecord = hasExtension && (new Fields(extension, File.Order).I16(159) & 15) != 0;
        NotShots ??= trace.SkipsSites ? null : breaks.Pass(trace, File.Sorting) ?? order.Pass(trace, File.Sorting);
        header.CopyTo(previous, 0);
        stride = headerBytes + sampleBytes;
        TracesRead++;
        StoppedBetweenRecords = null;
        Input.Consume(headerBytes + sampleBytes);
        return true;
    }

    protected override bool CanResume => TracesRead > 0 && !headersAreBlank && !File.PairsSwapped;

    protected override bool IsSound(ReadOnlySpan<byte> bytes) => bytes.Length >= HeaderBytes
        && bytes[114..118].SequenceEqual(previous.AsSpan(114..118)) && !IsBlank(bytes[..HeaderBytes])
        && SegyTraceHeader.Resemblance(previous, bytes) >= SureResemblance;

    protected override bool KeptStep(long skipped) => skipped % stride == 0;

    /// <summary>A sorted file must be refused before its first fragment is taken for a shot, so its first headers are read ahead.</summary>
    private bool TryForeseeOrder(long traceBytes)
    {
        SortOrder ahead = new();
        Trace trace = new();
        int shape = new Fields(header, File.Order).I32(115), ffid = 0, inRecord = 0, inLast = 0;
        for (long at = 0; at < Math.Min(OrderBytes, OrderTraces * traceBytes) && inRecord < TracesOfAShot
            && !File.PairsSwapped; at += traceBytes)
        {
            if (!Input.Sees(at + HeaderBytes))
                return false;
            if (Input.Length < at + HeaderBytes || new Fields(Input.Peek(at, HeaderBytes), File.Order).I32(115) != shape)
                break;
            SegyTraceHeader.Read(new Fields(Input.Peek(at, HeaderBytes), File.Order), Settings, isSu, trace);
            // The later verdict has seen more, and names the order better.
            NotShots = ahead.Pass(trace, File.Sorting) ?? NotShots;
            // Two records in a row of one size, other than a trace or two, are shots.
            if (trace.Ffid != ffid && inRecord == inLast && inRecord > 2)
                break;
            (ffid, inRecord, inLast) = trace.Ffid == ffid ? (ffid, inRecord + 1, inLast) : (trace.Ffid, 1, inRecord);
        }
        return true;
    }

    private bool TryReadHeaders(Trace trace, out int headerBytes)
    {
        headerBytes = File.ExtraHeaders > 0 ? 2 * HeaderBytes : HeaderBytes;
        if (!Input.Has(headerBytes, "a trace header"))
            return false;
        Copy(0, this.header);
        var header = new Fields(this.header, File.Order);
        if (TracesRead == 0)
        {
            headersAreBlank = IsBlank(this.header);
            if (Settings.CoordinateScalar is null && !SegyTraceHeader.IsLawfulScalar(header.I16(71)))
                Warn($"The coordinate scalar {header.I16(71)} is no power of ten; if it is wrong, set coordinate_scalar under [reader].");
        }
        else if (!headersAreBlank && IsDamaged(header))
        {
            return Damaged("what stands there is not a trace header");
        }
        if (headersAreBlank)
            Array.Clear(this.header);
        SegyTraceHeader.Read(header, Settings, isSu, trace);

        hasExtension = File.ExtraHeaders > 0 && SegyTraceHeader.IsExtension1(Input.Peek(HeaderBytes, HeaderBytes));
        int extra = File.ExtraHeaders;
        if (hasExtension)
        {
            Copy(HeaderBytes, this.extension);
            var extension = new Fields(this.extension, File.Order);
            SegyTraceHeader.ReadExtension1(extension, trace);
            extra = extension.U16(157) > 0 ? extension.U16(157) : extra;
        }
        headerBytes = HeaderBytes * (1 + extra);
        return true;
    }

    /// <summary>A header that repeats the last one's count and interval is in step. Any other must at least look like it.</summary>
    private bool IsDamaged(Fields header)
    {
        int shape = header.I32(115), before = new Fields(previous, File.Order).I32(115);
        if (shape == before && shape != 0)
            return false;
        return SegyTraceHeader.Resemblance(previous, this.header) < (shape == before ? 0.3 : SegyTraceHeader.Alike);
    }

    private void Copy(int offset, byte[] header)
    {
        Input.Peek(offset, HeaderBytes).CopyTo(header);
        if (File.PairsSwapped)
            SegyFileHeader.SwapPairs(header);
    }

    /// <summary>Where the headers disagree, the count that leads to another trace header or to the end of the file is right.</summary>
    private bool TryCountSamples(int headerBytes, out int count)
    {
        long extended = hasExtension ? new Fields(extension, File.Order).U32(137) : 0;
        long stated = extended > 0 ? extended : headersAreBlank ? 0 : new Fields(header, File.Order).U16(115), usual = File.SampleCount;
        count = (int)length.Real;
        if (stated == length.Stated)
            return true;
        ReadLimits.CheckSamples(Input, stated);
        long real = stated > 0 ? stated : usual;
        if (real == 0)
            throw Input.Invalid($"no header gives the number of samples of the trace at byte {Input.Position}");
        if (real != usual && usual > 0 && extended == 0)
        {
            if (Fit(headerBytes, format, stated) is not { } own || Fit(headerBytes, format, usual) is not { } common)
                return false;
            // Both fit where one length is a multiple of the other, and then the longer would swallow traces.
            bool neither = Math.Max(own, common) < SegyTraceHeader.Alike, both = Math.Min(own, common) >= EndOfFile;
            if (neither ? File.FixedLength : both ? usual < stated : common > own)
                real = usual;
            if (usual <= ushort.MaxValue)
                Warn($"The file header gives {usual} samples a trace and a trace header {stated}; {real} fits the file.");
        }
        if (!widthSettled)
        {
            // Before revision 2 gave code 6 to doubles, workstations used it for single bytes.
            if (Fit(headerBytes, SampleFormat.Int8, real) is not { } narrow || Fit(headerBytes, format, real) is not { } wide)
                return false;
            if (narrow >= SegyTraceHeader.Alike && narrow >= wide)
            {
                format = SampleFormat.Int8;
                Warn("Sample code 6 means 8-byte floats, but the traces are spaced for 1-byte integers and were read as those.");
                Describe();
            }
            widthSettled = true;
        }
        length = (stated, real);
        count = (int)real;
        return true;
    }

    /// <summary>How well a trace of this length fits what follows it; null until that has come.</summary>
    private double? Fit(int headerBytes, SampleFormat format, long count)
    {
        long next = headerBytes + SampleCodec.ByteCount(format, count);
        if (!Input.Sees(next + HeaderBytes))
            return null;
        if (Input.Length < next + HeaderBytes)
            return Input.Length == next ? EndOfFile : 0;
        Span<byte> header = stackalloc byte[HeaderBytes];
        Input.Peek(0, HeaderBytes).CopyTo(header);
        return SegyTraceHeader.Resemblance(header, Input.Peek(next, HeaderBytes));
    }

    /// <summary>Judges once, on the first trace that is not all zeros and those that follow it.</summary>
    private bool TrySettleFloats(int headerBytes, int sampleBytes)
    {
        if (IsBlank(Input.Peek(headerBytes, sampleBytes)))
            return true;
        long stride = headerBytes + sampleBytes, reach = stride * Math.Clamp(EvidenceBytes / stride, 1, EvidenceTraces);
        if (!Input.Sees(reach))
            return false;
        var evidence = new FloatEvidence(sampleOrder);
        int shape = new Fields(header, File.Order).I32(115);
        for (long at = 0; at + stride <= Math.Min(reach, Input.Length); at += stride)
        {
            if (new Fields(Input.Peek(at, HeaderBytes), File.Order).I32(115) != shape)
                break;
            evidence.Add(Input.Peek(at + headerBytes, sampleBytes));
        }
        if (format == SampleFormat.Ibm && Settings.Floats is null && evidence.LooksLikeIeee && !evidence.LooksSwapped)
        {
            format = SampleFormat.Float32;
            Warn("The header says IBM floats, but the samples are IEEE and were read so; floats under [reader] overrules this.");
        }
        else if (Settings.SampleByteOrder is null && evidence.LooksSwapped)
        {
            sampleOrder = sampleOrder == ByteOrder.Big ? ByteOrder.Little : ByteOrder.Big;
            Warn("The samples are in the opposite byte order to the headers; sample_byte_order under [reader] overrules this.");
        }
        Describe();
        return floatsSettled = true;
    }

    private double Interval()
    {
        if (hasExtension && new Fields(extension, File.Order).F64(145) is > 1e-6 and < 1e9 and var exact)
            return exact;
        double own = headersAreBlank ? 0 : new Fields(header, File.Order).U16(117), usual = File.IntervalMicroseconds;
        if (own == 0 || usual == 0)
            return own + usual;
        if (Math.Abs(own - usual) < 1 || usual > ushort.MaxValue)
            return usual;
        // Above 32,767 it may be a negative number, so the other is likelier. Otherwise the trace knows best: a growing file's
        // header is not rewritten when the observer changes the interval.
        double chosen = own > short.MaxValue && usual <= short.MaxValue ? usual : own;
        if (Settings.SampleIntervalMs is null && (TracesRead == 0 || new Fields(previous, File.Order).U16(117) != own))
            Warn($"The file header gives a sample interval of {usual} us and a trace header {own} us; {chosen} us was used.");
        return chosen;
    }

    private void Describe() =>
        Variant = (isSu ? "" : $"revision {File.Major}.{File.Minor}, ") + SampleCodec.Describe(format, sampleOrder);
}
