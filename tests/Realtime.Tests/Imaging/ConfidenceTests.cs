using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;
using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

public sealed class ConfidenceTests
{
    [Fact]
    public void Pure_noise_has_low_confidence_everywhere_and_no_findings()
    {
        var line = new TestLine(TestLine.Land with { SourceStrength = 0 });

        // The checks would keep such shots out of the cube altogether.
        for (int id = 0; id < line.Shots.Count; id++)
        {
            ShotVerdict verdict = line.Shots[id].Verdict;
            verdict = verdict with { Faults = ShotFaults.None, Traces = [.. verdict.Traces.Select(trace => trace with { Usable = true })] };
            line.Shots[id] = line.Shots[id] with { Verdict = verdict };
        }
        VelocityModel model = line.Replay().Model;
        Assert.Empty(line.Reported);
        Assert.All(model.Columns, column => Assert.InRange(column.Confidence.Max(), 0, GatherAnalysis.LowConfidence));
        Assert.All(model.Columns, column => Assert.DoesNotContain(Doubt.None, column.Doubts));
        Assert.All(model.Columns, column => Assert.InRange(column.AnomalyPercent.Max(Math.Abs), 0, 1));
        Assert.Equal(Doubt.NoSignal, model.Columns[model.Columns.Count / 2].Doubts[model.Time.Nearest(0.8)]);
    }

    [Theory]
    [InlineData(1500, 48)]
    [InlineData(600, 96)]
    public void Ground_roll_and_an_air_wave_with_no_reflections_earn_no_confidence(double refractor, int channels)
    {
        var line = new TestLine(Quality.CheckedLine.Refraction.Over(earth => earth with { Layers = [new(0, 450), new(2, refractor)] })
            with
        { ShotCount = 24, Channels = channels, ReceiverInterval = 96.0 / channels, Traffic = 0 });

        Assert.All(line.Solve().Model.Columns, column => Assert.InRange(column.Confidence.Max(), 0, 0.55));
    }

    [Fact]
    public void Confidence_ends_with_the_reflections_and_the_model_holds_its_value_below()
    {
        var line = new TestLine(
            TestLine.Land.Over(earth => earth with { DeepestReflector = 800, ReflectorCount = 9 }) with { GroundRoll = 0 });
        VelocityModel model = line.Solve().Model;
        ModelColumn middle = model.Columns[model.Columns.Count / 2];
        Assert.InRange(middle.Confidence[model.Time.Nearest(0.5)], 0.8, 1);
        Assert.Equal(Doubt.NoSignal, middle.Doubts[model.Time.Nearest(1.1)]);
        Assert.Equal(1, middle.Interval[model.Time.Nearest(1.3)] / middle.Interval[model.Time.Nearest(0.95)], 0.01);
        Assert.Equal(1, middle.Interval[model.Time.Nearest(1.3)] / line.Line.Earth.TruthAt(0, 0.8).Interval, 0.06);
        Assert.Equal(Doubt.LowFold, model.Columns[0].Doubts[model.Time.Nearest(0.5)]);
    }

    [Fact]
    public void A_stretch_where_reflections_fade_has_its_own_message()
    {
        var line = new TestLine(TestLine.Land.Over(earth => earth with { Fades = [new Fade(1100, 1800)] }));
        LineImage image = line.Replay();
        Finding finding = Assert.Single(line.Reported);
        Assert.Equal(AlertKind.Noise, finding.Kind);
        Assert.InRange(finding.Stretch!.FromAlong, 1100, 1300);
        Assert.InRange(finding.Stretch.ToAlong, 1600, 1800);
        Assert.InRange(image.Model.Sample(column => column.Confidence, 1450, 0.7), 0, GatherAnalysis.LowConfidence);
    }

    [Fact]
    public void A_scan_that_stops_short_of_the_ground_is_reported()
    {
        var line = new TestLine(TestLine.Land);
        line.Solve(new ImagingSettings { SlowestMps = 1200, FastestMps = 1950 });
        Assert.Contains(line.Reported, finding => finding.Message.Contains("edge of the scan", StringComparison.Ordinal));
        Assert.DoesNotContain(line.Reported, finding => finding.Kind == AlertKind.Velocity);
    }

    [Fact]
    public void Known_water_keeps_its_velocity()
    {
        var line = new TestLine(
            SimulatedLine.Marine with { Channels = 48, ReceiverInterval = 50, NearStations = 2, ShotCount = 24, SampleCount = 500 });
        Assert.Equal(1500, line.Solve().Model.Sample(column => column.Interval, 500, 0.12), 5.0);
    }
}
