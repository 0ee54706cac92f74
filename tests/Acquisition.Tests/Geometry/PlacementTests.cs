using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using static Field.Acquisition.Tests.Geometry.Plans;

namespace Field.Acquisition.Tests.Geometry;

public sealed class PlacementTests
{
    private static readonly SurveyPlan Sps = Parse(Rolling());
    private static readonly double?[] AtStation105 = [1050, 1060, 1070, 1080, 1090, 1100, 1110];
    private static readonly PlanFile Receivers = File("receivers.geo", Enumerable.Range(1, 6).Select(i => $"{i} {2 * i} 0 {i}"));

    [Fact]
    public void With_no_plan_a_record_needs_its_own_positions()
    {
        Assert.True(SurveyPlan.Empty.Place(Header(1, At(0), channel => At(channel))).IsPlaced);
        Assert.Equal("its headers give no source or receiver positions, and there is no plan", SurveyPlan.Empty.Place(Header(1)).Missing);
        Assert.StartsWith(
            "its headers give no receiver", SurveyPlan.Empty.Place(Header(1, At(5), _ => At(0))).Missing, StringComparison.Ordinal);
    }

    [Fact]
    public void A_bare_record_is_matched_by_its_number()
    {
        Placement placement = Sps.Place(Header(3));
        Assert.Equal(AtStation105, Eastings(placement));
        Assert.Equal(new Station("1", 106), placement.Header.Traces[0].Receiver.Station);
        Assert.Empty(placement.Warnings);
    }

    [Theory]
    [InlineData("")]
    [InlineData("1")]
    [InlineData("1.00")]
    public void The_source_station_counts_for_more_than_the_record_number(string line)
    {
        Placement placement = Sps.Place(Header(2, Named(105, line)));
        Assert.Equal(AtStation105, Eastings(placement));
        Assert.Contains("another source station", Assert.Single(placement.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void So_does_the_source_position() =>
        Assert.Equal(AtStation105, Eastings(Sps.Place(Header(2, At(1050.4), channel => At(1050.4 + (10 * channel))))));

    [Fact]
    public void A_station_of_another_line_is_not_taken_for_this_ones() => Assert.Equal(
        "its source station 105 of line 2 is not in the plan, nor is its record number", Sps.Place(Header(99, Named(105, "2"))).Missing);

    [Fact]
    public void The_spread_that_the_recorder_names_counts_for_more_than_the_planned_one()
    {
        double?[] rolled = [1050, 1070, 1080, 1090, 1100, 1110, 1120];
        Assert.Equal(rolled, Eastings(Sps.Place(Header(3, Named(105), channel => Named(106 + channel, "1")))));
        Assert.Equal(rolled, Eastings(Sps.Place(Header(3, At(1050), channel => At(1060 + (10 * channel))))));
    }

    [Fact]
    public void An_unplanned_shot_keeps_its_own_position_though_its_number_is_in_the_plan()
    {
        Placement placement = Sps.Place(Header(1, At(1135), channel => At(1130 + (10 * channel))));
        Assert.Equal([1135, 1140, 1150, 1160, 1170, 1180, 1190], Eastings(placement));
    }

    [Fact]
    public void A_number_that_the_plan_uses_twice_is_not_guessed_at()
    {
        SurveyPlan plan = Parse([.. Rolling()[..2], File("a.xps", Relation21(1, 101, 1, 6, 102, 107), Relation21(1, 105, 1, 6, 106, 111))]);
        Assert.Equal("the plan gives its number to 2 source stations, and its header names none of them", plan.Place(Header(1)).Missing);
        Assert.Equal(AtStation105, Eastings(plan.Place(Header(1, Named(105)))));
    }

    [Fact]
    public void Headers_on_another_grid_are_never_mixed_with_the_plan()
    {
        Placement placement = Sps.Place(Header(3, At(0, 0), channel => At(channel, 0), channels: 7));
        Assert.Equal([.. AtStation105, null], Eastings(placement));
        Assert.Equal(2, placement.Warnings.Length);
    }

    [Fact]
    public void The_settings_can_prefer_the_headers()
    {
        ShotHeader skidded = Header(3, Named(105) with { Position = new(1058, 7000) }, channel => At(1050 + (10 * channel)));
        Assert.Equal(1050, Eastings(Sps.Place(skidded))[0]);
        Assert.Contains("more than half a station apart", Assert.Single(Sps.Place(skidded).Warnings), StringComparison.Ordinal);
        Assert.Equal(1058, Eastings(SurveyPlan.Parse(Rolling(), new() { Positions = PositionSource.Headers }).Place(skidded))[0]);
    }

    [Fact]
    public void Station_tables_overrule_a_recorders_nominal_positions()
    {
        SurveyPlan plan = Parse(Receivers, File("shots.geo", "1 2 0 0", "2 6 0 0"));
        ShotHeader header =
            Header(8, Named(2) with { Position = new(1, 0) }, channel => Named(channel, "1") with { Position = new(channel - 1, 0) });
        Assert.Equal([6, 2, 4, 6, 8, 10, 12], Eastings(plan.Place(header)));
    }

    [Fact]
    public void A_table_of_records_places_a_bare_fixed_spread() =>
        Assert.Equal([-3, 2, 4, 6, 8, 10, 12], Eastings(Parse(Receivers, File("shots.csv", "ffid,x", "7,-3", "8,5")).Place(Header(7))));

    [Fact]
    public void A_table_of_records_beats_a_moving_header_on_demand_and_is_named_otherwise()
    {
        PlanFile[] files = [Receivers, File("shots.csv", "ffid,x", "7,-3", "8,5")];
        ShotHeader stale = Header(7, At(40, 0), channel => At(60 + channel, 0));

        Assert.Equal([-3, 2, 4, 6, 8, 10, 12], Eastings(SurveyPlan.Parse(files, new() { Positions = PositionSource.Plan }).Place(stale)));
        Assert.True(Parse(files).Place(stale) is { IsDisputed: true, AreHeadersAstray: true });
        Assert.DoesNotContain(Parse(files).Place(stale).Warnings, warning => warning.Contains("not cover", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(null), InlineData(1)]
    public void Channels_that_start_again_on_each_receiver_line_are_numbered_on(int? ffid)
    {
        string Run(int line, int channel) =>
            Relation21(ffid, 101, channel, channel + 1, channel, channel + 1).Remove(49, 10).Insert(49, $"{line,10:F2}");
        string[] shot = [Run(1, 1), Run(1, 3), Run(2, 1), Run(2, 3)];
        SurveyPlan plan = Parse(
            Rolling()[0],
            File("a.rps", Enumerable.Range(0, 8).Select(i => Point21('R', 1 + (i % 4), 1000 + i, line: 1 + (i / 4)))),
            File("a.xps", [.. shot, .. shot]));

        Assert.Equal(ffid is null ? 2 : 1, plan.Shots.Length);
        Assert.Equal([1010, 1000, 1001, 1002, 1003, 1004, 1005, 1006, 1007], Eastings(plan.Place(Header(1, Named(101), channels: 8))));
        Assert.Contains("start again on each receiver line", Assert.Single(plan.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_record_that_waits_for_its_spread_has_its_source()
    {
        Placement placement = Parse(Receivers, File("shots.csv", "ffid,x", "7,-3")).Place(Header(7, channels: 2));
        Assert.False(placement.IsPlaced);
        Assert.Equal([-3, null, null], Eastings(placement));
    }

    [Fact]
    public void A_source_between_pegs_is_interpolated()
    {
        Site source = Parse(Receivers).Place(Header(1, Named(2.5), channel => Named(channel))).Header.Source;
        Assert.Equal((new Point(5, 0), 2.5f), (source.Position, source.Elevation));
    }

    [Fact]
    public void A_described_spread_rolls_with_the_record_number()
    {
        var spread = new SpreadSettings
        {
            ReceiverInterval = 10,
            FirstRecord = 11,
            FirstStation = 101,
            FirstSourceStation = 104,
            ShotStepStations = 2,
            RollStations = 2,
            RecordsPerShot = 2,
            GapAfterChannel = 3,
            OriginX = 500,
            Channels = 6,
            Shots = 4,
        };
        var plan = SurveyPlan.Parse([], new() { Spread = spread });
        Assert.Equal([550, 520, 530, 540, 560, 570, 580], Eastings(plan.Place(Header(14))));
        Assert.Equal("it comes before first_record = 11 of [geometry.spread]", plan.Place(Header(10)).Missing);
        Assert.Equal(24, plan.Shots.Sum(shot => plan.ReceiversOf(shot).Length));
    }

    [Fact]
    public void A_described_spread_has_a_unit_and_an_azimuth_and_can_use_the_records_stations()
    {
        var plan = SurveyPlan.Parse([], new() { Unit = LengthUnit.Feet, Spread = new() { ReceiverInterval = 10, AzimuthDegrees = 180 } });
        ShotHeader placed = plan.Place(Header(1, Named(11))).Header;
        Assert.Equal(
            (SurveyUnit.Feet, -30.48, -3.048), (placed.Unit, placed.Source.Position!.Value.Y, placed.Traces[1].Receiver.Position!.Value.Y));
        Assert.Contains("set first_source_station", plan.Place(Header(1)).Missing, StringComparison.Ordinal);
    }

    [Fact]
    public void The_relations_give_the_index_of_a_point_that_the_header_names()
    {
        PlanFile[] files = Rolling();
        string makeUp = Point21('S', 105, 1053, 7040).Remove(23, 1).Insert(23, "2");
        string relation = Relation21(9, 105, 1, 6, 106, 111).Remove(37, 1).Insert(37, "2");
        Site source = Parse([.. files, File("b.sps", makeUp), File("b.xps", relation)]).Place(Header(9, Named(105))).Header.Source;
        Assert.Equal((new Point(1053, 7040), 2), (source.Position!.Value, source.Station!.Value.Index));
    }

    [Fact]
    public void A_few_channels_outside_the_plans_spread_are_auxiliary() => Assert.Equal([7, 8],
        Sps.Place(Header(3, channels: 8)).Header.Traces.Where(trace => trace.Kind == TraceKind.Auxiliary).Select(trace => trace.Channel));

    [Fact]
    public void A_plan_far_from_surveyed_headers_is_used_only_on_demand()
    {
        ShotHeader far = Header(3, At(1050, 107_000), channel => At(1050 + (10 * channel), 107_000));
        Assert.Equal((100_000, false), (Sps.Place(far).PlanDistance, Sps.Place(far).IsByPlan));
        Assert.Equal(7000,
            SurveyPlan.Parse(Rolling(), new() { Positions = PositionSource.Plan }).Place(far).Header.Source.Position!.Value.Y);
    }
}
