using System.Text;
using Field.Acquisition.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

public sealed class Seg2ParserTests
{
    private const string Interval = "SAMPLE_INTERVAL 0.00025";

    [Theory]
    [InlineData(1, 2, -300, -300), InlineData(2, 4, -70000, -70000), InlineData(4, 4, 0xC0200000, -2.5)]
    [InlineData(5, 8, 0x4004000000000000, 2.5)]
    public void Every_sample_code_follows_the_files_byte_order(int code, int width, long word, double value)
    {
        foreach (ByteOrder order in Enum.GetValues<ByteOrder>())
        {
            byte[] bytes = new HandMade { Order = order, Code = code, Width = width, Words = [0, 0, 0, word] }.Bytes([Interval]);
            Assert.Equal([0, 0, 0, (float)value], ReadOne(bytes).Samples[0].ToArray());
        }
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Twenty_bit_samples_take_their_exponents_from_the_low_nibble_up(bool big)
    {
        var file = new HandMade
        {
            Order = big ? ByteOrder.Big : ByteOrder.Little,
            Code = 3,
            Width = 2,
            Words = [0x3210, 5, 5, -6, 1],
            Samples = 4
        };
        Assert.Equal([5, 10, -20, 8], ReadOne(file.Bytes([Interval])).Samples[0].ToArray());
    }

    [Theory]
    [InlineData("27/07/2021", " 9:08:46", true), InlineData("27/Jul/2021", "09:08:46", true), InlineData("27/JUL/2021", "9:08:46", true)]
    [InlineData("2021-07-27", "09:08:46", true), InlineData("27/07/2021", null, false), InlineData("someday", "9:08:46", false)]
    public void Dates_come_in_many_forms_or_not_at_all(string date, string? time, bool known)
    {
        var file = new HandMade { File = ["ACQUISITION_DATE " + date, time is null ? "NOTE" : "ACQUISITION_TIME " + time] };
        Assert.Equal(known ? new DateTime(2021, 7, 27, 9, 8, 46) : null, ReadOne(file.Bytes([Interval])).Header.RecordedAt);
    }

    [Theory]
    [InlineData("\0"), InlineData(""), InlineData("\r\n"), InlineData(";")]
    public void Strings_are_stepped_by_length_whatever_ends_them(string terminator)
    {
        var file = new HandMade { Terminator = terminator, File = ["NOTE one\n DELAY 9\n", "", "\u00ff\u0001"] };
        ShotHeader header = ReadOne(file.Bytes(["Sample_Interval\t 2.083333E-005", "delay -0,010", "SHOT_SEQUENCE_NUMBER 44"])).Header;
        Assert.Equal((2.083333e-5, -0.01, 44), (header.SampleInterval, header.Delay, header.Ffid));
    }

    [Fact]
    public void Strings_that_make_no_sense_do_not_block_the_samples()
    {
        byte[] bytes = new HandMade { File = ["INSTRUMENT OYO"] }.Bytes([Interval]);
        bytes.AsSpan(32 + 400, 4).Fill(0xEE);
        Assert.Equal([1, 2, 3], ReadOne([.. bytes, .. "left over"u8]).Samples[0].ToArray());
    }

    [Fact]
    public void Each_trace_has_its_own_descaling_and_stack()
    {
        ShotRecord shot =
            ReadOne(new HandMade().Bytes([Interval, "DESCALING_FACTOR 0.5"], [Interval, "DESCALING_FACTOR 3", "STACK 4"], [Interval]));
        Assert.Equal([0.5f, 0.75f, 1], shot.Samples.Select(trace => trace.Span[0]));
    }

    [Fact]
    public void A_summit_x_delay_is_before_the_shot_on_every_trace()
    {
        string[] trace = [Interval, "DELAY 0.2"];
        ShotHeader header =
            ReadOne(new HandMade().Bytes([.. trace, "UNIT_UNIQUE_ID "], [.. trace, "UNIT_UNIQUE_ID 01 - 58"], trace)).Header;

        Assert.Equal((-0.2, 3), (header.Delay, header.SampleCount));
        Assert.Equal(0.2, ReadOne(new HandMade().Bytes(trace)).Header.Delay);
        Assert.Equal(0.05, ReadOne(new HandMade().Bytes(trace), new() { DelayMs = 50 }).Header.Delay);
    }

    [Theory]
    [InlineData("METER", 1), InlineData("CENTIMETERS", 0.01), InlineData("feet", 0.3048), InlineData("INCHES", 0.0254)]
    [InlineData("NONE", 1)]
    public void Locations_are_in_the_files_unit(string unit, double metres)
    {
        ShotHeader header = ReadOne(new HandMade { File = ["UNITS " + unit] }.Bytes(
            [Interval, "SOURCE_LOCATION 100", "RECEIVER_LOCATION 130 40 12", "SOURCE_STATION_NUMBER 2", "RECEIVER_STATION_NUMBER 7",
                "RECEIVER_LINE_NUMBER 1"])).Header;
        Assert.Equal(50 * metres, header.Offset(0)!.Value, 1e-9);
        Assert.Equal(12 * metres, header.Traces[0].Receiver.Elevation!.Value, 1e-5);
        Assert.Equal((new Station("", 2), new Station("1", 7)), (header.Source.Station, header.Traces[0].Receiver.Station));
    }

    [Fact]
    public void Three_long_components_stay_three_traces()
    {
        ShotRecord shot = ReadOne(new HandMade { Words = new long[70_000] }.Bytes([Interval], [Interval], [Interval]));
        Assert.Equal((3, 70_000), (shot.Samples.Count, shot.Header.SampleCount));
    }

    [Fact]
    public void The_recorders_own_file_name_numbers_a_record_and_trace_types_are_heeded()
    {
        string[] trace = [Interval, @"RAW_RECORD D:\line2\1068.DAT"];
        ShotHeader header = ReadOne(new HandMade().Bytes([.. trace, "TRACE_TYPE UPHOLE"], [.. trace, "TRACE_TYPE DEAD"], trace)).Header;
        Assert.Equal(1068, header.Ffid);
        Assert.Equal([(2, SensorFaults.MarkedDead), (3, SensorFaults.None)], header.Traces.Select(t => (t.Channel, t.SensorFaults)));
    }

    [Fact]
    public void Polarity_skew_components_and_tests_are_heeded()
    {
        string[] common = [Interval, "SKEW 0.0001", "TRACE_TYPE TEST_DATA"];
        ShotRecord shot =
            ReadOne(new HandMade().Bytes([.. common, "POLARITY 1"], [.. common, "POLARITY -1", "RECEIVER SH_HORIZONTAL_GEOPHONE 1"]));
        Assert.Equal((2f, -2f), (shot.Samples[0].Span[1], shot.Samples[1].Span[1]));
        Assert.Equal((0.0001, true, TraceKind.Crossline), (shot.Header.Delay, shot.Header.IsTest, shot.Header.Traces[1].Kind));
    }

    /// <summary>With a pointer table far larger than its traces need, and blocks at odd offsets.</summary>
    private sealed record HandMade
    {
        public ByteOrder Order { get; init; } = ByteOrder.Little;

        public int Code { get; init; } = 2;

        public int Width { get; init; } = 4;

        public long[] Words { get; init; } = [1, 2, 3];

        public int? Samples { get; init; }

        public string Terminator { get; init; } = "\0";

        public string[] File { get; init; } = [];

        public byte[] Bytes(params string[][] traces)
        {
            byte[] bytes = [.. new byte[32 + 400], .. Strings(File)];
            Put(bytes, (0, 2, 0x3A55), (2, 2, 1), (4, 2, 400), (6, 2, traces.Length), (8, 1, Terminator.Length));
            Encoding.ASCII.GetBytes(Terminator, bytes.AsSpan(9));
            for (int i = 0; i < traces.Length; i++)
            {
                byte[] block = [.. new byte[32], .. Strings(traces[i])], data = new byte[Width * Words.Length];
                Put(block, (0, 2, 0x4422), (2, 2, block.Length), (4, 4, data.Length), (8, 4, Samples ?? Words.Length), (12, 1, Code));
                Put(data, [.. Words.Select((word, j) => (j * Width, Width, word))]);
                Put(bytes, (32 + 4 * i, 4, bytes.Length));
                bytes = [.. bytes, .. block, .. data];
            }
            return bytes;
        }

        private IEnumerable<byte> Strings(string[] strings) => strings.SelectMany(text =>
        {
            byte[] entry = [0, 0, .. Encoding.Latin1.GetBytes(text + Terminator)];
            Put(entry, (0, 2, entry.Length));
            return entry;
        });

        private void Put(byte[] bytes, params (int Offset, int Width, long Value)[] fields)
        {
            foreach (var (offset, width, value) in fields)
                new FieldWriter(bytes, Order).Integer(offset + 1, width, value);
        }
    }
}
