using System.Globalization;
using Field.Acquisition;
using Field.Office.Sections;
using Field.Realtime.Engine;

namespace Field.Office.Tests.Sections;

public sealed class NumberingAndGridTests : ExportFixture
{
    private static readonly LineSnapshot Line = MadeLine.Of(6);

    [Theory]
    [InlineData(501, 581), InlineData(900, 820), InlineData(1001, 1161)]
    public async Task The_ties_number_every_file_alike(int atOrigin, int atKilometre)
    {
        Point[] at = [Line.Frame!.At(0), Line.Frame.At(1000)];
        await ExportAsync(Line, new()
        {
            CdpSource = CdpSource.Ties,
            Office = new() { TieCdps = [atOrigin, atKilometre], TieX = [at[0].X, at[1].X], TieY = [at[0].Y, at[1].Y] },
        });
        int Expected(int bin) => atOrigin + bin * (atKilometre - atOrigin) / 80;

        Assert.All(Rows("cdps.csv").Select(row => row.Split(',')), cells =>
            Assert.Equal(($"{Expected(int.Parse(cells[6], CultureInfo.InvariantCulture) - 100_000)}", "ties"), (cells[0], cells[7])));
        Assert.Contains(
            $"cdp={string.Join(',', Line.Image!.Model.Columns.Select(column => Expected((int)(column.Along / 12.5))).Order())}\n",
            Text("velocity.par"));
        Assert.Contains("CDP numbers of the office", Text("velocity.handvel"));
        Assert.Contains($"first_cdp={Expected(-24)} ", Text("v-rms.rsf"));
        byte[] stack = await File.ReadAllBytesAsync(Path.Combine(Out, "stack.sgy"));
        Assert.Equal(Expected(-24), System.Buffers.Binary.BinaryPrimitives.ReadInt32BigEndian(stack.AsSpan(3620)));
    }

    [Fact]
    public async Task The_records_own_numbers_are_carried_along_the_whole_line()
    {
        await ExportAsync(Line, new() { CdpSource = CdpSource.Records });
        Assert.Equal(("records", "676"), ((string?)Json("summary.json")["cdpNumbers"], Rows("cdps.csv")[0].Split(',')[0]));
    }

    [Fact]
    public async Task Without_ties_the_box_keeps_its_own_numbers_and_says_why()
    {
        await ExportAsync(Line, new() { CdpSource = CdpSource.Ties });
        Assert.StartsWith("99976,", Rows("cdps.csv")[0]);
        Assert.Contains("ties are missing", Text("report.html"));
    }

    [Theory]
    [InlineData(-33, 4326, 32733), InlineData(32, null, 32632), InlineData(null, 25832, 25832), InlineData(null, 4326, null)]
    public async Task The_code_is_that_of_the_exported_lengths(int? zone, int? setting, int? expected)
    {
        await ExportAsync(Line with { UtmZone = zone }, new() { Epsg = setting });
        Assert.Equal(expected, (int?)Json("summary.json")["epsg"]);
        Assert.Equal(expected is null, Text("summary.json").Contains("own grid"));
        Assert.Equal(expected is not null,
            File.Exists(Path.Combine(Out, "repairs.geojson")) && Text("repairs.geojson").Contains($"::{expected}"));
    }
}
