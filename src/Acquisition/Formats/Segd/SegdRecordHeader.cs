namespace Field.Acquisition.Formats.Segd;

/// <summary>A channel set descriptor, and how far the reading of its traces has come.</summary>
internal sealed class ChannelSet
{
    public required int Channels { get; init; }

    /// <summary>The channel type as revision 3 codes it. Earlier ones have the first digit alone.</summary>
    public required int Type { get; init; }

    public bool IsSeismic => Type == 0x10;

    public AuxRole Role => Type switch
    {
        >= 0x20 and <= 0x22 => AuxRole.TimeBreak,
        0x30 => AuxRole.Uphole,
        0x96 or 0x98 or 0xB0 => AuxRole.Pilot,
        > 0x90 and <= 0x9C or > 0xB0 and <= 0xB3 => AuxRole.Vibrator,
        _ => AuxRole.Other,
    };

    /// <summary>Seconds.</summary>
    public required double Interval { get; init; }

    public required double Delay { get; init; }

    public required float Descale { get; init; }

    /// <summary>Exact from revision 3. Before that it comes from the record length, and the true count may be one more.</summary>
    public required long Samples { get; set; }

    public bool SamplesAreExact { get; set; }

    /// <summary>Seismic channels in the sets before this one.</summary>
    public int ChannelsBefore { get; set; }

    public int TracesRead { get; set; }

    public Station? FirstStation { get; set; }

    public bool HasOneStation { get; set; } = true;
}

/// <summary>All that stands before a SEG-D record's first trace.</summary>
internal sealed class SegdRecordHeader
{
    public const int Block = 32;
    public const int Sercel = 13, Fairfield = 20, SmartSolo = 61;

    private readonly int generalBlocks, scanTypes, setsPerScan, skewBlocks, extendedBlocks, externalBlocks;
    private readonly double baseInterval, recordLength;

    /// <summary>
    /// Reads the counts from the first two blocks, so that <see cref="Bytes"/> can be checked before the rest is awaited.
    /// </summary>
    public SegdRecordHeader(Fields first, ByteWindow input)
    {
        Fields second = first.From(Block);
        bool hasSecond = first[12] >> 4 > 0;
        (Major, Minor) = hasSecond ? (second[11], second[12]) : (0, 0);
        // Some recorders write the revision in the second byte alone.
        if (Major == 0 && hasSecond)
        {
            Major = Math.Clamp(Minor, 1, 2);
            Minor = 0;
        }
        if (Major > 3)
            throw input.Invalid($"the record at byte {input.Position} claims SEG-D revision {Major}.{Minor}; 3.1 is the newest known");
        bool third = Major == 3;
        int Count(int digits, bool escaped, int wide, string what) => escaped && hasSecond ? wide : digits >= 0
            ? digits
            : throw input.Invalid($"it is damaged: the {what} of the record at byte {input.Position} is not a decimal number");

        (Format, Order) = FormatOf(first.Bcd(3, 4))!.Value;
        FileNumber = Count(first.Bcd(1, 4), first.U16(1) == 0xFFFF, second.U24(1), "file number");
        generalBlocks = 1 + (third && first[12] >> 4 == 15 ? second.U16(23) : first[12] >> 4);
        scanTypes = Count(first.Bcd(28, 2), false, 0, "count of scan types");
        setsPerScan = Count(first.Bcd(29, 2), first[29] == 0xFF, second.U16(4), "count of channel sets");
        skewBlocks = Count(first.Bcd(30, 2), third && first[30] == 0xFF, second.U16(9), "count of skew blocks");
        extendedBlocks = Count(first.Bcd(31, 2), first[31] == 0xFF, third ? second.U24(6) : second.U16(6), "extended header length");
        externalBlocks = Count(first.Bcd(32, 2), first[32] == 0xFF, third ? second.U24(28) : second.U16(8), "external header length");
        TrailerBlocks = !hasSecond ? 0 : third ? second.I32(13) : second.U16(13);
        Manufacturer = first.Bcd(17, 2);
        IsTest = first[26] >> 4 is 2 or 4 or 6;
        RecordedAt = HeaderValues.Time(first.Bcd(11, 2), first.Bcd(12, 3), first.Bcd(14, 2), first.Bcd(15, 2), first.Bcd(16, 2));
        baseInterval = first[23] / 16e3;
        recordLength = first.Bcd(26, 3) >= 0 ? first.Bcd(26, 3) * 0.1024 : second.U24(15) / 1e3;
    }

    public int Major { get; }

    public int Minor { get; }

    public int FileNumber { get; }

    public int Manufacturer { get; }

    public bool IsTest { get; private set; }

    public SampleFormat Format { get; }

    public ByteOrder Order { get; }

    /// <summary>Negative where the recorder did not know.</summary>
    public int TrailerBlocks { get; }

    public DateTime? RecordedAt { get; private set; }

    public Site Source { get; private set; }

    public VibroseisMarks Marks { get; private set; }

    public Dictionary<(int ScanType, int Number), ChannelSet> Sets { get; } = [];

    public long Bytes => ExtendedAt + Block * ((long)extendedBlocks + externalBlocks);

    private int DescriptorBytes => Major == 3 ? 3 * Block : Block;

    private long ScanBytes => (long)DescriptorBytes * setsPerScan + Block * skewBlocks;

    private long ExtendedAt => Block * generalBlocks + scanTypes * ScanBytes;

    /// <summary>A known demultiplexed format code, and counts and a time that are decimal numbers.</summary>
    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes.Length >= Block && new Fields(bytes) is var block
        && FormatOf(block.Bcd(3, 4)) is not null && (block.Bcd(1, 4) >= 0 || block.U16(1) == 0xFFFF) && block.Bcd(28, 2) > 0
        && block[29] > 0;

    public void ReadRest(Fields all, ByteWindow input)
    {
        int before = 0;
        for (int scan = 0; scan < scanTypes; scan++)
        {
            for (int i = 0; i < setsPerScan; i++)
            {
                Fields descriptor = all.From((int)(Block * generalBlocks + scan * ScanBytes + i * DescriptorBytes));
                var (number, set) = Major == 3 ? ReadThirdDescriptor(descriptor) : ReadDescriptor(descriptor);
                if (set.Channels == 0)
                    continue;
                if (set.Channels < 0 || number < 0 || !Sets.TryAdd((descriptor.Bcd(1, 2), number), set))
                    throw input.Invalid(
                        $"it is damaged: channel set descriptor {i + 1} of the record at byte {input.Position} makes no sense");
                set.ChannelsBefore = before;
                before += set.IsSeismic ? Math.Min(set.Channels, ReadLimits.Channels) : 0;
            }
        }

        Fields general = new(all.Bytes[..(Block * generalBlocks)]);
        if (Major == 3)
        {
            Source = SegdSites.ThirdSource(general);
            RecordedAt ??= generalBlocks > 2 ? SegdSites.FromGps(general.From(2 * Block).I64(1)) : null;
            return;
        }
        if (generalBlocks > 2)
            Source = new Site { Station = SegdSites.SourceStation(general.From(2 * Block)) };
        if (Manufacturer == Sercel && extendedBlocks >= 32)
        {
            Fields extended = all.From((int)ExtendedAt);
            Source = SegdSites.SercelSource(extended, Source);
            IsTest |= extended.I32(45) > 0;
            // The type of source; the process, which is raw, stack, or correlation after or before the stack; and the sweep's length.
            if (extended.I32(29) == 2)
            {
                Marks = new()
                {
                    IsVibrator = true,
                    IsCorrelated = extended.I32(141) switch { 1 or 2 => false, 3 or 4 => true, _ => null },
                    Sweep = new(0, 0, Math.Max(extended.I32(505), 0) / 1000.0),
                };
            }
        }
    }

    private (int Number, ChannelSet Set) ReadDescriptor(Fields descriptor)
    {
        double interval = Math.ScaleB(baseInterval, -(descriptor[12] >> 4)), start = descriptor.U16(3) * 0.002;
        double length = descriptor.U16(5) > descriptor.U16(3) ? descriptor.U16(5) * 0.002 - start : recordLength;
        // Sign and magnitude, with the low byte first.
        double exponent = ((descriptor[8] & 127) * 256 + descriptor[7]) / (descriptor[8] < 128 ? 1024.0 : -1024.0);
        return (descriptor[2] == 0xFF ? descriptor.U16(27) : descriptor.Bcd(2, 2), new ChannelSet
        {
            Channels = descriptor.Bcd(9, 4),
            Type = descriptor[11] & 0xF0,
            Interval = interval,
            Delay = start,
            Descale = (float)Math.Pow(2, exponent),
            Samples = interval > 0 ? (long)Math.Round(length / interval) : 0,
        });
    }

    private static (int Number, ChannelSet Set) ReadThirdDescriptor(Fields descriptor) => (descriptor.U16(2), new ChannelSet
    {
        Channels = descriptor.U24(21),
        Type = descriptor[4],
        Interval = descriptor.U24(24) / 1e6,
        Delay = descriptor.I32(5) / 1e6,
        Descale = HeaderValues.NonZero(descriptor.F32(17)) ?? 1,
        Samples = descriptor.U32(13),
        SamplesAreExact = true,
    });

    private static (SampleFormat, ByteOrder)? FormatOf(int code) => code switch
    {
        8015 => (SampleFormat.Segd20Bit, ByteOrder.Big),
        8022 => (SampleFormat.Quaternary8, ByteOrder.Big),
        8024 => (SampleFormat.Quaternary16, ByteOrder.Big),
        8036 => (SampleFormat.Int24, ByteOrder.Big),
        8038 => (SampleFormat.Int32, ByteOrder.Big),
        8042 => (SampleFormat.Hexadecimal8, ByteOrder.Big),
        8044 => (SampleFormat.Hexadecimal16, ByteOrder.Big),
        8048 => (SampleFormat.Ibm, ByteOrder.Big),
        8058 => (SampleFormat.Float32, ByteOrder.Big),
        8080 => (SampleFormat.Float64, ByteOrder.Big),
        9036 => (SampleFormat.Int24, ByteOrder.Little),
        9038 => (SampleFormat.Int32, ByteOrder.Little),
        9058 => (SampleFormat.Float32, ByteOrder.Little),
        9080 => (SampleFormat.Float64, ByteOrder.Little),
        _ => null,
    };
}
