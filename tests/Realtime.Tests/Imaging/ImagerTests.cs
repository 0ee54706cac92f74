using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;
using Field.Simulation;
using MathNet.Numerics.Statistics;

namespace Field.Realtime.Tests.Imaging;

public sealed class ImagerTests
{
    private static readonly SimulatedLine Short = TestLine.Land with { ShotCount = 16 };

    [Fact]
    public void A_long_line_costs_the_same_for_each_update_and_agrees_with_one_solve_of_it()
    {
        var line = new TestLine(
            (TestLine.Land with { ShotCount = 124, Channels = 32, SampleCount = 280 }).With(new Lens(7000, 170, 130, 60, -10)));
        Imager imager = line.Feed(new Imager(new(), line), line.Shots[..70]);
        (long Traced, int Read) early = Cost(70), late = Cost(97);
        Assert.InRange(late.Traced, 1, 1.25 * early.Traced);
        Assert.InRange(late.Read, 0, 27 * 6);

        LineImage streamed = imager.Update(lineIsQuiet: false, CancellationToken.None)!;
        Assert.InRange(line.RmsDifference(streamed, line.Solve()), 0, 0.15);

        (long, int) Cost(int first)
        {
            (long traced, int read) = (imager.Work!.Model!.GathersTraced, line.Reads);
            line.Feed(imager, line.Shots.GetRange(first, 27));
            return (imager.Work.Model.GathersTraced - traced, line.Reads - read);
        }
    }

    [Fact]
    public void A_young_line_that_hardly_fixes_its_model_ends_with_the_same_one_however_it_was_fed()
    {
        var line = new TestLine(
            (SimulatedLine.Land with { ShotCount = 8, Channels = 24, StationsPerShot = 1, SampleCount = 200 })
            .Over(earth => earth with { DeepestReflector = 700, ReflectorCount = 6 }));
        Assert.InRange(line.RmsDifference(line.Replay(), line.Solve()), 0, 0.01);
    }

    [Fact]
    public void The_first_shot_already_gives_a_model_and_a_stack()
    {
        var line = new TestLine(Short with { ShotCount = 1 });
        LineImage image = line.Replay();
        Assert.All(image.Model.Columns, column => Assert.All(column.Stacking, velocity => Assert.InRange(velocity, 500, 8000)));
        Assert.Equal(48, image.Stack.Traces.Count);
    }

    [Fact]
    public void The_stack_shows_the_reflections_that_a_near_trace_has()
    {
        var line = new TestLine(Short);
        StackSection stack = line.Replay().Stack;
        ShotRecord clean = (Short with { GroundRoll = 0, Noise = 0 }).Shot(8);
        ReadOnlyMemory<float> near = clean.Samples[Enumerable.Range(0, 48).MinBy(clean.Header.Offset)];
        StackTrace trace = stack.Traces.MinBy(bin => Math.Abs(bin.Along - 640))!;
        Assert.Equal(12, trace.Fold);
        Assert.InRange(Correlation.Pearson(
            Enumerable.Range(120, 180).Select(i => (double)i * near.Span[i]),
            Enumerable.Range(120, 180).Select(i => (double)stack.Time.Interpolate(trace.Samples, i * 0.004))), 0.75, 1);
    }

    [Fact]
    public void A_wrong_guess_from_the_first_shots_is_put_right()
    {
        // The line begins with test shots into a few near channels, on a short record.
        SimulatedLine tests = TestLine.Land with { Channels = 12, SampleCount = 120, PeakHz = 55 };
        var line = new TestLine(
            TestLine.Land, [.. Enumerable.Range(0, 6).Select(tests.Shot), .. Enumerable.Range(6, 30).Select(TestLine.Land.Shot)]);
        Imager imager = line.Feed(new Imager(new(), line), line.Shots[..6]);
        Assert.InRange(imager.Work!.Recipe.MaxOffset, 200, 300);
        LineImage image = line.Finish(line.Feed(imager, line.Shots[6..]));
        Assert.Contains(new Inference("Longest useful offset", "960 m"), image.Inferred);
        Assert.InRange(line.RmsError(image), 0, 0.5);
    }

    [Fact]
    public void A_removed_shot_leaves_the_cube_and_the_stack()
    {
        var line = new TestLine(Short);
        Imager imager = line.Feed(new Imager(new(), line), line.Shots);
        int traces = line.Finish(imager).Stack.Traces.Sum(trace => trace.Fold), fold = imager.Panel(600)!.Fold;
        imager.Remove(7);
        Assert.True(imager.HasNews);
        Assert.Equal(traces - 48, line.Finish(imager).Stack.Traces.Sum(trace => trace.Fold));
        Assert.Equal(fold - 2, imager.Panel(600)!.Fold);
        line.Shots.ForEach(shot => imager.Remove(shot.Id));
        Assert.Null(imager.Update(lineIsQuiet: true, CancellationToken.None));
    }

    [Fact]
    public void Bins_that_the_model_has_left_behind_are_stacked_again_between_shots_and_never_by_an_update()
    {
        var line = new TestLine(TestLine.Land.With(new Lens(900, 170, 130, 60, -15)) with { ShotCount = 44 });
        Imager tidy = new(new(), line), hurried = line.Feed(new Imager(new(), line), line.Shots);
        foreach (CheckedShot shot in line.Shots)
        {
            line.Feed(tidy, [shot]);
            for (int reads = line.Reads, chores = 0; chores < 25 && tidy.HasRestacking; chores++)
            {
                tidy.RestackOneShot();
                Assert.InRange(line.Reads - reads, 0, chores + 1);
            }
        }
        StackSection before = hurried.Update(lineIsQuiet: false, default)!.Stack, after = tidy.Update(lineIsQuiet: false, default)!.Stack;
        Assert.True(hurried.HasRestacking);
        StackSection settled = line.Finish(hurried).Stack;
        Assert.False(hurried.HasRestacking);
        Assert.Equal(settled.Traces.Select(trace => trace.Fold), after.Traces.Select(trace => trace.Fold));
        Assert.InRange(Misfit(after), 0, 0.7 * Misfit(before));

        double Misfit(StackSection stack) => stack.Traces.Zip(settled.Traces).Where(pair => pair.First.Along < 1500)
            .Sum(pair => pair.First.Samples.Zip(pair.Second.Samples, (a, b) => (a - b) * (a - b)).Sum());
    }

    [Fact]
    public void A_cancelled_update_loses_nothing()
    {
        var line = new TestLine(Short);
        Imager imager = line.Recall(line.Shots);
        Assert.Throws<OperationCanceledException>(() => imager.Update(lineIsQuiet: true, new CancellationToken(canceled: true)));
        Assert.Equal(0, line.RmsDifference(line.Finish(imager), line.Solve()));
    }

    [Fact]
    public async Task A_search_that_is_cancelled_after_its_first_pass_leaves_the_field_as_it_was()
    {
        var line = new TestLine(Short);
        Imager imager = line.Recall(line.Shots);
        line.Finish(imager);
        LiveModel model = imager.Work!.Model!;
        int[] part = model.Parts(model.Analyses.Keys)[0];

        // On a loaded machine the search may end before this thread sees it under way.
        for (int attempt = 0; attempt < 100; attempt++)
        {
            using var shot = new CancellationTokenSource();
            (double[] before, long traced) = (Cells(), model.GathersTraced);
            Task search = Task.Run(() => model.Update(part, thorough: true, _ => null, null, shot.Token), shot.Token);
            SpinWait.SpinUntil(() => model.GathersTraced > traced || search.IsCompleted);
            await shot.CancelAsync();
            await search.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            if (search.IsCanceled)
            {
                Assert.Equal(before, Cells());
                return;
            }
        }
        Assert.Fail("No search was cancelled.");

        double[] Cells() =>
            [.. Enumerable.Range(model.Field.First, model.Field.Last - model.Field.First + 1).SelectMany(node => model.Field[node])];
    }

    [Fact]
    public void A_checkpoint_gives_the_model_back_without_reading_a_shot_and_catches_up_on_later_ones()
    {
        var line = new TestLine(Short);
        Imager first = line.Feed(new Imager(new(), line), line.Shots[..13]);
        LineImage saved = line.Finish(first);
        byte[] checkpoint = first.Save();

        int reads = line.Reads;
        Imager same = line.Recall(line.Shots[..13]);
        LineImage loaded = same.Load(checkpoint)!;
        Assert.Equal((reads, false, true), (line.Reads, same.HasNews, same.IsSettled));
        Assert.Equal(saved.Model.Columns.SelectMany(column => column.Stacking), loaded.Model.Columns.SelectMany(column => column.Stacking));
        Assert.Equal(saved.Stack.Traces.SelectMany(trace => trace.Samples), loaded.Stack.Traces.SelectMany(trace => trace.Samples));

        Imager later = line.Recall(line.Shots);
        later.Load(checkpoint);
        Assert.True(later.HasNews);
        LineImage resumed = line.Finish(later), undisturbed = line.Finish(line.Feed(first, line.Shots[13..]));
        Assert.Equal(undisturbed.Stack.Traces.Select(trace => trace.Fold), resumed.Stack.Traces.Select(trace => trace.Fold));
        Assert.InRange(line.RmsDifference(resumed, undisturbed), 0, 0.05);

        Assert.Throws<EndOfStreamException>(() => later.Load(checkpoint[..^100]));
        Assert.Null(line.Recall(line.Shots, new ImagingSettings { LowCutHz = 10 }).Load(checkpoint));
        Imager moved = new(new(), line);
        moved.Add(line.Shots[0], line.Frame with { Path = [line.Line.At(7), line.Line.At(1000)] });
        Assert.Null(moved.Load(checkpoint));
    }

    [Fact]
    public void A_checkpoint_is_behind_once_a_plan_has_changed_only_a_shots_heights()
    {
        var line = new TestLine(Short);
        Imager first = line.Recall(line.Shots);
        line.Finish(first);
        byte[] checkpoint = first.Save();

        CheckedShot shot = line.Shots[5];
        ShotHeader header = shot.Record.Header;
        ShotHeader[] changed =
        [
            header with { Source = header.Source with { Elevation = 987 } },
            header with { Source = header.Source with { Depth = 87 } },
            header with { Source = header.Source with { UpholeTime = 0.087f } },
            header with { Traces = [.. header.Traces.Select(trace => trace with { Receiver = trace.Receiver with { Elevation = 987 } })] },
            header with { Traces = [.. header.Traces.Select(trace => trace with { Receiver = trace.Receiver with { WaterDepth = 87 } })] },
        ];
        Assert.False(IsBehind(header));
        Assert.All(changed, moved => Assert.True(IsBehind(moved)));

        bool IsBehind(ShotHeader moved)
        {
            Imager again = line.Recall(line.Shots);
            again.Recall(shot.Id, moved, shot.Verdict, line.Frame);
            again.Load(checkpoint);
            return again.HasNews;
        }
    }

    [Fact]
    public void The_panel_peaks_on_the_model_and_the_gather_is_flat_after_moveout()
    {
        var line = new TestLine(Short with { GroundRoll = 0 });

        // Two single traces are compared, and whitening would raise their noise.
        Imager imager = line.Recall(line.Shots, new() { Conditioning = new() { Deconvolution = DeconvolutionKind.None } });
        VelocityModel model = line.Finish(imager).Model;
        SemblancePanel panel = imager.Panel(600)!;
        int peak = Enumerable.Range(0, panel.Values.Length).Where(i => panel.Time[i / panel.Slowness.Count] is > 0.5 and < 1)
            .MaxBy(i => panel.Values[i]);
        double time = panel.Time[peak / panel.Slowness.Count];
        Assert.Equal(1, panel.Slowness[peak % panel.Slowness.Count] * model.Sample(column => column.Stacking, 600, time), 0.02);

        SemblanceSlice slice = imager.Slice(time)!;
        Assert.Equal(
            panel.Values[peak], slice.Values[(slice.Along.Nearest(panel.Along) * slice.Slowness.Count) + (peak % panel.Slowness.Count)]);
        MidpointGather gather = imager.Gather(600)!;
        Assert.True(Likeness(gather.After) > Math.Max(0.7, Likeness(gather.Before) + 0.3));
        Assert.Null(imager.Panel(50_000));

        static double Likeness(float[][] traces) =>
            Correlation.Pearson(traces[0][170..300].Select(value => (double)value), traces[^4][170..300].Select(value => (double)value));
    }
}
