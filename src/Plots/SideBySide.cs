using Field.Realtime.Numerics;

namespace Field.Plots;

/// <summary>One of several sets of traces that are shown side by side.</summary>
/// <param name="Trace">Gives one, ready to draw, or null to leave it blank.</param>
internal sealed record Panel(string Label, Axis Time, int Count, Func<int, float[]?> Trace)
{
    /// <inheritdoc cref="Mark.Choice"/>
    public double[]? Choice { get; init; }
}

/// <summary>Draws panels of equal width on one time axis and at one gain. Panel n is centred at n on the horizontal axis.</summary>
internal static class SideBySide
{
    /// <summary>The share of a panel's width that is left blank at each side.</summary>
    private const double Margin = 0.03;

    /// <param name="panelAt">It is asked once for each, in turn, so that only one need be in memory.</param>
    /// <param name="time">The span that is drawn, and its finest step.</param>
    public static Figure Draw(string title, int count, Func<int, Panel> panelAt, Axis time, Viewport view, Func<float[], ColourScale> scale)
    {
        Partition columns = view.X.Cover(0.5, count + 0.5);
        Partition rows = view.Y.Cover(time);
        float[] values = Raster.Blank(columns, rows);
        List<Mark> marks = [];
        for (int index = 0; index < count; index++)
        {
            Panel panel = panelAt(index);
            double left = index + 0.5 + Margin;
            double right = index + 1.5 - Margin;
            marks.Add(new(panel.Label, Tone.Accent, left, right) { Choice = panel.Choice });
            for (int column = 0; column < columns.Count; column++)
            {
                double share = (columns.Centre(column) - left) / (right - left);
                if (share is >= 0 and < 1 && panel.Count > 0 && panel.Trace((int)(share * panel.Count)) is { } trace)
                    TraceLook.Reduce(trace, panel.Time, rows, values.AsSpan(column * rows.Count, rows.Count));
            }
        }
        ColourScale colours = scale(values);

        // One wild sample would otherwise take all of the raster's levels.
        float[] clipped = Array.ConvertAll(values, value => Math.Clamp(value, (float)(200 * colours.Min), (float)(200 * colours.Max)));
        return new Figure(title)
        {
            X = new("Panel", "", 0.5, count + 0.5) { Ruler = Ruler.Through("Panel", whole: true, [(0, 0), (count + 1, count + 1)], 0.05) },
            Y = PlotAxis.Time(time),
            Raster = Raster.Of(RasterStyle.Cells, columns, rows, clipped),
            Colours = colours,
            Marks = marks,
        };
    }
}
