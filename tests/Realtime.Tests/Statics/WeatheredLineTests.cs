using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Statics;
using Field.Realtime.Tests.Imaging;
using Field.Simulation;
using Field.Simulation.Signal;

namespace Field.Realtime.Tests.Statics;

public sealed class WeatheredLineTests
{
    private static readonly SimulatedLine Weathered =
        (TestLine.Land with { Wavelet = WaveletShape.Causal }).Over(earth => earth with { Weathering = new(600, 14, 0.5, 900) });

    [Theory]
    [InlineData(0)]
    [InlineData(25)]
    public void The_weathering_is_measured_and_is_no_anomaly(double holes)
    {
        TestLine line = new(Weathered with { SourceDepth = holes });
        LineImage image = line.Replay();
        StaticsTable table = image.Statics!;
        double[] errors = [.. Middle(line, table).Select(station =>
            1000 * (station.Fit.Weathering - station.Residual - line.Line.Earth.WeatheringDelay(station.Along, 0)))];

        Assert.InRange(Rms(errors.Select(error => error - errors.Average())), 0, 1);
        Assert.Equal(0, errors.Average(), holes > 0 ? 2.5 : 4);
        Assert.Equal(holes > 0, table.Ground.HolesReachRock);
        Assert.DoesNotContain(line.Reported, finding => finding.Kind == AlertKind.Velocity);
        Assert.True(Power(image.Stack) > 1.5 * Power(image.Stack.ElevationOnly()));
    }

    [Fact]
    public void Residual_statics_find_shifts_that_the_first_breaks_were_not_asked_for()
    {
        TestLine line = new(TestLine.Land with { Statics = 0.003 });
        LineImage image = line.Replay(new() { Statics = new() { Use = StaticsSource.Field } });
        Assert.True(Power(image.Stack) > 1.15 * Power(image.Stack.ElevationOnly()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Noise_gives_no_residual_statics(int seed)
    {
        TestLine line = new((TestLine.Land with { Seed = seed, GroundRoll = 0 }).Over(earth => earth with { ReflectorCount = 0 }));
        Assert.All(line.Replay().Statics!.Stations.Values, station => Assert.Equal(0, station.Residual));
    }

    [Fact]
    public void Statics_that_are_in_the_samples_are_not_applied_again()
    {
        // Samples that begin 20 ms later by the header hold every event 20 ms later.
        TestLine plain = new(Weathered), shifted = new(Weathered, Weathered.Shots().Select(shot => shot with
        {
            Header = shot.Header with
            {
                Delay = 0.02,
                Traces = [.. shot.Header.Traces.Select(trace => trace with { AppliedStatic = 0.02f })],
            },
        }));
        Assert.InRange(plain.RmsDifference(plain.Solve(), shifted.Solve()), 0, 0.3);
    }

    [Fact]
    public void The_datum_floats_over_great_relief_and_the_beds_are_level_on_the_flat_one()
    {
        TestLine line = new((TestLine.Land with { ShotCount = 80 }).Over(earth => earth with { Hills = [new(7000, 300, 2500)] }));
        LineImage image = line.Solve(), flat = FlatDatum.Of(image, SurveyUnit.Metres);
        Assert.All((double[])[1500, 3000, 5000], along => Assert.Equal(line.Line.Earth.Elevation(along), image.Floating!.At(along), 20.0));

        float[] Trace(double along) => flat.Stack.Traces.MinBy(trace => Math.Abs(trace.Along - along))!.Samples;
        (float[] low, float[] high) = (Trace(1500), Trace(5000));
        Assert.InRange(Enumerable.Range(-60, 121).MaxBy(lag =>
            Enumerable.Range(60, low.Length - 120).Sum(i => low[i] * high[i + lag])), -1, 1);
    }

    [Fact]
    public void A_restart_finds_the_statics_that_the_shots_gave_one_by_one()
    {
        TestLine line = new(Weathered);
        ImagingSettings settings = new() { Statics = new() { Residual = false } };
        StaticsTable live = line.Replay(settings).Statics!, again = line.Solve(settings).Statics!;
        Assert.Equal(live.Stations.Keys, again.Stations.Keys);
        Assert.InRange(Rms(Middle(line, live).Select(station => live.Own(station) - again.Own(station))), 0, 0.0005);
    }

    private static IEnumerable<StationStatic> Middle(TestLine line, StaticsTable table) =>
        table.AlongLine(isSource: false).Where(station => station.Along > 0 && station.Along < line.Line.Length);

    private static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));

    private static double Power(StackSection stack) =>
        stack.Traces.Where(trace => trace.Fold > 8).Sum(trace => trace.Samples.Sum(sample => sample * sample));
}
