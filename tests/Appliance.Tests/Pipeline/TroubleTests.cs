using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Simulation;
using Field.Storage;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

public sealed class TroubleTests
{
    private static readonly Task<LineSnapshot> Undisturbed = ReplayAsync(Small.Shots());

    private MemoryDisk disk = new();

    [Fact]
    public async Task A_filling_disk_warns_then_refuses_and_then_resumes()
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Small.Shot(0));
        disk.Capacity = BoxWatch.ReservedBytes + 600_000;
        await job.TakeAllAsync(Small.Shot(1));
        Assert.Matches(@"^The disk has room for 4\d more shots\.$", job.Snapshot.Alert("disk-space").Finding.Message);

        disk.Capacity = BoxWatch.ReservedBytes + 100_000;
        await job.TickAsync(default);
        await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);
        disk.Capacity = BoxWatch.ReservedBytes;
        await Assert.ThrowsAsync<IOException>(() => job.TakeAsync(Small.Shot(2), default));
        Alert full = job.Snapshot.Alert("disk-space");
        Assert.Equal((2, Severity.Alarm, AlertState.Raised), (job.Snapshot.Shots.Count, full.Finding.Severity, full.State));
        await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);

        disk.Capacity = null;
        await job.TakeAllAsync(Small.Shots().Skip(2));
        Assert.Equal((await Undisturbed).Fold(), job.Snapshot.Fold());
        Assert.Equal(AlertState.Cleared, job.Snapshot.Alert("disk-space").State);
    }

    [Fact]
    public async Task A_read_only_disk_gives_an_alarm_that_can_be_silenced_and_no_false_answer()
    {
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Small.Shots().Take(3));
            disk.Before = (operation, _) =>
                _ = operation.StartsWith("read", StringComparison.Ordinal) ? "" : throw new IOException("Read-only file system");
            await Assert.ThrowsAsync<IOException>(() => job.TakeAsync(Small.Shot(3), default));
            await Assert.ThrowsAsync<BadInputException>(() => job.View.ActAsync(new OperatorAction.RejectShot(1, true), default));
            await Assert.ThrowsAsync<BadInputException>(() => job.View.ActAsync(new OperatorAction.Acknowledge(null), default));
            Assert.Equal((3, AlertState.Acknowledged), (job.Snapshot.Shots.Count, job.Snapshot.Alert("disk-write").State));

            disk.Before = null;
            await job.TakeAllAsync(Small.Shots().Skip(3));
        }

        await using LineJob later = await disk.AfterPowerCut(new Random(1)).OpenAsync(JobMode.Status);
        Assert.Equal((await Undisturbed).Fold(), later.Snapshot.Fold());
        Assert.Equal(["raised", "acknowledged", "cleared"], later.Snapshot.Alert("disk-write").History.Select(happened => happened.What));
    }

    [Theory]
    [InlineData("geometry", false)]
    [InlineData("checks", true)]
    [InlineData("quality alerts", true)]
    [InlineData("coverage alerts", true)]
    [InlineData("fold", false)]
    [InlineData("semblance cube", true)]
    [InlineData("velocity model", true)]
    public async Task A_stage_that_always_fails_is_one_alert_and_every_shot_is_kept(string stage, bool foldGoesOn)
    {
        await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { FailurePoint = Failing(stage, () => true) }))
        {
            await job.TakeAllAsync(Small.Shots());
            LineSnapshot line = await job.SettledAsync();

            Assert.Equal(12, line.Shots.Count);
            Alert alert = Assert.Single(line.Alerts, alert => alert.Finding.Kind == AlertKind.System);
            Assert.Contains("on purpose", alert.Finding.Message);
            if (foldGoesOn)
                Assert.Equal((await Undisturbed).Fold(), line.Fold());
        }

        await using LineJob mended = await disk.OpenAsync();
        Assert.Equal((await Undisturbed).StackedTraces(), (await mended.SettledAsync()).StackedTraces());
    }

    [Fact]
    public async Task The_model_recovers_from_a_solver_that_failed_once()
    {
        int calls = 0;
        await using LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay)
        {
            FailurePoint = Failing("velocity model", () => calls++ == 0),
        });
        await job.TakeAllAsync(Small.Shots());

        Assert.InRange(ModelDifference(await Undisturbed, await job.SettledAsync()), 0, 0.01);
        Assert.Equal(AlertKind.System, job.Snapshot.Alert("stage:velocity model").Finding.Kind);
    }

    [Fact]
    public async Task Samples_that_are_not_numbers_do_not_reach_the_model()
    {
        LineSnapshot line = await ReplayAsync(Small.With(new ReceiverFault(ReceiverFaultKind.Nan) { Channel = 9 }).Shots());

        Assert.All(line.Image!.Stack.Traces, trace => Assert.True(trace.Samples.All(float.IsFinite)));
        Assert.InRange(ModelDifference(await Undisturbed, line), 0, 0.01);
    }

    // The disk is copied at the moment of the "crash", which is what the next start would find.
    [Theory]
    [InlineData("checks")]
    [InlineData("quality alerts")]
    [InlineData("semblance cube")]
    public async Task A_shot_that_brings_the_box_down_is_set_aside_after_three_times(string stage)
    {
        await using (LineJob job = await disk.OpenAsync())
            await job.TakeAllAsync(Small.Shots().Take(5));
        ulong poison = Realtime.Engine.ShotDigest.Of(Small.Shot(5)).Samples;
        for (int crashes = 0; ; crashes++)
        {
            MemoryDisk? wreck = null;
            void Crash(string at)
            {
                byte[] inHand = disk[Path.Combine(JobPath, "in-hand")];
                if (at == stage && BitConverter.ToUInt64(inHand, stage == "semblance cube" ? 16 : 0) == poison
                    && crashes < CrashGuard.Strikes)
                    wreck ??= disk.AfterKill();
            }
            await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { FailurePoint = Crash }))
            {
                await job.TakeAllAsync(Small.Shot(5));
                await job.SettleAsync(default);
                if (wreck is null)
                {
                    await job.TakeAllAsync(Small.Shots().Skip(6));
                    LineSnapshot line = await job.SettledAsync();
                    Assert.Equal((3, 12, 11 * 24), (crashes, line.Shots.Count, line.StackedTraces()));
                    Assert.Equal([106], line.Alert("set-aside").Finding.Ffids.ToArray());
                    return;
                }
            }
            disk = wreck;
        }
    }

    [Theory]
    [InlineData(10, "damage", 11)]
    [InlineData(9000, "lost-samples", 12)]
    public async Task Damage_names_its_shot_once_and_sending_it_again_mends_it(int offset, string key, int shots)
    {
        long at;
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Small.Shots().Take(4));
            at = disk[JournalPath].Length;
            await job.TakeAllAsync(Small.Shots().Skip(4));
            await job.SettleAsync(default);
        }
        byte[] bytes = disk[JournalPath];
        bytes[at + offset] ^= 1;
        disk[JournalPath] = bytes;
        await using (LineJob job = await disk.OpenAsync())
        {
            LineSnapshot line = await job.SettledAsync();
            Assert.Equal((shots, 11 * 24), (line.Shots.Count, line.StackedTraces()));
            Assert.Contains("record 105", line.Alert(key).Finding.Message);
            await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);
        }

        await using LineJob later = await disk.OpenAsync();
        Assert.Equal(AlertState.Acknowledged, later.Snapshot.Alert(key).State);
        await later.TakeAllAsync(Small.Shots());
        LineSnapshot mended = await later.SettledAsync();
        Assert.Equal((await Undisturbed).Fold(), mended.Fold());
        Assert.Equal((12, 12 * 24), (mended.Shots.Count, mended.StackedTraces()));
    }

    [Fact]
    public async Task Damage_to_the_plans_entry_costs_no_shot_its_place()
    {
        await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { Plan = Small.Plan() }))
            await job.TakeAllAsync((Small with { HasCoordinates = false }).Shots());
        disk[JournalPath] = [.. new byte[512], .. disk[JournalPath][512..]];

        await using LineJob later = await disk.OpenAsync(JobMode.Status);
        Assert.Equal((await Undisturbed).Fold(), later.Snapshot.Fold());
    }

    private static Action<string> Failing(string stage, Func<bool> now) => at =>
    {
        if (at == stage && now())
            throw new InvalidOperationException("It fails on purpose.");
    };
}
