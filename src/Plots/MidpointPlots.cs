using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Plots;

/// <summary>The evidence for the model: semblance at one place or at one time, and a gather.</summary>
internal static class MidpointPlots
{
    private const string NothingHere = "No traces here yet. Touch the section where it has colour.";

    /// <summary>Metres along the line to the well-covered bin nearest the newest shot, for a screen that has not chosen a place.</summary>
    public static double? NewestPlace(LineSnapshot line)
    {
        if (line.Frame is not { IsAreal: false } frame || line.Coverage.Bins.Count == 0)
            return null;
        double newest = line.Shots.FindLast(shot => shot.IsPlaced)?.Source.Position is { } source ? frame.Along(source) : 0;
        int most = line.Coverage.Bins.Max(bin => bin.Fold);
        return line.Coverage.Bins.Where(bin => bin.Fold >= 0.8 * most)
            .Select(bin => bin.Number * frame.BinWidth).MinBy(at => Math.Abs(at - newest));
    }

    public static Figure Semblance(LineSnapshot line, SemblancePanel? panel, Viewport view)
    {
        if (panel is null)
            return new Figure("Semblance") { Empty = line.Image is null ? LineAxes.NoModel(line) : NothingHere };

        PlotAxis x = VelocityAxis(line, panel.Slowness);
        Partition columns = view.X.Cover(x.Min, x.Max);
        Decimation rows = view.Y.Decimate(panel.Time);
        var values = new float[columns.Count * rows.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            // The largest in each pixel, since peaks are what one looks for.
            int first = rows.First + (row * rows.Stride);
            for (int time = first; time < Math.Min(first + rows.Stride, panel.Time.Count); time++)
            {
                ReadOnlySpan<float> scan = panel.Values.AsSpan(time * panel.Slowness.Count, panel.Slowness.Count);
                for (int column = 0; column < columns.Count; column++)
                {
                    ref float pixel = ref values[(column * rows.Count) + row];
                    pixel = Math.Max(pixel, panel.Slowness.Interpolate(scan, 1 / (columns.Centre(column) * line.Unit.InMetres)));
                }
            }
        }

        Series Curve(VelocityModel model, string name, SeriesStyle style, Tone tone, Func<ModelColumn, float[]> quantity) =>
            Series.Of(name, style, tone, Enumerable.Range(0, model.Time.Count)
                .Select(i => (line.Unit.FromMetres(model.Sample(quantity, panel.Along, model.Time[i])), model.Time[i])));
        return new Figure("Semblance")
        {
            Note = $"{panel.Fold} traces",
            X = x,
            Y = PlotAxis.Time(panel.Time),
            Raster = Raster.Of(RasterStyle.Smooth, columns, rows.Pixels, values),
            Colours = Scale(panel.Values),
            Series = line.Image?.Model is not { Columns.IsEmpty: false } model ? [] :
            [
                Curve(model, "Stacking", SeriesStyle.Line, Tone.Accent, column => column.Stacking),
                Curve(model, "Interval", SeriesStyle.Dashed, Tone.Ink, column => column.Interval),
                .. model.HasSigma ? [ErrorBar(model)] : Array.Empty<Series>(),
            ],
        };

        // Both sides as one series, which NaN breaks in two.
        Series ErrorBar(VelocityModel model)
        {
            double Bound(double time, int sign) => line.Unit.FromMetres(model.Sample(column => column.Interval, panel.Along, time))
                * Math.Exp(sign * 2 * model.Sample(column => column.SigmaPercent, panel.Along, time) / 100);
            double[] times = [.. Enumerable.Range(0, model.Time.Count).Select(i => model.Time[i])];
            IEnumerable<(double, double)> Side(int sign) => times.Select(time => (Bound(time, sign), time));
            string[] ranges = [.. times.Select(time => $"{Bound(time, -1):0} to {Bound(time, 1):0} {x.Unit}")];
            return Series.Of("2σ range", SeriesStyle.Line, Tone.Muted, [.. Side(-1), (double.NaN, double.NaN), .. Side(1)]) with
            {
                Labels = [.. ranges, null, .. ranges],
            };
        }
    }

    public static Figure Gather(LineSnapshot line, MidpointGather? gather, Viewport view, Query query)
    {
        bool corrected = query.Choice("nmo", "false", "true") == "true";
        string title = corrected ? "After NMO" : "Before NMO";
        if (gather is not { Offsets.Length: > 0 })
            return new Figure(title) { Empty = line.Image is null ? LineAxes.NoModel(line) : NothingHere };

        // Each column shows its nearest trace, unless that is so far off that the gap is real.
        double[] offsets = [.. gather.Offsets.Select(offset => line.Unit.FromMetres(Math.Abs(offset)))];
        double[] steps = [.. offsets.Zip(offsets.Skip(1), (a, b) => Math.Abs(b - a)).Where(step => step > 1e-3 * offsets.Max()).Order()];
        double reach = steps.Length > 0 ? steps[steps.Length * 3 / 4] : 1;
        PlotAxis x = new("Offset", line.Unit.Symbol, Math.Max(0, offsets.Min() - (reach / 2)), offsets.Max() + (reach / 2));
        Partition columns = view.X.Cover(x.Min, x.Max);
        Partition rows = view.Y.Cover(gather.Time);
        float[] values = Raster.Blank(columns, rows);
        for (int column = 0; column < columns.Count; column++)
        {
            double at = columns.Centre(column);
            int nearest = Enumerable.Range(0, offsets.Length).MinBy(i => Math.Abs(offsets[i] - at));
            if (Math.Abs(offsets[nearest] - at) > reach)
                continue;
            float[] trace = TraceLook.Finite((corrected ? gather.After : gather.Before)[nearest]);
            TraceLook.Balance(trace);
            TraceLook.Reduce(trace, gather.Time, rows, values.AsSpan(column * rows.Count, rows.Count));
        }
        Figure figure = new(title)
        {
            X = x,
            Y = PlotAxis.Time(gather.Time),
            Raster = Raster.Of(RasterStyle.Cells, columns, rows, values),
            Colours = TraceLook.Scale(values),
        };
        return corrected ? figure.WithMutes(line) : figure;
    }

    /// <summary>After Toldi (1984), figure 7: under a lens the peak swings the opposite way to the ground's velocity.</summary>
    public static Figure Slice(LineSnapshot line, SemblanceSlice? slice, Viewport view)
    {
        if (line is not { Frame: { } frame, Image.Model: { Columns.IsEmpty: false } model } || slice is null)
            return new Figure("Semblance slice") { Empty = line.Image is null ? LineAxes.NoModel(line) : "No semblance at this time." };

        PlotAxis y = VelocityAxis(line, slice.Slowness);
        Decimation columns =
            view.X.Decimate(new Axis(line.Unit.FromMetres(slice.Along.First), line.Unit.FromMetres(slice.Along.Step), slice.Along.Count));
        var curve = Series.Of("Stacking", SeriesStyle.Line, Tone.Accent, Enumerable.Range(0, columns.Count).Select(i =>
            (columns.Pixels.Centre(i), line.Unit.FromMetres(model.Sample(at => at.Stacking, slice.Along[columns[i]], slice.Time)))));

        // The swing is a few percent, which the whole scan would flatten.
        double[] modelled = [.. model.Columns.Some(SectionPlots.SampledColumns)
            .Select(column => line.Unit.FromMetres(model.Time.Interpolate(column.Stacking, slice.Time)))];
        double low = Math.Max(y.Min, 0.75 * modelled.Min());
        double high = Math.Min(y.Max, 1.3 * modelled.Max());
        if (low < high)
            y = y with { Min = low, Max = high };
        Partition rows = view.Y.Cover(y.Min, y.Max);
        var values = new float[columns.Count * rows.Count];
        for (int column = 0; column < columns.Count; column++)
        {
            ReadOnlySpan<float> scan = slice.Values.AsSpan(columns[column] * slice.Slowness.Count, slice.Slowness.Count);
            for (int row = 0; row < rows.Count; row++)
                values[(column * rows.Count) + row] = slice.Slowness.Interpolate(scan, 1 / (rows.Centre(row) * line.Unit.InMetres));
        }
        return new Figure($"Semblance at {slice.Time:0.00#} s")
        {
            X = LineAxes.Along(line, frame),
            Y = y,
            Raster = Raster.Of(RasterStyle.Smooth, columns.Pixels, rows, values),
            Colours = Scale(slice.Values),
            Series = [curve],
        };
    }

    private static ColourScale Scale(float[] semblance) =>
        new("Semblance", "", ColourMap.Magma, 0, double.MaxNumber(0.1, Math.Ceiling(20 * Raster.Percentile(semblance, 0.999)) / 20));

    private static PlotAxis VelocityAxis(LineSnapshot line, Axis slowness)
    {
        (double a, double b) = (line.Unit.FromMetres(1 / slowness.First), line.Unit.FromMetres(1 / slowness.Last));
        return new("Velocity", LineAxes.Speed(line), Math.Min(a, b), Math.Max(a, b));
    }
}
