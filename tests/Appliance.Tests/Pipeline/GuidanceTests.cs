using Field.Appliance.Pipeline;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>The model and the stack do as they are told.</summary>
public sealed class GuidanceTests
{
    private const double Time = 0.55;

    [Fact]
    public async Task A_pick_is_honoured_near_its_place_also_from_a_checkpoint_that_lacks_it()
    {
        MemoryDisk disk = new();
        LineSnapshot before;
        await using (LineJob job = await disk.OpenAsync())
        {
            // Beyond 64 shots a pause no longer starts the model afresh.
            await job.TakeAllAsync((Small with { ShotCount = 66 }).Shots());
            before = await job.SettledAsync();
        }
        double along = Middle(before);
        double speed = 1.08 * Stacking(before, along);
        await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { HasModel = false }))
            await job.CorrectAsync(new() { Velocity = new(Time, speed, Along: along) });

        await using LineJob again = await disk.OpenAsync();
        LineSnapshot picked = await again.SettledAsync();
        Assert.Equal(1, Stacking(picked, along) / speed, 0.01);
        Assert.Equal(1, Stacking(picked, along + 1500) / Stacking(before, along + 1500), 0.01);

        await again.CorrectAsync(new() { Undo = true, Number = 1 });
        Assert.Equal(1, Stacking(await again.SettledAsync(), along) / Stacking(before, along), 0.01);
    }

    [Fact]
    public async Task Limits_mutes_a_band_and_a_given_function_bind_the_model_and_the_stack()
    {
        LineSettings settings = new() { Velocity = new() { ExpectedTimesS = [0.2, 0.6], ExpectedMps = [1700, 2300] } };
        await using LineJob job = await new MemoryDisk().OpenAsync(new JobOptions(JobMode.Replay) { Settings = settings });
        await job.TakeAllAsync(Small.Shots());
        LineSnapshot free = await job.SettledAsync();
        double along = Middle(free);
        Assert.True(Speeds(free).Min() < 1900 && Speeds(free).Max() > 2050);

        TrialPanels speeds = (await job.View.TrialsAsync(along, Time, default))!;
        Assert.Equal(speeds.Stacks[3],
            speeds.Stacks.MaxBy(stack => Energy(stack.Traces.OfType<float[]>(), stack.Time, Time - 0.1, Time + 0.1)));
        (double LowCut, double HighCut) band = (await job.View.TrialsAsync(along, null, default))!.Stacks[0].Band!.Value;

        await job.CorrectAsync(new() { TopMute = [[0, 0.4], [900, 0.4]], InnerMute = [[0, 0.7], [900, 0.7]] });
        StackSection muted = (await job.SettledAsync()).Image!.Stack;
        Assert.Equal((0, 0), (Energy(muted, 0, 0.4), Energy(muted, 0.7, 0.8)));
        Assert.True(Energy(free.Image!.Stack, 0, 0.4) > 0 && Energy(free.Image.Stack, 0.7, 0.8) > 0);
        Assert.Equal(1, Energy(muted, 0.5, 0.6) / Energy(free.Image.Stack, 0.5, 0.6), 0.1);

        await job.CorrectAsync(new() { Limits = [1900, 2050], Band = [band.LowCut, band.HighCut] });
        LineSnapshot bound = await job.SettledAsync();
        Assert.All(Speeds(bound), speed => Assert.InRange(speed, 1900, 2050));
        Assert.Contains(bound.Inferred, fact => fact.Value.Contains($"to {band.HighCut:0} Hz", StringComparison.Ordinal));

        await job.CorrectAsync(new() { Undo = true, Number = 2 });
        await job.CorrectAsync(new() { StackWith = StackVelocities.Expected });
        LineSnapshot given = await job.SettledAsync();
        Assert.Equal(2225, Stacking(given, along), 0.1);
        Assert.True(Energy(given.Image!.Stack, 0.5, 0.6) < 0.8 * Energy(muted, 0.5, 0.6));
    }

    [Fact]
    public async Task Given_velocities_stay_as_they_are_on_the_flat_datum_of_a_patch()
    {
        ImagingSettings velocity = new()
        {
            ExpectedTimesS = [0.2, 0.6],
            ExpectedMps = [1700, 2300],
            StackWith = StackVelocities.Expected,
            Statics = new() { FlatDatumM = 150 },
        };
        await using LineJob job =
            await new MemoryDisk().OpenAsync(new JobOptions(JobMode.Replay) { Settings = new() { Velocity = velocity } });
        await job.TakeAllAsync((SimulatedLine.Patch with { Channels = 12, ReceiverLines = 4, SampleCount = 200, ShotCount = 16 }).Shots());
        LineSnapshot line = await job.SettledAsync();

        LineImage flat = FlatDatum.Of(line.Image!, line.Unit);

        Assert.NotEqual(line.Image!.Model.Time.Count, flat.Model.Time.Count);
        ModelColumn[] columns = [.. flat.Volume!.Cells.Cells.Select(flat.Volume.ColumnOf).OfType<ModelColumn>()];
        Assert.NotEmpty(columns);
        Assert.All(columns, column => Assert.Equal(2225, flat.Model.Time.Interpolate(column.Stacking, Time), 0.1));
    }

    [Fact]
    public void A_free_layer_makes_up_for_one_that_a_limit_holds()
    {
        // Two layers should together have 0.2 more ln s, and the first is as slow as is allowed.
        VelocityGuide guide = new(new() { SlowestMps = 1650 }, [], new() { BinWidth = 10 }, null!);
        double[] start = [-Math.Log(1650), -Math.Log(3000)];
        double[] change = new double[2];
        static double Cost(ReadOnlySpan<double> point, Span<double> gradient)
        {
            double miss = point[0] + point[1] - 0.2;
            gradient.Fill(miss);
            return miss * miss / 2;
        }

        new Lbfgs { MostIterations = 20, Tolerance = 1e-12 }.Minimise(guide.Bound(Cost, start), change, default);

        Assert.Equal(start[0], guide.Bound(start[0] + change[0]));
        Assert.Equal(0.2, change[1], 1e-4);
    }

    private static double Middle(LineSnapshot line) => line.Image!.Model.Columns[line.Image.Model.Columns.Count / 2].Along;

    private static double Stacking(LineSnapshot line, double along) => line.Image!.Model.Sample(column => column.Stacking, along, Time);

    private static float[] Speeds(LineSnapshot line) =>
        [.. line.Image!.Model.Columns.SelectMany(column => column.Interval.Concat(column.Rms).Concat(column.Stacking))];

    private static double Energy(StackSection stack, double from, double to) =>
        Energy(stack.Traces.Select(trace => trace.Samples), stack.Time, from, to);

    private static double Energy(IEnumerable<float[]> traces, Realtime.Numerics.Axis time, double from, double to) =>
        traces.Sum(trace => trace.Where((_, i) => time[i] > from && time[i] < to).Sum(sample => (double)sample * sample));
}
