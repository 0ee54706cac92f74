using System.Text;
using CsCheck;
using Field.Acquisition;
using Field.Office.Functions;
using Field.Office.Sections;
using Field.Realtime.Conditioning;

namespace Field.Office.Tests.Functions;

public sealed class FunctionFileTests
{
    private static readonly OfficeSettings Metres = new() { Unit = LengthUnit.Metres };

    private static readonly VelocityFunction Fast =
        new(100_004, new Point(512_044.1, 4_170_023.5), [0, 0.5f, 1, 2, 4, 10.5f], [1500, 2000, 3048, 3500, 4000, 6096]);

    public static TheoryData<string, bool> Layouts { get; } = Cases();

    [Theory]
    [MemberData(nameof(Layouts))]
    public void What_is_written_reads_back(string layout, bool inFeet)
    {
        var (format, unit) = (Enum.Parse<FunctionFormat>(layout), inFeet ? SurveyUnit.Feet : SurveyUnit.Metres);
        VelocityFunction[] written = [.. FunctionWriter.Pick(ModelGrid.Of(MadeLine.Of(4), CdpNumbering.Box)!, 60),
            Fast with { Cdp = 100_900 }];
        string text = Write(format, unit, written);
        FunctionFile file = Parse(text, new OfficeSettings());
        Assert.Equal((format, unit, written.Length), (file.Format, file.Unit, file.Functions.Length));
        Assert.Contains("PRELIMINARY stacking velocities", text, StringComparison.Ordinal);
        Assert.True(format == FunctionFormat.Par || text.Split('\n').All(row => row.Length < 80));
        foreach (var (expected, read) in written.Zip(file.Functions))
        {
            Assert.Equal(expected.Cdp, read.Cdp);
            Assert.Equal(expected.Times, read.Times, (one, other) => Math.Abs(one - other) < 1e-5);
            Assert.Equal(expected.Velocities, read.Velocities, (one, other) => Math.Abs(one - other) <= 0.501 * unit.InMetres);
            if (format is FunctionFormat.Velf or FunctionFormat.Promax)
                Assert.InRange(Assert.NotNull(read.Position).DistanceTo(expected.Position!.Value), 0, 0.71 * unit.InMetres);
        }
    }

    [Theory]
    [InlineData("Par", "cdp=100004", "tnmo=0,0.5,1,2,4,10.5", "vnmo=4921.3,6561.7,10000,11482.9,13123.4,20000")]
    [InlineData("Handvel", "HANDVEL 100004", "0       4921    500     6562    1000    10000   2000    11483",
        "4000    13123   10500   20000")]
    [InlineData("Vfunc", "VFUNC   1       100004", "0       4921    500     6562    1000    10000   2000    11483")]
    [InlineData("Velf", "LINE          1", "SPNT     100004             1679935  13681179",
        "VELF     100004         0 4921  500 6562 100010000 200011483 400013123", "VELF     100004     1050020000")]
    [InlineData("Promax", "       CDP         X         Y      TIME  VELOCITY", "--------------------------------------------------",
        "    100004 1679934.7  13681179       0.0    4921.3", "                                   500.0    6561.7")]
    public void Values_stand_in_their_columns(string layout, params string[] rows) =>
        Assert.Equal(rows, Write(Enum.Parse<FunctionFormat>(layout), SurveyUnit.Feet, [Fast]).Split('\n').Skip(3).Take(rows.Length));

    [Theory]
    [InlineData("vnmo=1500, 2100.5 \\\n tnmo = 0,\n1.2 smute=1.6 cdp=7 # picked on Monday")]
    [InlineData("*CALL   DEFINE  CDP\nHANDVEL 7\n0.0     1500.0001200.0002100.5\nEND")]
    [InlineData("2024 survey, line 3\n\nhandvel7\r\n\t0\t1500\r\n1200 2100.5 0 0\r\n")]
    [InlineData("VFUNC 310 7\n0 1500 1200 2100.5")]
    [InlineData("LINE 3\nSPNT 7\nVELF 0 1500\nVELF 1200 2100.5")]
    [InlineData("VELF 7 0 1500 1200 2100.5")]
    [InlineData("SPNT          7\nVELF                    0 1500\nVELF 1200 2100.5")]
    [InlineData("Velocity table\nCDP TIME VEL_RMS\n7 0 1500\n7 1200 2100.5")]
    [InlineData("------\n         7       0.01500.00000\n              1200.0    2100.5")]
    public void Other_programs_spell_the_layouts_loosely(string text)
    {
        VelocityFunction function = Assert.Single(Parse(text, Metres).Functions);
        Assert.Equal(7, function.Cdp);
        Assert.Equal([0, 1.2f], function.Times);
        Assert.Equal([1500, 2100.5f], function.Velocities);
    }

    [Fact]
    public void A_file_saved_by_Notepad_as_Unicode_reads_the_same()
    {
        byte[] saved = [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes("# m/s\r\nvnmo=1750\r\n")];
        VelocityFunction function = Assert.Single(FunctionFile.Parse("v.par", saved, new OfficeSettings()).Functions);
        Assert.Equal((null, 1750), (function.Cdp, Assert.Single(function.Velocities)));
    }

    [Fact]
    public void The_offices_own_numbers_are_placed_by_ties()
    {
        var settings = new OfficeSettings { TieCdps = [201, 1], TieX = [3000, 1000], TieY = [500, 500] };
        FunctionFile file = Parse("HANDVEL 301\n0 5000 900 9000\nHANDVEL 51\n0 5000 900 9100", settings);
        Assert.Equal([new Point(1500 * 0.3048, 152.4), new Point(4000 * 0.3048, 152.4)],
            file.Functions.Select(function => function.Position!.Value));
    }

    [Theory]
    [InlineData("", "no velocity functions")]
    [InlineData("HANDVEL 7\n0 1500 1200", "line 2: 3 numbers do not make pairs")]
    [InlineData("HANDVEL 7\n0 1500 1200 21O0", "line 2: \"21O0\" is not a number")]
    [InlineData("HANDVEL 7\n0 1500,5 1200 2100", "use a decimal point")]
    [InlineData("HANDVEL 7\n900 1500 800 2100", "line 2: time 800 follows 900")]
    [InlineData("HANDVEL 7\n0 1500 1.2 2100", "look like seconds")]
    [InlineData("HANDVEL 7\n0 1.5 1200 2.1", "not a stacking velocity")]
    [InlineData("HANDVEL 7\nHANDVEL 8\n0 1500", "line 1: this function has no times")]
    [InlineData("HANDVEL 7\n0 1500\nHANDVEL 7\n0 1600", "line 3: CDP 7 has a function already")]
    [InlineData("HANDVEL 7\n0 1500\nHANDVL 8\n500 1600", "line 3: \"HANDVL 8\" does not belong")]
    [InlineData("HANDVL 7\n0 1500\nHANDVEL 8\n500 1600", "line 2: numbers come before")]
    [InlineData("HANDVEL 7\n0 1500\nHANDVEL 8\n0 1600", "office.tie_cdps")]
    [InlineData("** ft/s\nHANDVEL 7\n0 5000", "office.unit says otherwise")]
    [InlineData("VFUNC 1 10\n0 1500\nVFUNC 2 20\n0 1500", "one 2D line")]
    [InlineData("tnmo=0,1200 vnmo=1500,2100", "this layout gives seconds")]
    [InlineData("tnmo=0,1,2 vnmo=1500,2100", "vnmo has 2 values and its tnmo has 3")]
    [InlineData("cdp=1,2 tnmo=0 vnmo=1500", "2 CDPs, 1 tnmo")]
    [InlineData("CDP VELOCITY TIME\n----\n7 1500 100\n2100 1200", "in that order")]
    [InlineData("CDP DEPTH VELOCITY\n----\n7 0 1500\n1200 2100", "in that order")]
    [InlineData("CDP TIME VEL_INT\n----\n7 0 1500\n1200 2100", "interval velocities")]
    public void What_could_be_misread_is_refused(string text, string cause)
    {
        var refusal = Assert.Throws<BadInputException>(() => Parse(text, Metres));
        Assert.StartsWith("office.txt: ", refusal.Message, StringComparison.Ordinal);
        Assert.Contains(cause, refusal.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void A_unit_that_nobody_states_is_asked_for() => Assert.Contains(
        "set office.unit", Assert.Throws<BadInputException>(() => Parse("vnmo=1500", new OfficeSettings())).Cause,
            StringComparison.Ordinal);

    [Fact]
    public void A_damaged_file_gives_sound_functions_or_a_refusal()
    {
        string[] sound =
            [.. Enum.GetValues<FunctionFormat>().Select(format => Write(format, SurveyUnit.Feet, [Fast, Fast with { Cdp = 100_008 }]))];
        Gen.Select(Gen.OneOfConst(sound), Gen.Select(Gen.Int[0, 999], Gen.Int[0, 12], Gen.Char["0 9.-,=\n\tE#V"]).Array[1, 4])
            .Seeded().Sample((text, edits) =>
        {
            foreach (var (place, cut, put) in edits)
                text = text.Remove(place % text.Length, Math.Min(cut, text.Length - (place % text.Length)))
                    .Insert(place % text.Length, $"{put}");
            try
            {
                return Parse(text, new OfficeSettings()).Functions.All(function => function.Times.Length == function.Velocities.Length
                    && function.Times.SequenceEqual(function.Times.Order())
                        && function.Velocities.All(velocity => velocity is >= 40 and <= 12_000));
            }
            catch (BadInputException)
            {
                return true;
            }
        }, iter: 5000, threads: 1);
    }

    [Theory]
    [InlineData("CDP,TWT_ms,Vrms_m/s\n100012,0,1850\n100012,400,2010\n", 100012)]
    [InlineData("Line 7\nVint (m/s);Vrms (m/s);Time (s);CMP\n1850;1850;0;100012\n2200;2010,0;0,4;\n", 100012)]
    [InlineData("Time (ms)\tVelocity (m/s)\n0\t1850\n400\t2010\n", null)]
    [InlineData("\"time\",\"v_stack_mps\"\r\n0,1850\r\n0.4,2010\r\n", null)]
    [InlineData("CDP_new t_new vnmo_m/s\n100012 0 1850\n100012 400 2010\n", 100012)]
    [InlineData("CMP;Tiempo (ms);Velocidad (m/s);Velocidad de intervalo\n100012;0;1850;1850\n100012;400;2010;2200\n", 100012)]
    public void A_plain_spreadsheet_is_read_by_the_names_of_its_columns(string text, int? cdp)
    {
        VelocityFunction read = Assert.Single(Parse(text, new()).Functions);
        Assert.Equal((cdp, 0.4f, 1850f, 2010f), (read.Cdp, read.Times[1], read.Velocities[0], read.Velocities[1]));
    }

    [Theory]
    [InlineData("Time (ms),Vint (m/s)\n0,1850\n400,2010", "interval velocities")]
    [InlineData("One-way time (ms),Vrms (m/s)\n0,1850\n400,2010", "one-way")]
    [InlineData("CDP,Time (ms),Vrms (m/s)\n100012,0,1850\n100012,400,", "line 3: it lacks")]
    [InlineData("Time (ms),Vrms (km/s)\n0,1.85\n400,2.01", "not a stacking velocity")]
    [InlineData("CDP,Aika,Nopeus\n1,0,1850\n1,400,2010", "the names of the columns \"Aika\", \"Nopeus\" are not known. In the header")]
    [InlineData("Trace,Time,Vrms\n1,0,1850\n1,400,2010\n2,0,1850", "the name of the column \"Trace\" is not known")]
    public void A_spreadsheet_that_could_be_misread_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Parse(text, Metres)).Cause);

    private static FunctionFile Parse(string text, OfficeSettings settings) =>
        FunctionFile.Parse("office.txt", Encoding.UTF8.GetBytes(text), settings);

    private static string Write(FunctionFormat format, SurveyUnit unit, VelocityFunction[] functions)
    {
        using var text = new StringWriter { NewLine = "\n" };
        new FunctionWriter(text, unit, CdpSource.Box).Write(format, "VFUNC \"vnmo=1\nHANDVEL 9", "the surface", functions);
        return text.ToString();
    }

    private static TheoryData<string, bool> Cases()
    {
        TheoryData<string, bool> cases = [];
        foreach (string layout in Enum.GetNames<FunctionFormat>())
        {
            cases.Add(layout, false);
            cases.Add(layout, true);
        }
        return cases;
    }
}
