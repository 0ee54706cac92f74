using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Velocity;

namespace Field.Plots;

/// <summary>The velocity model and the stack, along the line.</summary>
internal static class SectionPlots
{
    /// <summary>Scales are taken from so many of a model's columns.</summary>
    public const int SampledColumns = 200;

    private static readonly string[] DoubtNames = [.. Enum.GetValues<Doubt>().Select(Labels.Reason)];

    public static string[] Quantities => ["interval", "rms", "stacking", "anomaly", "confidence"];

    public static Figure Velocity(LineSnapshot line, Viewport view, Query query)
    {
        string quantity = query.Choice("quantity", Quantities);
        string domain = query.Choice("domain", "time", "depth", "migrated");
        return domain == "migrated" ? MigratedPlots.UnderModel(line, view, quantity) : Velocity(line, view, quantity, domain == "depth");
    }

    /// <param name="colouredAs">Another model whose colour scale it takes, so that the two can be compared.</param>
    /// <param name="cellsOf">A finer picture whose cells it takes.</param>
    public static Figure Velocity(
        LineSnapshot line, Viewport view, string quantity, bool inDepth, VelocityModel? colouredAs = null, Raster? cellsOf = null)
    {
        var what = Quantity(quantity);
        if (line is not { Frame: { } frame, Image.Model: { Columns.IsEmpty: false } model })
            return new Figure(what.Title) { Empty = LineAxes.NoModel(line) };

        double unit = line.Unit.InMetres, scale = what.IsSpeed ? 1 / unit : 1;
        AlongLine<ModelColumn> places = model.Columns;
        (double from, double to) = (places.AlongAt(0), places.AlongAt(places.Count - 1));
        ModelColumn[] sample = places.Some(SampledColumns);
        PlotAxis y = inDepth ? new("Depth", line.Unit.Symbol, 0, Math.Max(1, sample.Max(c => c.Depth[^1]) / unit)) { Down = true }
            : PlotAxis.Time(model.Time);
        double half = places.Count > 1 ? (to - from) / (places.Count - 1) / 2 : frame.BinWidth;
        Partition columns = cellsOf?.Across ?? view.X.Cover((from - half) / unit, (to + half) / unit, half / unit / 2);
        Partition rows = cellsOf?.Down ?? view.Y.Cover(y.Min, y.Max, (y.Max - y.Min) / model.Time.Count / 3);

        float[] values = Raster.Blank(columns, rows);
        byte[] confidence = new byte[values.Length], doubts = new byte[values.Length];
        byte[]? sigma = model.HasSigma && (quantity is "interval" or "anomaly") ? new byte[values.Length] : null;
        for (int column = 0; column < columns.Count; column++)
        {
            (ModelColumn before, ModelColumn after, float share) = model.Around(columns.Centre(column) * unit);
            for (int row = 0; row < rows.Count; row++)
            {
                double at = rows.Centre(row);
                double time = inDepth ? double.Lerp(TimeAt(model, before, at * unit), TimeAt(model, after, at * unit), share) : at;
                if (!(time <= model.Time.Last))
                    continue;
                float Blend(float[] left, float[] right) =>
                    float.Lerp(model.Time.Interpolate(left, time), model.Time.Interpolate(right, time), share);
                int pixel = (column * rows.Count) + row;
                values[pixel] = (float)(scale * Blend(what.Of(before), what.Of(after)));
                confidence[pixel] = byte.CreateSaturating(0.5 + (255 * Blend(before.Confidence, after.Confidence)));
                sigma?[pixel] = byte.CreateSaturating(0.5 + (10 * Blend(before.SigmaPercent, after.SigmaPercent)));
                doubts[pixel] = (byte)(share < 0.5 ? before : after).Doubts[model.Time.Nearest(time)];
            }
        }

        // From the whole model, so that a colour keeps its meaning as the view moves.
        float[] whole =
            [.. (colouredAs is { Columns.IsEmpty: false } ? colouredAs.Columns.Some(SampledColumns) : sample).SelectMany(what.Of)];
        double low = scale * Raster.Percentile(whole, 0), high = scale * Raster.Percentile(whole, 1);
        bool fades = quantity != "confidence";
        return new Figure(what.Title)
        {
            Note = fades ? "hatched where confidence is low" : null,
            X = LineAxes.Along(line, frame),
            Y = y,
            Raster = Raster.Of(RasterStyle.Smooth, columns, rows, values) is { } raster
                ? raster with { Confidence = fades ? confidence : null, Sigma = sigma, Doubts = doubts, DoubtNames = DoubtNames }
                : null,
            Colours = Scale(line, quantity, low, high),
            Marks = Bodies(line, model, inDepth),
        };
    }

    public static (string Title, Func<ModelColumn, float[]> Of, bool IsSpeed) Quantity(string name) => name switch
    {
        "interval" => ("Interval velocity", column => column.Interval, true),
        "rms" => ("RMS velocity", column => column.Rms, true),
        "stacking" => ("Stacking velocity", column => column.Stacking, true),
        "confidence" => ("Confidence", column => column.Confidence, false),
        _ => ("Velocity anomaly", column => column.AnomalyPercent, false),
    };

    public static ColourScale Scale(LineSnapshot line, string quantity, double low, double high)
    {
        double widest = Math.Max(5, Math.Ceiling(Math.Max(-low, high)));
        return quantity switch
        {
            "anomaly" => new("Anomaly", "%", ColourMap.Diverging, -widest, widest),
            "confidence" => new("Confidence", "", ColourMap.Blues, 0, 1),
            _ => new("Velocity", LineAxes.Speed(line), ColourMap.Viridis, low, Math.Max(high, low * 1.05)),
        };
    }

    public static Figure Stack(LineSnapshot line, Viewport view, bool elevationOnly = false)
    {
        if (line is not { Frame: { } frame, Image: { Stack: { Traces.IsEmpty: false } stack } image })
            return new Figure("Stack") { Empty = LineAxes.NoModel(line) };
        Figure figure = elevationOnly
            ? Traces("Stack with elevation statics only", line, frame, stack.ElevationOnly(), view)
            : Traces("Stack", line, frame, stack, view);
        return figure with { Marks = Bodies(line, image.Model, inDepth: false) };
    }

    public static Figure Migrated(LineSnapshot line, DepthImage image, Viewport view)
    {
        if (line is not { Frame: { } frame, Image.Model: { } model })
            return new Figure("Depth image") { Empty = LineAxes.NoModel(line) };
        double first = image.Traces[0].Along;
        double step = image.Traces.Zip(image.Traces.Skip(1), (a, b) => b.Along - a.Along).Where(gap => gap > 0).DefaultIfEmpty(1).Min();
        Axis depth = new(line.Unit.FromMetres(image.Depth.First), line.Unit.FromMetres(image.Depth.Step), image.Depth.Count);
        StackSection section = new(depth, [.. image.Traces.Select(trace =>
            new StackTrace((int)Math.Round((trace.Along - first) / step), trace.Along, 1, trace.Samples))]);
        return Traces("Depth image", line, frame, section, view) with
        {
            Y = new("Depth", line.Unit.Symbol, depth.First, depth.Last) { Down = true },
            Marks = Bodies(line, model, inDepth: true),
        };
    }

    public static Figure Traces(string title, LineSnapshot line, LineFrame frame, StackSection stack, Viewport view)
    {
        // The stack's own spacing: the frame may have been binned anew since this model was made.
        (StackTrace first, StackTrace last) = (stack.Traces[0], stack.Traces[^1]);
        double width = last.Bin > first.Bin ? (last.Along - first.Along) / (last.Bin - first.Bin) : frame.BinWidth;
        var bins = new Axis(line.Unit.FromMetres(first.Along), line.Unit.FromMetres(width), last.Bin - first.Bin + 1);
        Decimation columns = view.X.Decimate(bins);
        Partition rows = view.Y.Cover(stack.Time);
        float[] values = Raster.Blank(columns.Pixels, rows);
        int drawn = -1;
        for (int index = 0; index < stack.Traces.Count; index++)
        {
            int bin = (int)Math.Round((stack.Traces.AlongAt(index) - first.Along) / width) - columns.First, column = bin / columns.Stride;
            if (bin < 0 || column == drawn || column >= columns.Count)
                continue;
            float[] samples = TraceLook.Finite(stack.Traces[index].Samples);
            TraceLook.Balance(samples);
            TraceLook.Reduce(samples, stack.Time, rows, values.AsSpan(column * rows.Count, rows.Count));
            drawn = column;
        }
        return new Figure(title)
        {
            X = LineAxes.Along(line, frame),
            Y = PlotAxis.Time(stack.Time),
            Raster = Raster.Of(RasterStyle.Smooth, columns.Pixels, rows, values),
            Colours = TraceLook.Scale(values),
        };
    }

    private static List<Mark> Bodies(LineSnapshot line, VelocityModel model, bool inDepth) =>
        [.. LineAxes.Marks(line, AlertKind.Velocity, "Check").Select(one =>
        {
            if (one.Finding.Body is not { } body || model.Columns.IsEmpty)
                return one.Mark;
            ModelColumn under = model.Around(body.PeakAlong).Before;
            double Height(double depth) => inDepth ? line.Unit.FromMetres(depth) : Math.Min(TimeAt(model, under, depth), model.Time.Last);

            // Alerts come from the live model, and another may find quite another size.
            string label = line.Refined is not null ? "Anomaly in the live model"
                : $"{Math.Abs(body.ChangePercent):0}% {(body.ChangePercent < 0 ? "slow" : "fast")}";
            return one.Mark with { Label = label, Y0 = Height(body.TopDepth), Y1 = Height(body.BottomDepth) };
        })];

    /// <summary>Below the column's last depth it runs on at the last velocity, and so passes the model's last time.</summary>
    private static double TimeAt(VelocityModel model, ModelColumn column, double depth)
    {
        if (column.Depth.Length < 2)
            return model.Time.First;
        int found = Array.BinarySearch(column.Depth, (float)depth);
        int below = Math.Clamp(found < 0 ? ~found : found, 1, column.Depth.Length - 1);
        double share = (depth - column.Depth[below - 1]) / Math.Max(1e-9, column.Depth[below] - column.Depth[below - 1]);
        return model.Time[below - 1] + (share * model.Time.Step);
    }
}
