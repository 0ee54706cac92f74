using System.Buffers.Binary;
using System.IO.Compression;
using System.Xml.Linq;
using Field.Office.Report;
using Field.Plots;

namespace Field.Office.Tests.Report;

public sealed class FigureSvgTests
{
    /// <summary>Drawn 100 high, a unit is a pixel each way.</summary>
    private static readonly Figure Frame = new("Title") { X = new("Along", "m", 0, 600), Y = new("Height", "m", 0, 100) };

    private static readonly ColourScale Greys = new("Amplitude", "", ColourMap.Seismic, 0, 1);

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public void A_raster_lies_the_way_of_its_axis_and_fades_with_its_confidence(bool down, int rowOfFirst)
    {
        Raster raster = Raster.Of(RasterStyle.Smooth, new(100, 300, 2), new(0, 100, 2), [0, 1, float.NaN, 1])!;
        XElement drawn = Draw(Frame with
        {
            Y = Frame.Y! with { Down = down },
            Raster = raster with { Confidence = [255, 128, 255, 0] },
            Colours = Greys,
        });
        XElement image = drawn.Descendants("image").First();
        Assert.Equal(("100", "200"), (image.Attribute("x")!.Value, image.Attribute("width")!.Value));
        Assert.Equal(("FFFFFF", 255), Pixel(image, 0, rowOfFirst));
        Assert.Equal(("000000", 255), Pixel(image, 0, 1 - rowOfFirst));
        Assert.Equal(0, Pixel(image, 1, rowOfFirst).Opacity);
        Assert.Equal(("000000", 90), Pixel(image, 1, 1 - rowOfFirst));
        Assert.Single(Paths(drawn, "hatch"));
        Assert.Equal("000000", Pixel(drawn.Descendants("image").Last(), 0, 0).Colour);
    }

    [Fact]
    public void Wiggles_fill_their_positive_lobes()
    {
        Raster? trace = Raster.Of(RasterStyle.Wiggle, new(0, 20, 1), new(0, 100, 2), [1, -1]);
        XElement drawn = Draw(Frame with { Raster = trace, Colours = Greys });
        Assert.Equal("M10 100 30 75 10 25 10 0", Assert.Single(Paths(drawn, "lobes")));
        Assert.Contains("M 30 75 -10 25", Paths(drawn, "rule"));
    }

    [Fact]
    public void Flags_have_their_own_colours_and_only_those_shown_are_named()
    {
        XElement drawn = Draw(Frame with
        {
            Raster = Raster.Of(RasterStyle.Cells, new(0, 600, 2), new(0, 100, 1), [0, 12]),
            Colours = new("Flag", "", ColourMap.Flags, 0, 15, [.. Enumerable.Range(0, 16).Select(flag => $"flag {flag}")]),
        });
        Assert.Equal(["flag 0", "flag 12"], drawn.Descendants("span").Select(entry => entry.Value));
        Assert.Equal("D5380B", Pixel(drawn.Descendants("image").Last(), 1, 0).Colour);
    }

    [Fact]
    public void A_gap_breaks_a_curve_and_symbols_are_set_aside()
    {
        XElement drawn = Draw(Frame with
        {
            Series =
            [
                new("", SeriesStyle.Dashed, Tone.Pick, [0, 10, 20, 30], [0, 10, double.NaN, 30]),
                new("", SeriesStyle.Dot, Tone.Ink, [50, 60], [50, 50]) { Shift = [0, 17] },
            ],
        });
        Assert.Equal("M0 100h0L10 90M30 70h0", Assert.Single(Paths(drawn, "series dashed pick")));
        Assert.Equal("M50 67h0M60 67h0", Assert.Single(Paths(drawn, "series dot ink")));
    }

    [Fact]
    public void A_map_has_one_scale_and_its_squares_have_their_colours()
    {
        XElement image = Draw(Frame with
        {
            X = Frame.Y,
            EqualScales = true,
            Colours = Greys,
            Series = [new("", SeriesStyle.Square, Tone.Ink, [20], [80]) { Values = [1], Size = 10 }],
        }).Descendants("image").First();
        Assert.Equal(("000000", 255), Pixel(image, 274, 24));
        Assert.Equal((0, 0), (Pixel(image, 278, 20).Opacity, Pixel(image, 270, 28).Opacity));
    }

    [Fact]
    public void Marks_name_their_alerts_and_their_labels_do_not_cover_each_other()
    {
        Mark mark = new("8% slow", Tone.Warning, 100, 200, 60, 90);
        XElement[] tags = [.. Draw(Frame with { Marks = [mark with { AlertId = 7 }, mark] }).Descendants("text")
            .Where(text => text.Attribute("class")?.Value == "tag")];
        Assert.Equal(
            [("8% slow (alert 7)", "49.5"), ("8% slow", "61.5")], tags.Select(tag => (tag.Value, tag.Attribute("y")!.Value)));
    }

    [Theory]
    [InlineData(new[] { 108, 109, 110, 111, 112, 113 }, "1:108 3:110 5:112")]
    [InlineData(new[] { 103, 102, 101, 100, 99 }, "2:102 4:100")]
    [InlineData(new[] { 7, 900, 3, 55, 21 }, "2:900 4:55")]
    public void A_ruler_is_labelled_only_with_numbers_that_it_has(int[] numbers, string ticks)
    {
        PlotAxis axis = new("", "", 0.5, numbers.Length + 0.5) { Ruler = Ruler.Counting("Record", numbers) };
        Assert.Equal(ticks, string.Join(' ', Ticks.Of(axis, gap: 2).Select(tick => $"{tick.At:0.##}:{tick.Label}")));
    }

    [Fact]
    public void Every_text_of_a_figure_stays_text()
    {
        const string Hostile = "</svg><x-bad a=\"'>&";
        XElement drawn = Draw(new Figure(Hostile)
        {
            Note = Hostile,
            X = Frame.X! with { Ruler = Ruler.Counting(Hostile, [1]) },
            Y = new(Hostile, Hostile, 0, 1),
            Colours = Greys with { Label = Hostile },
            Series = [new(Hostile, SeriesStyle.Area, Tone.Ink, [1], [1])],
            Marks = [new(Hostile, Tone.Ink, 0, 1)],
        });
        Assert.Empty(drawn.Descendants("x-bad"));
        Assert.Equal(8, drawn.Value.Split(Hostile).Length - 1);
    }

    private static XElement Draw(Figure figure) => XElement.Parse(FigureSvg.Of(figure, 100).ToString());

    private static IEnumerable<string> Paths(XElement drawn, string style) =>
        drawn.Descendants("path").Where(path => path.Attribute("class")!.Value == style).Select(path => path.Attribute("d")!.Value);

    private static (string Colour, int Opacity) Pixel(XElement image, int x, int y)
    {
        byte[] png = Convert.FromBase64String(image.Attribute("href")!.Value.Split(',')[1]);
        Dictionary<string, byte[]> chunks = [];
        for (int at = 8; at < png.Length;)
        {
            int length = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(at));
            chunks[System.Text.Encoding.ASCII.GetString(png, at + 4, 4)] = png[(at + 8)..(at + 8 + length)];
            at += length + 12;
        }
        using var rows = new MemoryStream();
        using (var inflate = new ZLibStream(new MemoryStream(chunks["IDAT"]), CompressionMode.Decompress))
            inflate.CopyTo(rows);
        int index = rows.ToArray()[(y * (BinaryPrimitives.ReadInt32BigEndian(chunks["IHDR"]) + 1)) + 1 + x];
        return (Convert.ToHexString(chunks["PLTE"], 3 * index, 3), chunks["tRNS"][index]);
    }
}
