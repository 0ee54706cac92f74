using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Office;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>Vibroseis lines and repeats, from the record to the alerts and the model.</summary>
public sealed class VibroseisTests
{
    private static readonly SimulatedLine Land =
        SimulatedLine.Land with { Channels = 48, SampleCount = 300, ShotCount = 12, GroundRoll = 3, Statics = 0.002 };

    private readonly MemoryDisk disk = new();

    [Theory]
    [InlineData(true), InlineData(false)]
    public async Task A_sound_line_raises_nothing_and_is_picked_at_its_peaks(bool isCorrelated)
    {
        SimulatedLine crew = Land.Vibrated(isCorrelated);
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(crew.Shots());
        LineSnapshot line = await job.SettledAsync();
        CheckedShot shot = job.View.Read(6)!;
        double[] errors = [.. shot.Verdict.Traces.Select((trace, i) => Math.Abs(trace.FirstBreak - crew.FirstBreak(5, i)))];

        Assert.Empty(line.Alerts.Select(alert => alert.Finding.Message));
        Assert.InRange(errors.Count(error => error < 0.004), 44, 48);
        Assert.InRange(Robust.Median(line.Shots.Select(one => one.Attributes.DominantHz)), 20, 36);
        Assert.Equal((300, 12 * 48), (shot.Record.Header.SampleCount, line.Fold().Sum(bin => bin.Usable)));
        Assert.InRange(Samples.Correlation(shot.Record.AuxSamples[0].Span, crew.Shot(5).AuxSamples[0].Span), 0.9999, 1.0001);
        Assert.Null(await job.TakeAsync(crew.Shot(3), default));
    }

    [Theory]
    [InlineData("correlated"), InlineData("uncorrelated"), InlineData("impulsive")]
    public async Task A_reversed_record_is_told_and_flipped(string kind)
    {
        SimulatedLine crew = kind == "impulsive" ? Land with { Wavelet = Simulation.Signal.WaveletShape.Causal }
            : Land.Vibrated(kind == "correlated");
        LineSnapshot line = await InOneBandAsync(crew.With(new ReversedSource(6))), sound = await InOneBandAsync(crew);
        static float[] Stack(LineSnapshot line) => [.. line.Image!.Stack.Traces.SelectMany(trace => trace.Samples)];

        Assert.Equal((AlertKind.Polarity, 107), (Assert.Single(line.Alerts).Finding.Kind, line.Alerts[0].Finding.Ffids.Single()));
        Assert.Equal(ShotGrade.Poor, line.Shots[6].Grade);
        Assert.InRange(Samples.Correlation(Stack(line), Stack(sound)), 0.99, 1.0001);

        // A chosen band may be rounded to either of two steps, and that is not what is compared.
        static async Task<LineSnapshot> InOneBandAsync(SimulatedLine crew)
        {
            LineSettings settings = new() { Velocity = new() { LowCutHz = 17, HighCutHz = 60 } };
            await using LineJob job = await new MemoryDisk().OpenAsync(new JobOptions(JobMode.Replay) { Settings = settings });
            await job.TakeAllAsync(crew.Shots());
            return await job.SettledAsync();
        }
    }

    [Fact]
    public async Task Faults_that_correlation_would_smear_are_found_before_it()
    {
        ReceiverFaultKind[] kinds =
            [ReceiverFaultKind.Spike, ReceiverFaultKind.Hum, ReceiverFaultKind.Clipped, ReceiverFaultKind.Nan, ReceiverFaultKind.Bias];
        LineSnapshot line = await ReplayAsync(
            Land.Vibrated(false).With([.. kinds.Select((kind, k) => new ReceiverFault(kind) { Channel = 4 * (k + 1) })]).Shot(0));
        Assert.Equal(
            [(4, TraceFaults.Spike, true), (8, TraceFaults.Hum, false), (12, TraceFaults.Clipped, false), (16, TraceFaults.Nan, false),
                (20, TraceFaults.Bias, true)],
            line.Shots[0].FaultyTraces.Select(trace => (trace.Channel, trace.Faults, trace.Usable)));
    }

    [Theory]
    [InlineData(true, "sweep", "wrong sweep"), InlineData(false, "sweep", "wrong sweep"), InlineData(false, "no pilot", "shows no sweep")]
    [InlineData(true, "time break", "shows no pulse"), InlineData(true, "uphole", "breaks at 40 ms, and the log gives 20 ms")]
    public async Task An_auxiliary_trace_that_is_not_as_usual_is_an_alert(bool isCorrelated, string fault, string words)
    {
        SimulatedLine crew = Land.Vibrated(isCorrelated) with { ShotCount = 6 };
        ShotRecord last = (fault == "sweep" ? crew.With(new WrongSweep(5)) : crew).Shot(5);
        float[] other = new float[last.Header.SampleCount];
        other[10] = fault == "uphole" ? 1 : 0;
        last = fault switch
        {
            "no pilot" or "time break" => last with { AuxSamples = last.AuxSamples.SetItem(fault == "no pilot" ? 0 : 1, other) },
            "uphole" => last with
            {
                AuxSamples = last.AuxSamples.Add(other),
                Header = last.Header with
                {
                    Source = last.Header.Source with { UpholeTime = 0.02f },
                    Auxiliaries = last.Header.Auxiliaries.Add(last.Header.Auxiliaries[1] with { Role = AuxRole.Uphole }),
                },
            },
            _ => last,
        };
        LineSnapshot line = await ReplayAsync([.. crew.Shots().Take(5), last]);

        Assert.Contains(words, line.Alert(fault).Finding.Message);
        Assert.Equal(ShotGrade.Good, line.Shots[^1].Grade);
    }

    [Fact]
    public async Task Raw_sweeps_with_no_pilot_are_held_until_the_settings_give_one()
    {
        SimulatedLine crew = Land.Vibrated(false);
        await using (LineJob first = await disk.OpenAsync())
        {
            await first.TakeAllAsync((crew with { Fleet = crew.Fleet! with { HasAuxiliaries = false, MarksHeaders = false } }).Shots());
            LineSnapshot held = await first.SettledAsync();
            Assert.All(held.Shots, shot => Assert.Equal(ShotGrade.Held, shot.Grade));
            Assert.Equal((null, 0), (held.Image, held.Fold().Length));
            Assert.Matches("^12 shots cannot be checked.*no pilot trace", Assert.Single(held.Alerts).Finding.Message);
        }
        Pilot pilot = Pilot.Of("the pilot in a file", crew.Shot(0).AuxSamples[0].Span, crew.SampleInterval, 0)!;
        await (await disk.OpenAsync(new JobOptions(JobMode.Replay) { Settings = new() { Pilot = pilot } })).DisposeAsync();
        await using LineJob job = await disk.OpenAsync();
        LineSnapshot line = await job.SettledAsync();

        Assert.Equal(Enumerable.Range(101, 12).Select(ffid => (ffid, ShotGrade.Good)), line.Shots.Select(shot => (shot.Ffid, shot.Grade)));
        Assert.Equal((false, 0), (Assert.Single(line.Alerts).Holds, line.Replaced.Count));
        Assert.InRange(ModelDifference(line, await ReplayAsync(crew.Shots())), 0, 0.005);
    }

    [Theory]
    [InlineData(nameof(StackMethod.Sum)), InlineData(nameof(StackMethod.Diversity))]
    public async Task Repeats_make_one_shot_without_the_misfire_and_with_the_reversed_one_flipped(string method)
    {
        // Each repeat has noise of its own, and a ground with no reflectors is the same for every seed.
        SimulatedLine crew = (Land with { Noise = 1, Statics = 0, GainScatter = 0 }).Over(earth => earth with { ReflectorCount = 0 })
            .Vibrated(true);
        ShotRecord Sweep(int shot, int repeat) => ((shot, repeat) switch
        {
            (2, 1) => crew.With(new Misfire(2)),
            (3, 2) => crew.With(new ReversedSource(3)),
            _ => crew,
        } with
        { Seed = repeat }).Shot(shot).Numbered(1 + (4 * shot) + repeat);
        await using (LineJob first = await disk.OpenAsync(
            new JobOptions(JobMode.Replay) { Settings = new() { Repeats = new() { Stack = Enum.Parse<StackMethod>(method) } } }))
            await first.TakeAllAsync(Enumerable.Range(0, 16).Select(n => Sweep(n / 4, n % 4)));
        await using LineJob job = await disk.OpenAsync();
        LineSnapshot line = await job.SettledAsync();
        ReadOnlyMemory<float> clean = (crew with { Noise = 0 }).Shot(3).Samples[5];
        double Noise(ReadOnlyMemory<float> trace) => Math.Sqrt(trace.ToArray().Zip(clean.ToArray(), (a, b) => Math.Pow(a - b, 2)).Sum());

        Assert.Equal([(4, 4), (8, 4), (10, 1), (12, 3), (16, 4)], line.Shots.Select(shot => (shot.Ffid, shot.Repeats)));
        Assert.Equal([AlertKind.Misfire, AlertKind.Polarity], line.Alerts.Select(alert => alert.Finding.Kind));
        Assert.Equal((4 * 48, 0), (line.Fold().Sum(bin => bin.Usable), line.Replaced.Count));
        Assert.InRange(Noise(job.View.Read(16)!.Record.Samples[5]) / Noise(Sweep(3, 3).Samples[5]), 0.35, 0.65);
        Assert.Null(await job.TakeAsync(Sweep(1, 1), default));
    }
}
