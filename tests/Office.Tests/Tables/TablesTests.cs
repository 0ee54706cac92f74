using System.Globalization;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Office.Tables;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office.Tests.Tables;

public sealed class TablesTests : ExportFixture
{
    private static readonly LineSnapshot Line = MadeLine.Of(6);

    [Theory]
    [InlineData("shot 1.sgy", "shot 1.sgy")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("a;+1", "\"a;'+1\"")]
    [InlineData("a\n=1", "\"a\n'=1\"")]
    [InlineData("say \"no\", twice", "\"say \"\"no\"\", twice\"")]
    public void Text_stays_text(string text, string cell)
    {
        using var written = new StringWriter();
        new CsvWriter(written, SurveyUnit.Metres, "h").Text(text).Number(-1.5, 1).Number(-0.001, 1).Number(double.NaN, 1).EndRow();
        Assert.Equal($"h\n{cell},-1.5,0,\n", written.ToString());
    }

    [Fact]
    public async Task First_breaks_are_those_of_usable_shots_and_pyGIMLi_gets_them_between_numbered_places_in_metres()
    {
        LineSnapshot line = MadeLine.Of(3, SurveyUnit.Feet);
        await ExportAsync(line with { Shots = line.Shots.SetItem(1, line.Shots[1] with { Faults = ShotFaults.Timing }) });

        Assert.Equal(
            "ffid,channel,time_s,weight,offset_m,source_m,receiver_m,model_s\n101,1,0.001,0.5,0,0,0,\n101,2,0.025,0.5,50,0,50,\n"
                + "103,1,0.001,0.5,0,100,100,\n103,2,0.025,0.5,50,100,150,\n",
            Text("first-breaks.csv"));
        Assert.Equal(
            "4 # shot/geophone points\n#x y\n0 0\n50 0\n100 0\n150 0\n2 # measurements\n"
                + "#s g t err\n1 2 0.025 0.005657\n3 4 0.025 0.005657\n",
            Text("first-breaks.sgt"));
    }

    [Fact]
    public async Task Fold_and_traces_do_not_depend_on_the_order_of_arrival()
    {
        LineSnapshot line = Line.WithShot(1, shot => shot with { Ffid = 101 });
        await ExportAsync(line);
        string[] first = [Text("fold.csv"), Text("traces.csv")];
        await ExportAsync(line with { Shots = line.Shots.Reverse(), Coverage = new CoverageMap([.. line.Coverage.Bins.Reverse()]) });
        Assert.Equal(first, new[] { Text("fold.csv"), Text("traces.csv") });
        Assert.StartsWith("x,y,recorded_fold,fold,planned_fold", first[0], StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_model_is_in_metres_a_second_at_coordinates_in_feet()
    {
        await ExportAsync(MadeLine.Of(6, SurveyUnit.Feet));
        double[][] rows = [.. Rows("velocity.csv")
            .Select(row => row.Split(',')[..9].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())
            .Where(row => row[8] == 100_000)];
        Assert.Equal(Enumerable.Range(0, 101).Select(i => Math.Round(i * 0.02, 2)), rows.Select(row => row[2]));
        Assert.Equal([1_414_041.99, 17_099_737.53, 1, 1475, 3500, 2950], rows[50][..6]);
    }

    [Fact]
    public async Task An_alert_has_its_places_its_size_and_its_history()
    {
        var lens = new Finding("lens", AlertKind.Velocity, Severity.Warning, "Slow ground.", "Tell the office.")
        {
            Stretch = Line.Between(0, 100),
            Body = new VelocityBody(new Point(10, 20), 50, -8.254, 200, 400, 0.3),
        };
        await ExportAsync(Line.WithAlert(lens, AlertState.Cleared, new AlertEvent("note", 105, null, "peat")));
        JsonNode alert = Assert.Single(Json("alerts.json").AsArray())!;
        Assert.Equal(("velocity", "cleared", 104), ((string?)alert["kind"], (string?)alert["state"], (int)alert["raisedAtFfid"]!));
        Assert.Equal((431_000, 20, -8.25), ((double)alert["from"]!["x"]!, (double)alert["peak"]!["y"]!, (double)alert["changePercent"]!));
        Assert.Equal(("[]", "peat"), (alert["ffids"]!.ToJsonString(), (string?)alert["history"]![0]!["note"]));
    }

    [Fact]
    public async Task Edits_join_neighbours_and_take_a_lost_record_whole()
    {
        LineSnapshot line = (Line with { Shots = Line.Shots.GetRange(0, 2) }).WithMisfires(1).WithShot(0, shot => shot with
        {
            FaultyTraces =
            [
                new(4, TraceFaults.Dead, false), new(5, TraceFaults.Dead, false), new(6, TraceFaults.Hum | TraceFaults.Noisy, false),
                new(9, TraceFaults.Reversed, true), new(11, TraceFaults.Clipped, true),
            ],
        });
        await ExportAsync(line);
        Assert.Equal(
            ["101,4,5,kill,dead,,,,,,", "101,6,6,kill,noisy hum,,,,,,", "101,9,9,reverse,reversed,,,,,,", "102,,,kill,misfire,,,,,,"],
            Rows("edits.csv"));
        Assert.Equal(["101,6,hum", "101,6,noisy"], Rows("traces.csv")[2..4]);
    }

    [Fact]
    public async Task Reshoots_leave_out_what_has_been_made_good()
    {
        LineSnapshot line = Line.WithMisfires(1, 2).WithAlert(Line.Hole)
            .WithAlert(Line.Hole with { Sites = [Line.Peg(1020, 475)] }, AlertState.Cleared);
        await ExportAsync(line with { Shots = line.Shots.Add(Line.Shots[1] with { Id = 6, Ffid = 107 }) });
        Assert.Equal(["1,1005,431088.29,5212046.95,misfire,103,", "1,1010,431198.66,5212105.63,coverage,,1"], Rows("reshoots.csv"));
        Assert.StartsWith("1,431220.74,", Assert.Single(Rows("holes.csv")), StringComparison.Ordinal);
    }

    [Fact]
    public async Task There_is_a_map_only_where_the_grid_is_known()
    {
        var dead = new Finding("dead", AlertKind.Receiver, Severity.Warning, "Dead.", "Mend it.") { Sites = [Line.Peg(1001, 0)] };
        LineSnapshot line = Line.WithAlert(Line.Hole).WithAlert(dead, AlertState.Cleared);
        await ExportAsync(line);
        Assert.DoesNotContain("repairs.geojson", Entries(Out));
        Assert.Equal("1,1001,431000,5212000,,2,cleared,Dead.,mended", Assert.Single(Rows("bad-stations.csv")));
        await ExportAsync(line, new ExportOptions { Epsg = 32633 });
        JsonNode map = Json("repairs.geojson");
        Assert.Equal("urn:ogc:def:crs:EPSG::32633", (string?)map["crs"]!["properties"]!["name"]);
        Assert.Equal(["LineString", "Point", "Point"],
            map["features"]!.AsArray().Select(feature => (string?)feature!["geometry"]!["type"]));
        Assert.Equal("[431000,5212000]", map["features"]![1]!["geometry"]!["coordinates"]!.ToJsonString());
    }
}
