using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

public sealed class PatchHoleTests
{
    private const int InSwath = 64;

    /// <summary>Sixteen source lines, in five swaths.</summary>
    private static readonly SimulatedLine Patch = SimulatedLine.Patch with { ShotCount = 5 * InSwath, Swaths = 5, AzimuthDegrees = 25 };

    [Theory]
    [InlineData(true), InlineData(false)]
    public void A_sound_survey_with_one_bad_shot_has_no_hole(bool withPlan)
    {
        Crew crew = new(Patch, withPlan);
        foreach (int shot in Patch.Fired)
            crew.Fire(shot, shot == 150 ? ShotFaults.Misfire : ShotFaults.None);
        Assert.Empty(crew.Raised);
    }

    [Theory]
    [InlineData(true), InlineData(false)]
    public void A_skipped_source_line_is_one_hole_that_its_shots_mend(bool withPlan)
    {
        Crew crew = new(Patch, withPlan);
        int[] skipped = [.. Patch.Fired.Where(shot => Patch.SourceStation(shot) == 1001 + 28)];
        int raisedAt = Patch.Fired.Except(skipped).Where(shot => crew.Fire(shot) >= 0 && crew.Holes.Length > 0).ToArray().Min();

        Finding hole = Assert.Single(crew.Holes);
        Assert.InRange(raisedAt, 0, 3 * InSwath);
        Assert.Equal(Patch.SourceAlong(skipped[0]), Patch.Along(hole.Area!.Peak), 150.0);
        Assert.InRange(hole.Area.SquareMetres, 0.4e6, 2e6);
        Assert.All(hole.Sites, site => Assert.Equal(Patch.SourceAlong(skipped[0]), Patch.Along(site.Position!.Value), 1.0));
        Assert.InRange(hole.Sites.Length, skipped.Length - 4, skipped.Length);

        Array.ForEach(skipped, shot => crew.Fire(shot));
        Assert.Empty(crew.Holes);
    }

    [Fact]
    public void Two_holes_across_the_patch_from_each_other_are_two_causes()
    {
        SimulatedLine wide = Patch with { ShotCount = 16 * InSwath, Swaths = 16 };
        Crew crew = new(wide, withPlan: true);
        foreach (int shot in wide.Fired.Where(shot => !(wide.SourceStation(shot) is 1029 or 1033 && shot / InSwath is 2 or 3 or 12 or 13)))
            crew.Fire(shot);
        Assert.Equal(2, crew.Holes.Length);
        Assert.False(crew.Holes[0].Stretch!.Overlaps(crew.Holes[1].Stretch!));
    }

    [Fact]
    public void A_source_line_that_is_moved_off_its_plan_is_one_finding()
    {
        Crew crew = new(Patch, withPlan: true);
        Point along = new(Patch.At(100).X - Patch.At(0).X, Patch.At(100).Y - Patch.At(0).Y);
        foreach (ShotHeader header in Patch.Fired.Select(Patch.Header))
        {
            bool isMoved = header.Source.Station!.Value.Point == 1029;
            crew.Fire(Crew.Moved(header, at => isMoved ? new(at.X + along.X, at.Y + along.Y) : at, at => at));
        }
        Assert.Matches("^20 shots .* 100 m from", Assert.Single(crew.Holes).Message);
    }

    [Fact]
    public void A_bin_knows_the_widest_gap_in_its_offsets()
    {
        Crew crew = new Crew(Patch).FireAll();
        FoldBin bin = crew.Bins.MaxBy(one => one.Fold);
        double[] offsets = [.. Patch.Fired.Select(Patch.Header).SelectMany(header => Enumerable.Range(0, header.Traces.Length)
            .Where(i => header.Midpoint(i)!.Value.DistanceTo(bin.Centre) < 1).Select(i => header.Offset(i)!.Value)).Order()];
        Assert.Equal(offsets.Zip(offsets.Skip(1), (one, next) => next - one).Max(), bin.OffsetGap, 25.0);
    }
}
