using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Acquisition.Intake;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Intake;

public sealed class FolderIntakeTests : IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory("intake").FullName;
    private readonly RecordingSink sink = new();
    private readonly MemoryLedger ledger = new();
    private readonly HandClock time = new() { Wall = null };
    private FolderIntake intake;
    private int writes;

    public FolderIntakeTests()
    {
        Directory.CreateDirectory(Folder);
        intake = Start();
    }

    public static TheoryData<string> Formats => ["segy", "su", "segd", "seg2"];

    private string Folder => Path.Join(root, "share");

    public void Dispose() => Directory.Delete(root, recursive: true);

    [Fact]
    public async Task Files_are_taken_once_in_natural_order_from_subfolders_too()
    {
        foreach (var (name, ffid) in new[] { ("day2/shot1.sgy", 3), ("day1/shot10.sgy", 2), ("day1/shot9.sgy", 1), ("day10/any name", 4) })
            Write(name, Bytes("segy", Shot(ffid)));
        await PassAsync(1);
        Assert.Equal([1, 2, 3, 4], sink.Ffids);

        long read = intake.BytesRead;
        await PassAsync(60);
        Assert.Equal((4, read, 0), (sink.Shots.Count, intake.BytesRead, intake.FilesWaiting));
        Assert.Equal("day1/shot9.sgy", sink.Shots.First().Header.Origin);
    }

    [Fact]
    public async Task A_nodes_file_is_taken_once_it_stands_still_and_one_of_a_single_trace_as_soon_as_others_show_what_it_is()
    {
        Write("node1.sgy", Bytes("segy", Shot(1))[..4000]);
        await PassAsync(2);
        Assert.Empty(sink.Batches);

        Write("node2.sgy", Bytes("segy", [.. Enumerable.Range(1, 6).Select(ffid => Shot(ffid, channels: 1))]));
        await PassAsync(2);
        Assert.Equal([("node2.sgy", 6), ("node1.sgy", 1)], sink.Batches.Select(batch => (batch.Origin, batch.Traces.Count)));

        intake = Start();
        await PassAsync(30);
        Assert.Equal((2, 0, 0), (sink.Batches.Count, sink.Shots.Count, sink.Refusals.Count));
    }

    [Theory, MemberData(nameof(Formats))]
    public async Task A_file_that_grows_by_fits_gives_whole_shots_only(string format)
    {
        ShotRecord[] shots = [Shot(1), Shot(2), Shot(3), Shot(4)];
        byte[] bytes = Bytes(format, shots);
        // 400 bytes is one SEG-Y or SU trace, so the writer pauses on every trace boundary and between them.
        for (int length = 0; length < bytes.Length; length += 100)
        {
            Write("line.dat", bytes[..length]);
            await PassAsync(3);
        }
        Write("line.dat", bytes);
        await PassAsync(1);

        Assert.Equal([1, 2, 3, 4], sink.Ffids);
        Assert.All(shots.Zip(sink.Shots), pair => AssertSameSamples(pair.First, pair.Second));
        Assert.Empty(sink.Refusals);
    }

    [Theory, MemberData(nameof(Formats))]
    public async Task A_growing_file_is_not_read_from_its_start_again_even_after_a_restart(string format)
    {
        ShotRecord[] shots = [.. Enumerable.Range(1, 30).Select(ffid => Shot(ffid, samples: 400))];
        Write("line.dat", Bytes(format, shots[..28]));
        await PassAsync(1);
        intake = Start();
        await PassAsync(1);
        Assert.Equal(0, intake.BytesRead);

        Write("line.dat", Bytes(format, shots[..29]));
        await PassAsync(1);
        Assert.Equal(Enumerable.Range(1, 29), sink.Ffids);
        Assert.InRange(intake.BytesRead, 1, Bytes(format, shots[..2]).Length + 100);
    }

    [Fact]
    public async Task A_file_that_never_stands_still_gives_the_shots_behind_its_writer()
    {
        byte[] bytes = Bytes("segy", Shot(1), Shot(2), Shot(3));
        for (int length = 8000; length < 9500; length += 50)
        {
            Write("line.sgy", bytes[..length]);
            await PassAsync(0.25);
        }
        Assert.Equal([1, 2], sink.Ffids);
    }

    [Theory]
    [InlineData("segy", true), InlineData("su", true), InlineData("segd", true), InlineData("seg2", true)]
    [InlineData("segy", false), InlineData("segd", false), InlineData("seg2", false)]
    public async Task A_preallocated_file_is_taken_as_it_fills(string format, bool stampMoves)
    {
        ShotRecord[] shots = [Shot(1), Shot(2)];
        byte[] bytes = Bytes(format, shots);
        for (int filled = 0; filled < bytes.Length; filled += 132)
        {
            Write("line.dat", [.. bytes[..filled], .. new byte[bytes.Length - filled]], stampMoves);
            await PassAsync(2);
        }
        Write("line.dat", bytes, stampMoves);
        await PassAsync(25);

        Assert.Equal([1, 2], sink.Ffids);
        Assert.All(shots.Zip(sink.Shots), pair => AssertSameSamples(pair.First, pair.Second));
    }

    [Fact]
    public async Task A_shot_whose_writer_stalled_between_traces_is_taken_late_and_again_when_whole()
    {
        byte[] bytes = Bytes("segy", Shot(1));
        Write("1.sgy", bytes[..^800]);
        await PassAsync(19);
        Assert.Empty(sink.Shots);
        await PassAsync(2);
        AssertWarns(Assert.Single(sink.Shots), "4 traces of a record where 6");

        Write("1.sgy", bytes);
        await PassAsync(1);
        Assert.Equal([4, 6], sink.Shots.Select(shot => shot.Samples.Count));
    }

    [Theory]
    [InlineData(15, 1), InlineData(40, 2)]
    public async Task A_preallocated_file_first_seen_nearly_full_ends_up_whole(double pause, int deliveries)
    {
        byte[] bytes = Bytes("segy", Shot(1));
        Write("1.sgy", [.. bytes[..^100], .. new byte[100]], stampMoves: false);
        await PassAsync(pause);
        Write("1.sgy", bytes, stampMoves: false);
        await PassAsync(6);

        Assert.Equal(deliveries, sink.Shots.Count);
        AssertSameSamples(Shot(1), sink.Shots.Last());
    }

    [Fact]
    public async Task A_wrong_count_or_a_dead_last_channel_delays_the_first_shot_only()
    {
        foreach (int ffid in new[] { 1, 2 })
        {
            byte[] bytes = Bytes("segy", Shot(ffid));
            bytes[3213] = 99;
            bytes.AsSpan(^160).Clear();
            Write($"{ffid}.sgy", bytes);
            await PassAsync(ffid == 1 ? 21 : 1);
        }
        Assert.Equal([1, 2], sink.Ffids);
    }

    [Fact]
    public async Task Bad_files_are_reported_once_and_hold_nothing_up()
    {
        Write("1.sgy", Bytes("segy", Shot(1), Shot(2))[..^100]);
        Write("2.sgy", [.. Enumerable.Range(0, 9000).Select(i => (byte)(i * i % 251))]);
        Write("3.sgy", []);
        Write("4.sgy", Bytes("segy", Shot(4)));
        await PassAsync(1);
        Assert.Equal([1, 4], sink.Ffids);
        Assert.Empty(sink.Refusals);

        await PassAsync(60);
        intake = Start();
        await PassAsync(60);
        Assert.Collection(
            sink.Refusals.OrderBy(refusal => refusal.Origin),
            refusal => Assert.StartsWith("1.sgy: it is cut short", refusal.Message),
            refusal => Assert.StartsWith("2.sgy: it is not SEG-Y", refusal.Message),
            refusal => Assert.Equal("3.sgy: it is empty", refusal.Message));
        Assert.Equal([1, 4], sink.Ffids);
    }

    [Fact]
    public async Task Temporary_and_stray_files_are_passed_over_in_silence()
    {
        byte[] shot = Bytes("segy", Shot(1));
        foreach (string name in new[] { "1.sgy.part", "1.TMP", ".1.sgy.Xa9", ".snapshot/1.sgy", "job/1.sgy" })
            Write(name, shot);
        Write("observer.log", "C 1 shot 101 fired"u8.ToArray());
        Write("Thumbs.db", [0xD0, 0xCF, 0x11, 0xE0, .. new byte[5000]]);
        Write("notes.txt", []);
        Write("picks.dat", "1 2 0.0123\r\n"u8.ToArray());
        Directory.CreateSymbolicLink(Path.Join(Folder, "loop"), Folder);
        await PassAsync(30);
        Assert.Equal((0, 0), (sink.Shots.Count, sink.Refusals.Count));
        Assert.Equal([Path.Join(Folder, "job/1.sgy")], ShotFiles.Expand([Folder]));

        File.Move(Path.Join(Folder, "1.sgy.part"), Path.Join(Folder, "1.sgy"));
        await PassAsync(1);
        Assert.Equal([1], sink.Ffids);
    }

    [Theory]
    [InlineData(1), InlineData(2), InlineData(3)]
    public async Task A_file_written_afresh_is_read_afresh(int shots)
    {
        Write("last.sgy", Bytes("segy", Shot(1), Shot(2)));
        await PassAsync(1);
        Write("last.sgy", Bytes("segy", [.. Enumerable.Range(11, shots).Select(ffid => Shot(ffid))]));
        await PassAsync(1);
        Assert.Equal([1, 2, .. Enumerable.Range(11, shots)], sink.Ffids);
    }

    [Fact]
    public async Task A_share_that_vanishes_is_an_outage_and_is_picked_up_where_it_was()
    {
        Write("1.sgy", Bytes("segy", Shot(1)));
        await PassAsync(1);
        Directory.Move(Folder, Folder + "-away");
        await PassAsync(60);
        Assert.Contains("cannot be read", intake.Outage?.Cause);
        Assert.Empty(sink.Refusals);

        Directory.Move(Folder + "-away", Folder);
        Write("2.sgy", Bytes("segy", Shot(2)));
        await PassAsync(1);
        Assert.Equal([1, 2], sink.Ffids);
        Assert.Null(intake.Outage);
    }

    [Fact]
    public async Task A_full_disk_loses_nothing_and_keeps_the_order()
    {
        Write("1.sgy", Bytes("segy", Shot(1), Shot(2), Shot(3)));
        Write("2.sgy", Bytes("segy", Shot(4)));
        sink.Before = shot => shot.Header.Ffid == 2 ? throw new IOException("No space left on device") : Task.CompletedTask;
        ledger.IsFull = true;
        await PassAsync(60);
        Assert.Equal([1], sink.Ffids);

        (sink.Before, ledger.IsFull) = (_ => Task.CompletedTask, false);
        await PassAsync(3);
        Assert.Equal([1, 2, 3, 4], sink.Ffids);
        Assert.Empty(sink.Refusals);
    }

    [Fact]
    public async Task A_shot_that_the_sink_refuses_costs_only_itself()
    {
        Write("1.sgy", Bytes("segy", Shot(1), Shot(2)));
        sink.Before = shot => shot.Header.Ffid == 1 ? throw new BadInputException("1.sgy", "no good") : Task.CompletedTask;
        await PassAsync(30);
        Assert.Equal([2], sink.Ffids);
        Assert.Equal("no good", Assert.Single(sink.Refusals).Cause);
    }

    [Fact]
    public async Task A_shot_that_breaks_the_sink_is_reported_holds_up_no_other_file_and_is_tried_at_the_next_start()
    {
        Write("1.sgy", Bytes("segy", Shot(1)));
        Write("2.sgy", Bytes("segy", Shot(2)));
        int tries = 0;
        sink.Before = shot => shot.Header.Ffid == 1 ? throw new InvalidOperationException($"try {++tries}") : Task.CompletedTask;
        await PassAsync(60);
        Assert.Equal([2], sink.Ffids);
        Assert.StartsWith("1.sgy: the box failed on a shot in it (try 1)", Assert.Single(sink.Refusals).Message);
        Assert.Null(ledger.Find("1.sgy"));

        (sink.Before, intake) = (_ => Task.CompletedTask, Start());
        await PassAsync(1);
        Assert.Equal([2, 1], sink.Ffids);
    }

    [Fact]
    public void Reading_takes_no_lock_against_the_recorder()
    {
        Write("1.sgy", [1]);
        using FileStream reading = SharedFile.Open(Path.Join(Folder, "1.sgy"));
        using (var recorder = new FileStream(Path.Join(Folder, "1.sgy"), FileMode.Append, FileAccess.Write,
            OperatingSystem.IsLinux() ? FileShare.None : FileShare.Read))
        {
            recorder.WriteByte(2);
        }
        Assert.Equal((1, 2), (reading.ReadByte(), reading.ReadByte()));
    }

    [Fact]
    public async Task Thousands_of_files_at_once_come_in_order()
    {
        for (int ffid = 2000; ffid > 0; ffid--)
            Write($"{ffid}.segd", Bytes("segd", Shot(ffid, 2, 4)));
        await PassAsync(1);
        Assert.Equal(Enumerable.Range(1, 2000), sink.Ffids);
    }

    [Fact]
    public async Task Running_polls_by_itself_and_returns_when_cancelled()
    {
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        sink.Before = _ => stop.CancelAsync();
        Task running =
            new FolderIntake(Folder, sink, ledger, new(), new() { PollSeconds = 0.01, SettleSeconds = 0.01 }).RunAsync(stop.Token);
        Write("1.sgy", Bytes("segy", Shot(1)));
        await running;
        Assert.Equal([1], sink.Ffids);
    }

    [Fact]
    public async Task Files_and_folders_with_names_in_windows_1252_arrive()
    {
        Write("a", Bytes("segy", Shot(1)));
        Write("b", Bytes("segy", Shot(2)));
        async Task ShellAsync(string script)
        {
            using var shell = System.Diagnostics.Process.Start("sh", ["-c", $"cd \"$0\"; d=$(printf 'S\\374d'); {script}", Folder]);
            await shell.WaitForExitAsync();
        }
        await ShellAsync("mkdir $d; mv a $d/$(printf '1\\344'); mv b $d/$(printf '1\\366')");
        await PassAsync(1);
        await ShellAsync("rm -r $d");
        Assert.Equal(["Süd/1ä", "Süd/1ö"], sink.Shots.Select(shot => shot.Header.Origin.Replace("\u2060", "")));
    }

    private FolderIntake Start() => new(Folder, sink, ledger, new(), new(), time) { ExceptFolder = Path.Join(Folder, "job/") };

    /// <summary>The stamps run backwards, as they may when the recorder's clock is set.</summary>
    private void Write(string name, byte[] bytes, bool stampMoves = true)
    {
        string path = Path.Join(Folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, bytes);
        File.SetLastWriteTimeUtc(path, DateTime.UnixEpoch.AddYears(40).AddMinutes(stampMoves ? -++writes : 0));
    }

    private async Task PassAsync(double seconds)
    {
        for (double passed = 0; passed < seconds; passed += 0.25)
        {
            await intake.PollAsync(default);
            time.Pass(TimeSpan.FromSeconds(0.25));
        }
    }
}
