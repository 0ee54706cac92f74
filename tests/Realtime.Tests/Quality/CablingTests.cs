using Field.Realtime.Alerts;
using Field.Realtime.Shots;
using Field.Simulation;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

public sealed class CablingTests
{
    [Theory]
    [InlineData("land", "Reversed", 61, 24, 0, "61 to 84.* in reverse order")]
    [InlineData("land", "Reversed", 25, 24, 4, "25 to 48.* in reverse order")]
    [InlineData("land", "Reversed", 49, 11, 4, "49 to 59.* in reverse order")]
    [InlineData("land", "Swapped", 55, 24, 4, "55 to 78.* swapped")]
    [InlineData("land", "Shifted", 55, 36, 4, "55 to 90.* 3 stations out of place, towards the higher")]
    [InlineData("land", "Mirrored", 73, 24, 0, "73 to 96.* a copy of channels 72 to 49")]
    [InlineData("land", "Copied", 13, 12, 4, "13 to 24.* a copy of channels 1 to 12")]
    [InlineData("marine", "Reversed", 13, 12, 4, "13 to 24.* in reverse order")]
    [InlineData("patch", "Reversed", 97, 24, 4, "97 to 120.* in reverse order")]
    [InlineData("refraction", "Reversed", 1, 24, 0, "1 to 24.* in reverse order")]
    [InlineData("refraction", "Reversed", 25, 12, 4, "25 to 36.* in reverse order")]
    [InlineData("refraction", "Mirrored", 13, 12, 4, "13 to 24.* a copy of channels 12 to 1")]
    public void A_miswired_run_is_named_at_once_and_left_out_until_it_is_mended(
        string scale, string kind, int channel, int count, int from, string message)
    {
        CablingFault fault = new(Enum.Parse<CablingFaultKind>(kind), channel, count) { FirstShot = from, LastShot = 7, Stations = 3 };

        var result = new CheckedLine(Line(scale, 10).With(fault));

        Assert.Matches(message, Assert.Single(result.Findings[from]).Message);
        Assert.Single(result.Causes(AlertKind.Receiver));
        Assert.Empty(result.BadShots);
        Assert.All(result.Verdicts.Index(), shot =>
        {
            Assert.Equal(shot.Item.Traces.Select((_, trace) => fault.Touches(shot.Index, trace)),
                shot.Item.Traces.Select(trace => !trace.Usable));
            Assert.Equal(fault.Touches(shot.Index, channel), shot.Item.Faults.HasFlag(ShotFaults.Cabling));
        });
    }

    [Theory]
    [InlineData("land", 61, 12)]
    [InlineData("refraction", 37, 12)]
    public void A_run_with_no_shot_on_it_is_named(string scale, int channel, int count)
    {
        var result = new CheckedLine((Line(scale, 3) with { Traffic = 0 }).With(new CablingFault(CablingFaultKind.Silent, channel, count)));

        Assert.Matches($"{channel} to {channel + count - 1}.* none of the shot", Assert.Single(result.Causes(AlertKind.Receiver)).Message);
        Assert.Equal(count, result.Verdicts[0].Traces.Count(trace => !trace.Usable));
    }

    [Theory]
    [InlineData("land", 2)]
    [InlineData("refraction", -2)]
    public void A_receiver_away_from_its_station_is_named_once_the_source_has_passed_it(string scale, int stations)
    {
        var line = Line(scale, 20) with { Spread = SpreadKind.Fixed, Channels = 40, GroundRoll = 20 };

        var result = new CheckedLine(line.With(new CablingFault(CablingFaultKind.Shifted, 18, 1) { Stations = stations }));

        Assert.Matches($"channel 18.* 2 stations out of place, towards the {(stations > 0 ? "higher" : "lower")}",
            Assert.Single(result.Causes(AlertKind.Receiver)).Message);
        Assert.Equal([(17, TraceFaults.Misplaced)], result.Flagged(19));
    }

    [Fact]
    public void The_two_sides_of_a_spread_with_no_noise_are_not_copies()
    {
        var result = new CheckedLine(Line("land", 1) with { Noise = 0, GainScatter = 0, HasCoordinates = false });

        Assert.DoesNotContain(result.Flagged(0), trace => trace.Faults.HasFlag(TraceFaults.Copy));
    }
}
