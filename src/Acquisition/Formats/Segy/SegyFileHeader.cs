using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Field.Acquisition.Formats.Segy;

/// <summary>What the binary header says. SU has none, and gets the values that it implies.</summary>
internal sealed record SegyFileHeader(ByteOrder Order, SampleFormat Format)
{
    public const int Bytes = 3600;

    /// <summary>Revision 2's third byte order: big-endian with the bytes of each pair exchanged.</summary>
    public bool PairsSwapped { get; init; }

    public int Major { get; init; }

    public int Minor { get; init; }

    public bool RevisionIsNonsense { get; init; }

    public long SampleCount { get; init; }

    public double IntervalMicroseconds { get; init; }

    public int TracesPerEnsemble { get; init; }

    public int Sorting { get; init; }

    public SurveyUnit? Unit { get; init; }

    public VibroseisMarks Marks { get; init; }

    public bool FixedLength { get; init; }

    /// <summary>-1: up to the end stanza.</summary>
    public int TextBlocks { get; init; }

    public int ExtraHeaders { get; init; }

    public long TraceCount { get; init; }

    public long FirstTraceAt { get; init; }

    public bool HasTrailer { get; init; }

    /// <summary>Null unless the format code is a known one in some byte order.</summary>
    public static SegyFileHeader? TryParse(ReadOnlySpan<byte> bytes)
    {
        int mark = new Fields(bytes).I32(3297);
        bool pairs = mark == 0x02010403;
        var (major, minor) = (bytes[3500], bytes[3501]);
        if (pairs)
        {
            byte[] copy = bytes[..Bytes].ToArray();
            SwapPairs(copy);
            bytes = copy;
        }
        ByteOrder order = FormatOf(new Fields(bytes).U16(3225)) is null ? ByteOrder.Little : ByteOrder.Big;
        var fields = new Fields(bytes, order);
        if (FormatOf(fields.U16(3225)) is not { } format)
            return null;

        // Revision 1 made these two bytes one 16-bit number, so writers put them either way round.
        if (major == 0 && (minor == 1 || minor == 2 && (order == ByteOrder.Little || pairs)))
        {
            major = minor;
            minor = 0;
        }
        bool nonsense = major > 2 || minor > 9 || major == 0 && minor > 0;
        var header = new SegyFileHeader(order, format)
        {
            PairsSwapped = pairs,
            Major = nonsense ? 0 : major,
            Minor = nonsense ? 0 : minor,
            RevisionIsNonsense = nonsense,
            TracesPerEnsemble = fields.U16(3213),
            IntervalMicroseconds = fields.U16(3217),
            SampleCount = fields.U16(3221),
            Sorting = fields.I16(3229),
            Unit = fields.I16(3255) switch { 1 => SurveyUnit.Metres, 2 => SurveyUnit.Feet, _ => null },
            Marks = SweepFields.OfFile.Read(fields),
            FixedLength = fields.I16(3503) == 1,
            TextBlocks = Math.Max(fields.I16(3505), -1),
        };
        return header.Major < 2 ? header : header with
        {
            TracesPerEnsemble = fields.I32(3261) > 0 ? fields.I32(3261) : header.TracesPerEnsemble,
            SampleCount = fields.U32(3269) > 0 ? fields.U32(3269) : header.SampleCount,
            IntervalMicroseconds = fields.F64(3273) is > 1e-6 and < 1e9 ? fields.F64(3273) : header.IntervalMicroseconds,
            // 32 bits in revision 2.0 and the first 16 of them in 2.1; files marked 2.0 come in both forms.
            ExtraHeaders = fields.U16(3507) > 0 || minor > 0 || order == ByteOrder.Little ? fields.U16(3507) : fields.U16(3509),
            TraceCount = Math.Max(fields.I64(3513), 0),
            FirstTraceAt = fields.I64(3521),
            HasTrailer = fields.I32(3529) != 0,
        };
    }

    public static void SwapPairs(Span<byte> bytes)
    {
        Span<ushort> pairs = MemoryMarshal.Cast<byte, ushort>(bytes);
        BinaryPrimitives.ReverseEndianness(pairs, pairs);
    }

    private static SampleFormat? FormatOf(int code) => code switch
    {
        1 => SampleFormat.Ibm,
        2 => SampleFormat.Int32,
        3 => SampleFormat.Int16,
        4 => SampleFormat.FixedPointWithGain,
        5 => SampleFormat.Float32,
        6 => SampleFormat.Float64,
        7 => SampleFormat.Int24,
        8 => SampleFormat.Int8,
        9 => SampleFormat.Int64,
        10 => SampleFormat.Uint32,
        11 => SampleFormat.Uint16,
        12 => SampleFormat.Uint64,
        15 => SampleFormat.Uint24,
        16 => SampleFormat.Uint8,
        _ => null,
    };
}
