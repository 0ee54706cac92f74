using Field.Acquisition;
using Field.Realtime.Statics;

namespace Field.Realtime.Tests.Statics;

public sealed class StaticsTableTests
{
    private static readonly StaticsTable Table = new(new Datum(100, 2000), new NearSurface { IsLand = true }, Cell: 5);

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
        List<StationStatic> stations = [new(IsSource: true, source, 0, default), new(IsSource: false, receiver, 0, default)];
        StationFit[] fits = new StretchFit(stations, [], table, 1000, 0.04).Fits;
        table = table with
        {
            Stations = table.Stations.AddRange(stations.Select((station, i) =>
                KeyValuePair.Create(table.KeyOf(station.Site, station.IsSource), station with { Fit = fits[i] }))),
        };
        Assert.Equal(-0.013, table.To(100, source, isSource: true) + table.To(100, receiver, isSource: false), 1e-5);
    }

    [Fact]
    public void A_supplied_static_takes_the_place_of_ours_and_is_compared_with_it()
    {
        Site site = new() { Position = new(0, 0), Elevation = 140, Static = -0.031f };
        StaticsTable table = Table with { Stations = Table.Stations.Add(Table.KeyOf(site, false), new(false, site, 0, default)) };
        Assert.Equal(-0.020, table.To(100, site, isSource: false), 1e-6);
        Assert.Equal(-0.031, (table with { Ground = new() { Use = StaticsSource.Supplied } }).To(100, site, isSource: false), 1e-6);
        Assert.Contains("by -11.0 ms", table.Comparison());
    }
}
