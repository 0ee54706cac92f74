using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Storage.Journals;

/// <summary>
/// A shot's trace headers and trace verdicts, as columns: a tag byte, a 32-bit length, and little-endian values, one for each trace
/// or one for all. A reader skips tags that it does not know, and NaN stands for "not given".
/// </summary>
internal static class TraceColumns
{
    /// <summary>The values are stored.</summary>
    private enum Tag : byte
    {
        Channel = 1, X, Y, StationLine, StationPoint, StationIndex, Elevation, Depth, UpholeTime, WaterDepth,
        StatedOffset, Cdp, SensorFaults,
        Faults = 64, Usable, FirstBreak, ExpectedBreak, Rms, Noise,
    }

    /// <summary>The names of the receivers' lines, which the columns refer to by index.</summary>
    public static string[] LinesOf(ImmutableArray<TraceHeader> traces)
    {
        HashSet<string> lines = [];
        foreach (TraceHeader trace in traces)
        {
            if (trace.Receiver.Station is { } station)
                lines.Add(station.Line);
        }
        return [.. lines];
    }

    public static void Write(
        IBufferWriter<byte> output, ImmutableArray<TraceHeader> traces, ImmutableArray<TraceVerdict> verdicts, string[] lines)
    {
        Dictionary<string, int> indexOf = lines.Index().ToDictionary(line => line.Item, line => line.Index);
        Column(Tag.Channel, i => traces[i].Channel);
        Column(Tag.X, i => traces[i].Receiver.Position?.X ?? double.NaN);
        Column(Tag.Y, i => traces[i].Receiver.Position?.Y ?? double.NaN);
        Column(Tag.StationLine, i => traces[i].Receiver.Station is { } station ? indexOf[station.Line] : -1);
        Column(Tag.StationPoint, i => traces[i].Receiver.Station?.Point ?? 0);
        Column(Tag.StationIndex, i => traces[i].Receiver.Station?.Index ?? 0);
        Column(Tag.Elevation, i => traces[i].Receiver.Elevation ?? float.NaN);
        Column(Tag.Depth, i => traces[i].Receiver.Depth ?? float.NaN);
        Column(Tag.UpholeTime, i => traces[i].Receiver.UpholeTime ?? float.NaN);
        Column(Tag.WaterDepth, i => traces[i].Receiver.WaterDepth ?? float.NaN);
        Column(Tag.StatedOffset, i => traces[i].StatedOffset ?? float.NaN);
        Column(Tag.Cdp, i => traces[i].Cdp);
        Column(Tag.SensorFaults, i => (int)traces[i].SensorFaults);
        Column(Tag.Faults, i => (int)verdicts[i].Faults);
        Column(Tag.Usable, i => verdicts[i].Usable ? (byte)1 : (byte)0);
        Column(Tag.FirstBreak, i => verdicts[i].FirstBreak);
        Column(Tag.ExpectedBreak, i => verdicts[i].ExpectedBreak);
        Column(Tag.Rms, i => verdicts[i].Rms);
        Column(Tag.Noise, i => verdicts[i].Noise);

        void Column<T>(Tag tag, Func<int, T> value) where T : unmanaged, IEquatable<T>
        {
            int size = Unsafe.SizeOf<T>();
            Span<byte> bytes = output.GetSpan(5 + (size * traces.Length));
            Span<T> values = MemoryMarshal.Cast<byte, T>(bytes.Slice(5, size * traces.Length));
            for (int i = 0; i < values.Length; i++)
                values[i] = value(i);

            // The channels are always written out, for they give the number of traces.
            int length = tag != Tag.Channel && values.Length > 0 && !values.ContainsAnyExcept(values[0]) ? size : size * values.Length;
            bytes[0] = (byte)tag;
            BinaryPrimitives.WriteInt32LittleEndian(bytes[1..], length);
            output.Advance(5 + length);
        }
    }

    public static (ImmutableArray<TraceHeader> Traces, ImmutableArray<TraceVerdict> Verdicts) Read(ReadOnlySpan<byte> bytes, string[] lines)
    {
        ReadOnlySpan<int> channels = MemoryMarshal.Cast<byte, int>(Find(bytes, Tag.Channel));
        int count = channels.Length;
        Values<double> x = new(bytes, Tag.X, count), y = new(bytes, Tag.Y, count), point = new(bytes, Tag.StationPoint, count);
        Values<int> line = new(bytes, Tag.StationLine, count), index = new(bytes, Tag.StationIndex, count);
        Values<float> elevation = new(bytes, Tag.Elevation, count), depth = new(bytes, Tag.Depth, count);
        Values<float> uphole = new(bytes, Tag.UpholeTime, count), water = new(bytes, Tag.WaterDepth, count);
        Values<float> offset = new(bytes, Tag.StatedOffset, count);
        Values<int> cdp = new(bytes, Tag.Cdp, count), sensor = new(bytes, Tag.SensorFaults, count), faults = new(bytes, Tag.Faults, count);
        Values<float> firstBreak = new(bytes, Tag.FirstBreak, count), expected = new(bytes, Tag.ExpectedBreak, count);
        Values<float> rms = new(bytes, Tag.Rms, count), noise = new(bytes, Tag.Noise, count);
        Values<byte> usable = new(bytes, Tag.Usable, count);

        var traces = new TraceHeader[count];
        var verdicts = new TraceVerdict[count];
        for (int i = 0; i < count; i++)
        {
            Site receiver = new()
            {
                Position = double.IsNaN(x[i]) ? null : new Point(x[i], y[i]),
                Station = (uint)line[i] < lines.Length ? new Station(lines[line[i]], point[i], index[i]) : null,
                Elevation = Given(elevation[i]),
                Depth = Given(depth[i]),
                UpholeTime = Given(uphole[i]),
                WaterDepth = Given(water[i]),
            };
            traces[i] = new TraceHeader(channels[i], receiver)
            {
                StatedOffset = Given(offset[i]),
                Cdp = cdp[i],
                SensorFaults = (SensorFaults)sensor[i],
            };
            verdicts[i] = new TraceVerdict((TraceFaults)faults[i], usable[i] != 0, firstBreak[i], expected[i], rms[i], noise[i]);
        }
        return (ImmutableCollectionsMarshal.AsImmutableArray(traces), ImmutableCollectionsMarshal.AsImmutableArray(verdicts));

        static float? Given(float value) => float.IsNaN(value) ? null : value;
    }

    private static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> bytes, Tag tag)
    {
        while (bytes.Length >= 5 && BinaryPrimitives.ReadUInt32LittleEndian(bytes[1..]) is var length && length <= bytes.Length - 5)
        {
            if (bytes[0] == (byte)tag)
                return bytes.Slice(5, (int)length);
            bytes = bytes[(5 + (int)length)..];
        }
        throw new InvalidDataException($"The column {tag} is missing.");
    }

    private readonly ref struct Values<T> where T : unmanaged
    {
        private readonly ReadOnlySpan<T> values;
        private readonly int stride;

        public Values(ReadOnlySpan<byte> bytes, Tag tag, int count)
        {
            values = MemoryMarshal.Cast<byte, T>(Find(bytes, tag));
            stride =
                values.Length == count ? 1 : values.Length == 1 ? 0 : throw new InvalidDataException($"The column {tag} is not whole.");
        }

        public T this[int trace] => values[trace * stride];
    }
}
