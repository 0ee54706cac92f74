using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;
using Field.Appliance.Pipeline;
using Field.Appliance.Tests.Commands;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Simulation;
using Field.Simulation.Recorders;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>Lines that come as one file a node, a harvest at a time.</summary>
public sealed class NodeTests
{
    private static readonly string SpoolPath = Path.Combine(JobPath, "spool");

    private static readonly SimulatedLine Line = (Small with { StationsPerShot = 1 }).With(new Misfire(5))
        .With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1008 });

    private static readonly ShotRecord[] Shots = [.. Line.Shots()];

    /// <summary>In order along the line.</summary>
    private static readonly TraceBatch[] Nodes = NodesOf(Shots);

    private static JobOptions Options => new(JobMode.Replay) { HasModel = false, Plan = Line.Plan(), Time = new HandClock() };

    [Theory]
    [InlineData(true), InlineData(false)]
    public async Task Harvests_in_any_order_end_as_the_shots_do_and_tell_each_fault_once(bool hasPlan)
    {
        JobOptions options = Options with { Plan = hasPlan ? Line.Plan() : null };
        await using LineJob asShots = await new MemoryDisk().OpenAsync(options);
        await asShots.TakeAllAsync(Shots);
        for (int seed = 0; seed < 4; seed++)
        {
            TraceBatch[] nodes = [.. seed == 1 ? Nodes.Reverse() : Nodes];
            if (seed > 1)
                new Random(seed).Shuffle(nodes);
            await using LineJob job = await new MemoryDisk().OpenAsync(options);
            foreach (TraceBatch[] harvest in nodes.Chunk(12))
                await HarvestAsync(job, harvest);

            Assert.Equal(Facts(asShots.Snapshot), Facts(job.Snapshot));
            Assert.Empty(job.Snapshot.Replaced);
            Assert.Single(job.Snapshot.Alerts, alert => alert.Finding is { Kind: AlertKind.Misfire, Severity: Severity.Alarm });
            Assert.DoesNotContain(job.Snapshot.Alerts, alert => alert.Finding is { Kind: AlertKind.Intake, Severity: > Severity.Notice });
        }
    }

    [Fact]
    public async Task A_harvest_takes_each_shot_once_and_files_that_come_again_change_nothing()
    {
        MemoryDisk disk = new();
        await using LineJob job = await disk.OpenAsync(Options);
        Assert.Equal(Shots.Length, await HarvestAsync(job, Nodes[..^1]));
        Assert.Equal(1, await HarvestAsync(job, Nodes[^1]));
        (int journal, int spool) = (disk[JournalPath].Length, disk[SpoolPath].Length);

        Assert.Equal(0, await HarvestAsync(job, Nodes));
        Assert.Equal((journal, spool), (disk[JournalPath].Length, disk[SpoolPath].Length));
        Assert.Equal(0, await HarvestAsync(job, Nodes[10] with { Traces = [.. Nodes[10].Traces.Skip(2)] }));
        Assert.Equal(journal, disk[JournalPath].Length);
    }

    [Fact]
    public async Task A_power_cut_anywhere_loses_no_file_that_was_acknowledged()
    {
        const int Cuts = 40;
        TraceBatch[][] harvests = [.. Nodes.Chunk(18)];
        List<(MemoryDisk Disk, int Kept)> points = [];
        MemoryDisk disk = new();
        int kept = 0;
        await using LineJob job = await disk.OpenAsync(Options);
        disk.Changed = _ => points.Add((disk.AfterKill(), kept));
        foreach (TraceBatch[] harvest in harvests)
        {
            for (int i = 0; i < harvest.Length; i++, kept++)
                job.Harvester.Keep(harvest[i], _ => true);
            await job.Harvester.GatherAsync(default);
        }
        disk.Changed = null;

        for (int seed = 0; seed < Cuts; seed++)
        {
            (MemoryDisk before, int acknowledged) = points[(seed + 1) * (points.Count - 1) / Cuts];
            await using LineJob again = await before.AfterPowerCut(new Random(seed)).OpenAsync(Options);
            await HarvestAsync(again, Nodes[acknowledged..]);
            Assert.Equal(Facts(job.Snapshot), Facts(again.Snapshot));
            Assert.DoesNotContain(again.Snapshot.Alerts, alert => alert.Holds && alert.Finding.Key == "nodes-out");
        }
    }

    [Fact]
    public async Task A_running_box_gathers_when_the_files_stop_and_goes_on_from_its_saved_state()
    {
        HandClock time = new();
        JobOptions live = Options with { Mode = JobMode.Live, Time = time };
        MemoryDisk disk = new();
        await using (LineJob first = await disk.OpenAsync(live))
        {
            Array.ForEach(Nodes[..20], node => first.Harvester.Keep(node, _ => true));
            await first.TickAsync(default);
            Assert.Equal((0, true), (first.Snapshot.Shots.Count, first.Snapshot.Alert("harvest").Holds));
            time.Pass(TimeSpan.FromSeconds(10));
            await first.View.UntilAsync(line => !line.Alert("harvest").Holds);
            time.Pass(TimeSpan.FromHours(5));
            await first.TickAsync(default);
            Assert.DoesNotContain(first.Snapshot.Alerts, alert => alert.Finding.Key == "silence");
            first.Saver.Save(default);
        }

        await using LineJob job = await disk.OpenAsync(live);
        Assert.True(job.IsRestored);
        await HarvestAsync(job, Nodes[20..]);
        await using LineJob whole = await new MemoryDisk().OpenAsync(Options);
        await HarvestAsync(whole, Nodes);
        Assert.Equal(Facts(whole.Snapshot), Facts(job.Snapshot));
    }

    [Fact]
    public void Files_that_trickle_in_are_gathered_a_few_times_and_the_next_days_at_once()
    {
        HandClock time = new();
        HarvestTimer timer = new(TimeSpan.FromSeconds(10), time);
        int GatheringsIn(int seconds) => Enumerable.Range(0, seconds).Count(_ =>
        {
            time.Pass(TimeSpan.FromSeconds(1));
            return timer.TakeDue();
        });
        int Deliver(int secondsAfter)
        {
            timer.NoteArrival();
            return GatheringsIn(secondsAfter);
        }

        Assert.Equal(3, Enumerable.Range(0, 500).Sum(_ => Deliver(60)));
        Assert.Equal(1, GatheringsIn(4000));
        Assert.Equal(1, Deliver(10));
    }

    [Fact]
    public async Task Nodes_that_are_out_are_listed_and_make_no_hole_until_they_are_given_up()
    {
        await using LineJob job = await new MemoryDisk().OpenAsync(Options);
        await HarvestAsync(job, [.. Nodes[..12], .. Nodes[24..30], .. Nodes[31..]]);
        Assert.StartsWith("13 nodes are still out, and 23 in: stations 1001 to 1012 of line 1, station 1019 of line 1",
            job.Snapshot.Alert("nodes-out").Finding.Message);
        Assert.DoesNotContain(job.Snapshot.Alerts, alert => alert.Finding.Kind == AlertKind.Coverage);

        WorkItem fetch =
            ToDoList.Of(job.Snapshot).Open.Single(item => item.Message.StartsWith("Bring in the 12", StringComparison.Ordinal));
        await job.View.ActAsync(new OperatorAction.Waive(fetch.Key, "Stolen"), default);
        Assert.Contains(job.Snapshot.Alerts, alert => alert is { Holds: true, Finding.Kind: AlertKind.Coverage });

        await HarvestAsync(job, Nodes);
        Assert.False(job.Snapshot.Alert("nodes-out").Holds);
        Assert.DoesNotContain(ToDoList.Of(job.Snapshot).All, item => item.Message.StartsWith("Bring", StringComparison.Ordinal));
    }

    [Fact]
    public async Task What_the_crew_said_of_a_shot_holds_as_it_grows_and_its_channels_are_numbered_anew()
    {
        await using LineJob job = await new MemoryDisk().OpenAsync(Options with { Plan = null });
        await HarvestAsync(job, Nodes[12..]);
        ShotSummary Shot(int ffid) => job.Snapshot.Shots.Single(shot => shot.Ffid == ffid);
        await job.View.ActAsync(new OperatorAction.RejectShot(Shot(102).Id, true), default);
        await job.View.ActAsync(new OperatorAction.NoteShot(Shot(102).Id, "Cattle"), default);
        await job.View.ActAsync(new OperatorAction.RejectChannel(Shot(101).Id, 3, true), default);
        await job.CorrectAsync(new() { Records = [104], As = RecordUse.Test });

        await HarvestAsync(job, Nodes[..12]);
        Assert.True(Shot(102).Faults.HasFlag(ShotFaults.Rejected));
        Assert.Equal(Shot(102).Id, Assert.Single(job.Snapshot.Notes).ShotId);
        Assert.Equal(15, Shot(101).FaultyTraces.Single(trace => trace.Faults.HasFlag(TraceFaults.Rejected)).Channel);
        Assert.Equal((true, 24, Shot(104).Id), (Shot(104).IsTest, Shot(104).TraceCount, Assert.Single(job.Snapshot.Corrections).ShotId));
    }

    [Fact]
    public async Task Repeats_at_one_point_are_stacked_again_whole_though_only_the_last_has_grown()
    {
        ShotRecord[] records = [Shots[0], Shots[0].Numbered(102), Shots[1].Numbered(103)];
        TraceBatch[] nodes = NodesOf(records);
        JobOptions options = Options with { Plan = null, Settings = new() { Repeats = new() { Stack = StackMethod.Sum } } };
        await using LineJob job = await new MemoryDisk().OpenAsync(options);
        await HarvestAsync(job, nodes[..15]);
        await HarvestAsync(job, nodes[15..]);
        Assert.Equal([(102, 2, 24), (103, 1, 24)], job.Snapshot.Shots.Select(shot => (shot.Ffid, shot.Repeats, shot.TraceCount)));

        KeyedTrace louder = nodes[3].Traces[1] with { Trace = nodes[3].Traces[1].Trace.Copy() };
        louder.Trace.Descale = 1.1f;
        Assert.Equal(3, await HarvestAsync(job, nodes[3] with { Traces = [louder] }));
        Assert.Equal([(102, 2, 24), (103, 1, 24)], job.Snapshot.Shots.Select(shot => (shot.Ffid, shot.Repeats, shot.TraceCount)));
    }

    [Fact]
    public async Task Damage_to_the_spool_costs_one_trace_names_its_file_and_is_mended_by_sending_that_again()
    {
        MemoryDisk disk = new();
        await using (LineJob first = await disk.OpenAsync(Options))
            Array.ForEach([Nodes[15], .. Nodes], node => first.Harvester.Keep(node, _ => true));
        byte[] spool = disk[SpoolPath];
        spool[2000] ^= 1;
        disk[SpoolPath] = spool;

        await using LineJob job = await disk.OpenAsync(Options);
        await HarvestAsync(job);
        Assert.Equal((24 * Shots.Length) - 1, job.Snapshot.TraceCount);
        Assert.Contains(Nodes[15].Origin, job.Snapshot.Alert("spool-damage").Finding.Message);
        await HarvestAsync(job, Nodes[15]);
        Assert.Equal(24 * Shots.Length, job.Snapshot.TraceCount);
    }

    [Fact]
    public async Task A_full_disk_refuses_a_node_with_an_alarm()
    {
        MemoryDisk disk = new() { Capacity = 20 << 20 };
        await using LineJob job = await disk.OpenAsync(Options);
        Assert.Throws<IOException>(() => job.Harvester.Keep(Nodes[0], _ => true));
        await job.TickAsync(default);
        Assert.True(job.Snapshot.Alert("disk-write").Holds);
    }

    [Fact]
    public async Task Parts_of_one_shot_that_come_as_records_are_told_from_a_reshoot()
    {
        await using LineJob job = await new MemoryDisk().OpenAsync(Options);
        await job.TakeAllAsync(new[] { ..12, 12.. }.Select(part =>
            new ShotRecord(Shots[0].Header with { Traces = Shots[0].Header.Traces[part] }, [.. Shots[0].Samples.Take(part)])));
        Assert.Contains("gather_traces", job.Snapshot.Alert("reader").Finding.Message);
    }

    [Fact]
    public async Task Wrong_clocks_are_named_and_a_node_that_is_exported_again_clears_its_name()
    {
        using JobScratch scratch = new();
        SimulatedLine line = Small with { Spread = SpreadKind.Fixed, ShotCount = 24, StationsPerShot = 1, ReceiverInterval = 25 };
        ImmutableArray<NodeClock> clocks = [new(1007, -0.02, 0), new(1012, 0.002, 0), new(1017, 0, 0.001)];
        await new NodeCrew(line, RecordFormat.Segd, 1) { Clocks = clocks }.ShootAsync(scratch["wrong"], TimeSpan.Zero, default);
        await using LineJob job = await new MemoryDisk().OpenAsync(Options with { Plan = line.Plan() });
        await HarvestAsync(job, ReadFolder(scratch["wrong"]));

        string message = job.Snapshot.Alert("node-clocks").Finding.Message;
        Assert.Matches("^The clocks of 2 nodes .* 1007 of line 1 is off: .* (19|20|21) ms early.* 1017 of line 1 drifts", message);

        await new NodeCrew(line, RecordFormat.Segd, 1).ShootAsync(scratch["right"], TimeSpan.Zero, default);
        await HarvestAsync(job, ReadFolder(scratch["right"]));
        Assert.False(job.Snapshot.Alert("node-clocks").Holds);

        static TraceBatch[] ReadFolder(string folder) =>
            [.. ShotFiles.Expand([folder]).Select(path => Read(path, File.ReadAllBytes(path)))];
    }

    [Fact]
    public async Task The_simulators_harvests_replay_as_its_shots_and_a_second_replay_takes_nothing()
    {
        using JobScratch scratch = new();
        await JobScratch.SucceedAsync(
            "simulate", "--out", scratch["line"], "--shots", "6", "--channels", "12", "--samples", "100", "--nodes", "2", "--format", "su");
        Assert.Equal(["harvest-1", "harvest-2"], Directory.GetDirectories(scratch["line/shots"]).Select(Path.GetFileName).Order());
        string[] replay = ["replay", scratch["line/shots"], "--plan", scratch["line/plan"], "--job", scratch["job"]];
        Assert.StartsWith("Took in 6 shots, gathered with 72 new traces", await JobScratch.SucceedAsync(replay));
        Assert.StartsWith("Took in 0 shots; 72 traces already in the job", await JobScratch.SucceedAsync(replay));
    }

    /// <summary>As the intake reads them, with every trace on channel 1.</summary>
    internal static TraceBatch[] NodesOf(IEnumerable<ShotRecord> shots) =>
    [
        .. from shot in shots
           from trace in shot.Header.Traces.Index()
           let alone = shot.Header with { Traces = [trace.Item with { Channel = 1 }] }
           group new ShotRecord(alone, [shot.Samples[trace.Index]]) by trace.Item.Receiver.Station!.Value.Point into node
           orderby node.Key
           select Read($"node{node.Key}.sgy", Bytes([.. node])),
    ];

    private static byte[] Bytes(List<ShotRecord> traces)
    {
        using MemoryStream file = new();
        traces.ForEach(new SegyWriter(file, SegyLayout.Of(traces[0].Header)).Write);
        return file.ToArray();
    }

    private static TraceBatch Read(string name, byte[] file)
    {
        List<TraceBatch> batches = [];
        Task<bool> Keep(TraceBatch batch)
        {
            batches.Add(batch);
            return Task.FromResult(true);
        }
        TraceReader reader = new(PipeReader.Create(new ReadOnlySequence<byte>(file)), name, new());
        Assert.Empty(ShotReader.FindAsync(reader, new ShotAssembler(name, name, new()), Keep, default).ToBlockingEnumerable());
        return Assert.Single(batches);
    }

    private static Task<int> HarvestAsync(LineJob job, params TraceBatch[] nodes)
    {
        Array.ForEach(nodes, node => job.Harvester.Keep(node, _ => true));
        return job.Harvester.GatherAsync(default);
    }

    private static string Facts(LineSnapshot line) => string.Join('\n', (IEnumerable<string>)
    [
        .. line.Shots.Select(shot => $"{shot.Ffid} {shot.TraceCount} {shot.Faults} {string.Join(' ', shot.FaultyTraces)}"),
        string.Join(' ', line.Fold()),
        .. ToDoList.Of(line).Open.Select(item => $"{item.Kind} {item.Sites.FirstOrDefault().Position?.X:0}"),
    ]);
}
