using Field.Acquisition;
using Field.Appliance.Box;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Tests.Commands;
using Field.Office.Delivery;
using Field.Realtime.Alerts;
using Field.Storage;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

public sealed class LineCloserTests : IDisposable
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(30);

    private readonly JobScratch scratch = new();
    private readonly WatchedDisk disk = new();
    private readonly HandClock clock = new();
    private int openings;

    private ApplianceSettings Settings => new() { Export = new ExportSettings { Folder = scratch["stick"] } };

    private string[] Exports => [.. Directory.GetDirectories(scratch["stick"]).Select(path => Path.GetFileName(path)).Order()];

    private string[] Parcels => Directory.GetFiles(scratch[".outbox-c"], "Export-*");

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_line_that_is_left_goes_to_the_folder_and_the_link_once_without_being_opened_again()
    {
        Directory.CreateDirectory(scratch["stick"]);
        await using RunningBox box = await ShootAsync();
        using OfficeLink link = await LinkAsync(box);
        await box.StartNextLineAsync("two", default);
        await TickAsync(box);
        string parcel = Assert.Single(Parcels);
        await TickAsync(box);

        Assert.Equal(["one-0003-shots"], Exports);
        Assert.True(File.Exists(scratch["stick/one-0003-shots/semblance.sgy"]));
        Assert.Equal([parcel], Parcels);
        Assert.Equal(0, openings);
        Assert.False(JobFolder.IsInUse(disk, scratch["one"]));
    }

    [Fact]
    public async Task After_a_restart_it_is_opened_once_for_both()
    {
        Directory.CreateDirectory(scratch["stick"]);
        await using (RunningBox cut = await ShootAsync())
        {
            using OfficeLink before = await LinkAsync(cut);
            await TickAsync(cut);
            await cut.StartNextLineAsync("two", default);
        }
        await using RunningBox box = await OpenAsync();
        using OfficeLink link = await LinkAsync(box);
        await TickAsync(box);
        await TickAsync(box);

        Assert.Equal(["one-0003-shots"], Exports);
        Assert.Single(Parcels);
        Assert.Equal(1, openings);
    }

    [Fact]
    public async Task What_an_absent_folder_is_owed_outlasts_further_lines_and_a_restart()
    {
        await using (RunningBox cut = await ShootAsync())
        {
            await cut.StartNextLineAsync("two", default);
            await TickAsync(cut);
            Assert.False(JobFolder.IsInUse(disk, scratch["one"]));
            await cut.StartNextLineAsync("three", default);
        }
        await using RunningBox box = await OpenAsync();
        await TickAsync(box);
        Assert.StartsWith("The export of one to", box.Job.Snapshot.Alert("export").Finding.Message, StringComparison.Ordinal);
        await Assert.ThrowsAsync<BadInputException>(() => box.ExportAsync(scratch["stick"], default));
        await Assert.ThrowsAsync<BadInputException>(() => box.ExportAsync(scratch["elsewhere"], default));

        Directory.CreateDirectory(scratch["stick"]);
        await TickAsync(box);
        Assert.Empty(Exports);
        Assert.Equal(0, openings);
        clock.Pass(Retry);
        await TickAsync(box);
        Assert.Equal(["one-0003-shots"], Exports);
        Assert.NotEqual(AlertState.Raised, box.Job.Snapshot.Alert("export").State);
    }

    [Fact]
    public async Task A_pause_ends_the_line_and_leaving_it_unchanged_exports_nothing_more()
    {
        Directory.CreateDirectory(scratch["stick"]);
        await using RunningBox box = await ShootAsync();
        await box.Job.SettleAsync(default);
        clock.Pass(TimeSpan.FromMinutes(14));
        await TickAsync(box);
        Assert.Empty(Exports);
        clock.Pass(TimeSpan.FromMinutes(1));
        await TickAsync(box);
        Assert.Equal(["one-0003-shots"], Exports);

        await box.StartNextLineAsync("two", default);
        await TickAsync(box);
        Assert.Equal(["one-0003-shots"], Exports);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task A_review_is_finished_before_the_last_export(bool isRestarted)
    {
        Directory.CreateDirectory(scratch["stick"]);
        RunningBox box = await ShootAsync();

        // A plan that is journalled behind the replanner's back stays under review.
        await box.Job.KeepAsync([new Realtime.Engine.LineEvent.PlanChanged(Small.Plan(), new())], default);
        Assert.True(box.Job.Snapshot.IsUnderReview);
        await box.StartNextLineAsync("two", default);
        if (isRestarted)
        {
            await box.DisposeAsync();
            box = await OpenAsync();
        }
        await using (box)
            await TickAsync(box);

        Assert.Equal(["one-0003-shots"], Exports);
        await using LineJob left = await LineJob.OpenAsync(scratch["one"], new JobOptions(JobMode.Status), default);
        Assert.False(left.Snapshot.IsUnderReview);
    }

    private Task<RunningBox> OpenAsync() => RunningBox.OpenAsync(
        scratch["one"], new BoxInputs(null, null, []), Settings, new JobOptions(JobMode.Live) { Disk = disk, Time = clock }, default);

    private async Task<RunningBox> ShootAsync()
    {
        RunningBox box = await OpenAsync();
        await box.Job.TakeAllAsync(Small.Shots().Take(3));
        return box;
    }

    /// <summary>It is stopped before it connects, so that all stays in its outbox.</summary>
    private static async Task<OfficeLink> LinkAsync(RunningBox box)
    {
        ApplianceSettings settings = new() { Link = new LinkSettings { Broker = "mqtt://broker.invalid", Crew = "c" } };
        OfficeLink link = OfficeLink.For(settings, box.Job.Options, () => box.Job)!;
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => link.RunAsync(new CancellationToken(canceled: true)));
        box.Closer.Link = link;
        return link;
    }

    private async Task TickAsync(RunningBox box)
    {
        disk.Opening = path => openings += path == scratch["one/journal"] ? 1 : 0;
        await box.Closer.TickAsync(default);
        disk.Opening = null;
        await box.Job.TickAsync(default);
    }
}
