using System.Globalization;
using System.Text;
using Field.Acquisition;
using Field.Acquisition.Formats;

namespace Field.Simulation.Recorders;

/// <summary>A shot as an engineering seismograph writes it in SEG-2: 32-bit floats, with stations and locations as strings.</summary>
internal static class Seg2Writer
{
    private const int BlockBytes = 32, MostTraces = 16383;

    public static void Write(Stream stream, ShotRecord shot)
    {
        ShotHeader header = shot.Header;
        int count = header.Traces.Length, sampleBytes = 4 * header.SampleCount;
        if (count > MostTraces)
            throw new BadInputException(header.Origin, $"SEG-2 holds at most {MostTraces} traces, not {count}");
        SurveyUnit unit = header.Unit == SurveyUnit.Feet ? SurveyUnit.Feet : SurveyUnit.Metres;
        byte[] file = Block(BlockBytes + 4 * count,
        [
            ("ACQUISITION_DATE", header.RecordedAt?.ToString("dd/MMM/yyyy", CultureInfo.InvariantCulture)),
            ("ACQUISITION_TIME", header.RecordedAt?.ToString("HH:mm:ss", CultureInfo.InvariantCulture)),
            ("INSTRUMENT", "fieldqc simulator"),
            ("TRACE_SORT", "AS_ACQUIRED"),
            ("UNITS", unit == SurveyUnit.Feet ? "FEET" : "METERS"),
        ]);
        var start = new FieldWriter(file, ByteOrder.Little);
        start.I16(1, 0x3A55);
        start.I16(3, 1);
        start.I16(5, 4 * count);
        start.I16(7, count);
        start.U8(9, 1);
        start.U8(12, 1);
        start.U8(13, '\n');

        byte[][] blocks = [.. header.Traces.Select(trace => TraceBlock(header, trace, unit))];
        long pointer = file.Length;
        for (int i = 0; i < count; pointer += blocks[i++].Length + sampleBytes)
            start.Integer(BlockBytes + 4 * i + 1, 4, checked((uint)pointer));
        stream.Write(file);
        byte[] samples = new byte[sampleBytes];
        for (int i = 0; i < count; i++)
        {
            new FieldWriter(samples, ByteOrder.Little).Floats(1, shot.Samples[i].Span);
            stream.Write(blocks[i]);
            stream.Write(samples);
        }
    }

    private static byte[] TraceBlock(ShotHeader header, TraceHeader trace, SurveyUnit unit)
    {
        byte[] bytes = Block(BlockBytes,
        [
            ("CHANNEL_NUMBER", Text(trace.Channel)),
            ("DELAY", Text(header.Delay)),
            .. Describe("RECEIVER", trace.Receiver, unit),
            ("SAMPLE_INTERVAL", Text(header.SampleInterval)),
            ("SHOT_SEQUENCE_NUMBER", Text(header.Ffid)),
            .. Describe("SOURCE", header.Source, unit),
            ("TRACE_TYPE", trace.SensorFaults.HasFlag(SensorFaults.MarkedDead) ? "DEAD" : "SEISMIC_DATA"),
        ]);
        var block = new FieldWriter(bytes, ByteOrder.Little);
        block.I16(1, 0x4422);
        block.I16(3, bytes.Length);
        block.I32(5, 4 * header.SampleCount);
        block.I32(9, header.SampleCount);
        block.U8(13, 4);
        return bytes;
    }

    private static (string, string?)[] Describe(string role, Site site, SurveyUnit unit)
    {
        double[] place = site.Position is not { } at ? [] : site.Elevation is { } height ? [at.X, at.Y, height] : [at.X, at.Y];
        return
        [
            (role + "_LINE_NUMBER", site.Station?.Line),
            (role + "_LOCATION", string.Join(' ', place.Select(metres => Text(Math.Round(unit.FromMetres(metres), 3))))),
            (role + "_STATION_NUMBER", site.Station is { } station ? Text(station.Point) : null),
        ];
    }

    /// <summary>Room for the fixed part, then the strings that have a value, filled out to a multiple of four bytes.</summary>
    private static byte[] Block(int fixedBytes, (string Key, string? Value)[] strings)
    {
        List<byte> bytes = [.. new byte[fixedBytes]];
        foreach (var (key, value) in strings.Where(entry => !string.IsNullOrEmpty(entry.Value)))
        {
            byte[] text = Encoding.ASCII.GetBytes($"{key} {value}\0");
            bytes.AddRange([(byte)(text.Length + 2), (byte)(text.Length + 2 >> 8), .. text]);
        }
        return [.. bytes, .. new byte[2 + (4 - (bytes.Count + 2) % 4) % 4]];
    }

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);
}
