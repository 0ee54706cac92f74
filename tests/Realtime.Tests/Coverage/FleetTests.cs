using Field.Realtime.Coverage;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

public sealed class FleetTests
{
    /// <summary>12-fold on a spread of 1,200 m, with source stations 1001, 1003 and so on.</summary>
    private static readonly SimulatedLine Land = SimulatedLine.Land with { Channels = 48, AzimuthDegrees = 140, ShotCount = 60 };

    private static readonly Dictionary<string, int[]> Orders = new()
    {
        ["two abreast"] = InTurn(1, Run(0, 30), Run(30, 60)),
        ["three abreast"] = InTurn(1, Run(0, 20), Run(20, 40), Run(40, 60)),
        ["two shots a turn"] = InTurn(2, Run(0, 30), Run(30, 60)),
        ["from both ends"] = InTurn(1, Run(0, 30), [.. Run(30, 60).Reverse()]),
        ["one finishes early"] = InTurn(1, Run(0, 50), Run(50, 60)),
        ["one joins late"] = [.. Run(0, 10), .. InTurn(1, Run(35, 60), Run(10, 35))],
        ["one breaks down"] = [.. InTurn(1, Run(0, 5), Run(30, 35)), .. Run(35, 60), .. Run(5, 30)],
        ["leapfrog"] = InTurn(1, [.. Run(0, 10), .. Run(20, 30), .. Run(40, 50)], [.. Run(10, 20), .. Run(30, 40), .. Run(50, 60)]),
    };

    public static IEnumerable<object[]> Crews => Orders.Keys.SelectMany(order => (object[][])[[order, false], [order, true]]);

    [Theory]
    [MemberData(nameof(Crews))]
    public void Shots_that_wait_for_a_fleet_are_not_skipped(string order, bool withPlan)
    {
        Crew crew = Fire(new(Land, withPlan), Orders[order]);

        Assert.Empty(crew.Raised);
        Assert.Equal((12, 60 * 48), (crew.Tracker.Map.NominalFold, crew.Bins.Sum(bin => bin.Fold)));
    }

    [Theory]
    [InlineData(10, false), InlineData(10, true), InlineData(40, false), InlineData(40, true)]
    public void A_fleets_own_skip_is_told_by_its_third_shot_and_stays_until_it_is_made_up(int first, bool withPlan)
    {
        SimulatedLine line = (Land with { Fleets = 2 }).Skipping(first, 8);
        int[] order = InTurn(1, [.. line.Fired.Where(shot => shot < 30)], [.. line.Fired.Where(shot => shot >= 30)]);
        int told = Array.IndexOf(order, first + 10) + 1;
        Crew crew = Fire(new(line, withPlan), order[..told]);
        string action = $"Shoot source stations {line.SourceStation(first)} to {line.SourceStation(first + 7)} (8 shots).";

        Assert.Equal(action, Assert.Single(crew.Holes).Action);
        Assert.Equal("2, in turn", Fire(crew, order[told..(told + 6)]).Inferred("Fleets"));
        Assert.Equal(action, Assert.Single(Fire(crew, order[(told + 6)..]).Holes).Action);
        Assert.Equal(6, Assert.Single(Fire(crew, Run(first, first + 2)).Holes).Sites.Length);
        Assert.Empty(Fire(crew, Run(first + 2, first + 8)).Holes);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_lone_fleets_long_jump_is_told_by_its_third_shot(bool withPlan) =>
        Assert.Equal(25, Assert.Single(Fire(new(Land, withPlan), [.. Run(0, 20), 45, 46, 47]).Holes).Sites.Length);

    [Theory]
    [InlineData(false), InlineData(true)]
    public void So_are_two_jumps_with_two_shots_between_them(bool withPlan) => Assert.Equal(
        30, Fire(new(Land, withPlan), [.. Run(0, 20), 35, 36, 52, 53, 54]).Holes.SelectMany(hole => hole.Sites).Distinct().Count());

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Ground_that_a_fleet_never_comes_back_to_is_told_in_the_end(bool withPlan)
    {
        Crew crew = Fire(new(Land with { ShotCount = 70 }, withPlan), [.. InTurn(1, Run(0, 10), Run(18, 28)), .. Run(28, 70)]);
        Assert.Equal(8, Assert.Single(crew.Holes).Sites.Length);
    }

    [Fact]
    public void Long_turns_are_learnt_or_may_be_stated()
    {
        int[] order = InTurn(5, Run(0, 30), Run(30, 60));
        Assert.Empty(Fire(new(Land, withPlan: true), order[..25]).Holes);
        Assert.Empty(Fire(new(Land, withPlan: true, new() { Fleets = 2 }), order).Raised);
    }

    [Fact]
    public void With_no_plan_the_forecast_counts_the_shots_that_wait()
    {
        int[] order = Orders["two abreast"];
        FoldBin[] bins = [.. Fire(new(Land), order[..40]).Bins];
        Assert.All(bins[50..^50], bin => Assert.InRange(bin.ForecastFold!.Value, 11, 13));
    }

    [Fact]
    public void A_fleet_far_down_a_line_with_no_plan_is_believed_at_its_third_shot()
    {
        Crew crew = Fire(new(Land with { ShotCount = 600 }), InTurn(1, Run(0, 6), Run(500, 506)));
        Assert.Equal(12 * 48, crew.Bins.Sum(bin => bin.Fold));
        Assert.Empty(crew.Tracker.Findings());
    }

    [Theory]
    [InlineData(false, 1), InlineData(true, 1), InlineData(true, 2)]
    public void Two_fleets_leave_no_hole_between_them_on_a_patch(bool withPlan, int swaths)
    {
        SimulatedLine patch = SimulatedLine.Patch with { ShotCount = 64 * swaths, Swaths = swaths, Fleets = 2 };
        Assert.Empty(new Crew(patch, withPlan).FireAll().Raised);
    }

    [Fact]
    public void A_fleets_own_skip_on_a_patch_is_a_hole()
    {
        SimulatedLine patch = (SimulatedLine.Patch with { ShotCount = 96, Fleets = 2 }).Skipping(16, 12);
        Crew crew = Fire(new(patch, withPlan: true), [.. patch.Fired.TakeWhile(shot => shot != 32)]);
        Assert.Equal(12, Assert.Single(crew.Holes).Sites.Length);
    }

    [Theory]
    [InlineData(4, false), InlineData(8, false), InlineData(8, true), InlineData(32, false)]
    public void A_lone_fleet_that_comes_back_past_its_own_skip_is_no_second_fleet(int first, bool startsEachSwathAtOneEnd)
    {
        SimulatedLine patch = (SimulatedLine.Patch with { Channels = 24, ShotCount = 48, Swaths = 2 }).Skipping(first, 12);
        int[] order = [.. patch.Fired.OrderBy(shot => (shot / 24, startsEachSwathAtOneEnd ? patch.SourceStation(shot) : 0))];
        Assert.Contains("12 shots were skipped", Assert.Single(Fire(new(patch, withPlan: true), order).Holes).Message);
    }

    [Fact]
    public void A_spread_that_rolls_out_and_doubles_back_is_rolling()
    {
        SimulatedLine line = Land with { Spread = SpreadKind.EndOn, ShotCount = 30 };
        Crew crew = new Crew(line).FireAll();
        foreach (int shot in line.Fired)
            crew.Fire((line with { IsReversed = true }).Header(shot));
        Assert.Equal(("end-on, rolling", "12"), (crew.Inferred("Spread"), crew.Inferred("Nominal fold")));
    }

    private static int[] Run(int first, int end) => [.. Enumerable.Range(first, end - first)];

    private static int[] InTurn(int shotsATurn, params int[][] fleets) =>
        [.. fleets.SelectMany(shots => shots.Index()).OrderBy(shot => shot.Index / shotsATurn).Select(shot => shot.Item)];

    private static Crew Fire(Crew crew, int[] shots)
    {
        Array.ForEach(shots, shot => crew.Fire(shot));
        return crew;
    }
}
