using Field.Acquisition;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

/// <summary>Lines as crews really shoot them, with no plan to tell what was meant.</summary>
public sealed class FieldPracticeTests
{
    private static readonly SimulatedLine Land = SimulatedLine.Land with { Channels = 48, AzimuthDegrees = 75, ShotCount = 120 };

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void Skidded_sources_raise_no_alert_and_hide_no_gap(int skipped)
    {
        var random = new Random(3);
        var crew = new Crew(Land.Skipping(70, skipped));
        foreach (int shot in crew.Line.Fired)
        {
            double along = shot % 4 == 1 ? random.Next(-20, 21) : random.Next(-3, 4), across = shot % 9 == 2 ? 80 : random.Next(-10, 11);
            crew.Fire(Crew.Moved(Land.Header(shot), source => Land.At(Land.Along(source) + along, across), receiver => receiver));
            Assert.Equal(skipped > 0 && shot > 70 ? 1 : 0, crew.Holes.Length);
        }
        Assert.False(crew.Frame.IsAreal);
        Assert.InRange(crew.Frame.Generation, 0, 1);
        crew.AssertBinsNeverMoved();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    [InlineData(12)]
    [InlineData(24)]
    public void Shooting_through_a_spread_that_is_moved_in_sections_is_no_hole(int shotsPerMove)
    {
        var crew = new Crew(Land);
        foreach (int shot in Land.Fired)
        {
            int centre = Math.Clamp((shot / shotsPerMove * shotsPerMove) + (shotsPerMove / 2), 12, 107);
            crew.Fire(Land.Header(shot) with { Traces = Land.Header(centre).Traces });
        }
        Assert.Empty(crew.Raised);
        Assert.Equal((0, 12.5), (crew.Frame.Generation, crew.Frame.BinWidth));
    }

    [Fact]
    public void Refraction_shots_off_the_ends_and_out_of_order_are_no_hole()
    {
        var line = SimulatedLine.Hammer with { Spread = SpreadKind.Fixed, ShotCount = 61 };
        var crew = new Crew(line);
        foreach (int shot in (int[])[30, 15, 45, 0, 60, 18, 21, 24, 27, 33, 36, 39, 42])
            crew.Fire(shot);
        Assert.Empty(crew.Holes);
        Assert.Equal(("fixed", 13 * 60), (crew.Inferred("Spread"), crew.Bins.Sum(bin => bin.Fold)));
    }

    [Fact]
    public void Shots_at_every_other_half_station_leave_no_midpoint_on_an_edge()
    {
        var crew = new Crew(Land with { StationsPerShot = 1 }) { Survey = Crew.Rounding(0.1) };
        foreach (int shot in Enumerable.Range(0, 80))
            crew.Fire((crew.Line with { SourceShift = shot % 2 * 12.5 }).Header(shot * 3 / 2));
        Assert.InRange(crew.WorstOffCentre(), 0.2, 0.3);
        Assert.Empty(crew.Raised);
    }

    [Fact]
    public void A_boat_that_wanders_keeps_its_bins()
    {
        var random = new Random(5);
        var line = SimulatedLine.Marine with { AzimuthDegrees = 200, ShotCount = 300 };
        var crew = new Crew(line) { Survey = point => new(point.X + (2 * random.NextDouble()), point.Y + (2 * random.NextDouble())) };
        int early = 0;
        foreach (int shot in line.Fired)
        {
            crew.Fire((line with { FeatherDegrees = 6 * Math.Sin(shot / 40.0), SourceShift = random.Next(-3, 4) }).Header(shot));
            early = shot == 64 ? crew.Frame.Generation : early;
        }
        Assert.Equal((early, 12.5), (crew.Frame.Generation, crew.Frame.BinWidth));
        Assert.Empty(crew.Raised);
        crew.AssertBinsNeverMoved();
    }

    [Fact]
    public void A_single_channel_takes_its_bins_from_the_shot_step()
    {
        var crew = new Crew(SimulatedLine.Marine with { Channels = 1, AzimuthDegrees = 10, ShotCount = 100 }).FireAll();
        Assert.Equal(100, crew.Bins.Count(bin => bin.Fold == 1));
        Assert.InRange(crew.RmsOffLine(), 0, 1);
        Assert.Empty(crew.Raised);
    }

    [Fact]
    public void Cables_plugged_in_either_way_round_and_three_components_are_one_line()
    {
        var crew = new Crew(Land);
        foreach (ShotHeader header in Land.Fired.Take(30).Select(Land.Header))
        {
            TraceHeader[] traces = [.. header.Traces[..24].Reverse(), .. header.Traces[24..].Reverse()];
            crew.Fire(header with { Traces = [.. traces, .. traces, .. traces] });
        }
        Assert.Equal((false, 12.5, 36), (crew.Frame.IsAreal, crew.Frame.BinWidth, crew.Tracker.Map.NominalFold));
    }

    [Fact]
    public void Sources_that_cross_one_receiver_line_are_a_patch()
    {
        var crew = new Crew(Land);
        for (int shot = 0; shot < 32; shot++)
            crew.Fire(Crew.Moved(Land.Header(0), _ => Land.At(0, (shot - 16) * 25), receiver => receiver));
        Assert.True(crew.Frame.IsAreal);
        Assert.Equal(32 * 48, crew.Bins.Count);
    }
}
