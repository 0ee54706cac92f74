using System.Text;
using Field.Acquisition.Geometry;
using Field.Acquisition.Vibrators;

namespace Field.Acquisition.Tests.Vibrators;

public sealed class ReportFileTests : IDisposable
{
    private const string Aps = "A           412.0  5071.52317 75  -2 -11223868 81 44 61 512340.5 4100200.0 310.2";
    private const string Vaps = Aps + "    77 3 3 1  W    W     F  V  1T";
    private const string Cog = "C           412.0  5071.52 3  512341.0  4100201.0  310.2          3.5";
    private const string Names =
        "Void,File Num,EP ID,Line,Station,Comment,Unit ID,Phase Max,Phase Avg,Force Max,Force Avg,THD Max,THD Avg,Lat,Lon";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    [Fact]
    public void Fields_that_touch_are_cut_by_column()
    {
        SweepReport expected = new(new Station("412", 5071.5, 2))
        {
            Vibrator = 17,
            Drive = 75,
            AveragePhase = -2,
            PeakPhase = -11,
            AverageDistortion = 22,
            PeakDistortion = 38,
            AverageForce = 68,
            PeakForce = 81,
            Stiffness = 44,
            Viscosity = 61,
            Grid = new(512340.5, 4100200),
        };
        Assert.Equal(
            [
                expected, expected with { Number = 3, Warnings = "mass sensor, plate sensor, force overload, valve overload" },
                new(expected.Station) { Grid = new(512341, 4100201), Distance = 3.5f },
            ],
            Read($"H26 A header\n{Aps}\n{Vaps}\n{Cog}\n").Rows.ToArray());
    }

    [Theory]
    [InlineData(',', '.', "utf-8"), InlineData(';', ',', "latin1"), InlineData('\t', '.', "utf-16")]
    public void A_table_is_read_by_its_names_without_the_void_sweeps(char separator, char mark, string encoding)
    {
        string text = $"{Names}\r\n,31,2,7,1005,wet,4,9,3.5,78,66,40,18,48.5,11.25\r\n"
            + "Void,32,1,7,1007,,4,9,3,78,66,40,18,,\r\n,33,1,7,1009,,4,0,0,0,0,0,0,,\r\n";
        SweepReport row =
            Assert.Single(Read(text.Replace(',', separator).Replace('.', mark), Encoding.GetEncoding(encoding), "day.csv").Rows);
        Assert.Equal((new Station("7", 1005), 31, 2, 4, new Point(11.25, 48.5)),
            (row.Station, row.Ffid, row.Number, row.Vibrator, row.Degrees));
        Assert.Equal([3.5f, 9, 18, 40, 66, 78],
            [row.AveragePhase, row.PeakPhase, row.AverageDistortion, row.PeakDistortion, row.AverageForce, row.PeakForce]);
    }

    [Theory]
    [InlineData("75", "20", 75, 20), InlineData("50000", "10000", 100, 20)]
    [InlineData("50000", "20", float.NaN, 20), InlineData("0", "20", float.NaN, 20), InlineData("", "10000", float.NaN, float.NaN)]
    public void The_target_force_is_the_drive_where_it_has_the_unit_of_the_force(string target, string force, float drive, float average)
    {
        SweepReport row = Assert.Single(Read($"{Names},Target Force\n,31,2,7,1005,,4,9,3,,{force},40,18,,,{target}\n", name: "a.csv").Rows);
        Assert.Equal((drive, average), (row.Drive, row.AverageForce));
    }

    [Theory]
    [InlineData(Aps, "utf-8"), InlineData(Aps, "utf-16"), InlineData(",31,2,7,1005,,4,9,3,78,66,40,18,,", "utf-8")]
    public void However_a_file_grows_each_row_is_read_once_and_whole(string row, string name)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        byte[] whole = encoding.GetBytes((row == Aps ? "" : $"{Names}\r\n") + string.Concat(Enumerable.Repeat($"{row}\r\n", 6)));
        string path = Path.Combine(folder.FullName, "day.txt");
        List<SweepReport> rows = [];
        ReportMark mark = default;
        for (int length = 0; length < whole.Length + 14; length += 14)
        {
            File.WriteAllBytes(path, whole[..Math.Min(length, whole.Length)]);
            ReportPart part = ReportFile.Read(path, mark, isAtRest: false);
            Assert.Null(part.Fault);
            rows.AddRange(part.Rows);
            mark = part.Mark;
        }
        Assert.Equal((6, 1, whole.Length), (rows.Count, rows.Distinct().Count(), mark.Bytes));
    }

    [Fact]
    public void Only_what_is_new_is_read_unless_the_file_was_written_anew()
    {
        string day = string.Concat(Enumerable.Repeat($"{Aps}\n", 1000)), path = Path.Combine(folder.FullName, "day.aps");
        ReportMark mark = Read(day).Mark;
        File.WriteAllText(path, $"{day[..50_000]}?{day[50_001..]}{Cog}\n{Vaps}");
        Assert.Equal((1, 2),
            (ReportFile.Read(path, mark, isAtRest: false).Rows.Length, ReportFile.Read(path, mark, isAtRest: true).Rows.Length));
        Assert.Null(ReportFile.Read(path, mark, isAtRest: true).Fault);
        File.WriteAllText(path, $"{Cog}\n{day}");
        Assert.Equal(1001, ReportFile.Read(path, mark, isAtRest: false).Rows.Length);
    }

    [Theory]
    [InlineData(Aps + "\nA          412.0  5071.52317 75  -2 -11223868 81 44 61 512340.5 4100200.0 310.2\n", "line 2: the ")]
    [InlineData(Aps + "\nA           412.0  5071.52317 75  -2\n", "line 2: it is cut short")]
    [InlineData(Names + "\n,31,2,7,1005,,4,9,3,78,66,40,18,,\n,31,2,7,1005,,4,9,x,78,66,40,18,,\n", "line 3: \"x\" in column 9")]
    [InlineData(Aps + "\nA           412.0  5071.52317 75  -2 -1122\0\0\0\0 81 44 61 512340.5 4100200.0 310.2\n", "line 2: it has a zero")]
    public void A_line_that_cannot_be_read_is_named_and_the_others_are_taken(string text, string fault)
    {
        ReportPart part = Read(text);
        Assert.Single(part.Rows);
        Assert.StartsWith(fault, part.Fault);
    }

    [Fact]
    public void Reports_in_the_plans_folder_are_no_part_of_the_plan()
    {
        Read($"H00 SPS format version number   SPS 2.1\n{Cog}\n", name: "centres.txt");
        Read($"{Names}\n,31,2,7,1005,,4,9,3,78,66,40,18,48.5,11.25\n", name: "shots.csv");
        Assert.Empty(PlanFile.ReadAll([folder.FullName]));
        File.WriteAllText(Path.Combine(folder.FullName, "receivers.csv"), "station,x,y\n1,0,0\n2,10,0\n");
        Assert.EndsWith("receivers.csv", Assert.Single(PlanFile.ReadAll([folder.FullName])).Name);
    }

    [Fact]
    public void A_zero_byte_costs_a_report_one_line_which_is_named()
    {
        string rows = string.Concat(Enumerable.Range(31, 3).Select(ffid => $",{ffid},2,7,1005,ok,4,9,3,78,66,40,18,,\n"));
        ReportPart part = Read($"{Names}\n{rows.Replace("32,2,7,1005,ok", "32,2,7,1005,o\0k", StringComparison.Ordinal)}", name: "pss.csv");
        Assert.True(ReportFile.IsOne(Path.Combine(folder.FullName, "pss.csv")));
        Assert.Equal([31, 33], part.Rows.Select(row => row.Ffid));
        Assert.StartsWith("line 3: it has a zero byte", part.Fault);
        Assert.Contains("names", Assert.Throws<BadInputException>(() => Read($"{Names}\0\n{rows}", name: "pss.csv")).Cause);
    }

    [Fact]
    public void A_zero_byte_in_a_station_table_is_refused_by_its_line_and_one_in_a_stray_note_is_nothing()
    {
        File.WriteAllText(Path.Combine(folder.FullName, "notes.txt"), "rain\0 all day\n");
        File.WriteAllText(Path.Combine(folder.FullName, "receivers.csv"), "station,x,y\n1,0,0\n2,1\0,0\n3,20,0\n");
        PlanFile table = Assert.Single(PlanFile.ReadAll([folder.FullName]));
        Assert.StartsWith("line 3: it has a zero", Assert.Throws<BadInputException>(() => SurveyPlan.Parse([table], new())).Cause);
    }

    public void Dispose() => folder.Delete(recursive: true);

    private ReportPart Read(string text, Encoding? encoding = null, string name = "day.aps")
    {
        string path = Path.Combine(folder.FullName, name);
        File.WriteAllText(path, text, encoding ?? Encoding.ASCII);
        return ReportFile.Read(path, default, isAtRest: true);
    }
}
