namespace Field.Acquisition.Formats.Seg2;

/// <summary>SEG-2 (Pullan, 1990). The standard counts offsets from 0, so each is one less than the position used here.</summary>
internal sealed class Seg2Parser(ByteWindow input, ReaderSettings settings) : TraceParser(input, settings)
{
    private const int BlockBytes = 32, FileId = 0x3A55, TraceId = 0x4422;

    private ByteOrder order;
    private byte[] terminator = [];
    private Seg2Strings? file;
    private (long Offset, int Index)[] pointers = [];
    private int next;
    private bool isSummitX, hasStarted;
    private long start;
    private DateTime? recordedAt;

    public override string Format => "SEG-2";

    public static bool Recognises(ReadOnlySpan<byte> head) => head.Length >= 12 && OrderOf(head) is { } order
        && new Fields(head, order) is var block && block.U16(3) < 256 && block.U16(5) >= 4 && block[9] <= 2 && block[12] <= 2;

    protected override bool TryReadTrace(Trace trace)
    {
        while (true)
        {
            if (next == pointers.Length && !TryReadFileBlock() || !TryReachBlock())
                return false;
            var block = new Fields(Input.Peek(0, BlockBytes), order);
            if (block.U16(1) == TraceId && block.U16(3) >= BlockBytes)
                return TryReadBlock(trace);
            // The pointers lead on past a damaged block.
            Passed(Input.Position, "what stands there is not a trace block");
            if (++next == pointers.Length && !hasStarted)
                throw FirstDamage!;
        }
    }

    private bool TryReachBlock()
    {
        long gap = start + pointers[next].Offset - Input.Position;
        if (gap < 0)
            throw Input.Invalid($"it is damaged: trace {pointers[next].Index + 1} starts inside the block before it");
        Input.Consume(gap);
        if (!Input.Has(BlockBytes, "a trace"))
            return false;
        return IsBlank(Input.Peek(0, BlockBytes)) ? throw Unwritten("a trace") : true;
    }

    private bool TryReadBlock(Trace trace)
    {
        var block = new Fields(Input.Peek(0, BlockBytes), order);
        int blockBytes = block.U16(3), code = block[13];
        long dataBytes = block.U32(5), count = block.U32(9);
        SampleFormat format = code switch
        {
            1 => SampleFormat.Int16,
            2 => SampleFormat.Int32,
            3 => SampleFormat.Seg2Float20,
            4 => SampleFormat.Float32,
            5 => SampleFormat.Float64,
            _ => throw Input.Invalid($"the trace at byte {Input.Position} has the unknown sample format code {code}"),
        };
        ReadLimits.CheckSamples(Input, count);
        if (!hasStarted)
            ReadLimits.CheckRecord(Input.Origin, Settings, pointers.Length, (double)count * pointers.Length);
        int sampleBytes = (int)SampleCodec.ByteCount(format, count);
        if (count == 0 || dataBytes != 0 && dataBytes < sampleBytes)
            throw Input.Invalid($"the trace at byte {Input.Position} claims {count} samples in {dataBytes} bytes");
        if (!Input.Has(blockBytes + sampleBytes, "a trace"))
            return false;

        Label(new Seg2Strings(new Fields(Input.Peek(BlockBytes, blockBytes - BlockBytes), order), terminator, file), trace);
        SampleCodec.Decode(format, order, Input.Peek(blockBytes, sampleBytes), trace.Resize((int)count));
        if (!hasStarted)
            Variant = SampleCodec.Describe(format, order);
        trace.StartsRecord = !hasStarted;
        trace.RecordStart = start;
        trace.EndsRecord = ++next == pointers.Length;
        hasStarted = true;
        Input.Consume(blockBytes + sampleBytes);
        return true;
    }

    private static ByteOrder? OrderOf(ReadOnlySpan<byte> head) =>
        new Fields(head).U16(1) == FileId ? ByteOrder.Big : new Fields(head, ByteOrder.Little).U16(1) == FileId ? ByteOrder.Little : null;

    private bool TryReadFileBlock()
    {
        if (file is not null && !TryFindNextFile() || !Input.Has(BlockBytes, "the SEG-2 file block"))
            return false;
        order = OrderOf(Input.Peek(0, 2))!.Value;
        var block = new Fields(Input.Peek(0, BlockBytes), order);
        int tableBytes = block.U16(5), traces = block.U16(7);
        terminator = block.Bytes.Slice(9, block[9]).ToArray();
        if (traces == 0)
            throw Unwritten("the number of traces");
        if (tableBytes < 4 * traces)
            throw Input.Invalid($"it claims {traces} traces but has room for the pointers of {tableBytes / 4}");
        if (!Input.Has(BlockBytes + tableBytes, "the trace pointers"))
            return false;

        var table = new Fields(Input.Peek(BlockBytes, tableBytes), order);
        var pointers = new (long Offset, int Index)[traces];
        for (int i = 0; i < traces; i++)
            pointers[i] = (table.U32(4 * i + 1), i);
        Array.Sort(pointers);
        long first = pointers[0].Offset;
        if (first == 0)
            throw new BadInputException(Input.Origin, "it is cut short: a trace has no pointer") { Kind = BadInputKind.CutShort };
        if (first < BlockBytes + 4 * traces || first > ReadLimits.HeaderBytes)
            throw Input.Invalid($"it is damaged: its first trace is said to start at byte {first}");
        if (!Input.Has(first, "the file's strings"))
            return false;

        int stringsAt = (int)Math.Min(BlockBytes + tableBytes, first);
        file = new Seg2Strings(new Fields(Input.Peek(stringsAt, (int)first - stringsAt), order), terminator);
        this.pointers = pointers;
        next = 0;
        start = Input.Position;
        recordedAt = file.RecordedAt();
        isSummitX = hasStarted = false;
        return true;
    }

    /// <summary>Some recorders leave bytes after the last trace, and files may have been joined end to end.</summary>
    private bool TryFindNextFile()
    {
        const int Stride = 4096;
        while (Input.Sees(Stride + BlockBytes))
        {
            ReadOnlySpan<byte> rest = Input.PeekUpTo(0, Stride + BlockBytes);
            for (int at = 0; at < Math.Min(rest.Length, Stride); at++)
            {
                if (Recognises(rest[at..]) && rest.Length >= at + BlockBytes && IsBlank(rest[(at + 14)..(at + BlockBytes)]))
                {
                    Input.Consume(at);
                    return true;
                }
            }
            if (rest.Length <= Stride)
                return Finish();
            if (StopsAtBlank && IsBlank(rest))
                return EnterBlank();
            Input.Consume(Stride);
        }
        return false;
    }

    private void Label(Seg2Strings strings, Trace trace)
    {
        string kind = strings["TRACE_TYPE"]?.ToUpperInvariant() ?? "";
        trace.SensorFaults = kind == "DEAD" ? SensorFaults.MarkedDead : SensorFaults.None;
        trace.Ffid = (int)(strings.Number("SHOT_SEQUENCE_NUMBER") ?? 0);
        trace.Channel = (int)(strings.Number("CHANNEL_NUMBER") ?? pointers[next].Index + 1);
        trace.IsAuxiliary = kind.StartsWith("UPHOLE", StringComparison.Ordinal) || kind.StartsWith("AUX", StringComparison.Ordinal)
            || Settings.IsAuxiliary(trace.Channel);
        trace.Role = kind.StartsWith("UPHOLE", StringComparison.Ordinal) ? AuxRole.Uphole : AuxRole.Other;
        trace.Marks = new() { IsVibrator = strings["SOURCE"]?.StartsWith("VIB", StringComparison.OrdinalIgnoreCase) == true };
        trace.IsTest = kind.StartsWith("TEST", StringComparison.Ordinal);
        trace.Kind = (strings["REGISTRATION_DIRECTION"] ?? strings["RECEIVER"])?.ToUpperInvariant() switch
        {
            "X" or ['S', 'V', '_', ..] => TraceKind.Inline,
            "Y" or ['S', 'H', '_', ..] => TraceKind.Crossline,
            ['H', 'Y', 'D', ..] => TraceKind.Pressure,
            _ => TraceKind.Main,
        };
        trace.Cdp = (int)(strings.Number("CDP_NUMBER") ?? 0);
        trace.SampleInterval = strings.Number("SAMPLE_INTERVAL") ?? 0;
        trace.RecordedAt = recordedAt;
        RecordName = strings["RAW_RECORD"];

        double stack = strings.Number("STACK") is >= 1 and { } blows ? blows : 1;
        trace.Descale = HeaderValues.NonZero((float)((strings.Number("DESCALING_FACTOR") ?? 1) / stack)) ?? 1;
        trace.Descale *= strings.Number("POLARITY") < 0 ? -1 : 1;
        trace.Delay = strings.Number("DELAY") ?? 0;
        // A field unit that does not answer leaves its id empty, so one sign of this recorder holds for the whole file.
        isSummitX |= strings["UNIT_UNIQUE_ID"] is not null
            || strings["INSTRUMENT"]?.StartsWith("SUMMIT X", StringComparison.OrdinalIgnoreCase) == true;
        if (trace.Delay > 0 && isSummitX && Settings.DelayMs is null)
        {
            trace.Delay = -trace.Delay;
            Warn("This recorder (DMT Summit X) writes its pre-trigger time as a positive DELAY; it was taken as before the shot.");
        }
        // The time from the start of a scan to this channel's sample, which cannot be more than a few samples.
        if (strings.Number("SKEW") is { } skew && Math.Abs(skew) <= 4 * trace.SampleInterval)
            trace.Delay += skew;

        (trace.Unit, double factor) = strings["UNITS"]?.ToUpperInvariant() switch
        {
            ['M', 'E', 'T', ..] or "M" => (SurveyUnit.Metres, 1),
            ['C', 'E', 'N', 'T', ..] or "CM" => (SurveyUnit.Metres, 0.01),
            "FEET" or "FOOT" or "FT" => (SurveyUnit.Feet, 1),
            ['I', 'N', ..] => (SurveyUnit.Feet, 1.0 / 12),
            _ => ((SurveyUnit?)null, 1.0),
        };
        trace.Source = SiteOf(strings, "SOURCE", factor);
        trace.Receiver = SiteOf(strings, "RECEIVER", factor);
    }

    private static Site SiteOf(Seg2Strings strings, string role, double factor)
    {
        List<double> place = strings.Numbers(role + "_LOCATION");
        return new Site
        {
            Position = place.Count == 0 ? null : HeaderValues.Position(place[0] * factor, place.ElementAtOrDefault(1) * factor),
            Elevation = place.Count < 3 ? null : HeaderValues.Finite(place[2] * factor),
            Station = strings.Number(role + "_STATION_NUMBER") is { } point
                ? HeaderValues.Station(strings.Number(role + "_LINE_NUMBER") ?? 0, point) ?? new Station("", 0)
                : null,
        };
    }
}
