using Field.Acquisition.Geometry;
using static Field.Acquisition.Tests.Geometry.Plans;

namespace Field.Acquisition.Tests.Geometry;

public sealed class StationTableTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("plan").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [InlineData("1 1000.5 -20 3\n2 1002.25 -21 4")]
    [InlineData("1\t1000.5\t-20\t3.\n\n2\t1002.25\t-21\t4\n")]
    [InlineData("  1  1000,5\t-20  3\n  2  1002,25 -21  4")]
    [InlineData("station,x,y,z\n1,1000.5,-20,3\n,,,\n2, 1002.25, -21, 4,")]
    [InlineData("Line 7, 2024\n\nSTATION;EASTING (m);NORTHING (m);ELEV\n1;1000,5;-20;3\n2;1.002,25;\u221221;4")]
    [InlineData("sep=;\nPoint;X;Y;Z\n1;1 000,5;-20;3\nPoint;X;Y;Z\n2;1 002,25;-21;4")]
    [InlineData("\"Z\",\"Northing\",\"Remark\",\"Station No.\",\"Easting\"\n3,-20,\"soft, wet\",1,\"1,000.5\"\n4,-21,,2,\"1,002.25\"")]
    [InlineData("# id station x [m] y [m] z [m]\n7 1 1.0005e3 -20 3\n# moved\n8 2 1002.25 -21 +4")]
    [InlineData("Station,Easting,Northing,RL\n1,1000.5,-20,3\n2,1002.25,-21,4")]
    [InlineData("station,x,y,ortho_height,note\n1,1000.5,-20,3,\"by the gate,\n5, 6, 7\"\n2,1002.25,-21,4,")]
    [InlineData("ESTACA,NORTE,ESTE,ELEVACIÓN,TIPO\n1,-20,1000.5,3,G1\n2,-21,1002.25,4,G1")]
    [InlineData("Punkt;Hochwert;Rechtswert;Höhe\n1;-20;1000,5;3\n2;-21;1002,25;4")]
    [InlineData("Пикет Север Восток Отметка\n1 -20 1000.5 3\n2 -21 1002.25 4")]
    [InlineData("点号,北坐标,东坐标,高程\n1,-20,1000.5,3\n2,-21,1002.25,4")]
    public void Every_way_of_saving_a_table_gives_the_same_stations(string text) => Assert.Equal(
        [
            new Site { Station = new("", 1), Position = new(1000.5, -20), Elevation = 3 },
            new Site { Station = new("", 2), Position = new(1002.25, -21), Elevation = 4 },
        ],
        Parse(File("receivers.csv", text)).Receivers);

    [Theory]
    [InlineData("1\t1,000\t0\t0\n2\t1,002\t0\t0", "line 1: the comma in \"1,000\" could mark decimals or thousands")]
    [InlineData("1;0,5;0;0\n2;1.002;0;0", "line 2: \"1.002\" has '.', but other numbers mark their decimals with ','")]
    [InlineData("station,x,y\n1,0,0\n2,1,5,0", "line 3: it has 4 values, where the table has 3 columns")]
    [InlineData("1 0 0 0\n2 1 0", "line 2: it has 3 values, where the table has 4 columns")]
    [InlineData("station x y z\n1 0 0 9\n2 1 9", "line 3: it has 3 values, where the table has 4 columns")]
    [InlineData("station,x,y\n1,0,0\n2,,0", "line 3: its x is missing")]
    [InlineData("station,x,y\n1,n/a,n/a\n2,1,0\n3,2,0", "line 2: \"n/a\" in column 2 is not a number")]
    [InlineData("station,x,y\n1,0,0\n2,1O,0", "line 3: \"1O\" in column 2 is not a number")]
    [InlineData("station,lat,lon\n1,48.1,2.3", "line 1: latitude and longitude cannot be used")]
    [InlineData("station,x (m),z (ft)\n1,48.1,2.3", "line 1: its columns mix metres and feet")]
    [InlineData("station x (km) y (km)\n1 48.1 2.3", "line 1: a column is in km")]
    [InlineData("station x [m] z [cm]\n1 48.1 230", "line 1: a column is in cm")]
    [InlineData("station,x,y (mm)\n1,48.1,230", "line 1: a column is in mm")]
    [InlineData("Piste;Pohjoinen;Itä;z\n1;5;6;7", "line 1: the names of the columns \"Piste\", \"Pohjoinen\", \"Itä\" are not known. In")]
    [InlineData("Paalu x y z depth\n1 5 6 7 0", "line 1: the name of the column \"Paalu\" is not known. In the header row, call")]
    [InlineData("Paalu north east z\n1 5 6 7", "line 1: the name of the column \"Paalu\" is not known")]
    [InlineData("station,east,pohjoinen\n1,5,6", "line 1: the name of the column \"pohjoinen\" is not known, and there is no northing")]
    [InlineData("1 1 0 0 0", "line 1: 5 columns need a header row")]
    [InlineData("PK\u0003\u0004\0\0 \0x", "this is a workbook")]
    [InlineData("", "it is neither SPS nor a station table")]
    public void What_could_be_misread_is_refused_with_its_line(string text, string cause) =>
        Assert.StartsWith($"receivers.csv: {cause}", Refusal(File("receivers.csv", text)), StringComparison.Ordinal);

    [Fact]
    public void A_table_must_say_what_it_lists()
    {
        Assert.Contains("does not say what it lists", Refusal(File("line7.csv", "1 0 0 0")), StringComparison.Ordinal);
        SurveyPlan plan = Parse(File("line7.csv", "type,station,x (ft)", "S,1,10", "geophone,1,20", "r,2,30"));
        Assert.Equal((1, 2, 3.048), (plan.Sources.Count, plan.Receivers.Count, plan.Sources[0].Position!.Value.X));
    }

    [Fact]
    public void A_files_name_counts_for_more_than_a_point_code() =>
        Assert.Single(Parse(File("fuentes.csv", "estaca,este,norte,tipo", "1,5,6,G1")).Sources);

    [Fact]
    public void A_folder_gives_its_plan_files_and_no_others()
    {
        Save("shots.geo", "1 0 0 0");
        Save("Receivers.GEO", "1 0 0 0");
        Save("no extension", Point21('R', 2, 5));
        Save("picks.dat", "1 1 0.1 0.1 0.1");
        Save("shot notes.txt", "12 windy 14 30");
        Save("shot_001.dat", "U:\u0001\0\0\0\0 \0 1 2");
        Save("~$receivers.csv", "1 9 9 9");
        foreach (string ending in (string[])["bak", "tmp", "temp", "part", "partial", "filepart", "crdownload"])
            Save($"line.rps.{ending}", Point21('R', 2, 9));
        Assert.Equal(
            ["Receivers.GEO", "no extension", "shots.geo"], PlanFile.ReadAll([folder]).Select(file => Path.GetFileName(file.Name)));
    }

    [Fact]
    public void A_missing_path_or_a_folder_with_no_plan_is_refused()
    {
        Assert.StartsWith(
            "it holds no SPS files", Assert.Throws<BadInputException>(() => PlanFile.ReadAll([folder])).Cause, StringComparison.Ordinal);
        Assert.Equal("there is no such file or folder", Assert.Throws<BadInputException>(() => PlanFile.ReadAll([folder + "x"])).Cause);
    }

    [Fact]
    public void A_file_over_the_limit_is_refused()
    {
        using (FileStream file = System.IO.File.Create(Path.Combine(folder, "a.sps")))
            file.SetLength(PlanFile.MaxBytes + 1L);
        Assert.StartsWith("it is larger than 128 MiB", Assert.Throws<BadInputException>(
            () => PlanFile.ReadAll([folder])).Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void A_column_of_numbers_that_is_not_used_is_named() => Assert.Contains(
        "\"Niveau7\"", Assert.Single(Parse(File("receivers.csv", "station,x,y,Niveau7", "1,1000,20,3", "2,1002,21,4")).Warnings));

    private void Save(string name, string text) => System.IO.File.WriteAllText(Path.Combine(folder, name), text);
}
