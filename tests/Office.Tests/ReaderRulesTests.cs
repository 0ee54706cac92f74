using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Office.Delivery;
using Field.Office.Sections;
using Field.Realtime.Engine;

namespace Field.Office.Tests;

/// <summary>Reads each export by the rules of the program that is named, whatever text the users have given.</summary>
public sealed class ReaderRulesTests : ExportFixture
{
    /// <summary>In UTF-8, the low 7 bits of a cent sign's and a section sign's last bytes are quotation marks.</summary>
    public static TheoryData<string> Names { get; } =
    [
        "L12", "O'Neill's \"B", "a vnmo=1500 cdp=7 n1=2 in=x", "\u00A2 \u00A7", "x\nHANDVEL 9\r\nVFUNC 1 2\nVELF 3\n----\n1 2 3",
        "\f\f\u0004\0", string.Join(' ', new string('a', 300).ToCharArray()),
    ];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Each_reader_finds_the_velocities_of_the_table(string name)
    {
        LineSnapshot line = MadeLine.Of(2, seconds: 0.4);
        await ExportAsync(line with { Name = name, Image = line.Image! with { Datum = name } });
        Pick[] table = [.. Rows("velocity.csv").Select(row => row.Split(','))
            .Select(cells => new Pick((int)Number(cells[8]), Math.Round(1000 * Number(cells[2])), Number(cells[6])))
            .OrderBy(pick => pick.Cdp)];
        Assert.NotEmpty(table);
        Assert.All([Par(), Handvel(), Vfunc(), Velf(), Promax()], picks => Assert.Equal(table, OnTable(picks), Agree));

        Dictionary<string, string> header = RsfHeader("v-stack.rsf");
        Assert.Equal(
            "cdp_numbers cdp_step d1 d2 data_format esize first_cdp in label label1 label2 n1 n2 o1 o2 title unit unit1 unit2",
            string.Join(' ', header.Keys.Order(StringComparer.Ordinal)));
        byte[] samples = File.ReadAllBytes(Path.Combine(Out, header["in"]));
        Assert.Equal(Number(header["n1"]) * Number(header["n2"]) * Number(header["esize"]), samples.Length);
        float velocity = BitConverter.ToSingle(samples, 4 * (int)Math.Round(0.1 / Number(header["d1"])));
        Assert.Contains(table, pick => Agree(pick, new Pick((int)Number(header["first_cdp"]), 100, velocity)));

        // SEG-Y's 40 cards, of which the last two state the revision.
        string cards = CodePagesEncodingProvider.Instance.GetEncoding(37)!.GetString(File.ReadAllBytes($"{Out}/stack.sgy"), 0, 3200);
        Assert.All(cards.Chunk(80).Index(), card => Assert.Matches($@"\AC{card.Index + 1,2} [ -~]{{76}}\z", new string(card.Item)));
        Assert.Contains("XY scalar", cards, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Box"), InlineData("Ties"), InlineData("Records")]
    public async Task Seismic_Unix_finds_every_function_whoever_numbers_the_CDPs(string source)
    {
        LineSnapshot line = MadeLine.Of(4, seconds: 0.4);
        var (one, other) = (line.Frame!.At(0), line.Frame.At(1000));
        await ExportAsync(line, new ExportOptions
        {
            CdpSource = Enum.Parse<CdpSource>(source),
            Office = new() { TieCdps = [101, 181], TieX = [one.X, other.X], TieY = [one.Y, other.Y] },
        });
        Assert.Contains($",{Spelling.Name(Enum.Parse<CdpSource>(source))},", Rows("velocity.csv")[0], StringComparison.Ordinal);
        Assert.Equal(Rows("velocity.csv").Length, OnTable(Par()).Length);
    }

    /// <summary>
    /// pyGIMLi reads a count, a row of names after '#', and that many rows; twice. Its sensors count from 1, it draws the ground through
    /// them all, and it divides by the errors.
    /// </summary>
    [Theory]
    [InlineData(1, 0), InlineData(0, -1)]
    public async Task The_first_breaks_lie_on_the_ground_at_their_surveyed_places(int east, int north)
    {
        // The ground rises by 1 in 10. The shots are in holes between the receivers, and their own elevations are those of a ditch.
        Site At(double metres) => new() { Position = new(7 + (east * metres), 7 + (north * metres)), Elevation = (float)metres / 10 };
        await ExportAsync(MadeLine.Of(4, seconds: 0.4), change: header => header with
        {
            Source = At(100 + (50 * (header.Ffid - 101)) + 11.25) with { Elevation = -5, Depth = 9, UpholeTime = 0.012f },
            Traces = [.. header.Traces.Select(trace => trace with { Receiver = At(trace.Channel == 1 ? 0 : 400) })],
        });
        string[] rows = Text("first-breaks.sgt").TrimEnd().Split('\n');
        int places = (int)Number(rows[0].Split('#')[0]), times = (int)Number(rows[places + 2].Split('#')[0]);
        Assert.Equal(("#x y", "#s g t err", 8, places + times + 4), (rows[1], rows[places + 3], times, rows.Length));
        double[][] sensors = [.. rows[2..(places + 2)].Select(Numbers)];
        Assert.Equal(
            ((double[])[0, 111.25, 161.25, 211.25, 261.25, 400]).Select(metres => 7 + ((east + north) * metres)).Order(),
            sensors.Select(sensor => sensor[0]));
        Assert.All(sensors, sensor => Assert.Equal(Math.Abs(sensor[0] - 7) / 10, sensor[1], 0.006));
        Assert.All(rows[(places + 4)..].Select(Numbers), pick =>
        {
            Assert.InRange(pick[0], 2, places - 1);
            Assert.Equal((sensors[(int)pick[1] - 1][0] == 7 ? 0.001 : 0.025) + 0.012, pick[2], 1e-9);
            Assert.InRange(pick[3], 0.004, 0.01);
        });
    }

    [Theory]
    [InlineData("records/1 a.sgy", "ab  records/1 a.sgy")]
    [InlineData("records/a\\b\n\r.sgy", @"\ab  records/a\\b\n\r.sgy")]
    public void A_name_is_escaped_as_sha256sum_reads_it(string name, string row) => Assert.Equal(row, Manifest.SumLine("ab", name));

    private static bool Agree(Pick one, Pick other) =>
        one.Cdp == other.Cdp && Math.Abs(one.Ms - other.Ms) < 0.01 && Math.Abs(one.Velocity - other.Velocity) < 0.6;

    /// <summary>The table has a row every 20 ms, and the functions of so short a record have more.</summary>
    private static Pick[] OnTable(IEnumerable<Pick> picks) => [.. picks.Where(pick => Math.Round(pick.Ms) % 20 == 0)];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double[] Numbers(string text) =>
        [.. text.Split([' ', ',', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(Number)];

    private static IEnumerable<Pick> Pairs(double cdp, IEnumerable<double> values) =>
        values.Chunk(2).Select(pair => new Pick((int)cdp, pair[0], pair[1]));

    /// <summary>
    /// Seismic Unix keeps 7 bits of each byte and has no comments. Either quotation mark opens or closes a stretch in which blanks end no
    /// word. It has room for a word in every four bytes, and every word with an equals sign is a parameter.
    /// </summary>
    private IEnumerable<Pick> Par()
    {
        string text = string.Concat(File.ReadAllBytes(Path.Combine(Out, "velocity.par")).Select(code => (char)(code & 0x7F)));
        string[] words = [.. Regex.Matches(text, """(['"][^'"]*(['"]|\z)|[^\s'"])+""").Select(word => word.Value)];
        Assert.InRange(words.Length, 1, text.Length / 4);
        var lists = words.Where(word => word.Contains('=', StringComparison.Ordinal)).Select(word => word.Split('=', 2))
            .ToLookup(pair => pair[0], pair => Numbers(pair[1]));
        Assert.Equal(["cdp", "tnmo", "vnmo"], lists.Select(list => list.Key));

        // sunmo wants a list of each for every CDP, and times that rise.
        double[] cdps = Assert.Single(lists["cdp"]);
        Assert.Equal((cdps.Length, cdps.Length), (lists["tnmo"].Count(), lists["vnmo"].Count()));
        Assert.All(lists["tnmo"], times => Assert.Equal(times.Distinct().Order(), times));
        return cdps.Zip(lists["tnmo"], lists["vnmo"]).SelectMany(function =>
            function.Second.Zip(function.Third, (time, velocity) => new Pick((int)function.First, 1000 * time, velocity)));
    }

    /// <summary>SLT_SU's hvelsort begins a function at any row that has the word, and takes four pairs at most from each other.</summary>
    private IEnumerable<Pick> Handvel() => Regex.Split(Text("velocity.handvel"), "^(?=.*HANDVEL)", RegexOptions.Multiline).Skip(1)
        .Select(function => function.Split('\n'))
        .SelectMany(rows => Pairs(Number(rows[0].Split(' ')[1]), rows.Skip(1).SelectMany(row => Numbers(row).Take(8))));

    /// <summary>SeismicPro cuts the whole text at the word, wherever it stands.</summary>
    private IEnumerable<Pick> Vfunc() =>
        Text("velocity.vfunc").Split("VFUNC").Skip(1).Select(Numbers).SelectMany(numbers => Pairs(numbers[1], numbers[2..]));

    /// <summary>SLT_SU's velfread takes only VELF cards, of 80 columns, and cuts them by column.</summary>
    private IEnumerable<Pick> Velf()
    {
        string[] cards = Text("velocity.velf").Split('\n');
        Assert.All(cards, card => Assert.InRange(card.Length, 0, 79));
        return cards.Where(card => card.StartsWith("VELF", StringComparison.Ordinal))
            .SelectMany(card => Pairs(Number(card[5..15]), card[20..].Chunk(5).Select(field => Number(new string(field)))));
    }

    /// <summary>BHP_SU's bhpvelutil reads what follows the first row that begins with dashes.</summary>
    private IEnumerable<Pick> Promax()
    {
        int cdp = 0;
        foreach (string row in Rows("velocity.promax").SkipWhile(row => !row.StartsWith("----", StringComparison.Ordinal)).Skip(1))
        {
            double[] numbers = Numbers(row);
            cdp = numbers.Length > 2 ? (int)numbers[0] : cdp;
            yield return new Pick(cdp, numbers[^2], numbers[^1]);
        }
    }

    /// <summary>
    /// Madagascar reads a line at a time, and stops at a double quote that is left open or at two form feeds and an EOT. Any word with an
    /// equals sign is a parameter.
    /// </summary>
    private Dictionary<string, string> RsfHeader(string name)
    {
        string[] rows = Text(name).Split('\n');
        Assert.All(rows, row => Assert.Matches("""\A\t?([ !#-~]|"[ !#-~]*")*\z""", row));
        return rows.SelectMany(row => Regex.Matches(row, """("[^"]*"|[^\s"])+""")).Select(word => word.Value.Split('=', 2))
            .Where(pair => pair.Length == 2).ToDictionary(pair => pair[0], pair => pair[1].Trim('"'));
    }

    private sealed record Pick(int Cdp, double Ms, double Velocity);
}
