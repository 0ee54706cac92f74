using System.Drawing;
using System.Text;
using Field.Plots;
using Field.Realtime.Alerts;

namespace Field.Office.Report;

/// <summary>
/// A figure as the page draws it by day, in SVG, with its styles and tones in report.css. All have one width, so that those along the
/// line stand one under another.
/// </summary>
internal sealed class FigureSvg
{
    public const int Width = 600;

    /// <summary>The left margin holds the axis's name and a northing in feet, which has eight digits, in a wide font.</summary>
    private const int Left = 76;

    private const int Right = 64, Bottom = 36, LineHeight = 12;

    private readonly Figure figure;
    private readonly PlotAxis x, y;
    private readonly int height, greys;

    private FigureSvg(Figure figure, int height, int greys)
    {
        this.figure = figure;
        this.height = height;
        this.greys = greys;
        x = figure.X!;
        y = figure.Y!;
        if (figure.EqualScales)
        {
            double pixel = Math.Max((x.Max - x.Min) / Width, (y.Max - y.Min) / height);
            x = Widened(x, pixel * Width);
            y = Widened(y, pixel * height);
        }

        static PlotAxis Widened(PlotAxis axis, double length) =>
            axis with { Min = (axis.Min + axis.Max - length) / 2, Max = (axis.Min + axis.Max + length) / 2 };
    }

    /// <summary>An empty figure is left out, since what it awaits will not come to a report.</summary>
    /// <param name="above">A second numbering of the horizontal axis.</param>
    public static Html Of(Figure figure, int height, string caption = "", Ruler? above = null, int greys = 31) =>
        figure.Empty is null ? new FigureSvg(figure, height, greys).Draw(caption, above) : default;

    private Html Draw(string caption, Ruler? above)
    {
        int top = above is null ? 6 : 30;
        string note = figure.Note is null ? "." : $": {Words.Sentence(figure.Note)}";

        // The inner svg clips what is drawn to the frame.
        return Html.Of($"""
            <figure>{Legend()}
            <svg viewBox="{-Left} {-top} {Left + Width + Right} {top + height + Bottom}" role="img" aria-label="{figure.Title}">
            {VerticalAxis()}
            <svg width="{Width}" height="{height}">{DrawRaster()}{Html.Join(figure.Series.Select(DrawSeries))}{DrawMarks()}</svg>
            <rect class="rule" width="{Width}" height="{height}"/>
            {HorizontalAxis(x, isAbove: false)}{(above is null ? default : HorizontalAxis(x with { Ruler = above }, isAbove: true))}
            {ColourBar()}</svg>
            <figcaption><b>{figure.Title}</b>{note} {caption}</figcaption></figure>
            """);
    }

    private double X(double value) => Width * (value - x.Min) / (x.Max - x.Min);

    private double Y(double value) => height * (y.Down ? value - y.Min : y.Max - value) / (y.Max - y.Min);

    private double VerticalGap(double span) => span * Math.Clamp(height / 7.0, 14, 26) / height;

    private Html Upright(PlotAxis axis, int at) =>
        Html.Of($"""<text transform="translate({at} {height / 2}) rotate(-90)">{axis.Title()}</text>""");

    private Html HorizontalAxis(PlotAxis axis, bool isAbove)
    {
        string tick = isAbove ? "0v-4" : $"{height}v4";
        int labelsAt = isAbove ? -7 : height + 15;
        IEnumerable<Html> ticks = Ticks.Of(axis, (x.Max - x.Min) / 11).Select(one =>
            Html.Of($"""<path class="rule" d="M{X(one.At)} {tick}"/><text x="{X(one.At)}" y="{labelsAt}">{one.Label}</text>"""));
        return Html.Of($"""{Html.Join(ticks)}<text x="{Width / 2}" y="{labelsAt + (isAbove ? -13 : 15)}">{axis.Title()}</text>""");
    }

    private Html VerticalAxis() => Html.Join(Ticks.Of(y, VerticalGap(y.Max - y.Min)).Select(tick => Html.Of($"""
        <path class="grid" d="M0 {Y(tick.At)}h{(figure.Raster is null ? Width : 0)}"/><path class="rule" d="M0 {Y(tick.At)}h-4"/>
        <text class="end" x="-6" y="{Y(tick.At) + 3.5}">{tick.Label}</text>
        """)).Append(Upright(y, 9 - Left)));

    private Html ColourBar()
    {
        if (figure.Colours is not { Names: null } scale || figure.Raster?.Style == RasterStyle.Wiggle)
            return default;
        var bar = new Picture(1, height, scale, greys);
        for (int row = 0; row < height; row++)
            bar.Set(0, row, double.Lerp(scale.Max, scale.Min, (row + 0.5) / height));
        var axis = new PlotAxis(scale.Label, scale.Unit, scale.Min, scale.Max);
        double span = scale.Max - scale.Min;
        IEnumerable<Html> ticks = Ticks.Of(axis, Math.Max(VerticalGap(span), scale.Whole ? 1 : 0)).Select(tick =>
            Html.Of($"""<text class="start" x="{Width + 21}" y="{3.5 + (height * (scale.Max - tick.At) / span)}">{tick.Label}</text>"""));
        return Html.Of($"""
            {Image(bar, new(Width + 8, 0, 10, height))}<rect class="rule" x="{Width + 8}" width="10" height="{height}"/>
            {Html.Join(ticks)}{Upright(axis, Width + Right - 3)}
            """);
    }

    private Html Legend()
    {
        static Html Entry(Html sample, string name) => Html.Of($"""<span><svg viewBox="-9 -7 18 14">{sample}</svg>{name}</span>""");
        List<Html> entries = [.. figure.Series.Where(series => series.Name != "" && series.Y.Any(double.IsFinite))
            .Select(series => Entry(Path(series, series.IsCurve() ? "M-8 0h16" : $"M0 0{Symbol(series.Style)}"), series.Name))];
        if (figure is { Colours: { Names: { } names } scale, Raster: { } raster })
        {
            IEnumerable<double> shown = Enumerable.Range(0, raster.Columns * raster.Rows).Select(raster.ValueAt).Where(double.IsFinite);
            foreach (int flag in shown.Select(value => (int)Math.Round(value)).Distinct().Order())
            {
                var swatch = new Picture(1, 1, scale, greys);
                swatch.Set(0, 0, flag);
                entries.Add(Entry(Image(swatch, new(-6, -6, 12, 12)), names[flag]));
            }
        }
        return Html.Of($"""<div class="legend">{Html.Join(entries)}</div>""");
    }

    private static Html Image(Picture picture, RectangleF box, string style = "smooth") =>
        Html.Of($"""<image class="{style}" {Place(box)} preserveAspectRatio="none" href="{picture}"/>""");

    private static Html Place(RectangleF box) =>
        Html.Of($"x=\"{box.X:0.#}\" y=\"{box.Y:0.#}\" width=\"{box.Width:0.#}\" height=\"{box.Height:0.#}\"");

    private RectangleF Box(double x0, double x1, double y0, double y1) =>
        new((float)X(x0), (float)Math.Min(Y(y0), Y(y1)), (float)Math.Max(1, X(x1) - X(x0)), (float)Math.Abs(Y(y1) - Y(y0)));

    private Html DrawRaster()
    {
        if (figure is not { Raster: { } raster, Colours: { } scale })
            return default;
        if (raster.Style == RasterStyle.Wiggle)
            return Html.Join(Enumerable.Range(0, raster.Columns).Select(column => Wiggle(raster, column, scale.Max)));
        var picture = new Picture(raster.Columns, raster.Rows, scale, greys);
        for (int pixel = 0; pixel < raster.Columns * raster.Rows; pixel++)
        {
            (int column, int row) = Math.DivRem(pixel, raster.Rows);
            picture.Set(column, y.Down ? row : raster.Rows - 1 - row, raster.ValueAt(pixel), raster.Confidence?[pixel] / 255.0 ?? 1);
        }
        RectangleF box = Box(raster.X0, raster.X1, raster.Y0, raster.Y1);

        // One very wide dashed stroke is the hatching, which shows through what has faded.
        Html hatch = Html.Of($"""<svg {Place(box)}><path class="hatch" d="M0 0l{Width} {Width}"/></svg>""");
        return Html.Of($"{(raster.Confidence is null ? default : hatch)}{Image(picture, box, Spelling.Name(raster.Style))}");
    }

    /// <summary>Positive lobes are filled.</summary>
    private Html Wiggle(Raster raster, int column, double clip)
    {
        var columns = new Partition(X(raster.X0), X(raster.X1), raster.Columns);
        var rows = new Partition(Y(raster.Y0), Y(raster.Y1), raster.Rows);
        string Trace(double least) => string.Concat(Enumerable.Range(0, rows.Count).Select(row =>
        {
            double swing = raster.ValueAt((column * rows.Count) + row) / clip;
            return $" {columns.Centre(column) + (columns.Step * Math.Clamp(double.IsNaN(swing) ? 0 : swing, least, 1.5)):0.#}"
                + $" {rows.Centre(row):0.#}";
        }));
        return Html.Of($"""
            <path class="rule" d="M{Trace(-1.5)}"/>
            <path class="lobes" d="M{columns.Centre(column)} {rows.From}{Trace(0)} {columns.Centre(column)} {rows.To}"/>
            """);
    }

    private Html DrawSeries(Series series)
    {
        double[] shift = series.Shift ?? [0, 0];
        (double X, double Y)[] points = [.. series.X.Zip(series.Y, (across, up) => (X(across) + shift[0], Y(up) + shift[1]))];
        if (series.Values is not null && figure.Colours is { } scale)
            return Squares(series, points, scale);
        var path = new StringBuilder();
        bool isPenDown = false;
        foreach (var point in points)
        {
            bool isKnown = double.IsFinite(point.X + point.Y);
            string place = $"{point.X:0.#} {point.Y:0.#}";
            if (isKnown)
                path.Append(isPenDown ? $"L{place}" : $"M{place}{Symbol(series.Style)}");
            isPenDown = isKnown && series.IsCurve();
        }
        if (path.Length == 0)
            return default;
        bool isOnColours = figure.Raster is not null || (figure is { EqualScales: true, Colours: not null } && series.Shift is null);
        Html under = series.Style == SeriesStyle.Area
            ? Html.Of($"""<path class="fill {Spelling.Name(series.Tone)}" d="{path}V{height}H{points[0].X}"/>""")
            : isOnColours && series.Tone != Tone.Muted ? Html.Of($"""<path class="rim" d="{path}"/>""") : default;
        return Html.Of($"{under}{Path(series, $"{path}")}");
    }

    private static Html Path(Series series, string path) =>
        Html.Of($"""<path class="series {Spelling.Name(series.Style)} {Spelling.Name(series.Tone)}" d="{path}"/>""");

    /// <summary>From its centre. A step of no length shows as the stroke's cap.</summary>
    private static string Symbol(SeriesStyle style) => style switch
    {
        SeriesStyle.Cross => "m-3-3l6 6m0-6l-6 6",
        SeriesStyle.Triangle => "m0 3l-2.6-4.5h5.2z",
        SeriesStyle.Star => "m0-5l2.9 9-7.7-5.6h9.6l-7.7 5.6z",
        SeriesStyle.Ring => "m-3 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0",
        _ => "h0",
    };

    /// <summary>A patch has thousands, which are far smaller as one picture than as shapes.</summary>
    private Html Squares(Series series, (double X, double Y)[] points, ColourScale scale)
    {
        double halfSide = (X(series.Size) - X(0) + 1) / 2;
        double[] across = series.Across ?? [0, halfSide];
        double halfLength = double.Hypot(across[0], across[1]);
        int reach = (int)Math.Min(Width, double.Hypot(halfSide, halfLength) + 1);
        var picture = new Picture(Width, height, scale, greys);
        foreach (var (centre, value) in points.Zip(series.Values!))
        {
            for (int column = (int)centre.X - reach; column <= centre.X + reach; column++)
            {
                for (int row = (int)centre.Y - reach; row <= centre.Y + reach; row++)
                {
                    (double right, double down) = (column + 0.5 - centre.X, row + 0.5 - centre.Y);
                    double lengthwise = ((right * across[0]) + (down * across[1])) / halfLength;
                    double sideways = ((right * across[1]) - (down * across[0])) / halfLength;
                    if (Math.Abs(lengthwise) <= halfLength && Math.Abs(sideways) <= halfSide)
                        picture.Set(column, row, value);
                }
            }
        }
        return Image(picture, new(0, 0, Width, height), "cells");
    }

    private Html DrawMarks()
    {
        List<Html> drawn = [];
        List<RectangleF> labels = [];
        foreach (Mark mark in figure.Marks)
        {
            RectangleF box = Box(mark.X0, mark.X1, mark.Y0 ?? y.Min, mark.Y1 ?? mark.Y0 ?? y.Max);

            // A bar and no veil over a picture, since what it marks is what one wants to see.
            if (mark.Y0 is null && figure.Raster is not null)
                box.Height = 5;
            string style = mark.Y0 is not null ? "series line" : figure.Raster is null ? "fill" : "bar";
            string tone = Spelling.Name(mark.Tone);
            if (mark.Y1 is not null)
                drawn.Add(Html.Of($"""<rect class="rim" {Place(box)}/>"""));
            drawn.Add(Html.Of($"""<rect class="{style} {tone}" {Place(box)}/>"""));

            // Under the box where there is room. One that would cover another moves down, and gives up unless it names an alert.
            string text = mark.AlertId is { } id ? $"{mark.Label} (alert {id})" : mark.Label;
            float length = Math.Min(Width, 6 * (text.Length + 1));
            float top = box.Bottom + LineHeight < height ? box.Bottom : Math.Max(0, box.Top - LineHeight);
            var label = new RectangleF(Math.Clamp(box.X + ((box.Width - length) / 2), 0, Width - length), top, length, LineHeight);
            while (labels.Exists(label.IntersectsWith))
                label.Y += LineHeight;
            if (mark.AlertId is null && label.Y > top + LineHeight)
                continue;
            labels.Add(label);
            drawn.Add(Html.Of($"""
                <rect class="bar {tone}" {Place(label)}/>
                <text class="tag" x="{label.X + (length / 2):0}" y="{label.Bottom - 2.5}">{text}</text>
                """));
        }
        return Html.Join(drawn);
    }
}
