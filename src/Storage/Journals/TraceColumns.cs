using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Storage.Journals;

/// <summary>
/// A shot's trace headers and trace verdicts, as columns: a tag byte, a 32-bit length, and little-endian values, one for each trace
/// or one for all. A reader skips tags that it does not know, and gives a column that is absent its default. NaN stands for "not given".
/// </summary>
internal static class TraceColumns
{
    // A new field is one more line in either table: a tag that has never been used, its value in journals that lack it, get and set.
    private static readonly Column<TraceHeader>[] HeaderColumns =
    [
        Of(11, float.NaN, (TraceHeader row) => row.StatedOffset ?? float.NaN, (row, value) => row with { StatedOffset = Given(value) }),
        Of(12, 0, (TraceHeader row) => row.Cdp, (row, value) => row with { Cdp = value }),
        Of(13, 0, (TraceHeader row) => (int)row.SensorFaults, (row, value) => row with { SensorFaults = (SensorFaults)value }),
        Of(14, (byte)0, (TraceHeader row) => (byte)row.Kind, (row, value) => row with { Kind = (TraceKind)value }),
        Of(15, 0f, (TraceHeader row) => row.AppliedStatic, (row, value) => row with { AppliedStatic = value }),
        Of(16, float.NaN, (TraceHeader row) => row.Receiver.Static ?? float.NaN,
            (row, value) => row with { Receiver = row.Receiver with { Static = Given(value) } }),
    ];

    private static readonly Column<TraceVerdict>[] VerdictColumns =
    [
        Of(64, 0, (TraceVerdict row) => (int)row.Faults, (row, value) => row with { Faults = (TraceFaults)value }),
        Of(65, (byte)1, (TraceVerdict row) => row.Usable ? (byte)1 : (byte)0, (row, value) => row with { Usable = value != 0 }),
        Of(66, float.NaN, (TraceVerdict row) => row.FirstBreak, (row, value) => row with { FirstBreak = value }),
        Of(67, float.NaN, (TraceVerdict row) => row.ExpectedBreak, (row, value) => row with { ExpectedBreak = value }),
        Of(68, float.NaN, (TraceVerdict row) => row.Rms, (row, value) => row with { Rms = value }),
        Of(69, float.NaN, (TraceVerdict row) => row.Noise, (row, value) => row with { Noise = value }),
        Of(70, 1f, (TraceVerdict row) => row.Weight, (row, value) => row with { Weight = float.IsNaN(row.FirstBreak) ? 0 : value }),
        Of(71, float.NaN, (TraceVerdict row) => row.PeakTime, (row, value) => row with { PeakTime = value }),
        Of(72, float.NaN, (TraceVerdict row) => row.Skew, (row, value) => row with { Skew = value }),
        Of(73, 0f, (TraceVerdict row) => row.Displacement, (row, value) => row with { Displacement = value }),
        Of(74, float.NaN, (TraceVerdict row) => row.Lag, (row, value) => row with { Lag = value }),
    ];

    /// <summary>The channel and the receiver's site, whose parts depend on each other. The values are stored.</summary>
    private enum Tag : byte { Channel = 1, X, Y, StationLine, StationPoint, StationIndex, Elevation, Depth, UpholeTime, WaterDepth }

    private sealed record Column<TRow>(Action<IBufferWriter<byte>, ImmutableArray<TRow>> Write, Action<ReadOnlySpan<byte>, TRow[]> Read);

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
        Column(Tag.Channel, trace => trace.Channel);
        Column(Tag.X, trace => trace.Receiver.Position?.X ?? double.NaN);
        Column(Tag.Y, trace => trace.Receiver.Position?.Y ?? double.NaN);
        Column(Tag.StationLine, trace => trace.Receiver.Station is { } station ? indexOf[station.Line] : -1);
        Column(Tag.StationPoint, trace => trace.Receiver.Station?.Point ?? 0);
        Column(Tag.StationIndex, trace => trace.Receiver.Station?.Index ?? 0);
        Column(Tag.Elevation, trace => trace.Receiver.Elevation ?? float.NaN);
        Column(Tag.Depth, trace => trace.Receiver.Depth ?? float.NaN);
        Column(Tag.UpholeTime, trace => trace.Receiver.UpholeTime ?? float.NaN);
        Column(Tag.WaterDepth, trace => trace.Receiver.WaterDepth ?? float.NaN);
        foreach (Column<TraceHeader> column in HeaderColumns)
            column.Write(output, traces);
        foreach (Column<TraceVerdict> column in VerdictColumns)
            column.Write(output, verdicts);

        void Column<T>(Tag tag, Func<TraceHeader, T> value) where T : unmanaged, IEquatable<T> => WriteColumn(output, tag, traces, value);
    }

    public static (ImmutableArray<TraceHeader> Traces, ImmutableArray<TraceVerdict> Verdicts) Read(ReadOnlySpan<byte> bytes, string[] lines)
    {
        if (!TryFind(bytes, Tag.Channel, out ReadOnlySpan<byte> found))
            throw new InvalidDataException("The channels are missing.");
        ReadOnlySpan<int> channels = MemoryMarshal.Cast<byte, int>(found);
        int count = channels.Length;
        Values<double> x = new(bytes, Tag.X, count, double.NaN), y = new(bytes, Tag.Y, count, double.NaN);
        Values<double> point = new(bytes, Tag.StationPoint, count, 0);
        Values<int> line = new(bytes, Tag.StationLine, count, -1), index = new(bytes, Tag.StationIndex, count, 0);
        Values<float> elevation = new(bytes, Tag.Elevation, count, float.NaN), depth = new(bytes, Tag.Depth, count, float.NaN);
        Values<float> uphole = new(bytes, Tag.UpholeTime, count, float.NaN), water = new(bytes, Tag.WaterDepth, count, float.NaN);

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
            traces[i] = new TraceHeader(channels[i], receiver);
        }
        foreach (Column<TraceHeader> column in HeaderColumns)
            column.Read(bytes, traces);
        foreach (Column<TraceVerdict> column in VerdictColumns)
            column.Read(bytes, verdicts);
        return (ImmutableCollectionsMarshal.AsImmutableArray(traces), ImmutableCollectionsMarshal.AsImmutableArray(verdicts));
    }

    private static float? Given(float value) => float.IsNaN(value) ? null : value;

    private static Column<TRow> Of<TRow, T>(byte tag, T absent, Func<TRow, T> get, Func<TRow, T, TRow> set)
        where T : unmanaged, IEquatable<T> => new((output, rows) => WriteColumn(output, (Tag)tag, rows, get), (bytes, rows) =>
    {
        Values<T> values = new(bytes, (Tag)tag, rows.Length, absent);
        for (int i = 0; i < rows.Length; i++)
            rows[i] = set(rows[i], values[i]);
    });

    private static void WriteColumn<TRow, T>(IBufferWriter<byte> output, Tag tag, ImmutableArray<TRow> rows, Func<TRow, T> value)
        where T : unmanaged, IEquatable<T>
    {
        int size = Unsafe.SizeOf<T>();
        Span<byte> bytes = output.GetSpan(5 + (size * rows.Length));
        Span<T> values = MemoryMarshal.Cast<byte, T>(bytes.Slice(5, size * rows.Length));
        for (int i = 0; i < values.Length; i++)
            values[i] = value(rows[i]);

        // The channels are always written out, for they give the number of traces.
        int length = tag != Tag.Channel && values.Length > 0 && !values.ContainsAnyExcept(values[0]) ? size : size * values.Length;
        bytes[0] = (byte)tag;
        BinaryPrimitives.WriteInt32LittleEndian(bytes[1..], length);
        output.Advance(5 + length);
    }

    private static bool TryFind(ReadOnlySpan<byte> bytes, Tag tag, out ReadOnlySpan<byte> column)
    {
        while (bytes.Length >= 5 && BinaryPrimitives.ReadUInt32LittleEndian(bytes[1..]) is var length && length <= bytes.Length - 5)
        {
            column = bytes.Slice(5, (int)length);
            if (bytes[0] == (byte)tag)
                return true;
            bytes = bytes[(5 + (int)length)..];
        }
        column = default;
        return bytes.IsEmpty ? false : throw new InvalidDataException("The columns are cut short.");
    }

    private readonly ref struct Values<T> where T : unmanaged
    {
        private readonly ReadOnlySpan<T> values;
        private readonly int stride;

        public Values(ReadOnlySpan<byte> bytes, Tag tag, int count, T absent)
        {
            values = TryFind(bytes, tag, out ReadOnlySpan<byte> column) ? MemoryMarshal.Cast<byte, T>(column) : new[] { absent };
            stride =
                values.Length == count ? 1 : values.Length == 1 ? 0 : throw new InvalidDataException($"The column {tag} is not whole.");
        }

        public T this[int trace] => values[trace * stride];
    }
}
