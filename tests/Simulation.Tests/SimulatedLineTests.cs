using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Simulation.Rays;

namespace Field.Simulation.Tests;

public sealed class SimulatedLineTests
{
    private static readonly SimulatedLine Land = SimulatedLine.Land, Silent = Land with { Noise = 0, GainScatter = 0 };

    [Fact]
    public void A_shot_depends_on_its_seed_and_not_on_what_was_asked_before()
    {
        float[] alone = Trace(Land, 7, 30);
        Assert.Equal(alone, Land.Skipping(2, 3).Shots().ElementAt(4).Samples[30].ToArray());
        Assert.NotEqual(alone, Trace(Land with { Seed = 2 }, 7, 30));
    }

    [Theory]
    [InlineData(nameof(SpreadKind.Split), false, -1200, 1200)]
    [InlineData(nameof(SpreadKind.EndOn), false, -2400, -25)]
    [InlineData(nameof(SpreadKind.EndOn), true, 25, 2400)]
    [InlineData(nameof(SpreadKind.Streamer), false, -25, -2400)]
    [InlineData(nameof(SpreadKind.Streamer), true, 25, 2400)]
    [InlineData(nameof(SpreadKind.Fixed), false, -225, 2150)]
    public void Spreads_lie_where_a_crew_would_put_them(string spread, bool isReversed, double first, double last)
    {
        SimulatedLine line = Land with { Spread = Enum.Parse<SpreadKind>(spread), IsReversed = isReversed, AzimuthDegrees = 217 };
        ShotHeader header = line.Header(10);
        double source = line.Along(header.Source.Position!.Value);
        Assert.Equal(isReversed ? 2450 : 500, source, 1e-6);
        Assert.Equal(first, line.Along(header.Traces[0].Receiver.Position!.Value) - source, 1e-6);
        Assert.Equal(last, line.Along(header.Traces[^1].Receiver.Position!.Value) - source, 1e-6);
        Assert.True(header.Source.Position.Value.X < line.Origin.X && header.Source.Position.Value.Y < line.Origin.Y);
    }

    [Fact]
    public void Headers_carry_the_hill_the_hole_and_its_uphole_time()
    {
        Site source = (Land with { SourceDepth = 18 }).Over(earth => earth with { Hills = [new Hill(500, 40, 100)] }).Header(10).Source;
        Assert.Equal((40, 18, 0.01f), (source.Elevation, source.Depth, source.UpholeTime));
    }

    [Fact]
    public void The_truth_is_that_of_a_linear_gradient()
    {
        Truth truth = Land.Earth.TruthAt(0, 1.5);
        double growth = Math.Exp(0.6 * 0.75);
        Assert.Equal(3000 * (growth - 1), truth.Depth, 0.01);
        Assert.Equal(1800 * growth, truth.Interval, 0.01);
        Assert.Equal(1800 * Math.Sqrt(((growth * growth) - 1) / 0.9), truth.Rms, 0.01);
    }

    [Fact]
    public void An_echo_peaks_at_its_traced_time()
    {
        SimulatedLine line = (Silent with { FirstArrivals = 0, Delay = -0.1 }).Over(earth => earth with { ReflectorCount = 1 });
        Echo? echo = new Traveltimes(line.Earth)
            .Reflection(line.SourceSpot(3), line.ReceiverSpot(3, 80), ShotSynthesis.Reflectors(line)[0]);
        float[] trace = Trace(line, 3, 80);
        double centre = trace.Select((value, i) => (double)i * value * value).Sum() / TensorPrimitives.SumOfSquares<float>(trace);
        Assert.Equal(Assert.NotNull(echo).Time, line.Delay + (centre * line.SampleInterval), 1e-4);
    }

    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(11, 0.4)]
    [InlineData(20, 1.6)]
    [InlineData(31, 0.1)]
    public void Noise_has_its_stated_level_as_it_rises(int shot, double level)
    {
        SimulatedLine line = (Land with { SourceStrength = 0 }).With(new RisingNoise(10, 16, RampShots: 4, LastShot: 30));
        Assert.Equal(level, line.Shot(shot).Samples.Average(trace => Rms(trace.ToArray())), 0.03 * level);
    }

    [Fact]
    public void Reflections_vanish_under_a_fade()
    {
        SimulatedLine line = (Silent with { FirstArrivals = 0 }).Over(earth => earth with { Fades = [new Fade(1000, 2000)] });
        Assert.Equal(0, Rms(Trace(line, 30, 50)));
        Assert.True(Rms(Trace(line, 5, 50)) > 0.1);
    }

    [Fact]
    public void Each_receiver_fault_leaves_its_mark()
    {
        float[] sound = Trace(Land, 5, 20);
        float peak = sound.Max(Math.Abs);
        float[] With(ReceiverFaultKind kind) => Trace((Land with { MainsHz = 60 }).With(new ReceiverFault(kind) { Channel = 21 }), 5, 20);
        Assert.Equal(0, Rms(With(ReceiverFaultKind.Dead)));
        Assert.Equal(0.03, Rms(With(ReceiverFaultKind.Weak)) / Rms(sound), 1e-4);
        Assert.InRange(Rms(With(ReceiverFaultKind.Noisy)) / Rms(sound), 6, 10);
        Assert.Equal(sound.Select(value => -value), With(ReceiverFaultKind.Reversed));
        Assert.Single(With(ReceiverFaultKind.Spike), value => Math.Abs(value) > 9 * peak);
        Assert.Equal(0.15f * peak, With(ReceiverFaultKind.Clipped).Max(Math.Abs));
        Assert.Equal(2 * Rms(sound), With(ReceiverFaultKind.Bias).Average() - sound.Average(), 1e-3);
        Assert.Equal(5, With(ReceiverFaultKind.Nan).Count(float.IsNaN));
        Assert.Equal(sound, With(ReceiverFaultKind.Sensor));
        float[] hum = [.. With(ReceiverFaultKind.Hum).Zip(sound, (one, other) => one - other)];
        Assert.Equal(2 * Rms(sound), Rms(hum), 0.01);
        Assert.InRange(hum.Zip(hum.Skip(1)).Count(pair => pair.First * pair.Second < 0), 238, 240);
    }

    [Fact]
    public void A_fault_stays_at_its_station_as_the_spread_rolls()
    {
        SimulatedLine line = Land.With(new ReceiverFault(ReceiverFaultKind.Sensor) { Station = 1030, Count = 2, Test = SensorFaults.Tilt });
        Assert.All(new[] { 0, 9, 25 }, shot => Assert.Equal([1030.0, 1031],
            line.Header(shot).Traces.Where(t => t.SensorFaults == SensorFaults.Tilt).Select(t => t.Receiver.Station!.Value.Point)));
    }

    [Fact]
    public void A_cut_cable_is_dead_to_its_end_from_the_shot_that_it_was_cut()
    {
        SimulatedLine line = Land.With(new ReceiverFault(ReceiverFaultKind.CutCable) { Channel = 81, FirstShot = 4 });
        int Dead(int shot) => line.Shot(shot).Samples.Count(trace => Rms(trace.ToArray()) == 0);
        Assert.Equal((0, 16), (Dead(3), Dead(4)));
    }

    [Fact]
    public void Shot_faults_change_the_samples_and_not_the_headers()
    {
        SimulatedLine line = Silent.With(new Misfire(1, 0.1), new LateTimeBreak(2, 0.04), new MisplacedSource(3, 75));
        Assert.Equal(0.1, Rms(Trace(line, 1, 9)) / Rms(Trace(Silent, 1, 9)), 1e-4);
        Assert.Equal(Trace(Silent, 2, 9)[..^10], Trace(line, 2, 9)[10..]);
        Assert.Equal(Silent.FirstBreak(3, 77), line.FirstBreak(3, 80), 1e-6);
        Assert.Equal(Silent.Header(3).Source, line.Header(3).Source);
    }

    [Fact]
    public void A_patch_has_receivers_off_the_line_and_a_crooked_line_bends()
    {
        ShotHeader patch = SimulatedLine.Patch.Header(0);
        Assert.Equal(6, patch.Traces.Select(trace => Math.Round(trace.Receiver.Position!.Value.Y)).Distinct().Count());
        Assert.Equal(288, patch.Traces.DistinctBy(trace => trace.Receiver.Station).Count());
        Assert.Equal(Land.At(750, 120), (Land with { BendWidth = 120 }).Header(15).Source.Position);
    }

    private static float[] Trace(SimulatedLine line, int shot, int trace) => line.Shot(shot).Samples[trace].ToArray();

    private static double Rms(float[] trace) => TensorPrimitives.Norm<float>(trace) / Math.Sqrt(trace.Length);
}
