using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;

namespace Field.Plots;

/// <summary>The offsets and azimuths of the usable traces in one bin of a patch, or in a square of bins about it.</summary>
internal sealed class BinPlots
{
    private const int MostDots = 200, Classes = 20, Petals = 24;

    /// <summary>Hundreds of shots' headers are read for one place, so only new shots are read while it stays the same.</summary>
    private readonly Dictionary<ShotSummary, Point[]> read = new(ReferenceEqualityComparer.Instance);

    private (CellBox Bins, int Generation) held;

    public Figure Draw(string name, ILineView source, LineSnapshot line, Query query)
    {
        string title = name == "azimuths" ? "Azimuths" : "Offsets";
        int reach = query.Whole("reach", 0, 16) ?? 0;
        if (line.Frame is not { IsAreal: true } frame || (query.Number("x"), query.Number("y")) is not ({ } x, { } y))
            return new Figure(title) { Empty = line.Shots.IsEmpty ? LineAxes.NoShot : "Touch a bin on a patch's map." };
        PatchGrid grid = new(frame);
        double unit = line.Unit.InMetres;
        Point place = new(x * unit, y * unit);
        Cell bin = grid.BinAt(grid.Local(place));
        CellBox bins = new CellBox(bin, bin).Widened(reach);
        if (held != (bins, frame.Generation))
            read.Clear();
        held = (bins, frame.Generation);
        double farthest = line.Coverage.Bins.Select(one => (double)one.FarOffset).Where(double.IsFinite).DefaultIfEmpty(1).Max();
        double near = (farthest / 2) + ((reach + 1) * (grid.Width + grid.Height));
        Point[] offsets = [.. line.Shots.Where(shot => shot.IsPlaced && shot.Source.Position?.DistanceTo(place) <= near)
            .SelectMany(shot => read.GetValueOrDefault(shot) ?? (read[shot] = OffsetsIn(source, shot.Id, grid, bins)))];
        Figure figure = new(title) { Note = $"{offsets.Length} traces, {PatchGrid.Describe(bin)}" };
        double most = farthest / unit, step = most / Classes;
        if (name == "azimuths")
        {
            return figure with
            {
                X = new("East of source", line.Unit.Symbol, -1.05 * most, 1.05 * most),
                Y = new("North", line.Unit.Symbol, -1.05 * most, 1.05 * most),
                EqualScales = true,
                Series = [offsets.Length > MostDots ? Rose(offsets, most)
                    : Series.Of("", SeriesStyle.Dot, Tone.Accent, offsets.Select(one => (one.X / unit, one.Y / unit)))],
            };
        }
        ILookup<int, Point> classes = offsets.ToLookup(one => Math.Min((int)(one.Length() / unit / step), Classes - 1));
        return figure with
        {
            Note = null,
            X = new("Offset", line.Unit.Symbol, 0, most),
            Y = new("Traces", "", 0, 1 + classes.Select(some => some.Count()).DefaultIfEmpty().Max()),
            Series = [Series.Of("", SeriesStyle.Area, Tone.Accent,
                Enumerable.Range(0, 2 * Classes).Select(end => ((end + 1) / 2 * step, (double)classes[end / 2].Count())))],
        };
    }

    // Each petal is as long as its share of the traces, and the longest reaches the longest offset.
    private static Series Rose(Point[] offsets, double radius)
    {
        ILookup<int, Point> petals = offsets.ToLookup(one => (int)(((Math.Atan2(one.Y, one.X) / Math.Tau) + 1) * Petals) % Petals);
        double perTrace = radius / petals.Max(petal => petal.Count());
        (double, double) Tip(int petal, int edge)
        {
            (double north, double east) = Math.SinCos(Math.Tau * (petal + edge) / Petals);
            double length = perTrace * petals[petal].Count();
            return (east * length, north * length);
        }
        return Series.Of("", SeriesStyle.Line, Tone.Accent,
            Enumerable.Range(0, Petals).SelectMany(petal => (IEnumerable<(double, double)>)[(0, 0), Tip(petal, 0), Tip(petal, 1), (0, 0)]));
    }

    private static Point[] OffsetsIn(ILineView source, int id, PatchGrid grid, CellBox bins) =>
        source.ReadHeaders(id) is not var (header, verdict) ? [] :
        [
            .. Enumerable.Range(0, header.Traces.Length)
                .Where(i => verdict.IsTraceUsable(i) && header.Midpoint(i) is { } midpoint && bins.Holds(grid.BinAt(grid.Local(midpoint))))
                .Select(i => header.Traces[i].Receiver.Position!.Value.Minus(header.Source.Position!.Value)),
        ];
}
