using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;
using Field.Realtime.Statics;

namespace Field.Plots;

/// <summary>A line's near-surface section, and its first breaks against the times that it predicts.</summary>
internal static class RefractionPlots
{
    /// <summary>More shots' curves would hide each other.</summary>
    private const int MostShots = 9;

    /// <summary>A node with so many rays is drawn in full, and one with fewer is hatched.</summary>
    private const double EnoughRays = 2;

    /// <summary>The section's velocity or its rays, under the lines of the surface, the weathering's base and the datum.</summary>
    public static Figure Section(LineSnapshot line, Viewport view, bool showsRays = false)
    {
        Figure outline = StaticsPlots.NearSurface(line, view);
        if (line is not { Frame: { IsAreal: false } frame, Image.Statics: { Section: var section } table } || outline.Y is not { } height)
            return outline;
        if (section.Columns.Count == 0)
            return table.Ground.Use == StaticsSource.Field ? outline : outline with { Note = $"section: {section.Describe(frame)}" };

        // Scales come from all along the line, so that a colour keeps its meaning as the view moves.
        SectionGrid grid = section.Grid;
        SectionColumn[] sample =
            [.. section.Columns.Values.Where((_, i) => i % (1 + (section.Columns.Count / SectionPlots.SampledColumns)) == 0)];
        double bottom = Math.Min(grid.Depths[^1], 1.2 * Robust.Quantile(sample.Select(column => DeepestRay(grid, column)), 0.9));
        height = height with { Min = Math.Min(height.Min, line.Unit.FromMetres(sample.Min(column => column.Elevation) - bottom)) };
        float[] RowsOf(SectionColumn column) => showsRays ? column.Rays : column.Slowness();
        double Shown(double value) => showsRays ? value : line.Unit.FromMetres(1 / value);
        float[] all =
            [.. sample.SelectMany(column => RowsOf(column).Take(grid.NearestRow(bottom) + 1)).Select(value => (float)Shown(value))];
        (double low, double high) = (Raster.Percentile(all, 0.01), Raster.Percentile(all, 0.99));

        double unit = line.Unit.InMetres;
        (double from, double to) = (section.Columns.Keys.First() * grid.Spacing / unit, section.Columns.Keys.Last() * grid.Spacing / unit);
        (Partition columns, Partition rows) = (view.X.Cover(from, to), view.Y.Cover(height.Min, height.Max));
        float[] values = Raster.Blank(columns, rows);
        byte[] covered = new byte[values.Length];
        for (int across = 0; across < columns.Count; across++)
        {
            if (section.At(new Point(columns.Centre(across) * unit, 0)) is not { } column)
                continue;
            float[] own = RowsOf(column);
            for (int row = 0; row < rows.Count; row++)
            {
                double depth = column.Elevation - (rows.Centre(row) * unit);
                if (depth < 0 || depth > bottom)
                    continue;
                values[(across * rows.Count) + row] = (float)Shown(grid.At(own, depth));
                covered[(across * rows.Count) + row] = byte.CreateSaturating(255 * grid.At(column.Rays, depth) / EnoughRays);
            }
        }
        Raster? raster = Raster.Of(RasterStyle.Smooth, columns, rows, values);
        return outline with
        {
            Title = showsRays ? "Ray coverage" : outline.Title,
            Note = showsRays ? null : section.Parts.Values.All(part => part.IsUsed) ? "hatched where no ray goes" : section.Describe(frame),
            Y = height,
            Raster = showsRays || raster is null ? raster : raster with { Confidence = covered },
            Colours = showsRays ? new("Rays", "", ColourMap.Blues, 0, Math.Max(1, high)) : SectionPlots.Scale(line, "interval", low, high),
        };
    }

    /// <summary>Some of the shots whose sources are in view, against the receivers' places.</summary>
    public static Figure Times(IShotArchive archive, LineSnapshot line, Viewport view)
    {
        const string Title = "First breaks and the model's times";
        if (line is not { Frame: { IsAreal: false } frame, Image.Statics.Section: { Columns.Count: > 0 } section })
            return new Figure(Title) { Empty = line.Image is null ? LineAxes.NoModel(line) : "There is no near-surface section." };
        double Along(Site site) => line.Unit.FromMetres(frame.Along(site.Position!.Value));
        PlotAxis x = LineAxes.Along(
            line, frame, section.Columns.Keys.First() * section.Grid.Spacing, section.Columns.Keys.Last() * section.Grid.Spacing);
        (double from, double to) = view.X.Within(x);
        ShotSummary[] shots = [.. line.Shots.Where(shot => shot.IsPlaced && (shot.Faults & ShotVerdict.Spoiling) == 0)
            .Where(shot => shot.Source.Position is not null && Along(shot.Source) >= from && Along(shot.Source) <= to)
            .OrderBy(shot => Along(shot.Source))];
        int count = Math.Min(MostShots, shots.Length);
        Func<ShotHeader, double[]> model = SectionTimes.Through(section, frame);
        List<(double X, double Y)> picks = [], times = [];
        foreach (ShotSummary shot in Enumerable.Range(0, count).Select(i => shots[i * (shots.Length - 1) / Math.Max(1, count - 1)]))
        {
            if (archive.ReadHeaders(shot.Id) is not var (header, verdict))
                continue;
            double[] predicted = model(header);
            double lead = section.At(frame.Local(header.Source.Position!.Value))?.Lead ?? 0;
            int[] placed = [.. Enumerable.Range(0, predicted.Length).Where(trace => double.IsFinite(predicted[trace]))
                .OrderBy(trace => Along(header.Traces[trace].Receiver))];
            foreach (int trace in placed.Where((_, i) => i % (1 + (2 * placed.Length / view.X.Pixels)) == 0))
            {
                double at = Along(header.Traces[trace].Receiver);
                times.Add((at, 1000 * (predicted[trace] + lead)));
                if (verdict.Traces[trace] is { Usable: true, FirstBreak: var pick } && float.IsFinite(pick))
                    picks.Add((at, 1000 * (pick - header.Traces[trace].AppliedStatic)));
            }
            times.Add((double.NaN, double.NaN));
        }
        return new Figure(Title)
        {
            Note = count < shots.Length ? $"{count} of {shots.Length} shots; zoom in for others" : null,
            X = x,
            Y = StaticsPlots.Span("Time", "ms", picks.Concat(times).Select(point => point.Y)) with { Min = 0 },
            Series = [Series.Of("Picks", SeriesStyle.Dot, Tone.Pick, picks), Series.Of("Model", SeriesStyle.Line, Tone.Ink, times)],
        };
    }

    private static double DeepestRay(SectionGrid grid, SectionColumn column) =>
        grid.Depths[Math.Max(1, Array.FindLastIndex(column.Rays, rays => rays >= 1))];
}
