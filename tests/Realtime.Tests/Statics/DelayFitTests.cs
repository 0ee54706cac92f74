using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Refraction;
using Field.Realtime.Statics;

namespace Field.Realtime.Tests.Statics;

/// <summary>First breaks that are written by formula, from delays that are known, through each way of fitting them.</summary>
public sealed class DelayFitTests
{
    private const double Longest = 1000, Period = 0.04, Refractor = 2000, Interval = 50, UsualDelay = 0.02;

    [Theory]
    [InlineData(false, 0.0), InlineData(false, 0.05), InlineData(true, 0.0), InlineData(true, 0.05)]
    public void The_delays_are_found_through_noise_and_skipped_cycles(bool isAreal, double skippedShare)
    {
        Random dice = new(5);
        double Error() => (0.002 * (dice.NextDouble() - 0.5)) + (dice.NextDouble() < skippedShare ? Period : 0);
        double[] errors = Errors(Fit(isAreal, (_, _, _) => Error()), isAreal);

        // A millisecond is a fortieth of a period, which costs a stack under 2% of its amplitude.
        Assert.InRange(Math.Sqrt(AboutTheirMean(errors).Average(error => error * error)), 0, 0.001);

        // These picks have no direct wave, so a line's section can put a little of what all stations share into its rock.
        Assert.Equal(0, errors.Average(), isAreal ? 0.001 : UsualDelay / 10);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_buried_body_that_delays_only_the_far_picks_stays_out_of_the_delays(bool isAreal)
    {
        const double AtLongest = 0.012;
        StationMap stations = Fit(isAreal, (_, midpoint, offset) =>
            AtLongest * Math.Pow(offset / Longest, 2) * Math.Exp(-Math.Pow((midpoint.X - 1500) / 400, 2)));

        Assert.InRange(AboutTheirMean(Errors(stations, isAreal)).Max(Math.Abs), 0, AtLongest / 8);
    }

    [Fact]
    public void A_lines_refractor_is_measured_and_its_windows_leave_no_seam()
    {
        StationMap stations = Fit(isAreal: false, (_, _, _) => 0);
        double[] errors = Errors(stations, isAreal: false);

        Assert.All(Inner(stations, isAreal: false), station => Assert.Equal(Refractor, station.Fit.Refractor, 0.01 * Refractor));
        Assert.InRange(errors.Zip(errors.Skip(1), (one, next) => Math.Abs(next - one)).Max(), 0, Period / 100);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Each_change_is_told_of_with_the_midpoints_that_it_touches(bool isAreal)
    {
        StationMap stations = Fit(isAreal, (_, _, _) => 0);

        Assert.Equal(
            -stations.Table.Stations.Values.Sum(station => station.Fit.Weathering), stations.Changes.Sum(change => change.Seconds), 1e-4);
        Assert.All(stations.Changes, change => Assert.InRange(change.Reach.Midpoints.To.X - change.Reach.Midpoints.From.X, 0, Longest));
    }

    [Fact]
    public void A_receiver_whose_picks_are_all_a_cycle_late_does_not_jump()
    {
        StationMap stations = Fit(isAreal: false, (receiver, _, _) => receiver.X == 3000 ? Period : 0);

        Assert.InRange(Errors(stations, isAreal: false).Max(Math.Abs), 0, Period / 8);
    }

    [Fact]
    public void Picks_that_fit_no_ground_give_no_statics_and_hold_nothing_and_the_crew_is_told()
    {
        Random dice = new(5);
        StaticsTable table = Fit(isAreal: false, (_, _, _) => 0.3 * dice.NextDouble()).Table;

        Assert.All(table.Stations.Values, station => Assert.Equal((0, 0), (station.Fit.Weathering, station.Fit.Weight)));
        Assert.All(table.Section.Columns.Values, column => Assert.Equal(0, column.Reach));
        Assert.Contains("fit too badly at 0 m to", table.Section.Describe(new LineFrame { BinWidth = Interval / 2 }));
    }

    [Fact]
    public void Each_cell_of_a_patch_has_a_column_with_its_own_rock()
    {
        const double Slower = 1700;
        NearSurfaceSection section =
            Fit(isAreal: true, (_, midpoint, offset) => midpoint.X > 1750 ? offset * ((1 / Slower) - (1 / Refractor)) : 0).Table.Section;

        Assert.Equal(Refractor, 1 / section.At(new(1000, 500))!.Rock[0], 0.03 * Refractor);
        Assert.Equal(Slower, 1 / section.At(new(2500, 500))!.Rock[0], 0.03 * Slower);
    }

    /// <summary>A long wave, and a part that changes from one station to the next.</summary>
    private static double TrueDelay(Point place) =>
        UsualDelay + (0.005 * Math.Sin((place.X + (0.5 * place.Y)) / 150)) + (0.002 * Math.Sin((place.X * 0.77) + (place.Y * 0.31)));

    private static IEnumerable<StationStatic> Inner(StationMap stations, bool isAreal) =>
        stations.Table.AlongLine(isSource: false).Where(station => station.Along > 500 && station.Along < (isAreal ? 2500 : 5500));

    private static double[] Errors(StationMap stations, bool isAreal) =>
        [.. Inner(stations, isAreal).Select(station => station.Fit.Delay - TrueDelay(station.Place))];

    private static IEnumerable<double> AboutTheirMean(double[] errors) => errors.Select(error => error - errors.Average());

    /// <param name="late">What a pick has beyond the delays and the refractor, by its receiver, midpoint and offset.</param>
    private static StationMap Fit(bool isAreal, Func<Point, Point, double, double> late)
    {
        Datum datum = new(0, Refractor) { Spacing = Longest / 2, IsAreal = isAreal };
        SectionGrid grid = SectionGrid.For(Interval / 2, Longest);
        StationMap stations = new(new StaticsTable(datum, new NearSurface { IsLand = true, HasLayer = true }, Interval / 2)
        {
            Section = new(grid, isAreal ? datum.Grid : NodeGrid.Line(grid.Spacing)),
        });
        Point[] places = [.. new CellBox(default, isAreal ? new(60, 4) : new(120, 0)).Cells
            .Select(peg => new Point(Interval * peg.Column, 3 * Interval * peg.Row))];
        ShotBreaks[] shots = [.. places.Where((_, i) => i % 2 == 0).Select(source => Shoot(source with { X = source.X + (Interval / 2) }))];
        IDelayFit fit = isAreal ? new PatchDelayFit(stations, Longest, Period) : new LineDelayFit(stations, Longest, Period);
        fit.Touch(new Bounds(places[0], places[^1]));
        fit.Update(_ => shots, isPause: true, default);
        return stations;

        ShotBreaks Shoot(Point source) =>
            new(Station(source, true), [.. places.Where(at => at.DistanceTo(source) < Longest).Select(at => Pick(source, at))], 1);

        (StationKey, float, float, float) Pick(Point source, Point receiver)
        {
            double offset = source.DistanceTo(receiver);
            double time = TrueDelay(source) + TrueDelay(receiver) + (offset / Refractor) + late(receiver, source.Midway(receiver), offset);
            return (Station(receiver, false), (float)offset, (float)time, 1);
        }

        StationKey Station(Point place, bool isSource)
        {
            Site site = new() { Position = place };
            StationKey key = stations.Table.KeyOf(site, isSource);
            stations.Set(key, new(isSource, site, place.X, default) { Across = place.Y });
            return key;
        }
    }
}
