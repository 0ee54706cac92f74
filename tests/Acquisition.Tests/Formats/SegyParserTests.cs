using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using Field.Acquisition.Formats;
using Field.Acquisition.Formats.Segy;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

/// <summary>Most of these are files that users of other readers have reported as misread or refused.</summary>
public sealed class SegyParserTests
{
    [Theory]
    [InlineData(1, 4, 0xC276A000, -118.625), InlineData(2, 4, -70000, -70000), InlineData(3, 2, -300, -300), InlineData(4, 4, 0x28064, -25)]
    [InlineData(5, 4, 0xC0200000, -2.5), InlineData(6, 8, 0x4004000000000000, 2.5), InlineData(7, 3, -70000, -70000)]
    [InlineData(8, 1, -3, -3)]
    [InlineData(9, 8, -1L << 40, -1099511627776), InlineData(10, 4, 1L << 31, 2147483648), InlineData(11, 2, 65000, 65000)]
    [InlineData(12, 8, long.MinValue, 9223372036854775808), InlineData(15, 3, 1 << 23, 8388608), InlineData(16, 1, 200, 200)]
    public void Every_sample_code_gives_its_known_value_in_both_byte_orders(int code, int width, long word, double value)
    {
        foreach (ByteOrder order in Enum.GetValues<ByteOrder>())
        {
            ShotRecord shot = ReadOne(new HandMadeSegy(order: order).Store(code, width, [.. Enumerable.Repeat(word, 21)]).Bytes);
            Assert.Equal(Enumerable.Repeat((float)value, 21), shot.Samples[3].ToArray());
            Assert.Empty(shot.Warnings);
        }
    }

    [Fact]
    public void Bytes_swapped_in_pairs_are_read()
    {
        HandMadeSegy file = new HandMadeSegy().Binary(3297, 4, 0x01020304);
        byte[] bytes = file.Bytes;
        SegyFileHeader.SwapPairs(bytes.AsSpan(3200));
        Assert.Equal(12, file.AssertReadsRight(bytes: bytes).Header.Ffid);
    }

    [Fact]
    public void Sample_counts_and_intervals_are_unsigned()
    {
        ShotHeader header = new HandMadeSegy(2, 60_000).Binary(3217, 2, 40_000).Each(117, 2, 40_000).AssertReadsRight().Header;
        Assert.Equal((60_000, 0.04), (header.SampleCount, header.SampleInterval));
    }

    [Theory]
    [InlineData(-2, 4000, 0.004), InlineData(2000, -25000, 0.002), InlineData(2000, 1000, 0.001)]
    public void Of_two_intervals_the_plausible_one_is_used_and_the_conflict_reported(int binary, int trace, double expected)
    {
        ShotRecord shot = ReadOne(new HandMadeSegy().Binary(3217, 2, binary).Each(117, 2, trace).Bytes);
        Assert.Equal(expected, shot.Header.SampleInterval);
        AssertWarns(shot, "sample interval");
    }

    [Fact]
    public void With_no_interval_the_settings_must_give_one()
    {
        byte[] bytes = new HandMadeSegy().Binary(3217, 2, 0).Each(117, 2, 0).Bytes;
        Assert.Contains("sample_interval_ms", Refusal(bytes).Cause);
        Assert.Equal(0.0005, ReadOne(bytes, new() { SampleIntervalMs = 0.5 }).Header.SampleInterval);
    }

    [Theory]
    [InlineData(50, 462), InlineData(50, 20), InlineData(462, 50), InlineData(20, 50), InlineData(0, 50), InlineData(50, 0)]
    [InlineData(50, 160)]
    public void Of_two_sample_counts_the_one_that_fits_the_file_is_used(int binary, int trace)
    {
        new HandMadeSegy().Binary(3221, 2, binary).Each(115, 2, trace).AssertReadsRight();
        new HandMadeSegy(traces: 1).Binary(3221, 2, binary).Each(115, 2, trace).AssertReadsRight();
    }

    [Fact]
    public void The_record_length_and_interval_may_change_within_a_file()
    {
        HandMadeSegy later = new HandMadeSegy(samples: 80).Each(9, 4, 13).Each(117, 2, 1000);
        List<ShotRecord> shots = Read([.. new HandMadeSegy().Bytes, .. later.Su]);
        Assert.Equal([(50, 0.002), (80, 0.001)], shots.Select(shot => (shot.Header.SampleCount, shot.Header.SampleInterval)));
    }

    [Theory]
    [InlineData(0, 1, false), InlineData(0, 3, true), InlineData(1, 2, false), InlineData(1, 1, true)]
    public void Extension_1_overrules_the_standard_header(int minor, int blocks, bool little)
    {
        ShotHeader header = new HandMadeSegy(order: little ? ByteOrder.Little : ByteOrder.Big).Extend(minor, blocks)
            .Binary(3221, 2, 9).Each(115, 2, 9).Each(240 + 137, 4, 50).Each(240 + 17, 8, 70_000)
            .Each(240 + 145, 8, BitConverter.DoubleToInt64Bits(62.5)).Each(240 + 97, 8, BitConverter.DoubleToInt64Bits(10.125))
            .Each(240 + 113, 8, i => BitConverter.DoubleToInt64Bits(20.5 + i)).AssertReadsRight().Header;
        Assert.Equal((70_000, 62.5e-6, 10.375), (header.Ffid, header.SampleInterval, header.Offset(0)));
    }

    [Theory]
    [InlineData(10_000, -10, 1.0), InlineData(-12, 0, -0.012), InlineData(5, 10, 0.05), InlineData(5, 20, 0.005)]
    public void The_time_scalar_applies_to_the_delay(int delay, int scalar, double seconds) =>
        Assert.Equal(seconds, ReadOne(new HandMadeSegy().Each(109, 2, delay).Each(215, 2, scalar).Bytes).Header.Delay, 1e-12);

    [Fact]
    public void Traces_with_different_delays_are_put_on_one_axis()
    {
        HandMadeSegy file = new HandMadeSegy(traces: 2).Each(109, 2, i => i == 0 ? 10 : 4);
        ShotRecord shot = ReadOne(file.Bytes);
        Assert.Equal(0.004, shot.Header.Delay);
        Assert.Equal([0, 0, 0, .. file.Values[0]], shot.Samples[0].ToArray());
        Assert.Equal([.. file.Values[1], 0, 0, 0], shot.Samples[1].ToArray());
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Ieee_samples_under_the_ibm_code_are_read_right_with_a_warning(bool little)
    {
        HandMadeSegy file = new HandMadeSegy(30, 100, little ? ByteOrder.Little : ByteOrder.Big).Binary(3225, 2, 1);
        // More dead traces first than are ever looked at together.
        for (int i = 0; i < 20; i++)
            (file.Data[i], file.Values[i]) = (new byte[400], new float[100]);

        AssertWarns(file.AssertReadsRight(), "IEEE");
        Assert.NotEqual(file.Values[29], ReadOne(file.Bytes, new() { Floats = FloatKind.Ibm }).Samples[29].ToArray());
        Assert.Empty(file.AssertReadsRight(new() { Floats = FloatKind.Ieee }).Warnings);
    }

    [Fact]
    public void Ibm_and_ieee_are_told_apart_at_any_amplitude()
    {
        for (double gain = 1e-12; gain < 1e9; gain *= 1.37)
        {
            ShotRecord shot = Shot(samples: 300);
            ReadOnlyMemory<float> Amplify(ReadOnlyMemory<float> trace) => Array.ConvertAll(trace.ToArray(), x => (float)(x * gain));
            shot = shot with { Samples = [.. shot.Samples.Select(Amplify)] };
            byte[] mislabelled = Bytes("segy", shot);
            mislabelled[3225] = 1;
            AssertSameSamples(shot, ReadOne(mislabelled));
            AssertSameSamples(shot, ReadOne(Bytes("ibm", shot)), 1e-6);
        }
    }

    [Theory]
    [InlineData(1), InlineData(300), InlineData(9000), InlineData(20_000)]
    public void Ibm_words_that_are_not_normalised_stay_ibm(int gain)
    {
        int[] values = [.. Noise(new Random(2), 400).Select(value => (int)(value * gain))];
        long[] words = [.. values.Select(value => (value < 0 ? 0xC6000000L : 0x46000000L) + Math.Abs(value))];
        Assert.Equal(values.Select(value => (float)value), ReadOne(new HandMadeSegy().Store(1, 4, words).Bytes).Samples[0].ToArray());
    }

    [Fact]
    public void Code_6_may_mean_single_bytes()
    {
        ShotRecord shot = ReadOne(new HandMadeSegy().Store(6, 1, [.. Enumerable.Range(-20, 40).Select(i => (long)i)]).Bytes);
        Assert.Equal((4, -20f), (shot.Samples.Count, shot.Samples[3].Span[0]));
        AssertWarns(shot, "code 6");
    }

    [Theory]
    [InlineData(29559, true), InlineData(0x0100, false), InlineData(0x0001, false)]
    public void No_revision_number_is_a_reason_to_refuse(int revision, bool warns)
    {
        // Bytes that revision 2 gave a meaning are anyone's before it.
        HandMadeSegy file = new HandMadeSegy(order: ByteOrder.Little).Binary(3501, 2, revision).Binary(3269, 4, 77).Binary(3507, 2, 3);
        Assert.Equal(warns, file.AssertReadsRight().Warnings.Any(warning => warning.Contains("revision")));
    }

    [Theory]
    [InlineData(2, 2, false), InlineData(-1, 2, false), InlineData(5, 2, true), InlineData(0, 2, true), InlineData(3, 0, true)]
    public void Extended_text_is_skipped_whatever_its_count_says(int declared, int present, bool warns)
    {
        HandMadeSegy file = new HandMadeSegy().Binary(3505, 2, declared);
        file.ExtendedText = HandMadeSegy.Text("((Vendor: Notes))", "((  seg: endTEXT ))")[..(3200 * present)];
        Assert.Equal(warns, file.AssertReadsRight().Warnings.Length > 0);
    }

    [Fact]
    public void A_stanza_may_be_binary()
    {
        HandMadeSegy file = new HandMadeSegy().Binary(3505, 2, 1);
        file.ExtendedText = [.. Enumerable.Repeat((byte)0x9B, 3200)];
        file.AssertReadsRight();
    }

    [Fact]
    public void A_label_a_first_trace_offset_and_a_trailer_are_stepped_over()
    {
        HandMadeSegy file = new HandMadeSegy().Binary(3501, 1, 2).Binary(3521, 8, 3700).Binary(3529, 4, 1);
        file.ExtendedText = new byte[100];
        byte[] label = Encoding.ASCII.GetBytes("   1SY2.0RECORD".PadRight(128));
        file.AssertReadsRight(bytes: [.. label, .. file.Bytes, .. HandMadeSegy.Text("((SEG: Observer log))")]);
    }

    [Fact]
    public void Fewer_traces_than_revision_2_promises_is_a_cut() =>
        Assert.Equal(BadInputKind.CutShort, Refusal(new HandMadeSegy().Binary(3501, 1, 2).Binary(3513, 8, 5).Bytes).Kind);

    [Theory]
    [InlineData(2023, 366, 10, null), InlineData(2024, 0, 0, null), InlineData(2024, 5, 25, null), InlineData(-3, 5, 0, null)]
    [InlineData(99, 32, 1, "1999-02-01 01"), InlineData(11, 1, 23, "2011-01-01 23")]
    public void An_impossible_date_is_an_unknown_time(int year, int day, int hour, string? expected) => Assert.Equal(
        expected,
        ReadOne(new HandMadeSegy().Each(157, 2, year).Each(159, 2, day).Each(161, 2, hour).Bytes).Header.RecordedAt
            ?.ToString("yyyy-MM-dd HH", System.Globalization.CultureInfo.InvariantCulture));

    [Fact]
    public void The_settings_can_move_a_field_and_name_its_type()
    {
        byte[] bytes = new HandMadeSegy().Each(181, 4, 0xC276A000).Each(185, 4, i => BitConverter.SingleToInt32Bits(i + 0.5f))
            .Each(201, 2, i => 40_000 + i).Each(71, 2, 82).Bytes;
        var layout = new HeaderLayout
        {
            SourceX = new() { Byte = 181, Type = HeaderFieldType.Ibm },
            ReceiverX = new() { Byte = 185, Type = HeaderFieldType.Ieee },
            ReceiverPoint = new() { Byte = 201, Type = HeaderFieldType.Uint16 },
        };
        ShotHeader header = ReadOne(bytes, new() { Header = layout, CoordinateScalar = 1 }).Header;

        Assert.Equal(new Point(-118.625, 0), header.Source.Position);
        Assert.Equal(new Site { Position = new Point(1.5, 0), Station = new Station("", 40_001) }, header.Traces[1].Receiver);
        Assert.Contains("byte 239", Refusal(bytes, new() { Header = new() { Ffid = new() { Byte = 239 } } }).Cause);
    }

    [Theory]
    [InlineData(-11028), InlineData(1), InlineData(0)]
    public void The_trace_count_never_comes_from_the_file_header(int stated) =>
        new HandMadeSegy().Binary(3213, 2, stated).AssertReadsRight();

    [Fact]
    public async Task Positions_beyond_8_gigabytes_are_named_rightly()
    {
        byte[] bytes = new HandMadeSegy().Bytes[..^1];
        await using var reader = new TraceReader(PipeReader.Create(new ReadOnlySequence<byte>(bytes)), "file", new());
        reader.Splice(3600, 9_000_000_000);
        var refusal = await Assert.ThrowsAsync<BadInputException>(async () =>
        {
            while (await reader.ReadAsync())
                Assert.True(reader.Position > 9_000_000_000);
        });
        Assert.Contains($"byte {9_000_000_000 + bytes.Length - 3600}", refusal.Cause);
    }

    [Fact]
    public void Auxiliary_traces_are_kept_apart_and_dead_ones_marked()
    {
        HandMadeSegy file = new HandMadeSegy(5).Each(29, 2, i => new[] { 4, 6, 0, 2, 1 }[i]);
        ShotRecord shot = ReadOne(file.Bytes);
        Assert.Equal(file.Values[2..], shot.Samples.Select(trace => trace.ToArray()));
        Assert.Equal(
            [SensorFaults.None, SensorFaults.MarkedDead, SensorFaults.None], shot.Header.Traces.Select(trace => trace.SensorFaults));
    }

    [Fact]
    public void Cables_that_each_count_from_channel_1_make_one_shot()
    {
        ShotRecord shot = new HandMadeSegy(6).Each(13, 4, i => i % 3 + 1).Each(81, 4, i => 100 + 10 * i).AssertReadsRight();
        Assert.Equal([1, 2, 3, 4, 5, 6], shot.Header.Traces.Select(trace => trace.Channel));
    }

    [Fact]
    public void With_no_geometry_a_reshoot_shows_by_the_headers_count()
    {
        HandMadeSegy file = new HandMadeSegy(6).Each(13, 4, i => i % 3 + 1);
        Assert.Equal(2, Read(file.Binary(3213, 2, 3).Bytes).Count);
        Assert.Single(Read(file.Binary(3213, 2, 6).Bytes));
    }

    [Fact]
    public void The_text_header_may_be_blank_or_hold_anything()
    {
        HandMadeSegy file = new HandMadeSegy().Each(115, 4, 0);
        Array.Clear(file.Head, 3, 3197);
        file.AssertReadsRight();
        file = new HandMadeSegy();
        new Random(5).NextBytes(file.Head.AsSpan(0, 3200));
        file.AssertReadsRight();
    }

    [Fact]
    public void Cdp_gathers_and_stacks_are_not_shots()
    {
        Assert.Contains("sorted by CDP", Refusal(new HandMadeSegy().Each(9, 4, i => i + 1).Each(21, 4, 55).Bytes).Cause);
        Assert.Contains("stack", Refusal(new HandMadeSegy(12).Each(73, 4, i => 1000 + 25 * i).Bytes).Cause);
    }

    [Fact]
    public void A_file_shorter_than_its_headers_is_said_to_be()
    {
        Assert.Contains("2220 bytes is too short", Refusal(new HandMadeSegy().Bytes[..2220]).Cause);
        Assert.Contains("no traces", Refusal(new HandMadeSegy().Head).Cause);
        Assert.Contains("code, 14,", Refusal(new HandMadeSegy().Binary(3225, 2, 14).Bytes).Cause);
    }

    [Fact]
    public void Other_binary_files_are_not_taken_for_records()
    {
        var random = new Random(4);
        for (int i = 0; i < 500; i++)
        {
            // Like miniSEED: a short ASCII start, then small integers, among which a format code can turn up by chance.
            byte[] bytes =
                [.. "000001D STA  00BHZXX"u8, .. Enumerable.Range(0, 8172).Select(j => (byte)(j % 2 * random.Next(i % 200 + 2)))];
            Assert.Equal(BadInputKind.Unrecognised, Refusal(bytes).Kind);
        }
    }

    [Theory]
    [InlineData(1, 50), InlineData(4, 50), InlineData(1, 257), InlineData(3, 1028), InlineData(3, 2048), InlineData(124, 8)]
    public void Su_is_recognised_by_content_in_either_byte_order(int traces, int samples)
    {
        foreach (ByteOrder order in Enum.GetValues<ByteOrder>())
        {
            var file = new HandMadeSegy(traces, samples, order);
            Assert.Equal(12, file.AssertReadsRight(bytes: file.Su).Header.Ffid);
        }
    }

    [Fact]
    public void Su_samples_may_be_in_the_other_byte_order_than_its_headers()
    {
        var file = new HandMadeSegy(order: ByteOrder.Little);
        file.Data.Clear();
        file.Data.AddRange(new HandMadeSegy().Data);

        AssertWarns(file.AssertReadsRight(bytes: file.Su), "byte order");
        Assert.Empty(file.AssertReadsRight(new() { SampleByteOrder = ByteOrder.Big }, file.Su).Warnings);
    }
}
