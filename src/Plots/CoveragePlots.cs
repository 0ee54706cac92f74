using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Plots;

/// <summary>Fold and offsets along the line.</summary>
internal static class CoveragePlots
{
    private const string OnTheMap = "This is a 3D patch: its fold is on the map in the Coverage view.";

    public static Figure Fold(LineSnapshot line, Viewport view)
    {
        IReadOnlyList<FoldBin> bins = line.Coverage.Bins;
        if (line.Frame is not { IsAreal: false } frame || bins.Count == 0)
            return new Figure("Fold") { Empty = line.Frame is { IsAreal: true } ? OnTheMap : LineAxes.NoGeometry(line) };

        // The least in each pixel, so that a hole of one bin shows on a line of any length.
        Series Curve(string name, SeriesStyle style, Tone tone, Func<FoldBin, double> fold) =>
            Steps(name, style, tone, line, frame, view, fold, Math.Min, missing: 0);
        bool planned = bins.Any(bin => bin.PlannedFold is not null);
        int nominal = line.Coverage.NominalFold;
        List<Series> series = [Curve("Usable", SeriesStyle.Area, Tone.Accent, bin => bin.Fold)];
        if (bins.Any(bin => bin.RecordedFold != bin.Fold))
            series.Insert(0, Curve("Recorded", SeriesStyle.Line, Tone.Muted, bin => bin.RecordedFold));
        if (bins.Any(bin => bin.ForecastFold > bin.Fold))
            series.Insert(0, Curve("Forecast", SeriesStyle.Line, Tone.Pick, bin => bin.ForecastFold ?? bin.Fold));
        if (planned || nominal > 0)
            series.Add(
                Curve(planned ? "Planned" : "Nominal", SeriesStyle.Dashed, Tone.Ink, bin => planned ? bin.PlannedFold ?? 0 : nominal));
        return new Figure("Fold")
        {
            X = LineAxes.Along(line, frame),
            Y = new("Fold", "", 0,
                (1.15 * Math.Max(nominal, bins.Max(bin => Math.Max(bin.RecordedFold, bin.PlannedFold ?? bin.ForecastFold ?? 0)))) + 1),
            Series = series,
            Marks = Holes(line),
        };
    }

    /// <summary>Which offsets each bin has. Skipped shots cut a V out of it.</summary>
    public static Figure Offsets(ILineView source, LineSnapshot line, SpreadRows cache, Viewport view)
    {
        const string Title = "Offsets in each bin";
        double farthest = line.Coverage.Bins.Select(bin => (double)bin.FarOffset).Where(double.IsFinite).DefaultIfEmpty().Max();
        if (line.Frame is not { IsAreal: false } frame || farthest <= 0)
            return new Figure(Title) { Empty = line.Frame is { IsAreal: true } ? OnTheMap : LineAxes.NoGeometry(line) };

        PlotAxis x = LineAxes.Along(line, frame);
        PlotAxis y = new("Offset", line.Unit.Symbol, 0, line.Unit.FromMetres(farthest + (2 * frame.BinWidth)));
        var figure = new Figure(Title)
        {
            X = x,
            Y = y,
            Series =
            [
                Steps("Farthest", SeriesStyle.Line, Tone.Ink, line, frame, view,
                    bin => line.Unit.FromMetres(bin.FarOffset), double.MinNumber, double.NaN),
                Steps("Nearest", SeriesStyle.Dashed, Tone.Pick, line, frame, view,
                    bin => line.Unit.FromMetres(bin.NearOffset), double.MaxNumber, double.NaN),
            ],
            Marks = Holes(line),
        };

        // Leaving shots out would draw gaps that are not there, so the image waits until all that reach the view can be read.
        (double from, double to) = view.X.Within(x);
        double reach = (y.Max / 2) + line.Unit.FromMetres(frame.BinWidth);
        bool IsNear(double along) => along > from - reach && along < to + reach;
        LineSnapshot near = line with
        {
            Shots = line.Shots.FindAll(shot =>
                shot is { IsPlaced: true, Source.Position: { } position } && IsNear(line.Unit.FromMetres(frame.Along(position)))),
        };
        if (near.Shots.Count > SpreadRows.Most(line))
            return figure with { Note = "zoom in to see each offset" };
        (SpreadTrace[]?[] shots, bool partial) =
            cache.Get(source, near, new Decimation(0, 1, near.Shots.Count, new Partition(0, 1, near.Shots.Count)));

        // A bin's offsets are two shot intervals apart, so narrower classes would be a chequerboard.
        Decimation columns = view.X.Decimate(BinAxis(line, frame));
        int fold = Math.Max(line.Coverage.NominalFold, line.Coverage.Bins.Max(bin => bin.PlannedFold ?? 0));
        var rows = new Partition(0, y.Max, Math.Clamp(fold / 2, 4, 64));
        float[] counts = Raster.Blank(columns.Pixels, rows);
        foreach (SpreadTrace trace in shots.SelectMany(shot => shot ?? []).Where(trace => trace.Usable && float.IsFinite(trace.Midpoint)))
        {
            int column = columns.Pixels.IndexOf(line.Unit.FromMetres(trace.Midpoint));
            int row = rows.IndexOf(line.Unit.FromMetres(trace.Offset));
            if (column >= 0 && column < columns.Count && row >= 0 && row < rows.Count)
                counts[(column * rows.Count) + row] = float.MaxNumber(counts[(column * rows.Count) + row], 0) + (1f / columns.Stride);
        }
        Raster? raster = columns.Count > 0 ? Raster.Of(RasterStyle.Cells, columns.Pixels, rows, counts) : null;
        return figure with
        {
            Partial = partial,
            Raster = raster,
            Colours = new("Traces", "", ColourMap.Blues, 0, Math.Max(2, raster?.Max ?? 0)) { Whole = true },
            Series = [],
        };
    }

    private static List<Mark> Holes(LineSnapshot line) => [.. LineAxes.Marks(line, AlertKind.Coverage, "Hole").Select(hole => hole.Mark)];

    private static Axis BinAxis(LineSnapshot line, LineFrame frame)
    {
        double width = line.Unit.FromMetres(frame.BinWidth);
        int first = line.Coverage.Bins.Min(bin => bin.Number);
        return new Axis(first * width, width, line.Coverage.Bins.Max(bin => bin.Number) - first + 1);
    }

    /// <param name="missing">The value of a bin that the map does not list.</param>
    private static Series Steps(string name, SeriesStyle style, Tone tone, LineSnapshot line, LineFrame frame, Viewport view,
        Func<FoldBin, double> value, Func<double, double, double> worse, double missing)
    {
        Decimation kept = view.X.Decimate(BinAxis(line, frame));
        var pixels = new (double Value, int Bins)[kept.Count];
        int first = line.Coverage.Bins.Min(bin => bin.Number) + kept.First;
        foreach (FoldBin bin in line.Coverage.Bins)
        {
            int i = (bin.Number - first) / kept.Stride;
            if (bin.Number >= first && i < pixels.Length)
                pixels[i] = (pixels[i].Bins == 0 ? value(bin) : worse(pixels[i].Value, value(bin)), pixels[i].Bins + 1);
        }
        return Series.Of(name, style, tone, pixels.Select((pixel, i) =>
        {
            bool isWhole = pixel.Bins == Math.Min(kept.Stride, kept.Total - kept.First - (i * kept.Stride));
            return (kept.Pixels.Centre(i), isWhole ? pixel.Value : pixel.Bins == 0 ? missing : worse(pixel.Value, missing));
        }));
    }
}
