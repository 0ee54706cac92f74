using System.Text.Json.Serialization;

namespace Field.Plots;

/// <summary>A plot, ready to draw: in the survey's units, and no larger than the pixels that will show it.</summary>
internal sealed record Figure(string Title)
{
    /// <summary>What is awaited, where there is nothing to draw.</summary>
    public string? Empty { get; init; }

    public string? Note { get; init; }

    /// <summary>More has still to be read from the journal; the same request will give it.</summary>
    public bool Partial { get; init; }

    public PlotAxis? X { get; init; }

    public PlotAxis? Y { get; init; }

    /// <summary>A map: a unit is as long on one axis as on the other.</summary>
    public bool EqualScales { get; init; }

    public Raster? Raster { get; init; }

    public ColourScale? Colours { get; init; }

    public IReadOnlyList<Series> Series { get; init; } = [];

    public IReadOnlyList<Mark> Marks { get; init; } = [];
}

/// <summary><paramref name="Min"/> and <paramref name="Max"/> span all the data, whatever part was asked for.</summary>
internal sealed record PlotAxis(string Label, string Unit, double Min, double Max)
{
    /// <summary>It grows downward, as time and depth do.</summary>
    public bool Down { get; init; }

    /// <summary>The crew's numbers for places on the axis, which label it in place of its own values.</summary>
    public Ruler? Ruler { get; init; }

    public static PlotAxis Time(Realtime.Numerics.Axis time) =>
        new("Time", "s", time.First, Math.Max(time.Last, time.First + time.Step)) { Down = true };

    public string Title() => Ruler?.Label ?? (Label == "" || Unit == "" ? Label + Unit : $"{Label} ({Unit})");
}

internal enum ColourMap { Viridis, Blues, Magma, Diverging, Seismic, Flags }

/// <param name="Names">For flags: the name of each whole value from 0.</param>
internal sealed record ColourScale(string Label, string Unit, ColourMap Map, double Min, double Max, IReadOnlyList<string>? Names = null)
{
    /// <summary>It counts something.</summary>
    public bool Whole { get; init; }
}

internal enum SeriesStyle { Line, Dashed, Area, Dot, Cross, Triangle, Star, Ring, Square }

/// <summary>The page gives each a colour that suits the theme.</summary>
internal enum Tone { Ink, Muted, Accent, Pick, Notice, Warning, Alarm }

/// <summary>A curve or a set of symbols. NaN breaks a curve.</summary>
internal sealed record Series(string Name, SeriesStyle Style, Tone Tone, double[] X, double[] Y)
{
    /// <summary>Colours each symbol by the figure's scale.</summary>
    public double[]? Values { get; init; }

    /// <summary>What the readout says of each symbol, after the name.</summary>
    public string?[]? Labels { get; init; }

    /// <summary>The side of a square, in the unit of the axes.</summary>
    public double Size { get; init; }

    /// <summary>Pixels right and down to which a square is lengthened either way, to make a band of a line of bins.</summary>
    public double[]? Across { get; init; }

    /// <summary>Pixels right and down by which symbols are set aside, so that those on one line do not hide each other.</summary>
    public double[]? Shift { get; init; }

    public bool IsCurve() => Style is SeriesStyle.Line or SeriesStyle.Dashed or SeriesStyle.Area;

    public static Series Of(string name, SeriesStyle style, Tone tone, IEnumerable<(double X, double Y)> points)
    {
        (double X, double Y)[] all = [.. points];
        return new(name, style, tone, [.. all.Select(point => point.X)], [.. all.Select(point => point.Y)]);
    }
}

/// <summary>A labelled box; with one height, a label there; with none, a labelled part of the horizontal axis.</summary>
internal sealed record Mark(string Label, Tone Tone, double X0, double X1, double? Y0 = null, double? Y1 = null)
{
    /// <summary>For the report, whose reader looks alerts up by number.</summary>
    [JsonIgnore]
    public int? AlertId { get; init; }

    /// <summary>What touching a panel adopts: its speed, or its band's two cuts.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? Choice { get; init; }
}
