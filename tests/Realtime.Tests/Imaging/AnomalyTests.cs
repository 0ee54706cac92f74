using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

public sealed class AnomalyTests
{
    [Theory]
    [InlineData("split", 1400, 170, 160, 70, -10)]
    [InlineData("split", 1300, 200, 160, 70, 10)]
    [InlineData("split", 1500, 550, 220, 90, -10)]
    [InlineData("reversed", 1400, 500, 220, 90, 10)]
    [InlineData("end-on", 1100, 250, 200, 80, -12)]
    [InlineData("marine", 1800, 550, 300, 100, -10)]
    [InlineData("hammer", 40, 5, 5, 2, -12)]
    [InlineData("hammer", 42, 9, 6, 2.5, 12)]
    [InlineData("deep", 6000, 2200, 1100, 450, -10)]
    public void A_lens_gives_one_finding_with_its_place_sign_and_size(
        string spread, double along, double depth, double width, double height, double percent)
    {
        SimulatedLine preset = spread switch
        {
            "reversed" => TestLine.Land with { IsReversed = true, AzimuthDegrees = 203 },
            "end-on" => TestLine.Land with { Spread = SpreadKind.EndOn, Channels = 32 },
            "marine" =>
                (SimulatedLine.Marine with { Channels = 48, ReceiverInterval = 50, NearStations = 2, ShotCount = 44, SampleCount = 560 })
                .Over(earth => earth with { Multiples = 1 }),
            "hammer" => SimulatedLine.Hammer with { ShotCount = 40, SampleCount = 600 },
            "deep" =>
                SimulatedLine.Deep with { Channels = 80, ReceiverInterval = 100, NearStations = 2, ShotCount = 36, SampleCount = 900 },
            _ => TestLine.Land,
        };
        var line = new TestLine(preset.With(new Lens(along, depth, width, height, percent)));
        LineImage image = line.Replay();

        VelocityBody body = Assert.Single(line.Reported).Body!;
        Assert.Equal(along, body.PeakAlong, width / 3);
        Assert.InRange(body.ChangePercent / percent, 0.5, 1.4);
        Assert.InRange(Math.Abs(percent), body.RangePercent.Least, body.RangePercent.Most);
        double delay = -2 * percent / 100 * height * Math.Sqrt(Math.Tau) / preset.Earth.Background(depth);
        Assert.InRange(body.Delay / delay, 0.6, 1.3);
        Assert.InRange(depth, body.TopDepth, body.BottomDepth);
        Assert.Contains(percent < 0 ? "Slow" : "Fast", Assert.Single(image.Findings).Message, StringComparison.Ordinal);
        Assert.InRange(line.RmsError(image), 0, 0.7);
    }

    [Fact]
    public void A_fault_is_one_finding_that_calls_it_a_step()
    {
        var line = new TestLine((TestLine.Land with { ShotCount = 50 }).With(new Step(2000, 300, 200, 8)));
        line.Replay();
        Finding finding = Assert.Single(line.Reported);
        Assert.Contains("steps", finding.Message, StringComparison.Ordinal);
        Assert.InRange(2000, finding.Stretch!.FromAlong, finding.Stretch.ToAlong);
        Assert.InRange(finding.Body!.ChangePercent, 5, 12);
    }

    [Theory]
    [InlineData(1.0, null)]
    [InlineData(1.1, -9.1)]
    [InlineData(0.9, 11.1)]
    public void A_departure_from_the_office_is_reported_and_does_not_bend_the_model(double factor, double? percent)
    {
        var line = new TestLine(TestLine.Land);
        double[] times = [0.3, 0.6, 0.9, 1.2];
        LineImage image = line.Solve(
            new ImagingSettings
            {
                ExpectedTimesS = times,
                ExpectedMps = [.. times.Select(time => factor * line.Line.Earth.TruthAt(0, time).Rms)]
            });
        Assert.InRange(line.RmsError(image), 0, 0.6);
        if (percent is null)
            Assert.Empty(line.Reported);
        else
            Assert.Equal(percent.Value, Assert.Single(line.Reported).Body!.ChangePercent, 1.5);
    }
}
