using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;
using Field.Acquisition.Tests.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Gathers;

public sealed class GatherTests
{
    /// <summary>A spread of six that rolls by a station a shot, so the first and the last node have one trace each.</summary>
    private static readonly ShotRecord[] Line = [.. Enumerable.Range(1, 8).Select(ffid => Shot(ffid)).Select(shot =>
        shot with { Header = shot.Header with { RecordedAt = shot.Header.RecordedAt!.Value.AddMinutes(shot.Header.Ffid) } })];

    private static IEnumerable<ShotRecord> Traces => Line.SelectMany(shot => shot.Header.Traces.Select((trace, i) =>
        new ShotRecord(shot.Header with { Traces = [trace] }, [shot.Samples[i]])));

    [Theory]
    [InlineData("segy", "node"), InlineData("su", "node"), InlineData("segd", "node"), InlineData("segd3", "node")]
    [InlineData("segy", "receiver"), InlineData("segy", "CDP"), InlineData("su", "CDP"), InlineData("segy", "offset")]
    public async Task Traces_in_any_order_make_the_shots_that_were_fired(string format, string order)
    {
        IEnumerable<IEnumerable<ShotRecord>> files = order switch
        {
            "node" => Traces.Select(trace => OnChannel(trace, 1)).GroupBy(StationOf).Reverse(),
            "receiver" => [Traces.OrderBy(StationOf)],
            "CDP" => [Traces.OrderBy(trace => StationOf(trace) + trace.Header.Ffid)],
            _ => [Traces.OrderBy(trace => trace.Header.Traces[0].Channel)],
        };
        ShotRecord[] shots = await GatherAsync(files.Select(file => Bytes(format, [.. file])));

        AssertIsTheLine(shots);
        Assert.Equal(Enumerable.Range(1, 8), shots.Select(shot => shot.Header.Ffid));
        Assert.All(shots, shot => Assert.Empty(shot.Warnings));
    }

    [Theory]
    [InlineData(false, true), InlineData(false, false), InlineData(true, true), InlineData(true, false)]
    public async Task With_no_record_numbers_or_with_the_gathers_own_shots_are_known_by_time_or_by_source(bool isRenumbered, bool hasTimes)
    {
        ShotRecord Stripped(ShotRecord trace) => trace with
        {
            Header = trace.Header with
            {
                Ffid = isRenumbered ? (int)StationOf(trace) : 0,
                RecordedAt = hasTimes ? trace.Header.RecordedAt : null,
            },
        };
        ShotRecord[] shots = await GatherAsync([Bytes("segy", [.. Traces.OrderBy(StationOf).Select(Stripped)])]);

        AssertIsTheLine(shots);
        Assert.Equal(Enumerable.Range(101, 8), shots.Select(shot => shot.Header.Ffid));
        Assert.All(shots, shot => Assert.Equal(hasTimes, shot.Header.Gathered!.Value.Ticks != 0));
    }

    [Fact]
    public async Task A_number_that_is_used_at_two_places_makes_two_shots()
    {
        ShotRecord Renumbered(ShotRecord trace) => trace.Header.Ffid == 6 ? trace with { Header = trace.Header with { Ffid = 2 } } : trace;
        ShotRecord[] shots = await GatherAsync(Traces.Select(Renumbered).GroupBy(StationOf).Select(node => Bytes("segy", [.. node])));

        AssertIsTheLine([.. shots.OrderBy(shot => shot.Header.RecordedAt)]);
        Assert.Equal([1, 2, 2, 3, 4, 5, 7, 8], shots.Select(shot => shot.Header.Ffid));
    }

    [Fact]
    public async Task A_node_that_comes_again_counts_once_and_its_later_samples_are_used()
    {
        ShotRecord[] node = [.. Traces.Where(trace => StationOf(trace) == 107)];
        ShotRecord[] wrong = [.. node.Select(trace => trace with { Samples = [Noise(new Random(1), 40)] })];
        byte[] all = Bytes("segy", [.. Traces.OrderBy(StationOf)]);

        ShotRecord[] shots = await GatherAsync([all, Bytes("su", node[1..])]);
        AssertIsTheLine(shots);
        Assert.All(shots, shot => Assert.Empty(shot.Warnings));

        shots = await GatherAsync([Bytes("segy", wrong), all]);
        AssertIsTheLine(shots);
        AssertWarns(shots[0], "came twice");
    }

    [Fact]
    public async Task Nodes_that_nothing_tells_apart_are_reported_as_lost_traces()
    {
        HandMadeSegy one = new HandMadeSegy().Each(9, 4, i => i + 1).Each(13, 4, 1);
        HandMadeSegy other = new HandMadeSegy().Each(9, 4, i => 4 - i).Each(13, 4, 1);
        Assert.All(await GatherAsync([one.Bytes, other.Bytes]), shot => Assert.Contains("name no receiver", shot.Damage));
    }

    [Theory]
    [InlineData(true), InlineData(false)]
    public async Task A_nodes_three_components_stay_apart_whether_or_not_they_are_named(bool areNamed)
    {
        byte[] Node(int node) => new HandMadeSegy(15).Each(9, 4, i => 1 + (i / 3)).Each(13, 4, i => 1 + (i % 3))
            .Each(29, 2, i => areNamed ? 12 + (i % 3) : 1).Each(73, 4, i => 900 + i / 3).Each(81, 4, 1000 + (10 * node)).Bytes;
        ShotRecord[] shots = await GatherAsync(Enumerable.Range(0, 4).Select(Node));

        Assert.Equal([12, 12, 12, 12, 12], shots.Select(shot => shot.Samples.Count));
        Assert.All(shots, shot => Assert.Equal(4, shot.Header.Traces.Count(trace => trace.Kind == TraceKind.Main)));
    }

    [Fact]
    public async Task A_pilot_that_every_node_carries_joins_its_shot_once()
    {
        byte[] Node(int node) => new HandMadeSegy(10).Each(9, 4, i => 1 + (i / 2)).Each(13, 4, i => i % 2)
            .Each(29, 2, i => i % 2 == 0 ? 6 : 1).Each(73, 4, i => 900 + i / 2).Each(81, 4, 1000 + (10 * node)).Bytes;
        ShotRecord[] shots = await GatherAsync(Enumerable.Range(0, 3).Select(Node));

        Assert.Equal(5, shots.Length);
        Assert.All(shots, shot => Assert.Equal((3, AuxRole.Pilot), (shot.Samples.Count, Assert.Single(shot.Header.Auxiliaries).Role)));
    }

    [Theory]
    [InlineData(0, 0), InlineData(7, 0), InlineData(1, 1)]
    public async Task A_continuous_recording_is_refused_with_what_to_do(int firstNumber, int step)
    {
        HandMadeSegy slices = new HandMadeSegy(6, samples: 1000).Each(9, 4, i => firstNumber + (step * i)).Each(81, 4, 1000)
            .Each(157, 2, 2025).Each(159, 2, 9).Each(165, 2, i => 2 * i);
        var (shots, traces, refusal) = await ReadAsync(slices.Bytes);

        Assert.Equal((0, 0), (shots.Count, traces.Count));
        Assert.Contains("cut it at the shot times", refusal!.Cause);
        Assert.Contains("continuous", (await InspectAsync(slices.Bytes)).NotTaken);
    }

    [Fact]
    public async Task Shot_records_that_look_a_little_like_gathers_are_read_as_they_are_without_the_spool()
    {
        byte[][] files =
        [
            new HandMadeSegy(2).Bytes,
            new HandMadeSegy(4).Each(13, 4, 0).Bytes,
            new HandMadeSegy(8).Each(81, 4, 500).Bytes,
            new HandMadeSegy(12).Each(81, 4, i => 100 + (i / 3 * 10)).Bytes,
            new HandMadeSegy(6).Each(73, 4, i => 50 + (i % 2)).Each(81, 4, i => 100 + (10 * i)).Each(21, 4, 5).Bytes,
            new HandMadeSegy(6).Each(9, 4, i => i < 2 ? 0 : 12).Each(29, 2, i => i < 2 ? 2 : 1).Bytes,
            Bytes("segy", Shot(1, channels: 1), Shot(2), Shot(3)),
            Bytes("segy", Shot(1, channels: 2), Shot(2, channels: 2), Shot(3, channels: 2), Shot(4, channels: 2)),
            Bytes("seg2", Shot(1, channels: 1)),
            Bytes("segy", Shot())[..4100],
            new HandMadeSegy(12).Each(73, 4, i => 1000 + (25 * i)).Bytes,
            new HandMadeSegy(12).Each(9, 4, 0).Each(73, 4, i => 1000 + (25 * i)).Each(81, 4, i => 1000 + (25 * i)).Bytes,
        ];
        foreach (byte[] file in files)
        {
            var (shots, traces, refusal) = await ReadAsync(file);
            var plain = TryRead(file);
            Assert.Empty(traces);
            Assert.Equal(plain.Refusal?.Cause, refusal?.Cause);
            Assert.Equal(plain.Shots.Select(Describe), shots.Select(Describe));
        }

        static string Describe(ShotRecord shot) =>
            $"{shot.Header.Ffid} {string.Join(' ', shot.Header.Traces)} {string.Concat(shot.Warnings)}";
    }

    [Fact]
    public async Task The_setting_joins_parts_of_shots_that_come_as_records()
    {
        ShotRecord Part(ShotRecord shot, Range channels) =>
            new(shot.Header with { Traces = shot.Header.Traces[channels] }, [.. shot.Samples.Take(channels)]);
        byte[][] files = [.. new[] { 3.., ..3 }.Select(channels => Bytes("segy", [.. Line.Select(shot => Part(shot, channels))]))];
        AssertIsTheLine(await GatherAsync(files, new() { GatherTraces = true }));
    }

    [Fact]
    public async Task Damage_costs_a_node_only_the_traces_in_it_and_is_told_after_the_rest()
    {
        HandMadeSegy node = new HandMadeSegy(10).Each(9, 4, i => 1 + i).Each(13, 4, 1).Each(81, 4, 1000);
        new Random(1).NextBytes(node.Headers[6]);
        var (_, traces, refusal) = await ReadAsync(node.Bytes);

        Assert.Equal([1, 2, 3, 4, 5, 6, 8, 9, 10], traces.Select(trace => trace.Key.Number));
        Assert.Contains("damaged", refusal!.Cause);
    }

    [Fact]
    public async Task Inspecting_a_gather_says_how_its_shots_are_known()
    {
        FileSummary node = await InspectAsync(Bytes("segy", [.. Traces.Where(trace => StationOf(trace) == 107)]));
        Assert.Equal((6L, "record number", null, null), (node.Traces, node.GatheredBy, node.NotTaken, node.FirstShot));
        Assert.Null((await InspectAsync(Bytes("segy", Shot()))).GatheredBy);
    }

    internal static async Task<(List<ShotRecord> Shots, List<KeyedTrace> Traces, BadInputException? Refusal)> ReadAsync(
        byte[] file, ReaderSettings? settings = null)
    {
        settings ??= new();
        List<ShotRecord> shots = [];
        List<KeyedTrace> traces = [];
        Task<bool> Keep(TraceBatch batch)
        {
            traces.AddRange(batch.Traces);
            return Task.FromResult(true);
        }
        await using TraceReader reader = new(PipeReader.Create(new ReadOnlySequence<byte>(file)), "file", settings);
        try
        {
            await foreach (FoundShot found in ShotReader.FindAsync(reader, new ShotAssembler("file", "file", settings), Keep, default))
                shots.Add(found.Record);
            return (shots, traces, null);
        }
        catch (BadInputException refusal)
        {
            return (shots, traces, refusal);
        }
    }

    internal static ShotRecord[] Gather(List<KeyedTrace> traces) =>
    [
        .. traces.GroupBy(trace => trace.Key).OrderBy(shot => shot.Key).SelectMany(shot => GatheredShot.Part([.. shot]))
            .Select(part => GatheredShot.Assemble(part.Key, part.Traces, [], new())!),
    ];

    private static async Task<ShotRecord[]> GatherAsync(IEnumerable<byte[]> files, ReaderSettings? settings = null)
    {
        List<KeyedTrace> all = [];
        foreach (byte[] file in files)
        {
            var (shots, traces, refusal) = await ReadAsync(file, settings);
            Assert.Equal((0, null), (shots.Count, refusal));
            all.AddRange(traces);
        }
        return Gather(all);
    }

    private static double StationOf(ShotRecord trace) => trace.Header.Traces[0].Receiver.Station!.Value.Point;

    private static ShotRecord OnChannel(ShotRecord trace, int channel) =>
        trace with { Header = trace.Header with { Traces = [trace.Header.Traces[0] with { Channel = channel }] } };

    private static void AssertIsTheLine(ShotRecord[] shots)
    {
        Assert.Equal(Line.Length, shots.Length);
        foreach ((ShotRecord fired, ShotRecord gathered) in Line.Zip(shots))
        {
            AssertSameSamples(fired, gathered);
            Assert.Equal(fired.Header.Source.Station?.Point, gathered.Header.Source.Station?.Point);
            Assert.Equal(Enumerable.Range(1, 6), gathered.Header.Traces.Select(trace => trace.Channel));
        }
    }
}
