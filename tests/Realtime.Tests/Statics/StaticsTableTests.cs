using Field.Acquisition;
using Field.Realtime.Statics;

namespace Field.Realtime.Tests.Statics;

public sealed class StaticsTableTests
{
    private static readonly StaticsTable Table = new(new Datum(100, 2000), new NearSurface { IsLand = true }, BinWidth: 5);

    [Theory]
    [InlineData(140f, null, -0.020)]
    [InlineData(90f, null, 0.005)]
    [InlineData(100f, 20f, 0.010)]
    [InlineData(null, null, 0)]
    public void Elevation_and_depth_are_replaced_by_rock(float? elevation, float? depth, double shift) =>
        Assert.Equal(shift, Table.To(100, new Site { Elevation = elevation, Depth = depth }, isSource: true), 1e-6);

    // Seismic Unix's sustatic gives the same -13 ms.
    [Fact]
    public void An_uphole_time_takes_the_weathering_out_at_the_receiver_and_is_not_added_twice()
    {
        Site receiver = new() { Position = new(0, 0), Elevation = 100, UpholeTime = 0.033f }, source = receiver with { Depth = 20 };
        StaticsTable table = Table with { Ground = Table.Ground with { Use = StaticsSource.Field, HolesReachRock = true } };
        table = With(With(table, source, isSource: true), receiver, isSource: false);
        PickSet set = PickSet.Of([.. table.Stations.Keys], table, []);
        foreach ((int i, StationFit fit) in new WindowFit(set, table, 0.04, isThorough: true, default).Fits.Index())
            table = table.With(set.Keys[i], set.Stations[i] with { Fit = fit });
        Assert.Equal(-0.013, table.To(100, source, isSource: true) + table.To(100, receiver, isSource: false), 1e-5);
    }

    [Fact]
    public void A_supplied_static_takes_the_place_of_ours_and_is_compared_with_it()
    {
        Site site = new() { Position = new(0, 0), Elevation = 140, Static = -0.031f };
        StaticsTable table = With(Table, site, isSource: false);
        Assert.Equal(-0.020, table.To(100, site, isSource: false), 1e-6);
        Assert.Equal(-0.031, (table with { Ground = new() { Use = StaticsSource.Supplied } }).To(100, site, isSource: false), 1e-6);
        Assert.Contains("by -11.0 ms", table.Comparison());
    }

    [Fact]
    public void Fixes_that_scatter_about_a_peg_are_one_station_wherever_it_stands_and_the_next_peg_is_another()
    {
        static Site At(double x) => new() { Position = new(x, 0) };
        StaticsTable table = With(With(Table, At(2.4), isSource: false), At(2.6), isSource: false);
        Assert.Single(table.Stations);
        Assert.NotNull(table.Find(At(3.5), isSource: false));
        Assert.Null(table.Find(At(7.4), isSource: false));
        Assert.Null(table.Find(At(2.4), isSource: true));
    }

    private static StaticsTable With(StaticsTable table, Site site, bool isSource) =>
        table.With(table.KeyOf(site, isSource), new(isSource, site, 0, default));
}
