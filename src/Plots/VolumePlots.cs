using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Plots;

/// <summary>
/// Cuts through a patch's model and stack. The axes run along and across the receiver lines, and the cuts cross at one bin.
/// </summary>
internal sealed class VolumePlots(LineSnapshot line, LineImage image, PatchVolume volume, Viewport view, Query query)
{
    /// <summary>A slice of the stack reads a whole trace for each of its cells, so it has at most so many each way.</summary>
    private const int MostBins = 200;

    private PatchGrid Grid => volume.Grid;

    private double Unit => line.Unit.InMetres;

    private Cell Bin => volume.Bins.Nearest(Grid.BinAt((query.Number("along"), query.Number("across")) is ({ } along, { } across)
        ? new(along * Unit, across * Unit)
        : Newest(line)!.Value));

    public static Figure Draw(string name, LineSnapshot line, Viewport view, Query query)
    {
        if (line.Image is not { Volume: { } volume } image)
            return new Figure("Velocity") { Empty = line.Frame is { IsAreal: false } ? "This is a 2D line." : LineAxes.NoModel(line) };
        VolumePlots plots = new(line, image, volume, view, query);
        return name switch { "time-slice" => plots.Slice(), "section" => plots.Section(), _ => plots.Semblance() };
    }

    /// <summary>Metres along and across to the newest source, for a screen that has not chosen a place.</summary>
    public static Point? Newest(LineSnapshot line) => line.Image?.Volume is not { Grid: var grid } ? null
        : line.Shots.FindLast(shot => shot.IsPlaced)?.Source.Position is { } source ? grid.Local(source) : default(Point);

    /// <summary>The outlines of the open holes or bodies as one curve, which NaN breaks.</summary>
    public static Series Outlines(LineSnapshot line, AlertKind kind, Func<Point, (double X, double Y)> place) => Series.Of(
        kind == AlertKind.Coverage ? "Hole" : "Anomaly", kind == AlertKind.Coverage ? SeriesStyle.Dashed : SeriesStyle.Line, Tone.Warning,
        line.Standing(kind).Select(alert => alert.Finding.Area?.Outline ?? []).Where(outline => !outline.IsEmpty)
            .SelectMany(outline => outline.Append(outline[0]).Select(place).Append((double.NaN, double.NaN))));

    private Figure Slice()
    {
        string quantity = Quantity();
        double time = query.Number("time", -100, 1000) ?? image.Model.Time.Last / 2;
        bool isStack = quantity == "stack";
        (PatchGrid grid, CellBox box) = isStack ? (new(Grid.Frame), volume.Bins) : (Grid, volume.Cells);
        Point first = grid.Centre(box.First);
        Decimation columns = view.X.Decimate(new Axis(first.X / Unit, grid.Width / Unit, box.Columns), MostBins);
        Decimation rows = view.Y.Decimate(new Axis(first.Y / Unit, grid.Height / Unit, box.Rows), MostBins);
        var (title, of, isSpeed) = SectionPlots.Quantity(quantity);
        float[] values = Raster.Blank(columns.Pixels, rows.Pixels);
        byte[] confidence = new byte[values.Length], sigma = new byte[values.Length];
        for (int at = 0; at < values.Length; at++)
        {
            Cell cell = box.First.Moved(columns[at / rows.Count], rows[at % rows.Count]);
            if (isStack)
            {
                values[at] = volume.TraceOf(cell) is { } trace ? image.Stack.Time.Interpolate(trace.Samples, time) : float.NaN;
            }
            else if (volume.ColumnOf(cell) is { } column)
            {
                values[at] = (float)(image.Model.Time.Interpolate(of(column), time) / (isSpeed ? Unit : 1));
                confidence[at] = byte.CreateSaturating(0.5 + (255 * image.Model.Time.Interpolate(column.Confidence, time)));
                sigma[at] = byte.CreateSaturating(0.5 + (10 * image.Model.Time.Interpolate(column.SigmaPercent, time)));
            }
        }
        Raster? raster = Raster.Of(RasterStyle.Smooth, columns.Pixels, rows.Pixels, values);
        (double, double) Place(Point onMap) => (Grid.Local(onMap).X / Unit, Grid.Local(onMap).Y / Unit);
        return new Figure($"{(isStack ? "Stack" : title)} at {time:0.00#} s")
        {
            X = Axis(isInline: true),
            Y = Axis(isInline: false),
            EqualScales = true,
            Raster = isStack || raster is null ? raster
                : raster with { Confidence = confidence, Sigma = quantity is "interval" or "anomaly" ? sigma : null },
            Colours = isStack ? TraceLook.Scale(values) : SectionPlots.Scale(line, quantity, raster?.Min ?? 0, raster?.Max ?? 1),
            Series = [.. ((AlertKind[])[AlertKind.Velocity, AlertKind.Coverage]).Select(kind => Outlines(line, kind, Place))
                .Where(outline => outline.X.Length > 0)],
        };
    }

    private Figure Section()
    {
        (string quantity, bool isInline) = (Quantity(), query.Choice("direction", "inline", "crossline") == "inline");
        LineSnapshot cut = Cut(isInline);
        Figure figure = quantity == "stack" ? SectionPlots.Stack(cut, view) : SectionPlots.Velocity(cut, view, quantity, inDepth: false);
        (int inline, int crossline) = PatchGrid.Numbers(Bin);
        return figure with
        {
            Title = $"{(isInline ? $"Inline {inline}" : $"Crossline {crossline}")}: {figure.Title.ToLowerInvariant()}",
            X = figure.X is null ? null : Axis(isInline),
            Empty = figure.Empty is null ? null : "No traces here yet.",
            Note = quantity == "stack" ? "not migrated; only a 2D line is" : null,
        };
    }

    private Figure Semblance()
    {
        Cell cell = Grid.CellOf(Bin);
        double along = Grid.CentreOfBin(Grid.MiddleBin(cell)).X;
        return MidpointPlots.Semblance(Cut(isInline: true), volume.PanelOf(cell) is { } panel ? panel with { Along = along } : null, view)
            .WithPicks(line, Grid.CentreOfBin(Bin));
    }

    private string Quantity() => query.Choice("quantity", [.. SectionPlots.Quantities, "stack"]);

    // With the bodies that it passes through.
    private LineSnapshot Cut(bool isInline)
    {
        (LineImage section, LineFrame frame) = volume.Section(image, Bin, isInline);
        Point at = Grid.CentreOfBin(Bin);
        return line with { Image = section, Frame = frame, Alerts = [.. line.Alerts.Select(Crossed).OfType<Alert>()] };

        Alert? Crossed(Alert alert)
        {
            if (alert.Finding is not { Stretch: { } box, Body: { } body })
                return null;
            if (isInline)
                return at.Y >= box.FromAcross && at.Y <= box.ToAcross ? alert : null;
            Finding turned = alert.Finding with
            {
                Stretch = box with { FromAlong = box.FromAcross, ToAlong = box.ToAcross },
                Body = body with { PeakAlong = Grid.Local(body.Peak).Y },
            };
            return at.X >= box.FromAlong && at.X <= box.ToAlong ? alert with { Finding = turned } : null;
        }
    }

    /// <param name="isInline">It runs along an inline, and so counts crosslines.</param>
    private PlotAxis Axis(bool isInline)
    {
        Cell[] corners = [volume.Bins.Widened(1).First, volume.Bins.Widened(1).Last];
        (double At, double Number)[] ends = [.. corners.Select(bin => isInline
            ? (Grid.CentreOfBin(bin).X / Unit, PatchGrid.Numbers(bin).Crossline)
            : (Grid.CentreOfBin(bin).Y / Unit, (double)PatchGrid.Numbers(bin).Inline))];
        return new(isInline ? "Along" : "Across", line.Unit.Symbol, ends[0].At, ends[1].At)
        {
            Ruler = Ruler.Through(isInline ? "Crossline" : "Inline", whole: false, ends, tolerance: 0.05) with { Decimals = 0 },
        };
    }
}
