using CsCheck;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

public sealed class FrameTests
{
    private static readonly SimulatedLine Land = SimulatedLine.Land with { Channels = 48, ShotCount = 40 };

    [Fact]
    public void Any_azimuth_direction_and_spread_gets_centred_bins_from_the_first_shot() => Gen.Select(
        Gen.Double[0, 360], Gen.Bool, Gen.Enum<SpreadKind>(), Gen.OneOfConst(2, 6.25, 12.5, 25, 33.528), Gen.OneOfConst(0, 0.5))
        .Seeded().Sample(
        (azimuth, reversed, spread, interval, shift) =>
        {
            var line = Land with
            {
                AzimuthDegrees = azimuth,
                IsReversed = reversed,
                Spread = spread,
                ReceiverInterval = interval,
                SourceShift = shift * interval,
                ShotCount = 20,
            };
            var crew = new Crew(line) { Survey = Crew.Rounding(0.1) }.FireAll();
            Assert.Equal(0, crew.Frame.Generation);
            Assert.Equal(interval / 2, crew.Frame.BinWidth, interval * 0.002);
            Assert.InRange(crew.WorstOffCentre(), 0, 0.2);
            Assert.Equal(20 * 48, crew.Bins.Sum(bin => bin.RecordedFold));
            Assert.Equal(spread == SpreadKind.Fixed ? 20 : 12, crew.Bins.Max(bin => bin.Fold));
            Assert.Equal(spread == SpreadKind.Streamer, crew.Tracker.Map.Receivers.Count == 0);
            Assert.Empty(crew.Raised);
        },
        iter: 40, threads: 1);

    [Theory]
    [InlineData(25, 1)]
    [InlineData(25.0127, 0.1)]
    [InlineData(24.93, 1)]
    public void Bins_stay_on_the_midpoints_for_100_km_without_rebinning(double interval, double rounding)
    {
        var line = Land with { AzimuthDegrees = 37, ReceiverInterval = interval, ShotCount = 2000 };
        var crew = new Crew(line) { Survey = Crew.Rounding(rounding) }.FireAll();
        Assert.Equal(0, crew.Frame.Generation);
        Assert.InRange(crew.WorstOffCentre(), 0, 0.3);
        Assert.All(crew.Bins.Skip(60).SkipLast(60), bin => Assert.Equal(12, bin.Fold));
        Assert.InRange(crew.RmsOffLine(), 0, 25);
        crew.AssertBinsNeverMoved();
    }

    [Theory]
    [InlineData(0, false, false)]
    [InlineData(0, true, false)]
    [InlineData(0, false, true)]
    [InlineData(1, false, false)]
    [InlineData(1, true, true)]
    [InlineData(3, false, false)]
    public void A_crooked_line_is_followed_without_moving_its_bins(int spread, bool reversed, bool withPlan)
    {
        var line = Land with { Spread = (SpreadKind)spread, IsReversed = reversed, BendWidth = 400, BendLength = 4000, ShotCount = 300 };
        var crew = new Crew(line, withPlan);
        int early = 0;
        foreach (int shot in line.Fired)
        {
            crew.Fire(shot);
            early = shot == 64 ? crew.Frame.Generation : early;
        }
        Assert.Equal(early, crew.Frame.Generation);
        Assert.InRange(early, 0, withPlan ? 0 : 3);
        crew.AssertBinsNeverMoved();
        Assert.InRange(crew.RmsOffLine(), 0, withPlan ? 45 : 90);
        Assert.Equal("crooked 2D line", crew.Inferred("Layout"));
        Assert.Equal(300 * 48, crew.Bins.Sum(bin => bin.Fold));
        Assert.Empty(crew.Raised);
    }

    [Theory]
    [InlineData(90)]
    [InlineData(-60)]
    public void A_sharp_corner_is_followed(double degrees)
    {
        var line = Land with { ShotCount = 200 };
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        var crew = new Crew(line)
        {
            Survey = point => line.Along(point) - 5000 is > 0 and var past ? line.At(5000 + (past * cos), past * sin) : point,
        }.FireAll();
        Assert.Equal(0, crew.Frame.Generation);
        crew.AssertBinsNeverMoved();
        Assert.InRange(crew.RmsOffLine(), 0, 30);
        Assert.InRange(crew.Bins.Max(bin => bin.Fold), 12, 30);
        Assert.Empty(crew.Raised);
    }

    [Fact]
    public void A_feathered_streamer_is_binned_along_its_track()
    {
        var line = SimulatedLine.Marine with { FeatherDegrees = 8, ShotCount = 200 };
        var crew = new Crew(line).FireAll();
        Assert.InRange(crew.Frame.Generation, 0, 4);
        Assert.InRange(crew.RmsOffLine(), 0, 120);
        Assert.Equal("towed", crew.Inferred("Spread"));
        Assert.Empty(crew.Raised);
        crew.AssertBinsNeverMoved();
    }

    [Fact]
    public void A_first_shot_that_was_skidded_does_not_leave_the_midpoints_on_bin_edges()
    {
        var crew = new Crew(Land) { Survey = Crew.Rounding(0.1) };
        crew.Fire((Land with { SourceShift = 12.5 }).Header(0));
        Enumerable.Range(1, 39).ToList().ForEach(shot => crew.Fire(shot));
        Assert.All(crew.Bins.Skip(60).SkipLast(60), bin => Assert.Equal(12, bin.Fold));
    }

    [Fact]
    public void A_wild_source_in_the_first_shot_does_not_set_the_usual_offsets()
    {
        var crew = new Crew(Land);
        crew.Fire(Crew.Moved(Land.Header(0), source => new(source.X + 400_000, source.Y), receiver => receiver));
        crew.Fire(1);
        Assert.Equal("25 m to 600 m", crew.Tracker.Inferred.Single(one => one.Name == "Offsets").Value);
    }

    [Fact]
    public void Stretches_are_described_in_stations_where_they_are_known()
    {
        var land = new Crew(Land with { AzimuthDegrees = 200, IsReversed = true }).FireAll();
        double Along(double metres) => land.Frame.Along(land.Line.At(metres));
        Assert.Equal("stations 1011 to 1041", land.Frame.Describe(Along(250), Along(1000)));
        Assert.Equal(1001.5, land.Frame.StationAt(Along(12.5))!.Value, 0.01);

        var marine = new Crew(SimulatedLine.Marine).FireAll();
        double place = marine.Frame.Along(marine.Line.At(500));
        Assert.Equal("source station 1021", marine.Frame.Describe(place, place + 1));

        var bare = new LineFrame { Path = [new(0, 0), new(1, 0)], BinWidth = 1, Unit = SurveyUnit.Feet };
        Assert.Equal("100 ft to 1000 ft along the line", bare.Describe(30.48, 304.8));
    }

    [Fact]
    public void Station_numbers_follow_a_slow_change_of_spacing()
    {
        static double Along(int station) => (25 * station) + (0.3 * Math.Max(station - 400, 0));
        StationScale scale = Enumerable.Range(0, 800)
            .Aggregate(StationScale.None, (known, station) => known.With(Along(station), station, 1));
        Assert.All(Enumerable.Range(0, 800), station => Assert.Equal(station, scale.At(Along(station))!.Value, 0.25));
        Assert.InRange(scale.Marks.Count, 2, 40);
    }

    [Theory]
    [InlineData(90, true)]
    [InlineData(30, true)]
    [InlineData(0, false)]
    public void Two_receiver_lines_that_cross_are_a_patch(double degrees, bool isAreal)
    {
        var (sin, cos) = double.SinCosPi(degrees / 180);
        IEnumerable<double> pegs = Enumerable.Range(0, 48).Select(peg => (2.0 * peg) - 47);

        Assert.Equal(isAreal,
            new SpreadShape([.. pegs.Select(x => new Point(x, 0)), .. pegs.Select(x => new Point(x * cos, x * sin))]).IsAreal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_patch_gets_an_areal_grid(bool withPlan)
    {
        var line = SimulatedLine.Patch with { AzimuthDegrees = 25, ShotCount = 60 };
        var crew = new Crew(line, withPlan).FireAll();
        Assert.True(crew.Frame.IsAreal);
        Assert.Equal((25, 25), (crew.Frame.BinWidth, crew.Frame.CrossWidth));
        var counted = line.Fired.Select(line.Header).SelectMany(header => header.Traces.Select((_, i) => header.Midpoint(i)!.Value))
            .CountBy(Crew.Rounding(0.01)).ToArray();
        Assert.Equal(counted.Length, crew.Bins.Count);
        Assert.All(crew.Bins.Where((_, i) => i % 50 == 0), bin =>
            Assert.Equal(counted.Single(one => one.Key.DistanceTo(bin.Centre) < 1).Value, bin.Fold));
        Assert.Empty(crew.Tracker.Findings());
    }

    [Fact]
    public void The_settings_overrule_the_bin_width()
    {
        var crew = new Crew(Land, settings: new() { BinWidthM = 25 }).FireAll();
        Assert.Equal(24, crew.Bins.Max(bin => bin.Fold));
        Assert.Equal("25 m (from the settings)", crew.Inferred("Bin width"));
    }

    [Fact]
    public void The_quick_search_finds_the_nearest_point_of_any_path() => Gen.Select(
        Gen.Double[-0.6, 0.6].Array[1, 200], Gen.Double[0, 1].Array[3]).Seeded().Sample(
        (turns, where) =>
        {
            var points = new List<Point> { new(0, 0) };
            double heading = 0;
            foreach (double turn in turns)
                points.Add(points[^1].Plus(new(Math.Cos(heading += turn), Math.Sin(heading)), 40));
            var path = LinePath.Through(points);
            Point probe = path.At(where[0] * 40 * turns.Length).Plus(new(where[1] - 0.5, where[2] - 0.5), 300);
            double nearest = Enumerable.Range(0, (80 * turns.Length) + 1).Min(step => path.At(step / 2.0).DistanceTo(probe));
            Assert.Equal(nearest, path.At(Math.Clamp(path.Locate(probe).Along, 0, 40 * turns.Length)).DistanceTo(probe), 0.26);
        },
        iter: 60, threads: 1);
}
