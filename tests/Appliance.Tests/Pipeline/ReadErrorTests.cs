using Field.Acquisition;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Service;
using Field.Appliance.Tests.Commands;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>The bytes on the disk are sound throughout.</summary>
public sealed class ReadErrorTests
{
    private const int Always = int.MaxValue;

    private readonly MemoryDisk disk = new();

    [Fact]
    public async Task A_read_that_fails_once_is_tried_again()
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Small.Shots().Take(4));
        int traces = (await job.SettledAsync()).StackedTraces();
        disk.FailReads("journal", times: 1);
        Assert.NotNull(job.View.Read(2));
        LineSnapshot line = await job.SettledAsync();
        Assert.Equal(traces, line.StackedTraces());
        Assert.DoesNotContain(line.Alerts, alert => alert.Finding.Kind == AlertKind.System);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task A_shot_that_would_not_read_for_a_while_is_back_in_the_model_at_the_next_opening(bool isStateSaved)
    {
        int traces;
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Small.Shots().Take(4));
            traces = (await job.SettledAsync()).StackedTraces();
            disk.FailReads("journal", Always);
            Assert.Null(job.View.Read(2));
            disk.Before = null;
            LineSnapshot line = await job.SettledAsync();
            Assert.True(line.StackedTraces() < traces && line.Alert("lost-samples").Holds);
            if (isStateSaved)
                job.Saver.Save(default);
        }

        await using LineJob later = await disk.OpenAsync(JobMode.Live);
        LineSnapshot again = await later.SettledAsync();
        Assert.Equal((traces, false), (again.StackedTraces(), again.Alert("lost-samples").Holds));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task An_entry_that_would_not_read_at_an_opening_is_told_of_as_such_and_costs_no_later_shot(bool isLast)
    {
        long from, to;
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Small.Shots().Take(2));
            from = disk[JournalPath].Length;
            await job.TakeAllAsync(Small.Shots().Skip(2).Take(isLast ? 1 : 2));
            to = from + 100;
        }
        disk.Before = (operation, path) =>
        {
            if (path == JournalPath && operation.Split(' ') is ["read", var at, _] && long.Parse(at, null) is var position
                && position >= from && position < to)
                throw new IOException("Input/output error");
        };
        await using (LineJob job = await disk.OpenAsync())
        {
            Assert.Contains("would not read", job.Snapshot.Alert("unread").Finding.Message, StringComparison.Ordinal);
            await job.TakeAllAsync(Small.Shot(5));
            job.Saver.Save(default);
        }
        disk.Before = null;

        // The last shot's id has been given again, so it must be sent again, and the crew is told.
        await using LineJob later = await disk.OpenAsync(JobMode.Live);
        int[] shots = isLast ? [0, 1, 5] : [0, 1, 2, 3, 5];
        Assert.Equal(shots.Select(Small.Ffid), later.Snapshot.Shots.Select(shot => shot.Ffid));
        Assert.Equal(isLast, later.Snapshot.Alerts.Exists(alert => alert.Finding.Message.Contains($"Lost: record {Small.Ffid(2)}")));
    }

    [Fact]
    public void A_label_or_a_note_of_the_current_line_that_cannot_be_read_sends_no_shot_to_a_finished_line()
    {
        string next = JobFolder.Beside(JobPath, "next");
        JobFolder.OpenToWrite(disk, next).Dispose();
        using (JobFolder job = JobFolder.OpenToWrite(disk, JobPath))
            job.ContinueIn("next");
        JobsDirectory shelf = new(disk, MemoryDisk.Root);
        shelf.KeepCurrentLine(next);

        disk.FailReads("job.json", Always);
        Assert.Throws<BadInputException>(() => JobFolder.Latest(disk, JobPath));
        Assert.Throws<BadInputException>(() => JobFolder.OpenToWrite(disk, JobPath));
        disk.FailReads(".current-line", Always);
        Assert.Throws<IOException>(shelf.CurrentLine);
        disk.FailReads("", times: 1);
        Assert.Equal((next, next), (JobFolder.Latest(disk, JobPath), shelf.CurrentLine()));
    }

    [Fact]
    public void A_parcel_or_a_note_that_cannot_be_read_stays_in_the_outbox()
    {
        using JobScratch scratch = new();
        WatchedDisk real = new();
        Outbox Open() => new(real, scratch["outbox"], TimeProvider.System);
        using (Outbox outbox = Open())
        {
            outbox.Put(ParcelKind.Export, 1, "a", [7]);
            outbox.Note("packed", 5, NoteJson.Default.Int64);
            real.Fail("read", "");
            Assert.Throws<IOException>(() => outbox.Read(outbox.Waiting[0]));
        }
        Assert.Throws<IOException>(Open);

        real.Before = null;
        using Outbox later = Open();
        Assert.Equal([7], later.Read(Assert.Single(later.Waiting)));
        Assert.Equal(5, later.Recall("packed", NoteJson.Default.Int64));
    }
}
