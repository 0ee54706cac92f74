namespace Field.Acquisition.Formats.Segy;

/// <summary>SEG-Y's file headers, revisions 0 to 2.1. The traces are left to the part that SU shares.</summary>
internal sealed class SegyParser(ByteWindow input, ReaderSettings settings, SegyFileHeader first)
    : SegyTraceParser(input, settings, first, isSu: false)
{
    private bool atFileHeader = true, inText;
    private long fileStart, tracesBefore;
    private int textBlocks;

    public override string Format => "SEG-Y";

    protected override bool TryReadTrace(Trace trace)
    {
        while (true)
        {
            if (atFileHeader && !TryReadFileHeader() || inText && !TrySkipText() || !Input.Sees(SegyTraceHeader.Bytes))
                return false;
            long traces = TracesRead - tracesBefore;
            ReadOnlySpan<byte> next = Input.PeekUpTo(0, SegyTraceHeader.Bytes);
            if (Input.Owed > 0)
                throw Input.CutShort("the file's headers");
            if (next.IsEmpty && traces < File.TraceCount && !Input.IsSpliced)
                throw Input.CutShort($"the {File.TraceCount} traces that its header promises");

            // A trace header starts with a small number, so one byte spares nearly every trace the test for text.
            bool isText = traces > 0 && next.Length == SegyTraceHeader.Bytes && next[0] != 0 && next[3] != 0 && SegyText.IsText(next);
            if (File.HasTrailer && traces > 0 && (isText || traces == File.TraceCount && !Input.IsSpliced))
                return Finish();
            if (!isText || !SegyText.Decode(next[..4]).StartsWith('C'))
                return base.TryReadTrace(trace);
            atFileHeader = true;
            StoppedBetweenRecords = true;
        }
    }

    private bool TryReadFileHeader()
    {
        if (!Input.Has(SegyFileHeader.Bytes, "a SEG-Y file header"))
            return false;
        // Some recorders append whole files to one another.
        if (SegyFileHeader.TryParse(Input.Peek(0, SegyFileHeader.Bytes)) is not { } header
            || (header.Order, header.Format, header.Unit, header.ExtraHeaders) != (File.Order, File.Format, File.Unit, File.ExtraHeaders))
        {
            throw Input.Invalid($"another file header at byte {Input.Position} does not match the first; send the files one by one");
        }
        ReadLimits.CheckSamples(Input, header.SampleCount);
        if (header.FirstTraceAt is not (0 or >= SegyFileHeader.Bytes and <= int.MaxValue))
            throw Input.Invalid($"its header puts the first trace at byte {header.FirstTraceAt}");
        if (header.PairsSwapped && header.Format is SampleFormat.Int24 or SampleFormat.Uint24)
            throw Input.Invalid("its 3-byte samples are marked as swapped in pairs, which has no meaning");
        if (header.RevisionIsNonsense)
            Warn("The SEG-Y revision number is not a real one; the file was read as revision 0.");
        StartFile(header);
        fileStart = Input.Position;
        tracesBefore = TracesRead;
        textBlocks = 0;
        atFileHeader = false;
        inText = true;
        Input.Consume(SegyFileHeader.Bytes);
        return true;
    }

    /// <summary>The count of extended text blocks is checked against what is there: before revision 1 its bytes were anyone's.</summary>
    private bool TrySkipText()
    {
        for (bool ended = false; !ended; textBlocks++)
        {
            if (File.FirstTraceAt > 0 && Input.Position + SegyText.BlockBytes > fileStart + File.FirstTraceAt)
                break;
            if (!Input.Sees(SegyTraceHeader.Bytes))
                return false;
            ReadOnlySpan<byte> start = Input.PeekUpTo(0, SegyTraceHeader.Bytes);
            bool declared = File.TextBlocks < 0 || textBlocks < File.TextBlocks, whole = start.Length == SegyTraceHeader.Bytes;
            bool isTrace = whole && File.SampleCount > 0 && new Fields(start, File.Order).U16(115) == File.SampleCount;
            // A stanza may hold any bytes, but a trace header is never nearly free of zeros.
            bool couldBeText = IsBlank(start)
                ? File.TextBlocks > 0
                : start.Count((byte)0) < 24 || start[0] != 0 && (File.Major > 1 || SegyText.IsTextOrNul(start));
            bool isText = whole && SegyText.IsText(start) || declared && !isTrace && couldBeText;
            if (isText != declared && File.FirstTraceAt == 0)
                Warn("The count of extended text headers is wrong; the traces were found by their content.");
            if (!isText)
                break;
            if (!Input.Has(SegyText.BlockBytes, "an extended text header"))
                return false;
            ReadOnlySpan<byte> block = Input.Peek(0, SegyText.BlockBytes);
            if (SegyText.HasStanza(block, "SEG:Layout"))
                Warn("The file describes its own trace header layout, which was not applied; set any moved field under [reader.header].");
            ended = File.TextBlocks < 0 && SegyText.HasStanza(block, "SEG:EndText");
            Input.Consume(SegyText.BlockBytes);
        }
        if (File.FirstTraceAt > 0)
            Input.Consume(Math.Max(fileStart + File.FirstTraceAt - Input.Position, 0));
        inText = false;
        return true;
    }
}
