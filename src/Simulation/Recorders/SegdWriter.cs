using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Formats;

namespace Field.Simulation.Recorders;

/// <summary>
/// A shot as a cable recorder writes it in SEG-D: 32-bit floats, line and point numbers, and no coordinates, which an SPS plan gives.
/// Revision 2.1 is used where it can hold the time axis, and 3.0 otherwise. Records may be appended to one another.
/// </summary>
internal static class SegdWriter
{
    private const int Block = 32, TraceHeaderBytes = 20, LargestSet = 9999;

    public static void Write(Stream stream, ShotRecord shot)
    {
        ShotHeader header = shot.Header;
        bool fitsSecond = IsWhole(header.SampleInterval * 16e3, 255) && IsWhole(header.Delay * 500, ushort.MaxValue)
            && header.Delay + header.SampleCount * header.SampleInterval < 131 && header.Traces.Length <= LargestSet;
        Write(stream, shot, third: !fitsSecond || header.Traces.Any(trace => trace.Channel > LargestSet));
    }

    public static void Write(Stream stream, ShotRecord shot, bool third)
    {
        ShotHeader header = shot.Header;
        if (header.Ffid is < 0 or > 0xFFFFFF || third && !IsWhole(header.SampleInterval * 1e6, 0xFFFFFF))
            throw new BadInputException(header.Origin, "SEG-D cannot hold this record number or sample interval");
        byte[] headers = new byte[third ? 7 * Block : 4 * Block];
        WriteGeneralHeader(headers, header, third);
        WriteSource(new FieldWriter(headers.AsSpan(third ? 3 * Block : 2 * Block)), header, third);
        WriteChannelSet(new FieldWriter(headers.AsSpan(third ? 4 * Block : 3 * Block)), header, third);
        stream.Write(headers);

        byte[] bytes = new byte[TraceHeaderBytes + Block + 4 * header.SampleCount];
        for (int i = 0; i < header.Traces.Length; i++)
        {
            WriteTraceHeader(bytes, header, header.Traces[i], third);
            new FieldWriter(bytes).Floats(TraceHeaderBytes + Block + 1, shot.Samples[i].Span);
            stream.Write(bytes);
        }
    }

    private static void WriteGeneralHeader(Span<byte> bytes, ShotHeader header, bool third)
    {
        FieldWriter first = new(bytes), second = new(bytes[Block..]);
        WriteNumber(first, 1, header.Ffid);
        first.Bcd(3, 2, 8058);
        if (header.RecordedAt is { } time)
        {
            first.Bcd(11, 1, time.Year);
            first.Bcd(14, 3, time.Hour * 10000 + time.Minute * 100 + time.Second);
        }
        // The count of further general header blocks shares its byte with the hundreds of the day.
        first.Bcd(12, 2, (third ? 3000 : 2000) + (header.RecordedAt?.DayOfYear ?? 0));
        first.U8(23, third ? 0xFF : (int)Math.Round(header.SampleInterval * 16e3));
        first.I16(26, 0x8FFF);
        first.Bcd(28, 2, 101);
        second.I24(1, header.Ffid);
        second.I16(4, 1);
        second.I16(11, third ? 0x0300 : 0x0201);

        double length = (header.SampleCount - 1) * header.SampleInterval;
        if (!third)
        {
            second.I24(15, (int)Math.Round(length * 1e3));
            second.U8(19, 2);
            return;
        }
        second.I32(17, (int)Math.Round(length * 1e6));
        second.I16(23, 3);
        second.I24(25, (int)Math.Round(header.SampleInterval * 1e6));
        second.U8(32, 2);
        second.U8(Block + 32, 3);
    }

    private static void WriteSource(FieldWriter block, ShotHeader header, bool third)
    {
        const int OtherSource = 0x1F;
        block.I24(1, header.Ffid);
        WriteStation(block, 4, header.Source.Station);
        block.U8(14, header.Source.Station?.Index ?? 0);
        block.U8(third ? 32 : 19, third ? OtherSource : 3);
    }

    private static void WriteChannelSet(FieldWriter set, ShotHeader header, bool third)
    {
        double end = header.Delay + (header.SampleCount - 1) * header.SampleInterval;
        set.Bcd(1, 1, 1);
        if (!third)
        {
            set.Bcd(2, 1, 1);
            set.I16(3, (int)Math.Round(header.Delay * 500));
            set.I16(5, (int)Math.Round(end * 500));
            set.Bcd(9, 2, header.Traces.Length);
            set.I16(11, 0x1003);
            set.U8(29, 1);
            return;
        }
        set.I16(2, 1);
        set.U8(4, 0x10);
        set.I32(5, (int)Math.Round(header.Delay * 1e6));
        set.I32(9, (int)Math.Round(end * 1e6));
        set.I32(13, header.SampleCount);
        set.F32(17, 1);
        set.I24(21, header.Traces.Length);
        set.I24(24, (int)Math.Round(header.SampleInterval * 1e6));
        set.U8(28, 1);
        for (int part = 0; part < 3; part++)
            set.U8(Block * (part + 1), 0x30 + part);
    }

    private static void WriteTraceHeader(Span<byte> bytes, ShotHeader header, TraceHeader trace, bool third)
    {
        FieldWriter start = new(bytes), extension = new(bytes[TraceHeaderBytes..]);
        WriteNumber(start, 1, header.Ffid);
        start.Bcd(3, 2, 101);
        WriteNumber(start, 5, trace.Channel);
        start.U8(10, 1);
        start.U8(12, trace.SensorFaults.HasFlag(SensorFaults.MarkedDead) ? 2 : 0);
        start.I24(18, header.Ffid);
        extension.Integer(1, 6, -1);
        extension.U8(7, trace.Receiver.Station?.Index ?? 0);
        WriteStation(extension, 11, trace.Receiver.Station);
        if (!third)
        {
            extension.I24(8, header.SampleCount);
            return;
        }
        extension.I24(22, trace.Channel);
        extension.I32(25, header.SampleCount);
        extension.U8(32, 0x40);
    }

    /// <summary>Four decimal digits, or the mark that sends a reader to the number's wider field.</summary>
    private static void WriteNumber(FieldWriter block, int at, int number)
    {
        if (number <= 9999)
            block.Bcd(at, 2, number);
        else
            block.I16(at, 0xFFFF);
    }

    /// <summary>SEG-D's lines are numbers; any other name is left out.</summary>
    private static void WriteStation(FieldWriter block, int at, Station? station)
    {
        double line = double.TryParse(station?.Line, CultureInfo.InvariantCulture, out double number) ? number : 0;
        block.Integer(at, 5, (long)Math.Round(line * 65536));
        block.Integer(at + 5, 5, (long)Math.Round((station?.Point ?? 0) * 65536));
    }

    private static bool IsWhole(double value, int most) => value >= 0 && value <= most && Math.Abs(value - Math.Round(value)) < 1e-6;
}
