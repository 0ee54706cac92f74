using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

public sealed class HoleTests
{
    /// <summary>24-fold, with source stations 1001, 1003 and so on.</summary>
    private static readonly SimulatedLine Land = SimulatedLine.Land with { AzimuthDegrees = 140, ShotCount = 120 };

    [Theory]
    [InlineData(0, false, false)]
    [InlineData(0, true, false)]
    [InlineData(0, false, true)]
    [InlineData(0, true, true)]
    [InlineData(1, false, false)]
    [InlineData(1, true, true)]
    [InlineData(3, false, false)]
    [InlineData(3, true, false)]
    public void Skipped_shots_are_named_at_the_next_shot_and_clear_when_they_are_shot(int spread, bool reversed, bool withPlan)
    {
        var line = (Land with { Spread = (SpreadKind)spread, IsReversed = reversed }).Skipping(50, 8);
        var crew = new Crew(line, withPlan);
        Fire(crew, 0, 50);
        Assert.Empty(crew.Raised);
        crew.Fire(58);
        Finding hole = Assert.Single(crew.Holes);
        int[] stations = [.. line.Skipped.Select(line.SourceStation).Order()];
        Assert.Equal($"Shoot source stations {stations[0]} to {stations[^1]} (8 shots).", hole.Action);
        Assert.Matches($"^Fold (will fall|is down) to 16 of the {(withPlan ? "planned" : "usual")} 24 at ", hole.Message);
        Assert.Equal(stations, hole.Sites.Select(site => (int)site.Station!.Value.Point).Order());

        Fire(crew, 59, 120);
        Stretch stretch = Assert.Single(crew.Holes).Stretch!;
        FoldBin[] inside = [.. crew.Bins.Where(
            bin => crew.Frame.Along(bin.Centre) >= stretch.FromAlong && crew.Frame.Along(bin.Centre) <= stretch.ToAlong)];
        Assert.Equal(16, inside.Min(bin => bin.Fold));
        Assert.InRange(inside.Max(bin => bin.Fold), 21, 23);
        Fire(crew, 50, 58);
        Assert.Empty(crew.Holes);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_hammer_crew_on_a_fixed_spread_is_told_of_a_gap(bool withPlan)
    {
        var line = (SimulatedLine.Hammer with { Spread = SpreadKind.Fixed, ShotCount = 30 }).Skipping(12, 5);
        var crew = new Crew(line, withPlan);
        foreach (int shot in line.Fired.TakeWhile(shot => shot <= 17))
        {
            Assert.Empty(crew.Raised);
            crew.Fire(shot);
            crew.Fire(shot);
        }
        Assert.Equal("Shoot source stations 1025 to 1033 (5 shots).", Assert.Single(crew.Holes).Action);
    }

    [Theory]
    [InlineData(false, 96)]
    [InlineData(true, 96)]
    [InlineData(false, 24)]
    [InlineData(true, 24)]
    public void A_misfire_a_single_skip_and_a_few_bad_channels_are_no_hole(bool withPlan, int channels)
    {
        var crew = new Crew((Land with { Channels = channels }).Skipping(90, 1), withPlan)
        {
            IsBad = trace => trace.Receiver.Station!.Value.Point is 1060 or 1061 or 1062 or 1120,
        };
        foreach (int shot in crew.Line.Fired)
            crew.Fire(shot, shot is 0 or 30 or 119 ? ShotFaults.Misfire : ShotFaults.None);
        Assert.Empty(crew.Raised);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_run_of_bad_shots_is_a_hole_until_they_are_reshot(bool withPlan)
    {
        var crew = new Crew(Land, withPlan);
        foreach (int shot in Land.Fired)
            crew.Fire(shot, shot is >= 40 and < 50 ? ShotFaults.Timing : ShotFaults.None);
        Finding hole = Assert.Single(crew.Holes);
        Assert.Equal("Reshoot source stations 1081 to 1099 (10 shots).", hole.Action);
        Assert.StartsWith("Fold is down to 14 of ", hole.Message, StringComparison.Ordinal);
        Fire(crew, 40, 50);
        Assert.Empty(crew.Holes);
    }

    [Theory]
    [InlineData(1, 20, "near offsets")]
    [InlineData(77, 96, "far offsets")]
    public void A_dead_end_of_a_streamer_is_missing_offsets(int first, int last, string lacking)
    {
        var crew = new Crew(SimulatedLine.Marine with { ShotCount = 80 });
        Fire(crew, 0, 40);
        crew.IsBad = trace => trace.Channel >= first && trace.Channel <= last;
        Fire(crew, 40, 80);
        Finding hole = Assert.Single(crew.Holes);
        Assert.Contains($"lack {lacking}", hole.Message, StringComparison.Ordinal);
        Assert.StartsWith("Mend the spread, then reshoot source stations", hole.Action, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_spread_that_was_laid_short_is_a_hole(bool withPlan)
    {
        var crew = new Crew(Land with { ShotCount = 200 }, withPlan);
        foreach (ShotHeader header in crew.Line.Fired.Select(crew.Line.Header))
            crew.Fire(header.Ffid is > 180 and < 220 ? header with { Traces = header.Traces[24..72] } : header);
        Assert.Contains("channels are bad or missing", Assert.Single(crew.Holes).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_fold_that_is_told_is_the_worst_bins_and_no_mean()
    {
        var crew = new Crew(Land.Skipping(50, 8), withPlan: true) { IsBad = trace => trace.Receiver.Station!.Value.Point == 1108 };
        Fire(crew, 0, 50);
        Fire(crew, 58, 120);
        Assert.Equal(15, crew.Bins.Where(bin => bin.PlannedFold == 24).Min(bin => bin.Fold));
        Assert.StartsWith("Fold is down to 15 of the planned 24", Assert.Single(crew.Holes).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_misplaced_shot_beside_a_gap_is_to_be_reshot_and_was_not_skipped()
    {
        var crew = new Crew(Land.Skipping(50, 8));
        foreach (int shot in crew.Line.Fired)
            crew.Fire(shot, shot == 62 ? ShotFaults.Position : ShotFaults.None);
        Assert.Equal("Shoot source stations 1101 to 1115 (8 shots) and reshoot source station 1125.", Assert.Single(crew.Holes).Action);
    }

    [Fact]
    public void Rolling_on_and_off_is_no_hole()
    {
        var crew = new Crew(Land);
        foreach (ShotHeader header in Land.Fired.Select(Land.Header))
            crew.Fire(
                header with { Traces = [.. header.Traces.Where(trace => trace.Receiver.Station!.Value.Point is >= 1001 and <= 1239)] });
        Assert.Empty(crew.Raised);
    }

    [Fact]
    public void A_crew_may_start_in_the_middle_of_its_plan()
    {
        var crew = new Crew(Land, withPlan: true);
        Fire(crew, 60, 120);
        foreach (int shot in Enumerable.Range(0, 60).Reverse())
            crew.Fire(shot);
        Assert.Empty(crew.Raised);
        Assert.All(crew.Bins, bin => Assert.Equal(bin.PlannedFold, bin.Fold));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void The_forecast_of_open_bins_comes_true(bool withPlan, bool reversed)
    {
        var crew = new Crew((Land with { IsReversed = reversed }).Skipping(40, 6), withPlan);
        Fire(crew, 0, 40);
        Fire(crew, 46, 50);
        FoldBin[] open = [.. crew.Bins.Where(bin => bin.RecordedFold > 0 && bin.ForecastFold > bin.Fold)];
        Fire(crew, 50, 120);
        Assert.InRange(open.Length, 80, 100);
        Assert.All(open, bin => Assert.InRange(bin.ForecastFold!.Value - crew.Bins.Single(last => last.Number == bin.Number).Fold, withPlan
            ? 0
            : -1, withPlan ? 0 : 1));
    }

    [Fact]
    public void The_rules_can_be_turned_off()
    {
        var crew = new Crew(Land.Skipping(40, 30), settings: new() { MinFoldPercent = 0, MaxSkippedPercent = 100, MinNearFarPercent = 0 });
        Assert.Empty(crew.FireAll().Raised);
    }

    private static void Fire(Crew crew, int first, int end)
    {
        for (int shot = first; shot < end; shot++)
            crew.Fire(shot);
    }
}
