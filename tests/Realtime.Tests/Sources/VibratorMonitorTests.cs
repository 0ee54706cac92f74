using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Simulation;

namespace Field.Realtime.Tests.Sources;

public sealed class VibratorMonitorTests
{
    private static readonly SimulatedLine Line = (SimulatedLine.Land with { Channels = 4 }).Vibrated(isCorrelated: true);

    [Theory]
    [InlineData(1), InlineData(2), InlineData(5)]
    public void A_sound_fleet_raises_nothing(int vibrators) => Assert.Empty(Run(Of(vibrators)));

    [Theory]
    [InlineData(2, true), InlineData(4, false)]
    public void One_bad_vibrator_is_named_at_its_third_point_whichever_of_report_and_record_comes_first(int vibrators, bool reportsFirst)
    {
        var (shot, found) = Assert.Single(Run(Of(vibrators).With(new BadVibrator(10, Vibrator: 2)), reportsFirst));
        Assert.Equal((12, AlertKind.Vibrator, Severity.Warning), (shot, found.Kind, found.Severity));
        Assert.StartsWith("Vibrator 2 is outside its limits at 3 of its last 5 points, with average phase", found.Message);
        Assert.Equal<int>([111, 112, 113], found.Ffids);
    }

    [Theory]
    [InlineData(75, "63.8"), InlineData(float.NaN, "58.7")]
    public void A_weak_vibrator_is_held_against_its_drive_level_or_else_against_its_fleet(float drive, string limit) => Assert.Contains(
        $"average force 20% against a limit of {limit}%",
        Assert.Single(Run(Of(3), change: row => row with { Drive = drive, AverageForce = row.Vibrator == 2 ? 20 : 69 })).Finding.Message);

    [Fact]
    public void A_slow_drift_is_told_while_the_vibrator_is_still_within_its_limits()
    {
        var (shot, found) = Assert.Single(Run(Line.With(new BadVibrator(5, Vibrator: 3, RampShots: 110))));
        Assert.StartsWith("Vibrator 3 is drifting", found.Message);
        Assert.InRange(shot, 20, 45);
    }

    [Theory]
    [InlineData(1), InlineData(3)]
    public void Soft_ground_under_the_whole_fleet_blames_no_vibrator(int vibrators)
    {
        var (shot, found) = Assert.Single(Run(Of(vibrators).With(new SoftGround(25, 40))));
        Assert.Equal((25, AlertKind.Contract, Severity.Notice), (shot, found.Kind, found.Severity));
        Assert.Contains("so it is the ground", found.Message);
    }

    [Fact]
    public void A_lone_vibrator_on_unchanged_ground_is_named_with_the_doubt() =>
        Assert.Contains("It works alone", Assert.Single(Run(Of(1).With(new BadVibrator(10, Vibrator: 1)))).Finding.Message);

    [Fact]
    public void Warnings_from_one_controller_name_it() => Assert.Equal(
        "Vibrator 1 gives warnings at 3 of its last 3 points: valve overload.",
        Assert.Single(Run(Line, change: row => row with { Warnings = row.Vibrator == 1 ? "valve overload" : null })).Finding.Message);

    [Fact]
    public void A_fleet_that_stands_aside_is_told_with_the_distance() => Assert.Matches(
        @"^Station 1011: the fleet's centre is 1[12](\.\d)? m from",
        Assert.Single(Run(Line, change: row =>
            row.Station.Point == 1011 ? row with { Grid = new(row.Grid!.Value.X, row.Grid.Value.Y + 12) } : row)).Finding.Message);

    [Fact]
    public void Another_lines_reports_blame_nobody() => Assert.Equal("unmatched", Assert.Single(
        Run(Line.With(new BadVibrator(0, 1)), change: row => row with { Station = row.Station with { Line = "2" } })).Finding.Key);

    [Fact]
    public void A_sweep_that_is_reported_twice_counts_once_and_a_record_number_finds_a_record_with_no_station()
    {
        VibratorMonitor monitor = new(new(), 4);
        SweepReport row = new(new Station("1", 1001)) { Vibrator = 1, Number = 1, Ffid = 101 };
        monitor.Add(1, Line.Header(0) with { Source = default }, new(ShotFaults.None, new(), []));
        monitor.Add([row with { Number = null }, row, row, row with { Number = 2 }]);
        Assert.Equal([1, 2], Assert.Single(monitor.Log.Visits).Sweeps.Select(sweep => sweep.Number));
    }

    private static SimulatedLine Of(int vibrators) => Line with { Fleet = Line.Fleet! with { Vibrators = vibrators } };

    /// <summary>Each cause, as it was first found.</summary>
    private static (int Shot, Finding Finding)[] Run(
        SimulatedLine line, bool reportsFirst = true, Func<SweepReport, SweepReport>? change = null)
    {
        VibratorMonitor monitor = new(new(), 4);
        List<(int, Finding Finding)> found = [];
        foreach (int shot in line.Fired)
        {
            SweepReport[] rows =
                [.. line.Fleet!.Reports(line, shot).Select(text => SercelReports.Read(text)!).Select(change ?? (row => row))];
            monitor.Add(reportsFirst ? rows : []);
            monitor.Add(shot + 1, line.Header(shot), new(ShotFaults.None, new(), []));
            monitor.Add(reportsFirst ? [] : rows);
            found.AddRange(monitor.Findings().Select(finding => (shot, finding)));
        }
        return [.. found.DistinctBy(one => one.Finding.Key)];
    }
}
