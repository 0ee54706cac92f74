using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;
using Field.Simulation;
using Field.Storage.Journals;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

public sealed class RefiningTests
{
    private static readonly string FirstFile = Path.Combine(JobPath, "models", "0001.model");

    // It gives its start back, with an image and a gather, and says that it did not converge.
    private static readonly Scripted Idler = new((input, _) => new RefineResult(input.Field, false, 7)
    {
        Shortfall = "it did nothing",
        Image = new DepthImage(new Axis(0, 5, 3), [new DepthTrace(input.From, [1, -2, 3])]),
        Gathers = [new ImageGather(input.To, new Axis(0, 5, 2), true, [100, 200], [[1, 2], [3, 4]])],
    });

    private readonly MemoryDisk disk = new();

    [Fact]
    public async Task A_result_comes_back_whole_after_a_restart_and_tells_what_has_happened_since()
    {
        await using (LineJob job = await ShotAsync())
        {
            await job.Refinery.RefineAsync(Idler, RefineStart.Constant(2500), choose: true, null, default);
            await job.TakeAllAsync(Small.Shot(8), Small.Shot(9));
            await job.View.ActAsync(new OperatorAction.RejectChannel(1, 3, true), default);
        }

        await using LineJob again = await disk.OpenAsync(JobMode.Export);
        LineSnapshot line = (await again.SettledAsync()).ForExport(again.Refinery);
        Assert.Equal("scripted", line.Image!.Method);
        Assert.All(line.Image.Model.Columns.SelectMany(column => column.Interval), speed => Assert.Equal(2500, speed, 1.0));
        Assert.Equal([1, -2, 3], line.Refined!.Depth!.Traces.Single().Samples);
        Assert.Equal([3, 4], line.Refined.Gathers.Single().Traces[1]);
        Assert.Equal(
            "refined model 1 (scripted, start 2500 m/s, 8 shots); it did not converge: it did nothing; 2 shots have arrived since, "
                + "and its model and stack lack them; shots or channels have been rejected, restored, moved or corrected since",
            line.ExportedModel);
        Assert.Equal("live", again.Snapshot.Image!.Method);
    }

    // The fixture is as release 0.1.0 wrote it and must never be written again. These values were read from it by the documented layout.
    [Fact]
    public async Task A_model_that_the_first_release_stored_is_still_exported()
    {
        string path = Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-1-refined");
        await using LineJob job = await LineJob.OpenAsync(path, new JobOptions(JobMode.Status), default);
        RefinedModel model = job.Snapshot.ForExport(job.Refinery).Refined!;

        Assert.StartsWith("refined model 1 (migration, start live, 2 shots); it did not converge: no reflections",
            job.Snapshot.ExportedModel);
        Assert.Equal(422.0076, model.Image.Model.Columns[0].Interval[10], 1e-3);
        Assert.Equal(-0.0944456, model.Image.Stack.Traces[5].Samples[70], 1e-6);
        Assert.Equal(-0.530755, model.Depth!.Traces[5].Samples[70], 1e-6);
        Assert.Equal(4, model.Gathers.Length);

        ReadOnlySpan<byte> text = """checked {"check":{"peak":{"x":1,"y":2},"live_percent":8.6,"method":"flatten","change_percent":2,"""u8
            + """ "agrees":false,"converged":true,"newest_shot_id":70,"was_passed":true}}"""u8 + "\n"u8;
        BodyCheck check = Assert.IsType<LineEvent.BodyChecked>(Assert.Single(EventText.Read(ref text))).Check;
        Assert.Equal(new BodyCheck(new Point(1, 2), 8.6, "flatten", 2, false, true, 70, true), check);
    }

    [Fact]
    public async Task A_power_cut_at_any_point_leaves_the_result_whole_and_chosen_or_unknown()
    {
        List<MemoryDisk> cuts = [];
        await using (LineJob job = await ShotAsync())
        {
            disk.Changed = _ =>
                cuts.AddRange(Enumerable.Range(0, 3).Select(luck => disk.AfterPowerCut(new Random(cuts.Count + luck))).ToList());
            await job.Refinery.RefineAsync(Idler, null, choose: true, null, default);
            disk.Changed = null;
            cuts.Add(disk.AfterPowerCut(new Random(0)));
        }

        List<bool> kept = [];
        foreach (MemoryDisk cut in cuts)
        {
            await using LineJob job = await cut.OpenAsync(JobMode.Status);
            kept.Add(!job.Snapshot.Refinements.All.IsEmpty);
            Assert.Equal(kept[^1], job.Snapshot.ForExport(job.Refinery).Refined is not null);
        }
        Assert.Equal((false, true), (kept[0], kept[^1]));
    }

    [Fact]
    public async Task A_damaged_file_gives_way_to_the_live_model_until_it_is_put_back()
    {
        await using (LineJob job = await ShotAsync())
            await job.Refinery.RefineAsync(Idler, null, choose: true, null, default);
        byte[] sound = disk[FirstFile];
        disk[FirstFile] = [.. sound[..^1], (byte)~sound[^1]];

        await using (LineJob job = await disk.OpenAsync())
        {
            Assert.Equal("the live model: refined model 1 (scripted) was chosen, but its file is missing or damaged",
                job.Snapshot.ExportedModel);
            Assert.Equal("live", (await job.SettledAsync()).ForExport(job.Refinery).Image!.Method);
            await Assert.ThrowsAsync<BadInputException>(() => job.View.ActAsync(new OperatorAction.ChooseModel(1), default));
        }
        disk[FirstFile] = sound;
        await using LineJob mended = await disk.OpenAsync(JobMode.Status);
        Assert.Equal(1, mended.Snapshot.Exported?.Number);
    }

    [Fact]
    public async Task A_model_is_not_exported_onto_a_line_that_a_plan_has_moved()
    {
        SimulatedLine bare = Small with { HasCoordinates = false };
        await using LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { Plan = bare.Plan() });
        await job.TakeAllAsync(Enumerable.Range(0, 6).Select(bare.Shot));
        await job.Refinery.RefineAsync(Idler, null, choose: true, null, default);
        Assert.NotNull(job.Snapshot.Exported);

        await job.SetPlanAsync((bare with { AzimuthDegrees = bare.AzimuthDegrees + 40 }).Plan(), default);
        Assert.Null((await job.SettledAsync()).Exported);
        Assert.EndsWith("the line's bins have changed since", job.Snapshot.Fallback, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Shots_are_taken_while_a_method_runs_and_a_cancelled_or_failed_one_leaves_nothing()
    {
        using SemaphoreSlim began = new(0);
        await using LineJob job = await ShotAsync();
        job.Refinery.Start(Endless(began), null);
        await began.WaitAsync();
        Assert.Contains("still running", Assert.Throws<BadInputException>(() => job.Refinery.Start(Idler, null)).Message,
            StringComparison.Ordinal);
        Assert.Equal(9, await job.TakeAsync(Small.Shot(8), default));
        await job.Refinery.CancelAsync(default);
        Assert.Equal(RunState.Cancelled, job.Refinery.Run!.State);

        job.Refinery.Start(new Scripted((_, _) => throw new ArithmeticException("singular")), null);
        while (job.Refinery.Run.State == RunState.Running)
            await Task.Delay(10);
        Assert.Equal((RunState.Failed, "singular"), (job.Refinery.Run.State, job.Refinery.Run.Failure));
        Assert.Empty(job.Snapshot.Refinements.All);
        Assert.False(disk.Exists(FirstFile));
    }

    [Fact]
    public async Task Idle_work_yields_to_a_shot_and_its_opinion_stays_in_the_alert_after_a_restart()
    {
        SimulatedLine valley = (SimulatedLine.Land with { Channels = 48, SampleCount = 300, ShotCount = 46 })
            .Over(earth => earth with { DeepestReflector = 1200 }).With(new Lens(1100, 170, 130, 70, -12));
        await using (LineJob replay = await disk.OpenAsync())
        {
            await replay.TakeAllAsync(Enumerable.Range(0, 44).Select(valley.Shot));
            Assert.Null(Body(await replay.SettledAsync()).Check);
        }

        using SemaphoreSlim began = new(0);
        CancellationToken given = default;
        Scripted endless = Endless(began), watched = new((input, cancel) => endless.Run(input, _ => { }, given = cancel));
        await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Live) { IdleMethod = watched }))
        {
            Assert.True(await began.WaitAsync(TimeSpan.FromMinutes(3)));
            Task taking = job.TakeAsync(valley.Shot(44), default);
            Assert.True(given.IsCancellationRequested);
            await taking;
            Assert.Empty(job.Snapshot.Checks);
        }

        await using (LineJob job = await disk.OpenAsync(JobMode.Live))
        {
            Finding found = Body(await job.View.UntilAsync(line => Body(line).Check is not null));
            Assert.Matches(@"^Slow ground .* A second method, flatten, agrees: it finds \d+% slow\.$", found.Message);
        }

        await using LineJob later = await disk.OpenAsync();
        await later.TakeAsync(valley.Shot(45), default);
        Assert.True(Body(await later.SettledAsync()).Check!.Agrees);
        Assert.Single(later.Snapshot.Checks);

        static Finding Body(LineSnapshot line) =>
            Assert.Single(line.Alerts, alert => alert.Holds && alert.Finding.Body is not null).Finding;
    }

    [Fact]
    public async Task A_step_is_confirmed_by_comparing_its_two_sides()
    {
        SimulatedLine faulted = (SimulatedLine.Land with { Channels = 48, SampleCount = 300, ShotCount = 60 })
            .Over(earth => earth with { DeepestReflector = 1200 }).With(new Step(1400, 400, 300, 10));
        await using (LineJob replay = await disk.OpenAsync(new JobOptions(JobMode.Replay) { Plan = faulted.Plan() }))
        {
            await replay.TakeAllAsync(Enumerable.Range(0, 60).Select(faulted.Shot));
            await replay.SettleAsync(default);
        }

        await using LineJob job = await disk.OpenAsync(JobMode.Live);
        LineSnapshot line = await job.View.UntilAsync(line => !line.Checks.IsEmpty);
        Assert.Matches("^Velocity steps .* flatten, agrees", line.Alert("velocity body").Finding.Message);
    }

    private static Scripted Endless(SemaphoreSlim began) => new((_, cancel) =>
    {
        began.Release();
        cancel.WaitHandle.WaitOne();
        throw new OperationCanceledException(cancel);
    });

    private async Task<LineJob> ShotAsync()
    {
        LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Enumerable.Range(0, 8).Select(Small.Shot));
        await job.SettleAsync(default);
        return job;
    }

    private sealed class Scripted(Func<RefineInput, CancellationToken, RefineResult> run) : IRefineMethod
    {
        public string Name => "scripted";

        public string Summary => "";

        public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel) => run(input, cancel);
    }
}
