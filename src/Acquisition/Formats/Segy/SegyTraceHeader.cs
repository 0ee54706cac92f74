namespace Field.Acquisition.Formats.Segy;

/// <summary>The 240-byte trace header that SEG-Y and SU share, and revision 2's extension of it.</summary>
internal static class SegyTraceHeader
{
    public const int Bytes = 240;

    /// <summary>Two headers of one file score above this in <see cref="Resemblance"/>; samples, even zeros, do not.</summary>
    public const double Alike = 0.55;

    public static void CheckLayout(HeaderLayout layout, string origin)
    {
        ReadOnlySpan<HeaderField> fields =
        [
            layout.Ffid, layout.Channel, layout.SourceLine, layout.SourcePoint, layout.ReceiverLine, layout.ReceiverPoint, layout.Cdp,
            layout.Offset, layout.ReceiverElevation, layout.SourceElevation, layout.SourceDepth,
            layout.SourceX, layout.SourceY, layout.ReceiverX, layout.ReceiverY,
        ];
        foreach (HeaderField field in fields)
        {
            int width = field.Type switch { HeaderFieldType.Int16 or HeaderFieldType.Uint16 => 2, HeaderFieldType.Double => 8, _ => 4 };
            if (field.Byte < 0 || field.Byte > Bytes + 1 - width)
                throw new BadInputException(
                    origin, $"[reader.header] puts a value at byte {field.Byte}, where it does not fit in 240 bytes");
        }
    }

    /// <summary>Sets all but the sample interval, the samples and the record marks.</summary>
    public static void Read(Fields header, ReaderSettings settings, bool isSu, Trace trace)
    {
        HeaderLayout at = settings.Header;
        trace.Ffid = (int)Value(header, at.Ffid);
        trace.Channel = (int)Value(header, at.Channel);
        trace.Cdp = (int)Value(header, at.Cdp);
        trace.Offset = Value(header, at.Offset);

        // Older releases of SU gave the codes above 8 meanings of their own, for data that are not in time.
        int kind = header.I16(29);
        trace.IsAuxiliary = kind is -1 or >= 4 and <= 8 or >= 18 and <= 22 || !isSu && kind is 9 or 10
            || settings.IsAuxiliary(trace.Channel);
        trace.Role = kind switch
        {
            4 => AuxRole.TimeBreak,
            5 => AuxRole.Uphole,
            6 or 21 => AuxRole.Pilot,
            >= 18 and <= 20 => AuxRole.Vibrator,
            _ => AuxRole.Other,
        };
        trace.Kind = kind switch
        {
            11 => TraceKind.Pressure,
            13 or 16 => TraceKind.Crossline,
            14 or 17 => TraceKind.Inline,
            _ => TraceKind.Main
        };
        trace.IsTest = header.I16(35) == 2;
        trace.SensorFaults = kind is 2 or 3 ? SensorFaults.MarkedDead : SensorFaults.None;

        int time = !isSu && IsLawfulScalar(header.I16(215)) ? header.I16(215) : 1;
        trace.Delay = Scale(header.I16(109), time) / 1000;
        if (!trace.SkipsSites)
            ReadSites(header, settings, time, trace);
    }

    private static void ReadSites(Fields header, ReaderSettings settings, int time, Trace trace)
    {
        HeaderLayout at = settings.Header;
        int plan = settings.CoordinateScalar ?? header.I16(71), height = settings.ElevationScalar ?? header.I16(69);
        trace.CoordinateScale = Scale(1, plan);
        trace.Coordinates = header.I16(89) is >= 2 and <= 4 ? (CoordinateKind)(header.I16(89) - 1) : CoordinateKind.Length;
        trace.RecordedAt = HeaderValues.Time(header.I16(157), header.I16(159), header.I16(161), header.I16(163), header.I16(165));
        trace.Source = new Site
        {
            Position = HeaderValues.Position(Scale(Value(header, at.SourceX), plan), Scale(Value(header, at.SourceY), plan)),
            Station = HeaderValues.Station(Value(header, at.SourceLine), Value(header, at.SourcePoint)),
            Elevation = HeaderValues.Finite(Scale(Value(header, at.SourceElevation), height)),
            Depth = HeaderValues.NonZero(Scale(Value(header, at.SourceDepth), height)),
            WaterDepth = HeaderValues.NonZero(Scale(header.I32(61), height)),
            UpholeTime = HeaderValues.NonZero(Scale(header.I16(95), time) / 1000),
            Static = HeaderValues.NonZero(Scale(header.I16(99), time) / 1000),
        };
        trace.Receiver = new Site
        {
            Position = HeaderValues.Position(Scale(Value(header, at.ReceiverX), plan), Scale(Value(header, at.ReceiverY), plan)),
            Station = HeaderValues.Station(Value(header, at.ReceiverLine), Value(header, at.ReceiverPoint)),
            Elevation = HeaderValues.Finite(Scale(Value(header, at.ReceiverElevation), height)),
            WaterDepth = HeaderValues.NonZero(Scale(header.I32(65), height)),
            UpholeTime = HeaderValues.NonZero(Scale(header.I16(97), time) / 1000),
            Static = HeaderValues.NonZero(Scale(header.I16(101), time) / 1000),
        };
        trace.AppliedStatic = Scale(header.I16(103), time) / 1000;
    }

    /// <summary>Extension 1 may go unnamed, but a block under another name is a vendor's.</summary>
    public static bool IsExtension1(ReadOnlySpan<byte> block) => block[232..Bytes] is var name
        && (name.SequenceEqual("SEG00001"u8) || name is [0xE2, 0xC5, 0xC7, 0xF0, 0xF0, 0xF0, 0xF0, 0xF1]
            || !name.ContainsAnyExcept((byte)0));

    /// <summary>Whatever is not zero in the extension overrules the standard header.</summary>
    public static void ReadExtension1(Fields extension, Trace trace)
    {
        if (extension.I64(17) is > 0 and <= int.MaxValue)
            trace.Ffid = (int)extension.I64(17);
        if (extension.I64(25) is > 0 and <= int.MaxValue)
            trace.Cdp = (int)extension.I64(25);
        if (HeaderValues.NonZero(extension.F64(129)) is not null)
            trace.Offset = extension.F64(129);
        trace.Source = trace.Source with
        {
            Position = Overrule(trace.Source.Position, extension.F64(97), extension.F64(105)),
            Elevation = HeaderValues.NonZero(extension.F64(49)) ?? trace.Source.Elevation,
            Depth = HeaderValues.NonZero(extension.F64(57)) ?? trace.Source.Depth,
            WaterDepth = HeaderValues.NonZero(extension.F64(81)) ?? trace.Source.WaterDepth,
        };
        trace.Receiver = trace.Receiver with
        {
            Position = Overrule(trace.Receiver.Position, extension.F64(113), extension.F64(121)),
            Elevation = HeaderValues.NonZero(extension.F64(33)) ?? trace.Receiver.Elevation,
            Depth = HeaderValues.NonZero(extension.F64(41)),
            WaterDepth = HeaderValues.NonZero(extension.F64(89)) ?? trace.Receiver.WaterDepth,
        };
    }

    public static bool IsLawfulScalar(int scalar) => Math.Abs(scalar) is 0 or 1 or 10 or 100 or 1000 or 10000;

    /// <summary>From 0 to 1: half for the filled bytes of <paramref name="header"/> that recur, half for its zeros that do.</summary>
    public static double Resemblance(ReadOnlySpan<byte> header, ReadOnlySpan<byte> other)
    {
        int filled = 0, sameFilled = 0, sameZeros = 0;
        for (int i = 0; i < Bytes; i++)
        {
            filled += header[i] != 0 ? 1 : 0;
            sameFilled += header[i] != 0 && header[i] == other[i] ? 1 : 0;
            sameZeros += header[i] == 0 && other[i] == 0 ? 1 : 0;
        }
        return 0.5 * sameFilled / Math.Max(filled, 1) + 0.5 * sameZeros / Math.Max(Bytes - filled, 1);
    }

    private static Point? Overrule(Point? position, double x, double y) =>
        x == 0 && y == 0 ? position : HeaderValues.Position(x != 0 ? x : position?.X ?? 0, y != 0 ? y : position?.Y ?? 0);

    private static double Scale(double value, int scalar) => scalar < 0 ? value / -(double)scalar : value * Math.Max(scalar, 1);

    private static double Value(Fields header, HeaderField field) => field.Byte == 0 ? 0 : field.Type switch
    {
        HeaderFieldType.Int32 => header.I32(field.Byte),
        HeaderFieldType.Int16 => header.I16(field.Byte),
        HeaderFieldType.Uint32 => header.U32(field.Byte),
        HeaderFieldType.Uint16 => header.U16(field.Byte),
        HeaderFieldType.Ibm => SampleCodec.FromIbm(header.I32(field.Byte)),
        HeaderFieldType.Ieee => HeaderValues.Finite(header.F32(field.Byte)) ?? 0,
        _ => double.IsFinite(header.F64(field.Byte)) ? header.F64(field.Byte) : 0,
    };
}
