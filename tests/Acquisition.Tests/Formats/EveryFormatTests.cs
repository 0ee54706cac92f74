using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

/// <summary>What holds whatever the format.</summary>
public sealed class EveryFormatTests
{
    public static TheoryData<string> Formats => ["segy", "ibm", "su", "su-big", "segd", "segd3", "seg2"];

    [Theory, MemberData(nameof(Formats))]
    public void Shots_come_back_as_written(string format)
    {
        ShotRecord[] written = [Shot(7), Shot(8), Shot(123_456)];
        List<ShotRecord> read = Read(Bytes(format, written));

        Assert.Equal(3, read.Count);
        foreach (var (before, after) in written.Zip(read))
        {
            AssertSameSamples(before, after, format == "ibm" ? 1e-6 : 0);
            Assert.Empty(after.Warnings);
            Assert.Equal(
                (before.Header.Ffid, 0.002, 40, 0.0, before.Header.RecordedAt, before.Header.Source.Station),
                (after.Header.Ffid, after.Header.SampleInterval, after.Header.SampleCount, after.Header.Delay, after.Header.RecordedAt,
                    after.Header.Source.Station));
            Assert.Equal([1, 2, 3, 4, 5, 6], after.Header.Traces.Select(trace => trace.Channel));
            Site expected = before.Header.Traces[5].Receiver, found = after.Header.Traces[5].Receiver;
            Assert.Equal(format.StartsWith("segd", StringComparison.Ordinal) ? null : expected.Position, found.Position);
            Assert.Equal(format is "segd" or "segd3" or "seg2" ? expected.Station : null, found.Station);
        }
    }

    [Theory]
    [InlineData("segy"), InlineData("segd"), InlineData("seg2")]
    public void A_hammer_time_axis_survives(string format)
    {
        ShotRecord shot = Shot();
        ShotHeader header =
            ReadOne(Bytes(format, shot with { Header = shot.Header with { SampleInterval = 125e-6, Delay = -0.0125 } })).Header;
        Assert.Equal(125e-6, header.SampleInterval, 1e-12);
        Assert.Equal(-0.0125, header.Delay, 1e-12);
    }

    [Theory, MemberData(nameof(Formats))]
    public void One_byte_at_a_time_gives_the_same(string format)
    {
        byte[] bytes = Bytes(format, Shot(1, samples: 200), Shot(2, samples: 200));
        var (dripped, refusal) = TryRead(new DrippingPipe(bytes, 1));

        Assert.Null(refusal);
        Assert.Equal(2, dripped.Count);
        foreach (var (whole, slow) in Read(bytes).Zip(dripped))
        {
            AssertSameSamples(whole, slow);
            Assert.Equal(whole.Header.Traces.AsEnumerable(), slow.Header.Traces);
        }
    }

    [Theory]
    [InlineData("segy"), InlineData("segd"), InlineData("segd3"), InlineData("seg2")]
    public void A_cut_anywhere_keeps_the_shots_before_it_and_never_passes_part_of_one_in_silence(string format)
    {
        ShotRecord first = Shot(1, 3, 8), second = Shot(2, 3, 8);
        byte[] bytes = Bytes(format, first, second);
        int boundary = Bytes(format, first).Length;
        for (int cut = 0; cut < bytes.Length; cut++)
        {
            var (shots, refusal) = TryRead(bytes[..cut]);
            Assert.Equal(cut < boundary ? 0 : 1, shots.Count(shot => shot.Samples.Count == 3));
            // SEG-Y that ends between two traces may be a shorter shot. SEG-2 allows stray bytes after its last trace.
            bool warned = shots.Count > 0 && shots[^1].Warnings.Any(warning => warning.Contains("cut short"));
            bool isPadding = cut >= boundary && (bytes[boundary..cut].All(b => b == 0) || format == "seg2" && cut - boundary < 32);
            Assert.True(refusal is not null || warned || isPadding, $"cut at {cut}");
            Assert.True(refusal is null || shots.All(shot => shot.Samples.Count == 3), $"cut at {cut}");
        }
    }

    [Theory, MemberData(nameof(Formats))]
    public void Zeros_after_the_last_shot_are_padding(string format) =>
        Assert.Equal([1, 2], Read([.. Bytes(format, Shot(1), Shot(2)), .. new byte[70_001]]).Select(shot => shot.Header.Ffid));

    [Theory]
    [InlineData("segy"), InlineData("su"), InlineData("segd"), InlineData("seg2")]
    public void Whole_files_may_be_joined_end_to_end(string format) => Assert.Equal(
        [(1, 6), (2, 4), (3, 6)],
        Read([.. Bytes(format, Shot(1)), .. Bytes(format, Shot(2, 4, 90)), .. Bytes(format, Shot(3))])
            .Select(shot => (shot.Header.Ffid, shot.Samples.Count)));

    [Theory, MemberData(nameof(Formats))]
    public void A_reshoot_in_the_same_file_is_a_record_of_its_own(string format) =>
        Assert.Equal([6, 6], Read(Bytes(format, Shot(5), Shot(5, seed: 1))).Select(shot => shot.Samples.Count));

    [Theory, MemberData(nameof(Formats))]
    public void A_record_above_the_size_limit_is_refused(string format) => Assert.Contains(
        "limit of 1 MB", Refusal(Bytes(format, Shot(1, 30, 10_000)), new ReaderSettings { MaxRecordMegabytes = 1 }).Cause);

    [Theory]
    [InlineData("segy", 100_000, 2), InlineData("segd", 100_000, 2), InlineData("segy", 2, 1_000_000)]
    [InlineData("segd3", 2, 1_000_000), InlineData("seg2", 2, 1_000_000)]
    public void The_limits_lie_above_real_use(string format, int channels, int samples)
    {
        ShotHeader header = ReadOne(Bytes(format, Shot(1, channels, samples))).Header;
        Assert.Equal((channels, samples), (header.Traces[^1].Channel, header.SampleCount));
    }

    [Theory]
    [InlineData("ibm"), InlineData("su"), InlineData("segd")]
    public async Task Reading_traces_allocates_nothing_for_each(string format)
    {
        async Task<long> Allocated()
        {
            await using var reader =
                new TraceReader(PipeReader.Create(new ReadOnlySequence<byte>(Bytes(format, Shot(1, 2000)))), "file", new());
            await reader.ReadAsync();
            await reader.ReadAsync();
            long before = GC.GetAllocatedBytesForCurrentThread();
            int traces = 2;
            while (await reader.ReadAsync())
                traces++;
            long after = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(2000, traces);
            return after - before;
        }

        // The runtime's own work, such as compiling a hot loop, may fall into one reading. The reader's falls into each.
        Assert.InRange(Math.Min(await Allocated(), await Allocated()), 0, 2000);
    }

    [Theory]
    [InlineData("shots/00123.sgy", 123), InlineData(@"C:\line7\Rec_00045.seg2", 45), InlineData("ozdata.10", 10)]
    [InlineData("20240101_0456.dat", 456), InlineData("shot12_v2.sgy", 122)]
    public void A_record_with_no_number_takes_the_digits_of_its_name(string name, int number)
    {
        ShotRecord shot = Assert.Single(Read(Bytes("su", Shot(0)), origin: name));
        Assert.Equal(number, shot.Header.Ffid);
        AssertWarns(shot, "no number");
    }

    [Fact]
    public void Unnumbered_shots_are_told_apart_by_their_sources_and_keep_their_numbers()
    {
        ShotRecord[] shots =
            [.. Enumerable.Range(1, 3).Select(i => Shot(i)).Select(shot => shot with { Header = shot.Header with { Ffid = 0 } })];
        int[] Numbers(string name) => [.. Read(Bytes("su", shots), origin: name).Select(shot => shot.Header.Ffid)];

        Assert.Equal(Numbers("north.su"), Numbers("elsewhere/north.su"));
        Assert.Equal(6, Numbers("north.su").Union(Numbers("south.su")).Count());
    }

    [Fact]
    public async Task An_su_file_whose_only_record_is_cut_gives_its_whole_traces_and_says_so()
    {
        byte[] bytes = Bytes("su-big", Shot())[..^50];
        ShotRecord shot = ReadOne(bytes);

        Assert.Equal(5, shot.Samples.Count);
        AssertWarns(shot, "cut short");
        Assert.Null((await InspectAsync(bytes)).Damage);
        Assert.Equal(BadInputKind.CutShort, Refusal(Bytes("su", Shot(1), Shot(2))[..^50]).Kind);
    }
}
