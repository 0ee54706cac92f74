using Field.Realtime.Alerts;
using Field.Realtime.Imaging;
using Field.Realtime.Velocity;
using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

/// <summary>Ground that is not what the prior expects: slow beds, dips and multiples.</summary>
public sealed class GeologyTests
{
    private static readonly SimulatedLine Land = (TestLine.Land with { ShotCount = 30 }).Over(earth => earth with { ReflectorCount = 20 });

    [Theory]
    [InlineData(-20, 1)]
    [InlineData(-12, 2)]
    [InlineData(20, 3)]
    public void A_bed_of_other_velocity_is_followed_within_the_error_bar(double percent, int seed)
    {
        var line = new TestLine((Land with { Seed = seed }).WithBed(percent));
        (double Error, double Sigma)[] cells = Cells(line, line.Replay().Model);

        Assert.Empty(line.Reported);
        Assert.InRange(Rms(cells), 0, 2.5);
        Assert.InRange(cells.Count(cell => Math.Abs(cell.Error) <= 2 * cell.Sigma), 0.7 * cells.Length, cells.Length);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(-20)]
    public void Stacking_velocity_follows_the_dip_and_interval_velocity_does_not(double degrees)
    {
        var line = new TestLine(Land.Over(earth => earth with { DipDegrees = degrees }));
        VelocityModel model = line.Replay().Model;

        Assert.Empty(line.Reported);
        Assert.InRange(Rms(Cells(line, model)), 0, 1);
        double middle = line.Line.Length / 2, excess = (1 / double.CosPi(degrees / 180)) - 1;
        double found = (model.Sample(column => column.Stacking, middle, 0.8) / model.Sample(column => column.Rms, middle, 0.8)) - 1;
        Assert.InRange(found / excess, 0.5, 1.5);
    }

    [Theory]
    [InlineData(-15)]
    [InlineData(15)]
    public void A_slow_bed_that_comes_or_goes_along_the_line_is_one_alert(double percent)
    {
        // The second step ends the first at the bed's floor. A bed that goes is one that lies everywhere and is then made up for.
        SimulatedLine ground = percent < 0 ? Land : Land.WithBed(-percent);
        var line = new TestLine((ground with { ShotCount = 50 }).With(new Step(2000, 490, 100, percent))
            .With(new Step(2000, 770, 100, -percent)));
        line.Replay();

        Finding finding = Assert.Single(line.Reported);
        Assert.Equal((AlertKind.Velocity, Math.Sign(percent)), (finding.Kind, Math.Sign(finding.Body!.ChangePercent)));
        Assert.InRange(2000, finding.Stretch!.FromAlong, finding.Stretch.ToAlong);
        Assert.InRange(630, finding.Body.TopDepth, finding.Body.BottomDepth);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 2)]
    [InlineData(0, 3)]
    [InlineData(-15, 4)]
    [InlineData(-15, 5)]
    public void Multiples_do_not_pull_the_model_slow_and_a_slow_bed_is_not_taken_for_them(double percent, int seed)
    {
        SimulatedLine sea =
            SimulatedLine.Marine with { Channels = 48, ReceiverInterval = 50, NearStations = 2, ShotCount = 30, Seed = seed };
        var line = new TestLine(sea.Over(earth => earth with { Multiples = 2 }).WithBed(percent));

        Assert.InRange(Rms(Cells(line, line.Solve().Model)), 0, percent == 0 ? 1.5 : 2.5);
    }

    private static double Rms((double Error, double Sigma)[] cells) => Math.Sqrt(cells.Average(cell => cell.Error * cell.Error));

    /// <summary>In percent, for the mean interval velocity over 0.2 s, through the middle of the line and of the record.</summary>
    private static (double Error, double Sigma)[] Cells(TestLine line, VelocityModel model)
    {
        double shift = line.Line.Spread == SpreadKind.Split ? 0 : -0.15 * line.Line.Length;
        double[] window = [.. Enumerable.Range(-5, 11).Select(i => 0.02 * i)];
        return
        [
            .. from along in Enumerable.Range(3, 5).Select(i => shift + (i * line.Line.Length / 10))
               from time in Enumerable.Range(5, 11).Select(i => i * model.Time.Last / 20)
               let found = window.Sum(lag => model.Sample(column => column.Interval, along, time + lag))
               select (100 * ((found / window.Sum(lag => line.Line.Earth.TruthAt(along, time + lag).Interval)) - 1),
                   (double)model.Sample(column => column.SigmaPercent, along, time)),
        ];
    }
}
