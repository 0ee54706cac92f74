using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Tests;

public sealed class StationIdTests
{
    [Theory]
    [InlineData("7", 101, 0, "7", 101, 80, true)]
    [InlineData("7", 101, 0, "7", 102, 0, false)]
    [InlineData("7", 101, 0, "8", 101, 0, false)]
    [InlineData("7", 101, 0, null, 0, 3, true)]
    [InlineData("", 1, 0, "", 1, 25, false)]
    [InlineData("", 1, 0, "", 2, 1, true)]
    [InlineData("", 1, double.NaN, "", 1, 25, true)]
    [InlineData("", 1, double.NaN, "", 2, double.NaN, false)]
    [InlineData(null, 0, 0, null, 0, 12.5, false)]
    [InlineData(null, 0, double.NaN, null, 0, double.NaN, false)]
    public void Stations_are_the_same_by_number_or_else_by_distance(
        string? line, double point, double x, string? otherLine, double otherPoint, double otherX, bool areSame)
    {
        StationId one = Id(line, point, x), other = Id(otherLine, otherPoint, otherX);
        Assert.Equal(areSame, one.IsSameAs(other));
        Assert.Equal(areSame, other.IsSameAs(one));
        Assert.Equal(areSame, StationIndex.Of([one]).Contains(other));
        Assert.Equal(areSame, StationSet.Empty.With(one).Find(other) is not null);
    }

    [Fact]
    public void Scattered_fixes_of_a_grid_are_its_stations_in_any_order()
    {
        Random random = new(1);
        double Scatter() => 3 * (random.NextDouble() - 0.5);
        StationId[] fixes = [.. Enumerable.Range(0, 2000)
            .Select(i => new Point((12.5 * (i % 20)) + Scatter() - 100, (12.5 * (i / 20 % 20)) + Scatter() - 100))
            .Select(place => StationId.Of(new Site { Position = place }, 25))];
        for (int trial = 0; trial < 3; trial++)
        {
            random.Shuffle(fixes);
            StationIndex index = new();
            StationSet set = fixes.Aggregate(StationSet.Empty, (all, fix) => all.With(fix));
            Assert.Equal(400, fixes.Select(index.Add).Distinct().Count());
            Assert.Equal(400, fixes.Select(set.Find).Distinct().Count());
        }
    }

    [Fact]
    public void A_bare_number_names_a_source_that_was_set_aside_unless_it_is_stuck_or_far_away()
    {
        SourceStations numbered = new([At("", 1, 0), At("", 2, 50), At("", 2, 51)], 25), stuck = new([At("", 1, 0), At("", 1, 50)], 25);

        Assert.Equal((2, 2), (numbered.Count, stuck.Count));
        Assert.True(numbered.Includes(At("", 2, 80)));
        Assert.False(numbered.Includes(At("", 2, 250)));
        Assert.False(stuck.Includes(At("", 1, 80)));
    }

    private static StationId Id(string? line, double point, double x) => StationId.Of(At(line, point, x), 25);

    private static Site At(string? line, double point, double x) =>
        new() { Station = line is null ? null : new(line, point), Position = double.IsNaN(x) ? null : new(x, 0) };
}
