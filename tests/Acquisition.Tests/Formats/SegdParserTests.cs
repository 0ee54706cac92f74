using System.Text;
using Field.Acquisition.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

public sealed class SegdParserTests
{
    [Theory]
    [InlineData(8015, "0F4140004000BFFF8000", 4, 0.5), InlineData(8022, "28", 1, 8), InlineData(8024, "B7FF", 1, -32)]
    [InlineData(8036, "FFFFFE", 1, -2), InlineData(8038, "00010000", 1, 65536), InlineData(8042, "B0", 1, -8)]
    [InlineData(8044, "5000", 1, 128)]
    [InlineData(8048, "C276A000", 1, -118.625), InlineData(8058, "C0200000", 1, -2.5), InlineData(8080, "4004000000000000", 1, 2.5)]
    [InlineData(9036, "FEFFFF", 1, -2), InlineData(9038, "00000100", 1, 65536), InlineData(9058, "000020C0", 1, -2.5)]
    [InlineData(9080, "0000000000000440", 1, 2.5)]
    public void Every_sample_code_gives_its_known_value(int code, string hex, int samples, double value)
    {
        var record = new HandMade(code);
        record.AddSet(1, channels: 2, samples: 8 * samples, data: Convert.FromHexString(string.Concat(Enumerable.Repeat(hex, 8))));
        Assert.Equal((float)value, ReadOne(record.Bytes).Samples[1].Span[7 * samples]);
    }

    [Fact]
    public void Times_and_counts_are_decimal_digits() =>
        Assert.Equal((1234, new DateTime(2021, 5, 8, 20, 46, 39)), ReadOne(new HandMade().AddSet(1, 2).Bytes).Header is var header
            ? (header.Ffid, header.RecordedAt)
            : default);

    [Fact]
    public async Task Samples_are_descaled_for_the_shot_and_stored_for_inspection()
    {
        HandMade record = new HandMade().AddSet(1, 2);
        new FieldWriter(record.Sets[0]).I16(7, 0x6DAF);
        Assert.Equal(2.696835e-4, ReadOne(record.Bytes).Samples[0].Span[0], 1e-9);
        Assert.Equal(1, (await InspectAsync(record.Bytes)).FirstTraceRms);
    }

    [Fact]
    public async Task Every_channel_set_is_walked_and_auxiliary_ones_are_kept_apart()
    {
        HandMade record = new HandMade().AddSet(9, 2, samples: 30).AddSet(1, 3).AddSet(0, 0).AddSet(1, 12);
        ShotHeader header = ReadOne(record.Bytes).Header;

        Assert.Equal(Enumerable.Range(1, 15), header.Traces.Select(trace => trace.Channel));
        Assert.Equal((10, 2L), (header.SampleCount, (await InspectAsync(record.Bytes)).AuxTraces));
    }

    [Fact]
    public void Traces_may_come_in_any_order()
    {
        HandMade record = new HandMade().AddSet(1, 2).AddSet(1, 2);
        (record.Traces[1], record.Traces[2]) = (record.Traces[2], record.Traces[1]);
        Assert.Equal([1, 3, 2, 4], ReadOne(record.Bytes).Header.Traces.Select(trace => trace.Channel));
    }

    [Fact]
    public void Bad_digits_in_a_field_that_is_not_needed_do_no_harm()
    {
        HandMade record = new HandMade().AddSet(1, 2);
        (record.Sets[0][13], record.General[14]) = (0xCF, 0x3B);
        Assert.Null(ReadOne(record.Bytes).Header.RecordedAt);
    }

    [Fact]
    public void A_trace_of_no_channel_set_stops_the_reading_at_its_byte()
    {
        HandMade record = new HandMade().AddSet(1, 3);
        record.Traces[2][3] = 0x13;
        var (shots, refusal) = TryRead([.. new HandMade().AddSet(1, 1).Bytes, .. record.Bytes]);

        Assert.Single(shots);
        Assert.Contains($"byte {128 + 92 + 128 + 2 * 92}", refusal!.Cause);
    }

    [Theory]
    [InlineData(1, 10), InlineData(1, 11), InlineData(3, 10), InlineData(3, 11)]
    public void With_no_extension_the_sample_count_is_the_one_that_fits(int channels, int samples)
    {
        byte[] bytes = new HandMade { Extensions = 0 }.AddSet(1, channels, samples).Bytes;
        Assert.Equal([samples, samples], Read([.. bytes, .. bytes]).Select(shot => shot.Header.SampleCount));
    }

    [Fact]
    public void Long_traces_use_the_24_bit_count() =>
        Assert.Equal(900_001, ReadOne(new HandMade().AddSet(1, 1, 900_001).Bytes).Header.SampleCount);

    [Fact]
    public void Escapes_lead_to_the_second_general_header()
    {
        HandMade record = new HandMade { Extended = new byte[32 * 300] }.AddSet(1, 1);
        var general = new FieldWriter(record.General);
        general.I16(1, 0xFFFF);
        general.I24(32 + 1, 11_234);
        general.I16(31, 0xFFFF);
        general.I16(32 + 6, 200);
        general.I16(32 + 8, 100);
        Assert.Equal(11_234, ReadOne(record.Bytes).Header.Ffid);
    }

    [Theory]
    [InlineData("RECORD", 0), InlineData("FIXREC", 512)]
    public void A_label_trailers_and_block_padding_are_stepped_over(string structure, int block)
    {
        HandMade record = new HandMade().AddSet(1, 2);
        record.General[32 + 13] = 2;
        byte[] bytes = [.. record.Bytes, .. Enumerable.Repeat((byte)0xC1, 64)];
        bytes = [.. bytes, .. Enumerable.Repeat((byte)' ', Math.Max(block - bytes.Length, 0))];
        byte[] label = Encoding.ASCII.GetBytes($"   1SD2.1{structure}B1  {block,10}".PadRight(128));
        Assert.Equal(2, Read([.. label, .. bytes, .. bytes]).Count);
    }

    [Theory]
    [InlineData(2, 1, true, false), InlineData(2, 4, true, true), InlineData(1, 1, false, null)]
    public void Sercel_says_whether_a_vibrators_record_is_correlated(int source, int process, bool isVibrator, bool? isCorrelated)
    {
        HandMade record = new HandMade(manufacturer: 13) { Extended = new byte[1024], Extensions = 7 }.AddSet(1, 3);
        record.General[30] = 0x32;
        foreach ((int at, int value) in new[] { (29, source), (141, process), (505, 12_000) })
            new FieldWriter(record.Extended).I32(at, value);
        VibroseisMarks marks = ReadOne(record.Bytes).Header.Marks;
        Assert.Equal((isVibrator, isCorrelated, isVibrator ? 12 : 0), (marks.IsVibrator, marks.IsCorrelated, marks.Sweep.Seconds));
    }

    [Fact]
    public void Sercel_gives_positions_and_sensor_tests_and_an_unmeasured_value_is_no_fault()
    {
        HandMade record = new HandMade(manufacturer: 13) { Extended = new byte[1024], Extensions = 7 }.AddSet(1, 3);
        record.General[30] = 0x32;
        new FieldWriter(record.Extended).F64(573, 400_000);
        new FieldWriter(record.Extended).F64(581, 5_000_000);
        for (int i = 0; i < 3; i++)
        {
            var trace = new FieldWriter(record.Traces[i].AsSpan(20));
            trace.F64(32 + 1, 400_030.5 + i);
            trace.F64(32 + 9, 5_000_000);
            trace.F32(32 + 17, i == 0 ? float.NaN : 212);
            trace.I32(64 + 9, -1);
        }
        (record.Traces[1][20 + 64 + 21], record.Traces[2][20 + 128 + 24], record.Traces[2][20 + 192 + 7]) = (1, 1, 1);
        ShotHeader header = ReadOne(record.Bytes).Header;

        Assert.Equal((30.5, new Station("12", 1001.5, 2)), (header.Offset(0), header.Source.Station));
        Assert.Equal([null, 212f, 212f], header.Traces.Select(trace => trace.Receiver.Elevation));
        Assert.Equal([SensorFaults.None, SensorFaults.Tilt, SensorFaults.Leakage | SensorFaults.MarkedDead],
            header.Traces.Select(t => t.SensorFaults));
        record.General[16] = 0x50;
        Assert.Null(ReadOne(record.Bytes).Header.Source.Position);
    }

    [Theory]
    [InlineData(20), InlineData(61)]
    public async Task A_node_gather_can_be_inspected_but_is_no_shot(int manufacturer)
    {
        HandMade record = new HandMade(manufacturer: manufacturer).AddSet(1, 8);
        Assert.Equal(8, ReadOne(record.Bytes).Samples.Count);
        record.Traces.ForEach(trace => trace[25] = 1);

        Assert.Contains("receiver gather", Refusal(record.Bytes).Cause);
        FileSummary summary = await InspectAsync(record.Bytes);
        Assert.Equal((8L, null), (summary.Traces, summary.Damage));
    }

    [Theory]
    [InlineData(30_000_000, false), InlineData(10_000, true)]
    public async Task A_Fairfield_node_names_each_traces_shot_unless_its_slices_run_end_to_end(long microsecondsApart, bool isContinuous)
    {
        HandMade record = new HandMade(manufacturer: 20) { Extensions = 3 }.AddSet(1, 8);
        Array.Clear(record.General, 64, 32);
        foreach ((int i, byte[] trace) in record.Traces.Index())
        {
            trace[25] = 1;
            FieldWriter extensions = new(trace.AsSpan(20));
            extensions.I32(33, 7);
            extensions.I32(37, 501 + i);
            extensions.Integer(65, 8, 1_500_000_000_000_000 + (i * microsecondsApart));
        }

        var (_, traces, refusal) = await Gathers.GatherTests.ReadAsync(record.Bytes);
        Assert.Equal(isContinuous, refusal?.Cause.Contains("continuous") is true);
        ShotHeader[] shots = [.. Gathers.GatherTests.Gather(traces).Select(shot => shot.Header)];
        Assert.Equal(isContinuous ? [] : Enumerable.Range(501, 8), shots.Select(shot => shot.Ffid));
        Assert.All(shots, shot => Assert.Equal(
            (new Station("7", shot.Ffid), new DateTime(2017, 7, 14, 2, 40, 0).AddSeconds(30 * (shot.Ffid - 501))),
            (shot.Source.Station!.Value, shot.RecordedAt!.Value)));
    }

    [Fact]
    public void Revision_3_gives_gps_time_a_plain_multiplier_positions_and_an_open_ended_trailer()
    {
        byte[] plain = Bytes("segd3", Shot(9, channels: 1, samples: 4)), position = new byte[32];
        var block = new FieldWriter(position);
        block.F64(1, 400_000);
        block.F64(9, 5_000_000);
        block.F64(17, double.PositiveInfinity);
        (position[26], position[31]) = (1, 0x51);
        byte[] bytes = [.. plain[..128], .. position, .. plain[128..], .. Enumerable.Repeat((byte)0x70, 96)];
        var all = new FieldWriter(bytes);
        all.I16(12, 0xF000);
        all.I16(32 + 23, 4);
        all.I32(32 + 13, -1);
        all.Integer(64 + 1, 8, (new DateTime(2020, 1, 1, 0, 0, 18) - new DateTime(1980, 1, 6)).Ticks / 10);
        all.F32(160 + 17, 0.5f);

        List<ShotRecord> shots = Read([.. bytes, .. bytes]);
        Assert.Equal(2, shots.Count);
        Assert.Equal(new DateTime(2020, 1, 1), shots[1].Header.RecordedAt);
        Assert.Equal(new Site { Station = new("", 109), Position = new Point(400_000, 5_000_000) }, shots[1].Header.Source);
        Assert.Equal(ReadOne(plain).Samples[0].Span[0] / 2, shots[1].Samples[0].Span[0]);
    }

    /// <summary>
    /// As an INOVA record is reported to be: no label, a length in microseconds, optional blocks in any order, sets out of order,
    /// thirteen extensions of which nine are the vendor's, escaped stations, and infinity for a position that is not set.
    /// </summary>
    [Fact]
    public void Revision_3_is_read_with_a_real_recorders_quirks()
    {
        ShotRecord shot = Shot(9, channels: 4, samples: 4);
        byte[] plain = Bytes("segd3", shot);
        static byte[] Block(int type, double x = 0, double y = 0)
        {
            byte[] block = new byte[32];
            new FieldWriter(block).F64(1, x);
            new FieldWriter(block).F64(9, y);
            (block[26], block[31]) = (1, (byte)type);
            return block;
        }
        byte[] Set(int number)
        {
            byte[] set = plain[128..224];
            (set[2], set[22], set[27]) = ((byte)number, 1, 13);
            return set;
        }
        byte[] Trace(int set)
        {
            byte[] own = plain.AsSpan(224 + (set - 1) * 68, 68).ToArray();
            (own[3], own[5], own[9], own[20 + 23]) = ((byte)set, 1, 13, 1);
            double x = set == 2 ? double.PositiveInfinity : 400_000 + set;
            return [.. own[..52], .. Enumerable.Range(0xB0, 9).SelectMany(type => Block(type, 7e5, 7e5)),
                .. Block(0x50), .. Block(0x51, x, set == 2 ? x : 5e6), .. Block(0x52, double.PositiveInfinity), .. own[52..]];
        }
        byte[] bytes = [.. plain[..96], .. Block(0x12), .. plain[96..128], .. Block(0x10), .. Enumerable.Range(1, 4).SelectMany(Set),
            .. ((int[])[1, 3, 2, 4]).SelectMany(Trace)];
        (bytes[11], bytes[28], bytes[32 + 23]) = ((byte)(0x50 | bytes[11] & 15), 4, 5);

        ShotRecord read = ReadOne(bytes);
        Assert.Equal((4, 0.002, 109), (read.Header.SampleCount, read.Header.SampleInterval, read.Header.Source.Station?.Point));
        Assert.Equal([(1, 110, 400_001), (3, 112, 400_003), (2, 111, null), (4, 113, 400_004)],
            read.Header.Traces.Select(trace => (trace.Channel, trace.Receiver.Station!.Value.Point, trace.Receiver.Position?.X)));
        Assert.Equal(shot.Samples[2].ToArray(), read.Samples[1].ToArray());
    }

    [Fact]
    public void Multiplexed_data_are_named() =>
        Assert.Contains(
            "multiplexed", Refusal(new HandMade(15).AddSet(1, 2).Bytes.Select((b, i) => i == 21 ? (byte)0x48 : b).ToArray()).Cause);

    /// <summary>A revision 2.1 record of 10 ms at 1 ms, put together apart from the simulator's writer. Its samples are 1.</summary>
    private sealed class HandMade(int code = 8058, int manufacturer = 50)
    {
        public byte[] General { get; } = Convert.FromHexString(
            $"1234{code:0000}000000000000212128204639{manufacturer}00000000001000008FFF0100000000"
            + "0000000000000000000002010000000000000200000000000000000000000000"
            + "00000000000C00000003E9800002000000000300000000000000000000000000");

        public byte[] Extended { get; init; } = [];

        public int Extensions { get; init; } = 1;

        public List<byte[]> Sets { get; } = [];

        public List<byte[]> Traces { get; } = [];

        public byte[] Bytes => [.. General, .. Sets.SelectMany(set => set), .. Extended, .. Traces.SelectMany(trace => trace)];

        public HandMade AddSet(int type, int channels, int samples = 10, byte[]? data = null)
        {
            int number = Sets.Count + 1;
            new FieldWriter(General).Bcd(29, 1, number);
            Sets.Add(Convert.FromHexString((channels == 0 ? "" : $"01{number:00}000000050000{channels:0000}{type}003").PadRight(64, '0')));
            data ??= [.. Enumerable.Range(0, samples).SelectMany(_ => new byte[] { 0x3F, 0x80, 0, 0 })];
            for (int i = 1; i <= channels; i++)
            {
                string header = $"123401{number:00}{i:0000}000000{Extensions:X2}".PadRight(40, '0');
                string extension = Extensions == 0 ? "" : $"000001{i:X6}01{samples:X6}".PadRight(64 * Extensions, '0');
                Traces.Add([.. Convert.FromHexString(header + extension), .. data]);
            }
            return this;
        }
    }
}
