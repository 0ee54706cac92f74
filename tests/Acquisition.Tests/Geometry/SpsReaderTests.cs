using System.Text;
using CsCheck;
using Field.Acquisition.Geometry;
using static Field.Acquisition.Tests.Geometry.Plans;

namespace Field.Acquisition.Tests.Geometry;

public sealed class SpsReaderTests
{
    private const string Source21 = "S   2001.00  12345.50  2E1 -1212.5 10034 123.45512345.614170000.71234.5121235959";
    private const string Source0 = "SLine 7a            123452E1 -1212.5 1003412.45512345.614170000.71234.5121235959";

    [Theory]
    [InlineData(Source21, "2001", 12345.5, 123.4f)]
    [InlineData(Source0, "LINE 7A", 12345, 12.4f)]
    public void Touching_fields_are_cut_by_column_in_either_revision(string record, string line, double point, float water) => Assert.Equal(
        new Site
        {
            Station = new(line, point, 2),
            Position = new(5512345.6, 14170000.7),
            Elevation = 1234.5f,
            Depth = 12.5f,
            UpholeTime = 0.034f,
            WaterDepth = water,
            Static = -0.012f,
        },
        Assert.Single(Parse(File("any name", record)).Sources));

    [Fact]
    public void A_blank_field_is_missing_and_not_zero() => Assert.Equal(
        new Site { Station = new("1", 5), Position = new(10, 7000) }, Assert.Single(Parse(File("a.r", Point21('R', 5, 10))).Receivers));

    [Fact]
    public void Revision_0_relations_are_read()
    {
        static string Point(char type, int point) => $"{type}{"L1",-16}{point,8}1{"",20}{point * 10.0,9:F1}{0.0,10:F1}";
        SurveyPlan plan = Parse(File(
            "all.sps", Point('S', 1), Point('R', 2), Point('R', 3), $"XT00001123411{"L1",-16}{1,8}1{1,4}{2,4}1{"L1",-16}{3,8}{2,8}1"));
        Assert.Equal([10, 30, 20], Eastings(plan.Place(Header(1234, channels: 2))));
    }

    [Fact]
    public void Runs_may_step_and_interleave()
    {
        SurveyPlan plan =
            Parse([.. Rolling()[..2], File("a.xps", Relation21(1, 101, 1, 5, 102, 106, 2), Relation21(1, 101, 2, 6, 112, 110, 2))]);
        Assert.Equal([1010, 1020, 1120, 1040, 1110, 1060, 1100], Eastings(plan.Place(Header(1))));
    }

    [Fact]
    public void Overlapping_runs_cost_only_their_own_shot()
    {
        SurveyPlan plan = Parse([
            .. Rolling()[..2],
            File("a.xps", Relation21(1, 101, 1, 4, 102, 105), Relation21(1, 101, 3, 6, 110, 113), Relation21(2, 103, 1, 6, 104, 109))]);
        Assert.Equal("a.xps: line 2: channel 3 is on line 1 too, so that shot's spread is not used", Assert.Single(plan.Warnings));
        Assert.Equal(plan.Warnings[0], plan.Place(Header(1)).Missing);
        Assert.True(plan.Place(Header(2)).IsPlaced);
    }

    [Theory]
    [InlineData("H20 Description of grid units   American Feet;")]
    [InlineData("H201Factor to metre                  0.30480061")]
    public void Feet_in_one_header_hold_for_the_whole_plan(string header)
    {
        SurveyPlan plan = Parse(File("a.sps", header, Point21('S', 1, 1000)), File("a.rps", Point21('R', 1, 100)));
        Assert.Equal((SurveyUnit.Feet, 304.8, 30.48), (plan.Unit, plan.Sources[0].Position!.Value.X, plan.Receivers[0].Position!.Value.X));
    }

    [Fact]
    public void Units_that_contradict_each_other_are_refused() => Assert.Equal(
        "b.rps: its lengths are in m, but a.sps says ft; correct one",
        Refusal(File("a.sps", $"{"H20 ",-32}FEET", Point21('S', 1, 1)), File("b.rps", $"{"H20 ",-32}METRES", Point21('R', 1, 1))));

    [Fact]
    public void The_records_overrule_a_wrong_revision_in_the_header()
    {
        SurveyPlan plan = Parse(File("a.sps", $"{"H00 ",-32}SPS001", Source21));
        Assert.Equal(new Station("2001", 12345.5, 2), plan.Sources[0].Station);
        Assert.Contains("SPS 2.1", Assert.Single(plan.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Titles_remarks_and_lower_case_change_nothing() => Assert.Equal(
        Parse(File("a.sps", Source21)).Sources,
        Parse(File("a.sps", "Sources of line 2001, surveyed 2024-05-01", "S", "", "c a remark", Source21.ToLowerInvariant(), "END",
            "\u001A")).Sources);

    [Theory]
    [InlineData(62, "line 2: the northing in columns 56-65 is cut short")]
    [InlineData(50, "line 2: the easting in columns 47-55 is cut short")]
    [InlineData(15, "line 2: the point in columns 12-21 is cut short")]
    public void A_record_that_was_cut_short_is_refused(int length, string cause) =>
        Assert.StartsWith($"a.sps: {cause}", Refusal(File("a.sps", Source21, Source21[..length])), StringComparison.Ordinal);

    [Fact]
    public void Records_off_the_standard_columns_are_refused() => Assert.EndsWith(
        "80 in all, and this record has 86", Refusal(File("a.sps", Source0.Insert(12, "      "))), StringComparison.Ordinal);

    [Fact]
    public void The_later_of_two_positions_holds_and_is_reported()
    {
        SurveyPlan plan = Parse(File("a.rps", Point21('R', 5, 10), Point21('R', 5, 14)));
        Assert.Equal(14, Assert.Single(plan.Receivers).Position!.Value.X);
        Assert.Equal("a.rps: line 2: station 5 was given before, 4 m away; the later position holds", Assert.Single(plan.Warnings));
    }

    [Fact]
    public void A_plan_of_too_many_traces_is_refused_before_they_are_laid_out() => Assert.Contains(
        "limit of 200000000 planned traces",
        Refusal([.. Rolling()[..2], File("a.xps", Enumerable.Range(1, 2100).Select(ffid => Relation21(ffid, 101, 1, 99_999, 101, 120)))]),
        StringComparison.Ordinal);

    [Theory]
    [InlineData("a.sps")]
    [InlineData("receivers.csv")]
    public void A_damaged_file_gives_a_plan_or_a_refusal(string name)
    {
        byte[] sound = name == "a.sps"
            ? [.. Encoding.ASCII.GetBytes($"{"H201",-32}1.0\n"), .. Rolling().SelectMany(file => file.Content.Append((byte)'\n'))]
            : "Title\nline;station;x (m);y;z;ffid\n1;101;1.010,5;\"7000\";3;1\n1;102;1020,5;7000;;2\n1;103;1030;7000;4;3\n"u8.ToArray();
        Gen<byte> symbol = Gen.OneOf(Gen.Byte, Gen.Char["0123456789 .,;-eE\t\n\"XRS"].Select(c => (byte)c));
        Gen.Select(Gen.Select(Gen.Int[0, sound.Length - 1], symbol).Array[1, 4], Gen.Int[0, 2 * sound.Length]).Seeded().Sample(
            (edits, length) =>
            {
                byte[] bytes = [.. sound];
                Array.ForEach(edits, edit => bytes[edit.Item1] = edit.Item2);
                try
                {
                    Placement placement = Parse(new PlanFile(name, bytes[..Math.Min(length, bytes.Length)])).Place(Header(2, Named(102)));
                    Assert.All(Eastings(placement), x => Assert.True(x is null || double.IsFinite(x.Value)));
                }
                catch (BadInputException refusal)
                {
                    Assert.Equal(name, refusal.Origin);
                    Assert.DoesNotContain('\n', refusal.Message);
                }
            },
            iter: 1500, threads: 1);
    }

    [Fact]
    public void With_no_header_the_revision_is_the_one_under_which_the_whole_set_makes_sense()
    {
        static string Point(char type, int point) => $"{type}{"3",-16}{34000 + point,8}1{"",20}{point * 10.0,9:F1}{7.0,10:F1}";
        SurveyPlan plan = Parse(File("a.s", Point('S', 1)), File("a.r", Point('R', 2), Point('R', 3)),
            File("a.x", $"X      123411{"3",-16}{34001,8}1{1,4}{2,4}1{"3",-16}{34002,8}{34003,8}1"));
        Assert.Equal([10, 20, 30], Eastings(plan.Place(Header(1234, channels: 2))));
        Assert.Equal(new Station("3", 34002), plan.Receivers[0].Station);
    }
}
