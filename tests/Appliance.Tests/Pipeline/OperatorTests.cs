using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

public sealed class OperatorTests
{
    private static readonly SimulatedLine Faulty = Small.With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1004 });

    private readonly MemoryDisk disk = new();
    private readonly HandClock clock = new();

    [Fact]
    public async Task Rejecting_and_restoring_change_the_fold_and_the_stack_and_survive_a_restart()
    {
        LineSnapshot whole, edited;
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Small.Shots());
            whole = await job.SettledAsync();
            await job.View.ActAsync(new OperatorAction.RejectShot(5, true), default);
            await job.View.ActAsync(new OperatorAction.RejectChannel(7, 11, true), default);
            edited = await job.SettledAsync();
            Assert.Equal(TraceFaults.Rejected, job.View.ReadHeaders(7)!.Value.Verdict.Traces[10].Faults);
        }
        Assert.Equal((288, 288 - 25), (edited.Fold().Sum(bin => bin.Recorded), edited.Fold().Sum(bin => bin.Usable)));
        Assert.Equal(whole.StackedTraces() - 25, edited.StackedTraces());

        await using LineJob resumed = await disk.OpenAsync();
        Assert.Equal(edited.Fold(), resumed.Snapshot.Fold());
        await resumed.View.ActAsync(new OperatorAction.RejectShot(5, false), default);
        await resumed.View.ActAsync(new OperatorAction.RejectChannel(7, 11, false), default);
        LineSnapshot restored = await resumed.SettledAsync();
        Assert.Equal(whole.Fold(), restored.Fold());
        Assert.Equal(whole.StackedTraces(), restored.StackedTraces());
        Assert.InRange(ModelDifference(whole, restored), 0, 0.005);
    }

    [Fact]
    public async Task An_export_takes_in_what_was_rejected_after_the_checkpoint()
    {
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Small.Shots());
            await job.SettleAsync(default);
        }
        string checkpoint = Path.Combine(JobPath, "checkpoint");
        byte[] before = disk[checkpoint];
        await using (LineJob job = await disk.OpenAsync())
            await job.View.ActAsync(new OperatorAction.RejectChannel(7, 11, true), default);
        disk[checkpoint] = before;
        disk.Changed = path => Assert.Fail($"{path} was changed");

        await using LineJob export = await disk.OpenAsync(JobMode.Export);
        Assert.Equal(287, (await export.SettledAsync()).StackedTraces());
    }

    [Fact]
    public async Task What_is_not_there_cannot_be_rejected()
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Small.Shot(0));

        await Assert.ThrowsAsync<BadInputException>(() => job.View.ActAsync(new OperatorAction.RejectShot(2, true), default));
        await Assert.ThrowsAsync<BadInputException>(() => job.View.ActAsync(new OperatorAction.RejectChannel(1, 99, true), default));
    }

    [Fact]
    public async Task A_shelving_runs_by_time_served_across_a_restart_whatever_the_clock_does()
    {
        JobOptions live =
            new(JobMode.Live) { Time = clock, Settings = new LineSettings { Alerts = new AlertSettings { NoShotMinutes = 0 } } };
        await using (LineJob job = await disk.OpenAsync(live))
        {
            await job.TakeAllAsync(Faulty.Shots().Take(4));
            await job.View.ActAsync(new OperatorAction.Shelve(Receiver(job).Id, TimeSpan.FromMinutes(30)), default);
            clock.Pass(TimeSpan.FromMinutes(20));
            clock.Wall = DateTimeOffset.UnixEpoch;
            await job.View.ActAsync(new OperatorAction.Note(Receiver(job).Id, "Cattle on the line"), default);
        }

        clock.Wall = DateTimeOffset.MaxValue;
        await using LineJob resumed = await disk.OpenAsync(live with { Settings = null });
        await PassAsync(resumed, minutes: 9);
        Assert.Equal((AlertState.Shelved, "Cattle on the line"), (Receiver(resumed).State, Receiver(resumed).History[^1].Note));
        await PassAsync(resumed, minutes: 2);
        Assert.Equal(AlertState.Raised, Receiver(resumed).State);
        Assert.DoesNotContain(resumed.Snapshot.Alerts, alert => alert.Finding.Key == "silence");

        static Alert Receiver(LineJob job) => job.Snapshot.Alerts.Single(alert => alert.Finding.Kind == AlertKind.Receiver);
    }

    [Fact]
    public async Task Silence_is_judged_by_the_crews_pace()
    {
        await using LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Live) { Time = clock });
        await PassAsync(job, minutes: 60);
        foreach (ShotRecord shot in Small.Shots().Take(5))
        {
            await job.TakeAllAsync(shot);
            await PassAsync(job, minutes: 1);
        }
        await PassAsync(job, minutes: 3);
        Assert.DoesNotContain(job.Snapshot.Alerts, alert => alert.Finding.Key == "silence");

        await PassAsync(job, minutes: 2);
        Assert.Equal("No shot has arrived for over 5 min.", job.Snapshot.Alert("silence").Finding.Message);
        await job.TakeAllAsync(Small.Shot(5));
        Assert.Equal(AlertState.Returned, job.Snapshot.Alert("silence").State);
    }

    [Fact]
    public async Task A_line_shot_to_its_plan_awaits_nothing()
    {
        await using LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Live) { Time = clock, Plan = Small.Plan() });
        await job.TakeAllAsync(Small.Shots());
        await PassAsync(job, minutes: 600);

        Assert.DoesNotContain(job.Snapshot.Alerts, alert => alert.Finding.Key == "silence");
    }

    [Fact]
    public async Task A_live_job_brings_its_model_up_to_the_newest_shot_by_itself()
    {
        await using LineJob job = await disk.OpenAsync(JobMode.Live);
        await job.TakeAllAsync(Small.Shots());

        LineSnapshot line = await job.View.UntilAsync(now => now.Image?.NewestShotId == 12);
        Assert.Equal(112, line.ModelRevision!.NewestFfid);
        Assert.NotNull(await job.View.PanelAsync(line.Image!.Model.Columns[line.Image.Model.Columns.Count / 2].Along, default));
    }

    private Task PassAsync(LineJob job, int minutes)
    {
        clock.Pass(TimeSpan.FromMinutes(minutes));
        return job.TickAsync(default);
    }
}
