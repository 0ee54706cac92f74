using Field.Acquisition.Formats.Seg2;
using Field.Acquisition.Formats.Segd;
using Field.Acquisition.Formats.Segy;

namespace Field.Acquisition.Formats;

/// <summary>Recognises a format by content. Only SEG-2 has a magic number, so the others must agree in several fields.</summary>
internal static class FormatDetector
{
    private const int LabelBytes = 128, TraceHeaderBytes = SegyTraceHeader.Bytes;

    /// <summary>Null until enough bytes have come: at most the first two trace headers of the longest SU trace.</summary>
    public static TraceParser? TryDetect(ByteWindow input, ReaderSettings settings)
    {
        const int Reach = LabelBytes + SegyFileHeader.Bytes + TraceHeaderBytes;
        if (!input.Sees(Reach))
            return null;
        ReadOnlySpan<byte> head = input.PeekUpTo(0, Reach).ToArray();
        if (Seg2Parser.Recognises(head))
            return new Seg2Parser(input, settings);
        if (SegdParser.Recognises(head))
            return new SegdParser(input, settings);

        int label = head.Length >= LabelBytes && head[4..] is [(byte)'S', (byte)'Y', _, (byte)'.', ..] ? LabelBytes : 0;
        head = head[label..];
        SegyFileHeader? segy = head.Length >= SegyFileHeader.Bytes ? SegyFileHeader.TryParse(head) : null;
        bool startsWithText = SegyText.IsText(head[..Math.Min(head.Length, TraceHeaderBytes)]);
        double suFit = 0;
        ByteOrder suOrder = default;
        if (!startsWithText && head.Length >= TraceHeaderBytes && !TryFitSu(input, head[..TraceHeaderBytes], out suOrder, out suFit))
            return null;

        if (suFit < SegyTraceHeader.Alike && segy is not null && (startsWithText || IsSegyWithoutText(head, segy)))
        {
            input.Consume(label);
            return new SegyParser(input, settings, segy);
        }
        if (suFit > 0)
            return new SegyTraceParser(input, settings, new SegyFileHeader(suOrder, SampleFormat.Float32), isSu: true);
        throw Explain(input, head, startsWithText);
    }

    /// <summary>The text is blank or cards filled out with NUL, or the first trace repeats the count and the interval.</summary>
    private static bool IsSegyWithoutText(ReadOnlySpan<byte> head, SegyFileHeader segy)
    {
        ReadOnlySpan<byte> text = head[..SegyText.BlockBytes];
        var trace = new Fields(head[SegyFileHeader.Bytes..], segy.Order);
        bool repeats = trace.Bytes.Length >= TraceHeaderBytes && trace.U16(115) == segy.SampleCount
            && trace.U16(117) == segy.IntervalMicroseconds && segy.IntervalMicroseconds >= 5;
        // Text is padded with runs of NUL; small integers only have them in between.
        return segy.SampleCount > 0 && (repeats || SegyText.IsTextOrNul(text) && text.IndexOf(new byte[16]) >= 0);
    }

    /// <summary>Nothing marks SU's byte order. The right one leads to a like header or to the end, and gives the smaller numbers.</summary>
    private static bool TryFitSu(ByteWindow input, ReadOnlySpan<byte> header, out ByteOrder order, out double fit)
    {
        Fields big = new(header, ByteOrder.Big), little = new(header, ByteOrder.Little);
        int votes = 0;
        foreach (int at in (ReadOnlySpan<int>)[1, 5, 9, 13, 21, 37])
            votes += Math.Abs((long)little.I32(at)).CompareTo(Math.Abs((long)big.I32(at)));
        foreach (int at in (ReadOnlySpan<int>)[29, 69, 71])
            votes += Math.Abs(little.I16(at)).CompareTo(Math.Abs(big.I16(at)));
        votes += 2 * IsUsualInterval(big.U16(117)).CompareTo(IsUsualInterval(little.U16(117)));
        ByteOrder likelier = votes > 0 ? ByteOrder.Big : ByteOrder.Little;

        order = likelier;
        fit = 0;
        foreach (ByteOrder candidate in (ReadOnlySpan<ByteOrder>)[likelier, likelier == ByteOrder.Big ? ByteOrder.Little : ByteOrder.Big])
        {
            var fields = new Fields(header, candidate);
            long next = TraceHeaderBytes + 4L * fields.U16(115);
            if (fields.U16(115) == 0)
                return true;
            if (!input.Sees(next + TraceHeaderBytes))
                return false;
            bool sparse = header.Count((byte)0) > TraceHeaderBytes / 3 && !SegyText.IsText(header[..8]);
            ReadOnlySpan<byte> second = input.PeekUpTo(next, TraceHeaderBytes);
            bool repeats = second.Length == TraceHeaderBytes && second[116..118].SequenceEqual(header[116..118])
                && new Fields(second).U16(115) != 0 && SegyTraceHeader.Resemblance(header, second) >= SegyTraceHeader.Alike;
            if (sparse && (repeats || input.Length == next))
            {
                order = candidate;
                fit = 1;
                return true;
            }
            // One trace that is cut short, or followed by zeros, is SU only if its header is thoroughly ordinary.
            bool alone = second.Length < TraceHeaderBytes || !second.ContainsAnyExcept((byte)0);
            if (candidate == likelier && sparse && alone && IsUsualInterval(fields.U16(117)) && fields.U16(29) <= 8 && Math.Abs(votes) >= 4)
                fit = 0.1;
        }
        return true;
    }

    private static bool IsUsualInterval(int microseconds) => microseconds is > 0 and <= 16000 && microseconds % 25 == 0;

    private static BadInputException Explain(ByteWindow input, ReadOnlySpan<byte> head, bool startsWithText)
    {
        if (!head.ContainsAnyExcept((byte)0))
            return new(input.Origin, head.IsEmpty ? "it is empty" : "it starts with nothing but zeros") { Kind = BadInputKind.CutShort };
        bool isCard = startsWithText && SegyText.Decode(head[..Math.Min(head.Length, 80)]) is ['C'] or ['C', ' ' or '0' or '1', ..];
        if (isCard && head.Length < SegyFileHeader.Bytes)
        {
            return new(input.Origin, $"it is cut short: {head.Length} bytes is too short for SEG-Y, whose headers alone take 3600")
            {
                Kind = BadInputKind.CutShort,
            };
        }
        if (isCard && head[SegyText.BlockBytes..].Contains((byte)0))
            return input.Invalid($"it starts like SEG-Y, but its sample format code, {new Fields(head).I16(3225)}, is not a known one");
        string hint = head switch
        {
            [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', 3, 4, ..] => "; it is compressed, so unpack it first",
            _ when SegdParser.IsMultiplexed(head) => "; it looks like multiplexed SEG-D, which must be demultiplexed first",
            _ => "",
        };
        return new(input.Origin, $"it is not SEG-Y, SEG-D, SEG-2 or SU{hint}") { Kind = BadInputKind.Unrecognised };
    }
}
