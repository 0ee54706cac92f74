using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Acquisition.Intake;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Simulation;
using Field.Storage;
using Field.Storage.Disks;
using Field.Storage.Journals;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>A box that restarts from its saved state must be the box that a replay of the whole journal gives.</summary>
public sealed class RestartTests
{
    private static readonly string StatePath = Path.Combine(JobPath, "state");

    private static readonly JsonSerializerOptions Json =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals, WriteIndented = true };

    private static readonly SimulatedLine Faulty = (Small with { ShotCount = 24 }).Skipping(9, 4).With(new Misfire(3))
        .With(new(ReceiverFaultKind.Dead) { Station = 1020 }, new ReceiverFault(ReceiverFaultKind.Reversed) { Station = 1030 });

    private static readonly Dictionary<string, SimulatedLine> Lines = new()
    {
        ["straight"] = Faulty,
        ["crooked"] = Faulty with { BendWidth = 300, Unit = SurveyUnit.Feet },
        ["vibrated"] = (Faulty with { ShotCount = 16 }).Vibrated(isCorrelated: false),
        ["towed"] = SimulatedLine.Marine with { Channels = 24, SampleCount = 200, ShotCount = 14 },
        ["patch"] = (SimulatedLine.Patch with { Channels = 12, ReceiverLines = 4, SampleCount = 200, ShotCount = 48 }).Skipping(17, 6),
    };

    private static JobOptions Live => new(JobMode.Live) { HasModel = false, Time = new HandClock(), SaveAfterTraces = int.MaxValue };

    [Theory]
    [InlineData("straight", false)]
    [InlineData("straight", true)]
    [InlineData("crooked", false)]
    [InlineData("vibrated", true)]
    [InlineData("towed", false)]
    [InlineData("patch", false)]
    [InlineData("patch", true)]
    public async Task A_line_goes_on_from_its_state_as_from_its_journal(string kind, bool hasPlan)
    {
        ShotRecord[] shots = [.. Lines[kind].Shots()];
        MemoryDisk disk = new(), fromState;
        await using (LineJob job = await disk.OpenAsync(Live with { Plan = hasPlan ? Lines[kind].Plan() : null }))
        {
            await job.TakeAllAsync(shots[..(shots.Length / 2)]);
            await job.View.ActAsync(new OperatorAction.RejectChannel(2, 5, true), default);
            await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);
            await job.NoteAsync(new FileTaken(new FileMark("early.sgy", 1, 2, "")), default);
            job.Saver.Save(default);
            await job.TakeAllAsync(shots[(shots.Length / 2)..^4]);
            fromState = disk.AfterKill();
        }
        MemoryDisk fromJournal = fromState.AfterKill();
        fromJournal.Delete(StatePath);

        Assert.Equal((await ReadAsync(fromJournal)).Facts, (await ReadAsync(fromState)).Facts);
        Assert.Equal(await GoOnAsync(fromJournal, isRestored: false), await GoOnAsync(fromState, isRestored: true));

        async Task<string> GoOnAsync(MemoryDisk after, bool isRestored)
        {
            await using LineJob job = await after.OpenAsync(Live);
            Assert.Equal(isRestored, job.IsRestored);
            string opened = Facts(job);
            Assert.Null(await job.TakeAsync(shots[1], default));
            await job.TakeAllAsync(shots[^4..]);
            await job.View.ActAsync(new OperatorAction.RejectShot(5, true), default);
            return opened + Facts(job);
        }
    }

    [Fact]
    public async Task A_cut_at_any_point_of_a_save_loses_nothing()
    {
        MemoryDisk disk = new();
        List<MemoryDisk> cuts = [];
        await using LineJob job = await disk.OpenAsync(Live);
        await job.TakeAllAsync(Faulty.Shots().Take(3));
        job.Saver.Save(default);
        await job.TakeAllAsync(Faulty.Shots().Skip(3).Take(3));
        disk.Changed = _ => cuts.AddRange(Enumerable.Range(cuts.Count, 4).Select(seed => disk.AfterPowerCut(new Random(seed))));
        job.Saver.Save(default);
        disk.Changed = null;

        Assert.InRange(cuts.Count, 20, 200);
        foreach (MemoryDisk cut in cuts)
        {
            await using LineJob again = await cut.OpenAsync(Live);
            Assert.Equal((true, Facts(job)), (again.IsRestored, Facts(again)));
        }
    }

    [Theory]
    [InlineData("damaged", 6)]
    [InlineData("other settings", 6)]
    [InlineData("another line's", 2)]
    [InlineData("ahead of its journal", 3)]
    [InlineData("with a poisonous shot", 6)]
    public async Task A_state_that_does_not_fit_gives_way_to_the_journal(string state, int shots)
    {
        MemoryDisk disk = await SavedAsync(Faulty.Shots().Take(6));
        JobOptions options = Live;
        if (state == "damaged")
            disk[StatePath] = [.. disk[StatePath][..^100], .. new byte[99], 1];
        else if (state == "other settings")
            options = options with { Settings = new() { Coverage = new() { BinWidthM = 50 } } };
        else if (state == "with a poisonous shot")
            Array.ForEach([1, 2, 3], _ => disk = DieOn(disk, Faulty.Shot(1)));
        else
            disk[JournalPath] = (await SavedAsync(Faulty.Shots().Skip(shots == 2 ? 8 : 0).Take(shots)))[JournalPath];

        await using LineJob job = await disk.OpenAsync(options);

        Assert.Equal((false, shots), (job.IsRestored, job.Snapshot.Shots.Count));
    }

    [Fact]
    public async Task Damage_to_headers_that_a_restart_no_longer_reads_is_told_and_can_be_mended()
    {
        MemoryDisk disk = await SavedAsync(Faulty.Shots().Take(6));
        byte[] journal = disk[JournalPath];
        journal[journal.AsSpan().IndexOf("shot {"u8) + 20] ^= 1;
        disk[JournalPath] = journal;

        await using (LineJob job = await disk.OpenAsync(Live))
        {
            Assert.Equal([101], job.Snapshot.Alert("lost-samples").Finding.Ffids.ToArray());
            Assert.NotNull(await job.TakeAsync(Faulty.Shot(0), default));
        }
        await using LineJob whole = await disk.OpenAsync(JobMode.Status);
        Assert.Equal(Enumerable.Range(101, 6), whole.Snapshot.Shots.Select(shot => shot.Ffid).Order());
    }

    [Theory]
    [InlineData("sound", true)]
    [InlineData("behind a running box", true)]
    [InlineData("over damaged samples", true)]
    [InlineData("over a damaged head", false)]
    [InlineData("over a damaged header", false)]
    [InlineData("damaged", false)]
    [InlineData("another build's", false)]
    public async Task A_reader_says_the_same_with_a_state_as_without(string state, bool isRestored)
    {
        MemoryDisk disk = await SavedAsync(Faulty.Shots().Take(5));
        await using LineJob? box = state == "behind a running box" ? await disk.OpenAsync(Live) : null;
        if (box is not null)
            await box.TakeAsync(Faulty.Shot(5), default);
        else if (state == "damaged")
            disk[StatePath] = [.. disk[StatePath][..^100], .. new byte[99], 1];
        else if (state == "another build's")
            SummedFile.Save(disk, StatePath, "FQCS"u8, stream => new BinaryWriter(stream).Write("another build"));
        else if (state != "sound")
            disk[JournalPath] = Damaged(disk[JournalPath]);
        MemoryDisk without = disk.AfterKill();
        without.Delete(StatePath);

        Assert.Equal((isRestored, (await ReadAsync(without)).Facts), await ReadAsync(disk));

        byte[] Damaged(byte[] journal)
        {
            int head = journal.AsSpan().IndexOf("shot {"u8), next = head + journal.AsSpan(head).IndexOf("FQCJ"u8);
            journal[state == "over damaged samples" ? next - 1 : state == "over a damaged head" ? head : head - 1] ^= 1;
            return journal;
        }
    }

    [Fact]
    public async Task A_replay_leaves_its_state_for_readers_unless_the_line_is_short()
    {
        MemoryDisk disk = new();
        SimulatedLine wide = Small with { Channels = 1000, SampleCount = 32 };
        foreach ((Range shots, bool isSaved) in new[] { (..4, false), (4..5, true) })
        {
            await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { HasModel = false }))
                await job.TakeAllAsync(wide.Shots().Take(shots));
            Assert.Equal(isSaved, (await ReadAsync(disk)).IsRestored);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_box_saves_by_itself_and_its_catalogue_file_comes_back(bool isSealed)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string facts;
        await using (LineJob job = await LineJob.OpenAsync(folder.FullName, Live with { SaveAfterTraces = 48 }, default))
        {
            await job.NoteAsync(new FileTaken(new FileMark("early.sgy", 1, 2, "")), default);
            await job.TakeAllAsync(Faulty.Shots().Take(2));
            using CancellationTokenSource hung = new(TimeSpan.FromMinutes(3));
            while (!SystemDisk.Instance.Exists(Path.Combine(folder.FullName, "state")))
                await Task.Delay(50, hung.Token);
            await job.TakeAsync(Faulty.Shot(2), default);
            facts = Facts(job);
        }
        if (!isSealed)
            File.Delete(Path.Combine(folder.FullName, "catalogue.seal"));

        await using (LineJob job = await LineJob.OpenAsync(folder.FullName, Live, default))
            Assert.Equal((true, isSealed, facts), (job.IsRestored, job.Catalogue.IsSealed, Facts(job)));
        folder.Delete(recursive: true);
    }

    private static async Task<MemoryDisk> SavedAsync(IEnumerable<ShotRecord> shots)
    {
        MemoryDisk disk = new();
        await using LineJob job = await disk.OpenAsync(Live);
        await job.TakeAllAsync(shots);
        job.Saver.Save(default);
        return disk.AfterKill();
    }

    private static async Task<(bool IsRestored, string Facts)> ReadAsync(MemoryDisk disk)
    {
        await using LineJob job = await disk.OpenAsync(JobMode.Status);
        return (job.IsRestored, StatusReport.Json(job.Snapshot) + Facts(job));
    }

    private static MemoryDisk DieOn(MemoryDisk disk, ShotRecord shot)
    {
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);
        using CrashGuard guard = new(job);
        using (guard.Take(Lane.Intake, ShotDigest.Of(shot).Samples))
            return disk.AfterKill();
    }

    private static string Facts(LineJob job)
    {
        LineSnapshot line = job.Snapshot;
        return JsonSerializer.Serialize<object?[]>(
        [
            line.Name, line.Shots, line.TraceCount, line.Coverage, line.Alerts, line.BadSensors, line.Inferred, line.Edits, line.Frame,
            ToDoList.Of(line).All, job.Catalogue.History(), job.Catalogue.Files(),
        ], Json);
    }
}
