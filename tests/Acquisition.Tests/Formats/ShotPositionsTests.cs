using Field.Acquisition.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

public sealed class ShotPositionsTests
{
    /// <summary>A 2 s record with receivers every 100 units from a source at <paramref name="x"/>.</summary>
    private static HandMadeSegy Spread(long x, int storedPerUnit, int scalar) => new HandMadeSegy(12, 1000).Each(71, 2, scalar)
        .Each(73, 4, x * storedPerUnit).Each(81, 4, i => (x + 100 * i) * storedPerUnit).Each(37, 4, i => 100 * i);

    [Theory]
    [InlineData(1, 0), InlineData(1, 1), InlineData(100, -100)]
    public void Coordinates_are_signed_and_scaled(int stored, int scalar)
    {
        ShotRecord shot = ReadOne(Spread(-5000, stored, scalar).Bytes);
        Assert.Equal(new Point(-4900, 0), shot.Header.Traces[1].Receiver.Position);
        Assert.Empty(shot.Warnings);
    }

    [Fact]
    public void Feet_become_metres()
    {
        HandMadeSegy file = Spread(1000, 1, 1).Each(69, 2, -10).Each(45, 4, 2825).Each(49, 4, 1000).Each(95, 2, 33);
        Assert.Null(ReadOne(file.Bytes).Header.Unit);
        foreach (ShotRecord shot in new[] { ReadOne(file.Bytes, new() { Unit = LengthUnit.Feet }), ReadOne(file.Binary(3255, 2, 2).Bytes) })
        {
            Site source = shot.Header.Source;
            Assert.Equal((SurveyUnit.Feet, 304.8, 86.106f, 30.48f, 0.033f),
                (shot.Header.Unit, source.Position!.Value.X, source.Elevation, source.Depth, source.UpholeTime));
            Assert.Equal(30.48f, shot.Header.Traces[1].StatedOffset);
        }
    }

    [Fact]
    public void Zeros_throughout_are_no_position_but_a_line_may_start_at_the_origin()
    {
        ShotHeader bare = ReadOne(new HandMadeSegy().Bytes).Header, local = ReadOne(Spread(0, 1, 1).Bytes).Header;

        Assert.Equal(default, bare.Source);
        Assert.All(bare.Traces, trace => Assert.Equal(new TraceHeader(trace.Channel, default), trace));
        Assert.Equal((new Point(0, 0), new Point(0, 0)), (local.Source.Position, local.Traces[0].Receiver.Position));
    }

    [Fact]
    public void On_a_national_grid_a_zero_is_a_missing_value()
    {
        Assert.Null(ReadOne(Spread(500_000, 1, 1).Each(73, 4, 0).Bytes).Header.Source.Position);
        ShotHeader header = ReadOne(Spread(500_000, 1, 1).Each(81, 4, i => i == 3 ? 0 : 500_000 + 100 * i).Bytes).Header;
        Assert.Equal([3], Enumerable.Range(0, 12).Where(i => header.Traces[i].Receiver.Position is null));
        Assert.Equal(300, header.Offset(3));
    }

    [Fact]
    public void Receivers_all_in_one_place_have_no_position()
    {
        ShotRecord shot = ReadOne(new HandMadeSegy(12).Each(81, 4, 100).Bytes);
        Assert.Null(shot.Header.Offset(0));
        AssertWarns(shot, "same coordinates");
    }

    [Theory]
    [InlineData(5000, 1, -10000), InlineData(5000, 1, -100), InlineData(5000, 10, 0), InlineData(5000, 100, 100), InlineData(0, 1000, 1)]
    public void A_scalar_that_the_offsets_contradict_is_put_right(int x, int stored, int scalar)
    {
        ShotRecord shot = ReadOne(Spread(x, stored, scalar).Bytes);
        Assert.Equal(x, shot.Header.Source.Position!.Value.X, 1e-6);
        Assert.Equal(1100, shot.Header.Offset(11)!.Value, 1e-6);
        AssertWarns(shot, "rescaled");
    }

    [Fact]
    public void Offsets_that_were_scaled_like_the_coordinates_give_way_to_them()
    {
        byte[] bytes = Spread(5000, 100, -100).Each(37, 4, i => 10_000 * i).Bytes;
        ShotHeader header = ReadOne(bytes).Header;
        Assert.Equal((5000, 1100f), (header.Source.Position!.Value.X, header.Traces[11].StatedOffset));
        Assert.Equal(110_000, ReadOne(bytes, new() { Trust = PositionTrust.Offsets }).Header.Offset(11)!.Value, 1e-6);
    }

    [Theory]
    [InlineData(328, 0, "feet and metres"), InlineData(100, 700, "contradict")]
    public void Any_other_contradiction_is_reported_and_the_coordinates_stand(int step, int shift, string words)
    {
        ShotRecord shot = ReadOne(Spread(5000, 1, 1).Each(37, 4, i => step * i + shift).Bytes);
        Assert.Equal(1100, shot.Header.Offset(11));
        AssertWarns(shot, words);
    }

    /// <summary>Receivers 3.6 seconds of arc apart, northward from 45 N 9 E, where that is 111.13 m.</summary>
    [Theory]
    [InlineData(3, 1, true), InlineData(2, 3600, true), InlineData(1, 1, true), InlineData(0, 3600, true), InlineData(1, 1, false)]
    public void Angles_are_projected_whether_declared_or_not(int units, int perDegree, bool offsets)
    {
        int divisor = perDegree == 1 ? 10_000 : 100;
        long Stored(double degrees) => (long)Math.Round(degrees * perDegree * divisor);
        ShotRecord shot = ReadOne(new HandMadeSegy(12).Each(89, 2, units).Each(71, 2, -divisor).Each(73, 4, Stored(9))
            .Each(77, 4, Stored(45))
            .Each(81, 4, Stored(9)).Each(85, 4, i => Stored(45 + 0.001 * i)).Each(37, 4, i => offsets ? (long)(111.13 * i) : 0).Bytes);

        // The meridian arc to 45 degrees on WGS 84 is 4,984,944.378 m, and UTM's scale on its central meridian 0.9996.
        Assert.Equal(0, shot.Header.Source.Position!.Value.DistanceTo(new Point(500_000, 4_984_944.378 * 0.9996)), 0.01);
        Assert.Equal(1111.3 * 0.9996, shot.Header.Offset(10)!.Value, 0.1);
        AssertWarns(shot, "UTM zone 32N");
    }

    [Fact]
    public void Degrees_minutes_and_seconds_in_the_south_west_are_projected()
    {
        ShotRecord shot = ReadOne(new HandMadeSegy().Each(89, 2, 4).Each(73, 4, -693000).Each(77, 4, -331530)
            .Each(81, 4, -693000).Each(85, 4, i => -331531 - i).Bytes);
        Assert.Equal(0, Utm.Project(new Point(-69.5, -(33 + 15.5 / 60)), -19).DistanceTo(shot.Header.Source.Position!.Value), 1e-6);
        Assert.Equal(30.8, shot.Header.Offset(0)!.Value, 0.05);
        AssertWarns(shot, "19S");
    }

    [Fact]
    public void Lengths_that_are_declared_as_angles_stay_lengths()
    {
        ShotRecord shot = ReadOne(Spread(5000, 1, 1).Each(89, 2, 2).Bytes);
        Assert.Equal(new Point(5000, 0), shot.Header.Source.Position);
        AssertWarns(shot, "can only be lengths");
    }

    [Fact]
    public void Coarsely_rounded_degrees_leave_the_interval_to_the_offsets()
    {
        HandMadeSegy file = new HandMadeSegy(24, 1000).Each(89, 2, 3).Each(71, 2, -10000).Each(37, 4, i => 25 * (i + 1))
            .Each(73, 4, 100_000).Each(77, 4, 520_000).Each(81, 4, 100_000)
                .Each(85, 4, i => 520_000 + (long)Math.Round(25 * (i + 1) / 11.127));
        ShotHeader header = ReadOne(file.Bytes).Header;
        Assert.Equal(32, header.UtmZone);
        Assert.All(Enumerable.Range(0, 24), i => Assert.Equal(25 * (i + 1), header.Offset(i)!.Value, 0.01));
    }
}
