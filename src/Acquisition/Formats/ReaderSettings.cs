using System.ComponentModel.DataAnnotations;

namespace Field.Acquisition.Formats;

internal enum ByteOrder { Big, Little }

internal enum FloatKind { Ibm, Ieee }

/// <summary>What to believe where coordinates and stated offsets differ by a power of ten.</summary>
internal enum PositionTrust { Auto, Coordinates, Offsets }

internal enum HeaderFieldType { Int32, Int16, Uint32, Uint16, Ieee, Ibm, Double }

/// <summary>A place in the 240-byte trace header. Bytes count from 1, as in the standard; 0 means that the value is not read.</summary>
internal sealed record HeaderField
{
    [Range(0, 239)]
    public int Byte { get; init; }

    public HeaderFieldType Type { get; init; }
}

/// <summary>The <c>[reader.header]</c> section: where SEG-Y and SU trace headers keep each value.</summary>
internal sealed record HeaderLayout
{
    public HeaderField Ffid { get; init; } = new() { Byte = 9 };

    public HeaderField Channel { get; init; } = new() { Byte = 13 };

    public HeaderField SourceLine { get; init; } = new();

    public HeaderField SourcePoint { get; init; } = new() { Byte = 17 };

    public HeaderField ReceiverLine { get; init; } = new();

    public HeaderField ReceiverPoint { get; init; } = new();

    public HeaderField Cdp { get; init; } = new() { Byte = 21 };

    public HeaderField Offset { get; init; } = new() { Byte = 37 };

    public HeaderField ReceiverElevation { get; init; } = new() { Byte = 41 };

    public HeaderField SourceElevation { get; init; } = new() { Byte = 45 };

    public HeaderField SourceDepth { get; init; } = new() { Byte = 49 };

    public HeaderField SourceX { get; init; } = new() { Byte = 73 };

    public HeaderField SourceY { get; init; } = new() { Byte = 77 };

    public HeaderField ReceiverX { get; init; } = new() { Byte = 81 };

    public HeaderField ReceiverY { get; init; } = new() { Byte = 85 };
}

/// <summary>The <c>[reader]</c> section. Null leaves the matter to the file.</summary>
internal sealed record ReaderSettings
{
    public LengthUnit? Unit { get; init; }

    [Range(0.0001, 1000.0)]
    public double? SampleIntervalMs { get; init; }

    /// <summary>From the time break to the first sample.</summary>
    [Range(-100_000.0, 100_000.0)]
    public double? DelayMs { get; init; }

    /// <summary>What the 4-byte floats of a SEG-Y file really are.</summary>
    public FloatKind? Floats { get; init; }

    /// <summary>Of SEG-Y and SU samples, where it is not that of the headers.</summary>
    public ByteOrder? SampleByteOrder { get; init; }

    /// <summary>As in SEG-Y: positive multiplies, negative divides.</summary>
    [Range(-10_000_000, 10_000_000)]
    public int? CoordinateScalar { get; init; }

    [Range(-10_000_000, 10_000_000)]
    public int? ElevationScalar { get; init; }

    public PositionTrust Trust { get; init; }

    /// <summary>For records in degrees; negative south of the equator.</summary>
    [Range(-60, 60)]
    [DeniedValues(0, ErrorMessage = "{0} must be 1 to 60, or -1 to -60 south of the equator")]
    public int? UtmZone { get; init; }

    /// <summary>Channels that the file calls seismic and that are not, such as a time break.</summary>
    public ImmutableArray<int> AuxiliaryChannels { get; init; } = [];

    /// <summary>Gather every file's traces into shots, even where it looks like shot records. Parts of a shot then join.</summary>
    public bool GatherTraces { get; init; }

    /// <summary>Of one record's samples as 4-byte floats.</summary>
    [Range(1, 65_536)]
    public int MaxRecordMegabytes { get; init; } = 1024;

    public HeaderLayout Header { get; init; } = new();

    /// <summary>Some recorders mark their auxiliary traces only by a negative channel number.</summary>
    public bool IsAuxiliary(int channel) => channel < 0 || AuxiliaryChannels.Contains(channel);
}
