using Field.Office.Sections;
using Field.Office.Tables;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Office.Report;

/// <summary>The report's pictures of the stack and the model. <paramref name="detail"/> scales their pixels each way.</summary>
internal sealed class SectionFigures(LineSnapshot line, ModelGrid grid, Ruler along, double detail)
{
    private readonly Ruler cdps =
        Ruler.Round("CDP", along.Start, along.End, 10, grid.Cdps.Rate / grid.Frame.BinWidth, grid.Cdps.At(0), finest: 1);
    private readonly VelocityModel model = grid.Model;

    public bool ShowsCdps { get; init; } = true;

    public Html Stack() => Stack(grid.Image.Stack,
        "Brute stack with the model's stacking velocities, filtered and gained. Peaks are black; empty bins are white.");

    /// <summary>A compact report has no room for it.</summary>
    public Html BareStack() => detail < 1 || grid.Image.Stack.Traces is not [{ Bare: not null }, ..] ? default
        : Stack(grid.Image.Stack.Bare(), "The same stack with elevation statics only.");

    public Html Interval()
    {
        float[] values = [.. model.Columns.SelectMany(column => column.Interval)];
        double low = Percentile(values, 0.002), high = Math.Max(Percentile(values, 0.998), low * 1.01);
        var scale = new ColourScale(ColourScale.Rising, line.Unit.FromMetres(low), line.Unit.FromMetres(high));
        return Section(model.Time, 190).Image(Paint(scale, column => column.Interval, 1 / line.Unit.InMetres, isFaded: true))
            .Bar(scale, $"Interval velocity ({line.Unit.Symbol}/s)").Figure("Interval velocity, paler where confidence is below one half.");
    }

    public Html Anomaly()
    {
        double reach =
            Math.Max(6, Math.Ceiling(Percentile(model.Columns.SelectMany(column => column.AnomalyPercent).Select(Math.Abs), 0.999)));
        var scale = new ColourScale(ColourScale.SlowToFast, -reach, reach, Levels: 59);
        Plot plot = Section(model.Time, 190).Image(Paint(scale, column => column.AnomalyPercent, 1, isFaded: true))
            .Bar(scale, "Slow or fast (%)");
        foreach (Alert alert in Repairs.Standing(line, AlertKind.Velocity))
        {
            if (alert.Finding is not { Stretch: { } stretch, Body: { } body })
                continue;
            float[] depths = grid.InTime(column => column.Depth, body.PeakAlong, model.Time);
            double TimeAt(double depth) => model.Time[depths.Count(above => above < depth)];
            plot.Box("body", $"Alert {alert.Id}", stretch.FromAlong, stretch.ToAlong, TimeAt(body.TopDepth), TimeAt(body.BottomDepth));
        }
        return plot.Figure("Interval velocity against the line's background: orange is slow and blue is fast.");
    }

    public Html Confidence()
    {
        var scale = new ColourScale(ColourScale.Blues, 0, 1);
        Doubt[] doubts = [.. model.Columns.SelectMany(column => column.Doubts)];
        string reasons = Spelling.List(doubts.Where(doubt => doubt != Doubt.None).CountBy(doubt => doubt)
            .OrderByDescending(pair => pair.Value)
            .Where(pair => pair.Value >= 0.005 * doubts.Length)
            .Select(pair => $"{LineTables.Reason(pair.Key)} ({100.0 * pair.Value / doubts.Length:0}%)"));
        return Section(model.Time, 130).Image(Paint(scale, column => column.Confidence, 1, isFaded: false)).Bar(scale, "Confidence")
            .Figure("Confidence. At 0 the model only repeats its background."
                + (reasons == "" ? "" : $" It is low for these reasons, by share of the section: {reasons}."));
    }

    /// <summary>The median along the line at a few round times.</summary>
    public Html Table()
    {
        string speed = $"({line.Unit.Symbol}/s) ";
        double Median(Func<ModelColumn, float[]> quantity, double time) =>
            Percentile(model.Columns.Select(column => model.Time.Interpolate(quantity(column), time)), 0.5);
        string Length(Func<ModelColumn, float[]> quantity, double time) =>
            line.Unit.FromMetres(Median(quantity, time)) is var value && Math.Abs(value) < 100 ? $"{value:0.0}" : $"{value:N0}";
        return Html.Table(
            ["Two-way time (s) ", $"Depth ({line.Unit.Symbol}) ", $"Interval {speed}", $"RMS {speed}", $"Stacking {speed}", "Confidence "],
            Ruler.Round("", 0, model.Time.Last, 11).Ticks.Skip(1).Select(tick => new object[]
            {
                $"{tick.At:0.0#}", Length(c => c.Depth, tick.At), Length(c => c.Interval, tick.At), Length(c => c.Rms, tick.At),
                Length(c => c.Stacking, tick.At), $"{Median(c => c.Confidence, tick.At):0.00}",
            }));
    }

    private Html Stack(StackSection stack, string caption)
    {
        if (stack.Traces.IsEmpty)
            return default;
        int bins = (int)Math.Round((along.End - along.Start) / grid.Frame.BinWidth);
        int width = Math.Clamp(bins, 1, (int)(1200 * detail)), height = Math.Min(stack.Time.Count, (int)(1000 * detail));
        float[] sums = new float[width * height];
        int[] counts = new int[sums.Length];
        foreach (StackTrace trace in stack.Traces)
        {
            int x = Math.Min((int)(along.Share(trace.Bin * grid.Frame.BinWidth) * width), width - 1);
            for (int i = 0; i < stack.Time.Count; i++)
            {
                int pixel = ((int)((long)i * height / stack.Time.Count) * width) + x;
                sums[pixel] += trace.Samples[i];
                counts[pixel]++;
            }
        }
        float[] means = [.. sums.Zip(counts, (sum, count) => sum / count)];
        double clip = Percentile(means.Where(mean => mean != 0).Select(Math.Abs), 0.98);
        var scale = new ColourScale(ColourScale.Greys, -clip, clip, Levels: detail < 1 ? 13 : 41);
        var picture = new Picture(width, height, scale.Palette);
        for (int pixel = 0; pixel < means.Length; pixel++)
            picture.Set(pixel % width, pixel / width, scale.Index(means[pixel]));
        return Section(stack.Time, 370).Image(picture).Figure(caption);
    }

    private Plot Section(Axis time, double height) =>
        new Plot(along, Ruler.Round("Two-way time (s)", time.Last, time.First, (int)(height / 26)), height).Over(ShowsCdps ? cdps : null);

    private Picture Paint(ColourScale scale, Func<ModelColumn, float[]> quantity, double factor, bool isFaded)
    {
        var picture = new Picture((int)(600 * detail), (int)(200 * detail), scale.Palette);
        double first = model.Columns[0].Along, last = model.Columns[^1].Along;
        double margin = Math.Max((last - first) / model.Columns.Count, grid.Frame.BinWidth);
        for (int x = 0; x < picture.Width; x++)
        {
            double at = double.Lerp(along.Start, along.End, (x + 0.5) / picture.Width);
            for (int y = 0; y < picture.Height && at >= first - margin && at <= last + margin; y++)
            {
                double time = double.Lerp(model.Time.First, model.Time.Last, (y + 0.5) / picture.Height);
                picture.Set(x, y,
                    scale.Index(model.Sample(quantity, at, time) * factor, isFaded ? model.Sample(c => c.Confidence, at, time) : 1));
            }
        }
        return picture;
    }

    private static double Percentile(IEnumerable<float> values, double share) =>
        Robust.Quantile(values.Select(value => (double)value), share, QuantileRule.Lower) is var at && double.IsNaN(at) ? 1 : at;
}
