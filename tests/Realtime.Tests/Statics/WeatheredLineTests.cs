using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Refraction;
using Field.Realtime.Statics;
using Field.Realtime.Tests.Imaging;
using Field.Realtime.Velocity;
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
    public void The_same_shots_give_the_same_ground_in_any_order_and_at_any_pace()
    {
        TestLine line = new(Weathered);
        ImagingSettings settings = new() { Statics = new() { Residual = false } };
        Imager paused = line.Feed(new Imager(settings, line), line.Shots[..13]);
        line.Finish(paused);
        StaticsTable once = line.Solve(settings).Statics!;
        Imager[] others = [line.Feed(paused, line.Shots[13..]), line.Feed(new Imager(settings, line), Enumerable.Reverse(line.Shots))];

        foreach (StaticsTable table in others.Select(imager => line.Finish(imager).Statics!))
        {
            Assert.Equal(once.Ground, table.Ground);
            Assert.Equal(once.Stations.Keys, table.Stations.Keys);
            Assert.All(table.Stations.Values, station => Assert.Equal(once.Own(station), table.Own(station), 1e-5));
        }
    }

    [Fact]
    public void The_first_arrivals_hold_the_top_of_the_model_where_no_reflection_does()
    {
        // Fast rock lies under a slower top, and the first reflector is far below both.
        TestLine line = new(Weathered.Over(earth => earth with
        {
            Layers = [new(0, 1900, 3), new(200, 2500, 0.1)],
            ShallowestReflector = 700,
            ReflectorCount = 8,
        }));
        LineImage image = line.Solve();
        double middle = line.Line.Length / 2;
        SectionColumn column = image.Statics!.Section.At(new(middle, 0))!;

        Assert.InRange(column.Reach, 100, 300);
        Assert.Equal(1, image.Statics.Section.Grid.At(column.Rock, 100) * 2200, 0.04);
        Assert.Equal(1, image.Model.Sample(at => at.Interval, middle, 0.16) / line.Line.Earth.TruthAt(middle, 0.13).Interval, 0.04);
    }

    [Fact]
    public void Under_relief_the_stacking_velocity_of_the_first_tenth_of_a_second_stays_near_the_rms_velocity()
    {
        VelocityModel model = new TestLine(TestLine.Land.Over(earth => earth with { Hills = [new(1400, 60, 300)] })).Solve().Model;

        Assert.All(model.Columns, column => Assert.All(
            Enumerable.Range(0, model.Time.Nearest(0.1) + 1), i => Assert.Equal(1, column.Stacking[i] / column.Rms[i], 0.1)));
    }

    private static IEnumerable<StationStatic> Middle(TestLine line, StaticsTable table) =>
        table.AlongLine(isSource: false).Where(station => station.Along > 0 && station.Along < line.Line.Length);

    private static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));

    private static double Power(StackSection stack) =>
        stack.Traces.Where(trace => trace.Fold > 8).Sum(trace => trace.Samples.Sum(sample => sample * sample));
}
