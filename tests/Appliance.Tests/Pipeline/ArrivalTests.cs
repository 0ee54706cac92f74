using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

public sealed class ArrivalTests
{
    private static readonly SimulatedLine Again = Small with { Seed = 2 }, Bare = Small with { HasCoordinates = false };

    private readonly MemoryDisk disk = new();

    [Fact]
    public async Task A_sound_line_raises_nothing_about_its_intake() =>
        Assert.DoesNotContain(
            (await ReplayAsync(Small.Shots())).Alerts, alert => alert.Finding.Kind is AlertKind.Intake or AlertKind.System);

    [Fact]
    public async Task The_same_shot_counts_once_under_any_name_and_after_a_restart()
    {
        ShotRecord shot = Small.Shot(0), copy = shot with { Header = shot.Header with { Origin = "copy.sgy" } };
        await using (LineJob job = await disk.OpenAsync())
            Assert.Equal([1, null], new[] { await job.TakeAsync(shot, default), await job.TakeAsync(copy, default) });

        await using LineJob resumed = await disk.OpenAsync();
        Assert.Null(await resumed.TakeAsync(copy, default));
        Assert.Equal((1, 24), (resumed.Snapshot.Shots.Count, resumed.Snapshot.TraceCount));
    }

    [Fact]
    public async Task A_reshoot_takes_the_place_of_a_misfire_and_the_old_file_cannot_undo_it()
    {
        SimulatedLine spoiled = Small.With(new Misfire(7));
        LineSnapshot line = await ReplayAsync([.. spoiled.Shots(), Small.Shot(7), spoiled.Shot(7)]),
            sound = await ReplayAsync(Small.Shots());

        Assert.Equal((12, 108), (line.Shots.Count, line.Shots[^1].Ffid));
        Assert.Equal(sound.Fold(), line.Fold());
        Assert.Equal(sound.StackedTraces(), line.StackedTraces());
        Assert.Equal((8, 13), (line.Replaced.Single().Earlier.Id, line.Replaced.Single().ReplacedBy));
        Assert.Equal(AlertState.Returned, Assert.Single(line.Alerts, alert => alert.Finding.Kind == AlertKind.Misfire).State);
        Assert.Equal("Record 108 was shot again, and replaces the earlier one.", line.Alert("reshoot").Finding.Message);
    }

    [Fact]
    public async Task The_same_samples_with_mended_positions_are_one_shot()
    {
        ShotRecord shot = Small.Shot(2);
        ShotRecord wrong = shot with { Header = shot.Header with { Source = Small.Header(5).Source } };
        LineSnapshot line = await ReplayAsync(Small.Shot(0), Small.Shot(1), wrong, shot);

        Assert.Equal((3, shot.Header.Source), (line.Shots.Count, line.Shots[^1].Source));
    }

    [Fact]
    public async Task Repeat_blows_under_new_numbers_all_count() =>
        Assert.Equal(3,
            (await ReplayAsync(Small.Shot(0), Again.Shot(0).Numbered(102), (Small with { Seed = 3 }).Shot(0).Numbered(103))).Shots.Count);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Numbers_that_start_again_lose_no_shot(bool hasPositions)
    {
        LineSnapshot line =
            await ReplayAsync(Small.Shots().Select((shot, i) => (hasPositions ? shot : Nowhere(shot)).Numbered(1 + (i % 7))));

        Assert.Equal(12, line.Shots.Count);
        Assert.Equal([1, 2], line.Alert("renumbered").Finding.Ffids.ToArray());
        Assert.DoesNotContain(line.Alerts, alert => alert.Finding.Key == "missing");
    }

    [Fact]
    public async Task One_number_used_again_by_mistake_makes_no_others_missing()
    {
        LineSnapshot line = await ReplayAsync([.. Small.Shots().Take(6), Small.Shot(6).Numbered(102), Small.Shot(7).Numbered(107)]);

        Assert.Equal(8, line.Shots.Count);
        Assert.DoesNotContain(line.Alerts, alert => alert.Finding.Key == "missing");
    }

    [Fact]
    public async Task With_no_positions_one_number_is_a_reshoot_unless_it_was_recorded_otherwise()
    {
        LineSnapshot line =
            await ReplayAsync(Nowhere(Small.Shot(0)), Nowhere(Again.Shot(0)), Nowhere((Small with { SampleCount = 300 }).Shot(0)));

        Assert.Equal([2, 3], line.Shots.Select(shot => shot.Id));
    }

    [Fact]
    public async Task A_missing_record_is_named_until_it_comes()
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Small.Skipping(4, 1).Shots());
        Assert.Equal("Missing: record 105.", job.Snapshot.Alert("missing").Finding.Message);

        await job.TakeAllAsync(Small.Shot(4));
        Assert.Equal(AlertState.Returned, job.Snapshot.Alert("missing").State);
    }

    [Fact]
    public async Task A_change_of_sample_interval_is_reported_and_the_shots_join_the_model()
    {
        SimulatedLine finer = Small with { SampleInterval = 0.002, SampleCount = 500 };
        LineSnapshot line = await ReplayAsync([.. Small.Shots().Take(6), .. finer.Shots().Skip(6)]),
            steady = await ReplayAsync(Small.Shots());

        Assert.Equal(
            "Record 107 has 500 samples at 2 ms; the one before had 200 samples at 4 ms.", line.Alert("time-axis").Finding.Message);
        Assert.Equal(steady.Fold(), line.Fold());
        Assert.InRange(ModelDifference(steady, line), 0, 0.01);
    }

    [Fact]
    public async Task A_warning_on_every_record_is_one_alert_that_stays_acknowledged()
    {
        await using LineJob job = await disk.OpenAsync();
        foreach (ShotRecord shot in Small.Shots())
        {
            await job.TakeAllAsync(shot with { Warnings = [$"Trace {shot.Header.Ffid} is odd."] });
            await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);
        }

        Assert.Equal(["raised", "acknowledged"], job.Snapshot.Alert("reader").History.Select(happened => happened.What));
    }

    [Fact]
    public async Task Many_refusals_are_a_few_alerts_and_each_new_one_is_news()
    {
        await using LineJob job = await disk.OpenAsync();
        for (int file = 0; file < 50; file++)
            await job.RefuseAsync(new BadInputException($"{file}.sgy", $"it is cut short at byte {file}"), default);
        await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);
        await job.RefuseAsync(new BadInputException("last.sgy", "it is cut short at byte 7"), default);

        Alert alert = Assert.Single(job.Snapshot.Alerts);
        Assert.Equal(AlertState.Raised, alert.State);
        Assert.Equal("Could not take in last.sgy: it is cut short at byte 7. (50 more like it before.)", alert.Finding.Message);

        for (char cause = 'a'; cause <= 'z'; cause++)
            await job.RefuseAsync(new BadInputException("odd.sgy", $"it has fault {cause}"), default);
        Assert.Equal(9, job.Snapshot.Alerts.Count);
    }

    [Fact]
    public async Task Shots_without_geometry_are_checked_and_held_and_join_when_the_plan_comes()
    {
        SimulatedLine faulty = Bare.With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1010 });
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(faulty.Shots());
            LineSnapshot held = await job.SettledAsync();
            Assert.StartsWith("No geometry for 12 shots (records 101-112): ", held.Alert("no-geometry").Finding.Message);
            Assert.NotEmpty(held.Shots[0].FaultyTraces);
            Assert.Null(held.Image);

            await job.SetPlanAsync(Small.Plan(), default);
        }

        // No plan is given here: the job has its own copy.
        await using LineJob export = await disk.OpenAsync(JobMode.Export);
        LineSnapshot line = await export.SettledAsync(), direct = await ReplayAsync((faulty with { HasCoordinates = true }).Shots());
        Assert.Equal(AlertState.Returned, line.Alert("no-geometry").State);
        Assert.Equal(direct.Fold(), line.Fold());
        Assert.InRange(ModelDifference(direct, line), 0, 0.01);
    }

    [Fact]
    public async Task A_corrected_plan_moves_the_shots_and_a_broken_one_changes_nothing()
    {
        await using LineJob job =
            await disk.OpenAsync(new JobOptions(JobMode.Replay) { Plan = (Small with { Origin = new Point(9000, 9000) }).Plan() });
        await job.TakeAllAsync(Bare.Shots());
        await job.SetPlanAsync(Small.Plan(), default);
        await Assert.ThrowsAsync<BadInputException>(() => job.SetPlanAsync([new("line.sps", "S not a record\n"u8.ToArray())], default));

        LineSnapshot line = await job.SettledAsync(), direct = await ReplayAsync(Small.Shots());
        Assert.Equal(direct.Fold(), line.Fold());
        Assert.Equal(direct.StackedTraces(), line.StackedTraces());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public async Task Wild_coordinates_leave_the_grid_as_it_should_be(int wild)
    {
        SimulatedLine far = Small with { Origin = new Point(2e9, -2e9) };
        LineSnapshot line = await ReplayAsync(Small.Fired.Select(shot => (shot == wild ? far : Small).Shot(shot)));
        LineSnapshot without = await ReplayAsync(Small.Skipping(wild, 1).Shots());

        Assert.Equal(without.Fold(), line.Fold());
        Assert.Equal(without.StackedTraces(), line.StackedTraces());
        Assert.DoesNotContain(line.Alerts, alert => alert.Finding.Kind == AlertKind.System);
    }

    private static ShotRecord Nowhere(ShotRecord shot) => shot with
    {
        Header = shot.Header with
        {
            Source = default,
            Traces = [.. shot.Header.Traces.Select(trace => new TraceHeader(trace.Channel, default))],
        },
    };
}
