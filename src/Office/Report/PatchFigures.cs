using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;

namespace Field.Office.Report;

/// <summary>The report's maps of a patch, with grid north up. <paramref name="detail"/> scales their pixels each way.</summary>
internal sealed class PatchFigures(LineSnapshot line, LineFrame frame, double detail)
{
    private const double Height = 380;

    private readonly PatchGrid grid = new(frame);
    private readonly Dictionary<Cell, FoldBin> bins = line.Coverage.Bins.ToDictionary(bin => new Cell(bin.Number, bin.Row));

    public Html Fold() => Map(
        new(ColourScale.Rising, 0, Math.Max(1, bins.Values.Max(bin => bin.Fold))), "Usable fold", AlertKind.Coverage,
        bin => bins.TryGetValue(bin, out FoldBin known) ? known.Fold : null, "Usable traces in each bin, with any holes outlined.");

    /// <summary>At the time of the strongest body, or a third of the way down.</summary>
    public Html Anomaly(LineImage image, PatchVolume volume)
    {
        double time = Bodies(line).FirstOrDefault()?.PeakTime ?? image.Model.Time.Last / 3;
        Dictionary<Cell, double?> values = volume.Cells.Cells.ToDictionary(cell => cell, cell =>
            volume.ColumnOf(cell) is { } column && image.Model.Time.Interpolate(column.Confidence, time) >= 0.5
                ? image.Model.Time.Interpolate(column.AnomalyPercent, time) : (double?)null);
        double reach = Math.Max(6, Math.Ceiling(values.Values.Max(value => Math.Abs(value ?? 0))));
        return Map(
            new(ColourScale.SlowToFast, -reach, reach, Levels: 59), "Slow or fast (%)", AlertKind.Velocity,
            bin => values.GetValueOrDefault(volume.Grid.CellOf(bin)),
            $"Interval velocity against the background at {time:0.00} s, where confidence is at least one half.");
    }

    /// <summary>The standing velocity alerts' bodies, the strongest first.</summary>
    public static IEnumerable<VelocityBody> Bodies(LineSnapshot line) => Repairs.Standing(line, AlertKind.Velocity)
        .Select(alert => alert.Finding.Body).OfType<VelocityBody>().OrderByDescending(body => Math.Abs(body.Delay));

    private Html Map(ColourScale scale, string title, AlertKind outlined, Func<Cell, double?> valueOf, string caption)
    {
        Point low = new(bins.Values.Min(bin => bin.Centre.X), bins.Values.Min(bin => bin.Centre.Y));
        Point high = new(bins.Values.Max(bin => bin.Centre.X), bins.Values.Max(bin => bin.Centre.Y));
        double unit = 1.05 * Math.Max((high.X - low.X + frame.BinWidth) / Plot.Width, (high.Y - low.Y + frame.BinWidth) / Height);
        double west = low.Midway(high).X - (unit * Plot.Width / 2), north = low.Midway(high).Y + (unit * Height / 2), pixel = unit / detail;
        Picture picture = new((int)(detail * Plot.Width), (int)(detail * Height), scale.Palette);
        foreach (Cell at in new CellBox(default, new(picture.Width - 1, picture.Height - 1)).Cells)
        {
            if (valueOf(grid.BinAt(grid.Local(new(west + ((at.Column + 0.5) * pixel), north - ((at.Row + 0.5) * pixel))))) is { } value)
                picture.Set(at.Column, at.Row, scale.Index(value));
        }
        double toUnit = 1 / line.Unit.InMetres;
        Plot plot = new Plot(
            Ruler.Round($"X ({line.Unit.Symbol})", west, west + (unit * Plot.Width), 7, toUnit),
            Ruler.Round("", north - (unit * Height), north, 6, toUnit), Height).Image(picture).Bar(scale, title);
        foreach (Area area in Repairs.Standing(line, outlined).Select(alert => alert.Finding.Area).OfType<Area>())
            plot.Line("limit", area.Outline.Append(area.Outline[0]).Select(corner => (corner.X, corner.Y)));
        return plot.Figure($"{caption} Grid north is up.");
    }
}
