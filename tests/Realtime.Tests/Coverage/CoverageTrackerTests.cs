using CsCheck;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

public sealed class CoverageTrackerTests
{
    private static readonly SimulatedLine Land = SimulatedLine.Land with { Channels = 48, AzimuthDegrees = 310, ShotCount = 40 };

    [Fact]
    public void A_plan_gives_a_planned_fold_before_any_shot()
    {
        CoverageMap map = new Crew(Land, withPlan: true).Tracker.Map;
        Assert.Equal((12, 40), (map.NominalFold, map.PlannedShots));
        Assert.Equal(40 * 48, map.Bins.Sum(bin => bin.PlannedFold));
        Assert.All(map.Bins, bin => Assert.Equal((0, bin.PlannedFold), (bin.RecordedFold, bin.ForecastFold)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Removing_shots_leaves_the_fold_as_if_they_had_never_come(bool withPlan)
    {
        var crew = new Crew(Land, withPlan).FireAll();
        Array.ForEach([10, 11, 12, 13, 39], crew.Remove);
        var never = new Crew(Land.Skipping(10, 4).Skipping(39, 1), withPlan).FireAll();
        Assert.Equal(never.Bins, crew.Bins);
        Assert.Equal(Assert.Single(never.Holes).Message, Assert.Single(crew.Holes).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Bins_that_the_crew_left_long_ago_read_as_they_did_and_can_still_change(bool withPlan)
    {
        SimulatedLine line = Land with { ShotCount = 150 };
        var crew = new Crew(line, withPlan);
        Array.ForEach([.. line.Fired.Take(40)], shot => crew.Fire(shot));
        (IReadOnlyList<FoldBin> early, FoldBin[] copy) = (crew.Bins, [.. crew.Bins]);
        Array.ForEach([.. line.Fired.Skip(40)], shot => crew.Fire(shot));
        Assert.Equal(copy, early);
        Assert.Equal(150 * 48, crew.Bins.Sum(bin => bin.Fold));

        crew.Remove(10);
        Assert.Equal(new Crew(line.Skipping(10, 1), withPlan).FireAll().Bins, crew.Bins);
    }

    [Fact]
    public void The_order_of_the_shots_changes_no_bin()
    {
        var inOrder = new Crew(Land) { Survey = Crew.Rounding(0.1) }.FireAll();
        var shuffled = new Crew(Land) { Survey = Crew.Rounding(0.1) };
        foreach (int shot in Land.Fired.OrderBy(shot => ((shot * 17) + 5) % 40))
            shuffled.Fire(shot);
        static object Exported(FoldBin bin) => (bin.Centre, bin.RecordedFold, bin.Fold, bin.NearOffset, bin.FarOffset);
        Assert.Equal(inOrder.Bins.Select(Exported), shuffled.Bins.Select(Exported));
        Assert.Empty(shuffled.Holes);
    }

    [Fact]
    public void A_map_is_not_changed_by_later_shots()
    {
        var crew = new Crew(Land);
        crew.Fire(0);
        CoverageMap first = crew.Tracker.Map;
        crew.Fire(1);
        Assert.Equal(48, first.Bins.Sum(bin => bin.Fold));
        Assert.Equal(48, first.Receivers.Count);
        Assert.Equal((25f, 600f), (MathF.Round(first.Bins.Min(bin => bin.NearOffset)), MathF.Round(first.Bins.Max(bin => bin.FarOffset))));
    }

    [Fact]
    public void A_plan_that_comes_late_or_again_keeps_the_bins()
    {
        var crew = new Crew(Land.Skipping(20, 5)).FireAll();
        for (int time = 0; time < 2; time++)
        {
            crew.Tracker.SetPlan(Crew.PlanOf(Land with { ShotCount = 60 + time }));
            Assert.Equal(0, crew.Frame.Generation);
            Assert.Equal((60 + time) * 48, crew.Bins.Sum(bin => bin.PlannedFold));
            Assert.Contains("of the planned 12", Assert.Single(crew.Holes).Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Another_lines_plan_is_set_aside_and_reported()
    {
        var crew = new Crew(Land);
        crew.Tracker.SetPlan(Crew.PlanOf(Land with { Origin = new(100_000, 100_000), FirstStation = 5001 }));
        crew.FireAll();
        Assert.Equal(40 * 48, crew.Bins.Sum(bin => bin.Fold));
        Assert.Equal("plan-elsewhere", Assert.Single(crew.Tracker.Findings()).Key);
    }

    [Theory]
    [InlineData(0, "source")]
    [InlineData(0, "receivers")]
    [InlineData(0, "both")]
    [InlineData(0, "scalar")]
    [InlineData(0, "huge")]
    [InlineData(1, "both")]
    [InlineData(1, "scalar")]
    [InlineData(20, "source")]
    [InlineData(20, "receivers")]
    [InlineData(20, "both")]
    [InlineData(20, "scalar")]
    public void A_shot_with_wild_coordinates_stays_out_of_the_grid(int wild, string kind)
    {
        static Point Same(Point point) => point;
        static Point Far(Point point) => new(point.X - 400_000, point.Y);
        static Point Scaled(Point point) => new(point.X * 10, point.Y * 10);
        var crew = new Crew(Land);
        foreach (int shot in Land.Fired)
        {
            crew.Fire(shot != wild ? Land.Header(shot) : kind switch
            {
                "source" => Crew.Moved(Land.Header(shot), _ => new(0, 0), Same),
                "receivers" => Crew.Moved(Land.Header(shot), Same, Far),
                "both" => Crew.Moved(Land.Header(shot), Far, Far),
                "scalar" => Crew.Moved(Land.Header(shot), Scaled, Scaled),
                _ => Crew.Moved(Land.Header(shot), _ => new(2e9, -2e9), point => new(point.X * 1000, -2e9)),
            });
            Assert.InRange(crew.Bins.Count, 0, 250);
        }
        Assert.Equal(12.5, crew.Frame.BinWidth);
        Assert.Equal(39 * 48, crew.Bins.Sum(bin => bin.RecordedFold));
        Finding finding = Assert.Single(crew.Tracker.Findings());
        Assert.Equal((AlertKind.Position, Land.Ffid(wild)), (finding.Kind, Assert.Single(finding.Ffids)));
    }

    [Fact]
    public void One_wild_receiver_in_the_first_shot_costs_only_its_trace()
    {
        var crew = new Crew(Land);
        Point odd = Land.Header(0).Traces[0].Receiver.Position!.Value;
        crew.Fire(Crew.Moved(Land.Header(0), point => point, point => point == odd ? default : point));
        Assert.Equal((12.5, 47), (crew.Frame.BinWidth, crew.Bins.Count));
    }

    [Fact]
    public void A_crew_that_really_moves_far_is_believed_at_its_third_shot()
    {
        var line = (Land with { ShotCount = 500 }).Skipping(80, 400);
        var crew = new Crew(line).FireAll();
        Assert.Equal(100 * 48, crew.Bins.Sum(bin => bin.Fold));
        Assert.Equal(1, crew.Frame.Generation);
        Assert.EndsWith("(400 shots).", Assert.Single(crew.Tracker.Findings()).Action, StringComparison.Ordinal);
    }

    [Fact]
    public void Any_coordinates_give_a_bounded_grid_that_adds_up()
    {
        Gen<double> coordinate = Gen.OneOf(Gen.Int[0, 3].Select(i => i * 10.0), Gen.Double[-1e3, 1e3], Gen.Double[-3e9, 3e9], Gen.Double);
        Gen<Point[]> shot = Gen.Select(coordinate, coordinate, (x, y) => new Point(x, y)).Array[2, 14];
        Gen.Select(shot, Gen.Int[0, 5]).Array[1, 10].Seeded().Sample(
            steps =>
            {
                var held = new Dictionary<int, (ShotHeader Header, ShotVerdict Verdict)>();
                var tracker = new CoverageTracker(new(), id => held[id]);
                foreach ((int id, (Point[] points, int removed)) in steps.Index())
                {
                    var header = Land.Header(0) with
                    {
                        Source = new() { Position = points[0] },
                        Traces = [.. points.Skip(1).Select((point, i) => new TraceHeader(i + 1, new() { Position = point }))],
                    };
                    held[id] = (header, new(default, new(), [.. header.Traces.Select(_ => new TraceVerdict { Usable = true })]));
                    tracker.Add(id, header, held[id].Verdict);
                    if (removed == 0 && held.Remove(id / 2))
                        tracker.Remove(id / 2);
                    Assert.InRange(tracker.Map.Bins.Sum(bin => bin.RecordedFold), 0, held.Values.Sum(one => one.Header.Traces.Length));
                    Assert.All(tracker.Map.Bins, bin => Assert.True(double.IsFinite(bin.Centre.X + bin.Centre.Y)));
                    Assert.DoesNotContain(tracker.Inferred, inference => inference.Value.Contains("NaN", StringComparison.Ordinal));
                    Assert.DoesNotContain(tracker.Findings(), finding => finding.Message.Contains("NaN", StringComparison.Ordinal));
                }
            },
            iter: 40, threads: 1);
    }

    [Fact]
    public void A_shot_costs_the_same_late_in_a_line_as_early()
    {
        var line = Land with { ShotCount = 3000 };
        var verdict = new ShotVerdict(default, new(), [.. Enumerable.Repeat(new TraceVerdict { Usable = true }, 48)]);
        int reads = 0;
        var tracker = new CoverageTracker(new(), id =>
        {
            reads++;
            return (line.Header(id), verdict);
        });
        long Allocated(int first, int end)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int shot = first; shot < end; shot++)
            {
                tracker.Add(shot, line.Header(shot), verdict);
                Assert.Empty(tracker.Findings());
            }
            return (GC.GetAllocatedBytesForCurrentThread() - before) / (end - first);
        }
        Allocated(0, 100);
        reads = 0;
        long early = Allocated(100, 500);
        Allocated(500, 2600);
        Assert.InRange(Allocated(2600, 3000), 0, early * 1.2);
        Assert.Equal(0, reads);
    }
}
