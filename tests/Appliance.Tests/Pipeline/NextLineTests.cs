using Field.Acquisition;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Tests.Commands;
using Field.Office;
using Field.Office.Delivery;
using Field.Realtime.Alerts;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

public sealed class NextLineTests : IDisposable
{
    private readonly JobScratch scratch = new();
    private readonly WatchedDisk disk = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("report.html"), InlineData("first-breaks.csv"), InlineData("velocity.par")]
    public async Task An_export_is_whole_though_the_next_line_is_started_while_it_is_written(string file)
    {
        await using RunningBox box = await OpenAsync();
        await box.Job.TakeAllAsync(Small.Shots().Take(4));
        await box.Job.SettleAsync(default);
        string whole = await box.ExportAsync(scratch["stick"], default);

        When(file, () => box.StartNextLineAsync("two", default));
        string cut = await box.ExportAsync(scratch["stick"], default);
        Assert.Equal("two", box.Job.Snapshot.Name);
        Assert.Equal([whole, cut], Directory.GetFileSystemEntries(scratch["stick"]).Order());
        Assert.Equal(Directory.GetFiles(whole).Select(Path.GetFileName).Order(), Directory.GetFiles(cut).Select(Path.GetFileName).Order());
        Assert.Equal(File.ReadAllText($"{whole}/first-breaks.csv"), File.ReadAllText($"{cut}/first-breaks.csv"));
        Assert.Equal(new FileInfo($"{whole}/semblance.sgy").Length, new FileInfo($"{cut}/semblance.sgy").Length);
    }

    [Fact]
    public async Task An_export_keeps_a_shot_that_is_replaced_meanwhile_and_fails_on_one_that_cannot_be_read()
    {
        await using LineJob job = await LineJob.OpenAsync(scratch["one"], new JobOptions(JobMode.Replay) { Disk = disk }, default);
        await job.TakeAllAsync(Small.Shots().Take(4));
        async Task<string> PicksAsync() => await File.ReadAllTextAsync(
            $"{await LineExport.WriteAsync(job.View, scratch["out"], new ExportOptions { Disk = disk }, default)}/first-breaks.csv");
        string picks = await PicksAsync();

        ShotRecord shot = Small.Shot(1);
        When("report.html", () => job.TakeAllAsync(shot with { Samples = [.. shot.Samples.Reverse()] }));
        Assert.Equal(picks, await PicksAsync());
        Assert.Single(job.Snapshot.Replaced);

        disk.Fail("read", "journal");
        Assert.Contains("could not be read", (await Assert.ThrowsAsync<BadInputException>(PicksAsync)).Cause, StringComparison.Ordinal);
        disk.Before = null;
    }

    [Fact]
    public async Task A_start_that_fails_at_any_write_leaves_the_box_on_its_line_and_the_name_free()
    {
        int failures = 0;
        for (bool isStarted = false; !isStarted;)
        {
            await using RunningBox box = await OpenAsync();
            Assert.Equal("one", box.Job.Snapshot.Name);
            int writes = failures;
            disk.Before = (operation, path) =>
            {
                bool isOfTheStart = operation == "write" && Path.GetDirectoryName(path) != scratch["one"] || path.EndsWith(".json.new");
                if (isOfTheStart && Interlocked.Decrement(ref writes) < 0)
                    throw new IOException("No space left on device");
            };
            Exception? fault = await Record.ExceptionAsync(() => box.StartNextLineAsync("two", default));
            disk.Before = null;
            isStarted = fault is null;
            failures += isStarted ? 0 : 1;
            Assert.True(isStarted || fault is BadInputException { Cause: var cause } && cause.Contains("No space"), $"{fault}");
            Assert.Equal(isStarted, Directory.Exists(scratch["two"]));
        }
        Assert.InRange(failures, 4, 100);
    }

    [Fact]
    public async Task A_start_that_the_power_cut_short_leaves_its_name_free_and_no_other_folder_is_taken()
    {
        await using (RunningBox cut = await OpenAsync())
            cut.Job.ContinueIn("two");
        Directory.CreateDirectory(scratch["two"]);

        await using RunningBox box = await OpenAsync();
        await Assert.ThrowsAsync<BadInputException>(() => box.StartNextLineAsync("stick", default));
        await box.StartNextLineAsync("two", default);
        await Assert.ThrowsAsync<BadInputException>(() => box.StartNextLineAsync("one", default));
    }

    [Fact]
    public async Task A_finished_lines_record_that_is_sent_on_purpose_is_taken_with_a_notice()
    {
        await using RunningBox box = await OpenAsync();
        await box.Current.AcceptAsync(Small.Shot(0), default);
        await box.StartNextLineAsync("two", default);
        await box.Current.AcceptAsync(Small.Shot(0), default);
        Assert.Single(box.Job.Snapshot.Shots);
        Assert.Equal(Severity.Notice, box.Job.Snapshot.Alert("earlier-line").Finding.Severity);
    }

    [Fact]
    public async Task A_harvest_that_waits_is_gathered_into_the_line_that_is_left_and_its_files_stay_out_of_the_next()
    {
        var nodes = NodeTests.NodesOf(Small.Shots().Take(2));
        await using RunningBox box = await OpenAsync();
        LineJob first = box.Job;
        foreach (var node in nodes)
            await box.Current.ForFolder.AcceptAsync(node, default);
        await box.StartNextLineAsync("two", default);
        Assert.Equal(2 * Small.Channels, first.Snapshot.TraceCount);

        await box.Current.ForFolder.AcceptAsync(nodes[5], default);
        Assert.Equal(0, await box.Job.Harvester.GatherAsync(default));
        Assert.Contains("left out", box.Job.Snapshot.Alert("earlier-line").Finding.Message);
    }

    private Task<RunningBox> OpenAsync()
    {
        Directory.CreateDirectory(scratch["stick"]);
        ApplianceSettings settings = new() { Export = new ExportSettings { Folder = scratch["stick"] } };
        return RunningBox.OpenAsync(
            scratch["one"], new BoxInputs(null, null, []), settings, new JobOptions(JobMode.Live) { Disk = disk }, default);
    }

    /// <summary>Holds up the first write to that file until something else has been done.</summary>
    private void When(string file, Func<Task> meanwhile) => disk.Before = (operation, path) =>
    {
        if (operation != "write" || Path.GetFileName(path) != file)
            return;
        disk.Before = null;
        Task.Run(meanwhile).GetAwaiter().GetResult();
    };
}
