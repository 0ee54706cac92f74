using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>Sources, receivers and fold on the survey's grid, with the shots that would fill the holes.</summary>
internal static class MapPlot
{
    private const int MarginPixels = 30;

    public static Figure Draw(LineSnapshot line, Viewport view, Query query)
    {
        MapColour colour = MapColour.Of(line, query);
        CoverageMap map = line.Coverage;
        (double X, double Y) Grid(Point point) => (line.Unit.FromMetres(point.X), line.Unit.FromMetres(point.Y));
        static IEnumerable<Point> Places(IEnumerable<Site> sites) =>
            sites.Where(site => site.Position is not null).Select(site => site.Position!.Value);

        // One shot with wild coordinates must not shrink the line to a dot.
        IEnumerable<ShotSummary> shots = line.Shots.Where(shot => shot.IsPlaced && line.Frame?.Strays.Contains(shot.Id) != true);
        IEnumerable<Site> fired = shots.Where(shot => shot.Faults == ShotFaults.None).Select(shot => shot.Source);

        // The map is drawn after every shot, so nothing as long as the line is copied.
        Bounds all = Places(line.Frame is { IsAreal: true } && colour.OfBins ? [] : map.Receivers)
            .Concat(Places(map.PlannedSources.Concat(fired))).Concat(map.Bins.Select(bin => bin.Centre))
            .Aggregate(Bounds.None, (bounds, place) => bounds.Join(place));
        if (all.IsEmpty)
            return new Figure("Map") { Empty = LineAxes.NoGeometry(line) };

        (double west, double south) = Grid(all.From);
        (double east, double north) = Grid(all.To);
        static double Margin(double length, VisibleRange side) => length * MarginPixels / Math.Max(72, side.Pixels - (2 * MarginPixels));
        double margin = Math.Max(1, Math.Max(Margin(east - west, view.X), Margin(north - south, view.Y)));
        PlotAxis x = new("Easting", line.Unit.Symbol, west - margin, east + margin);
        PlotAxis y = new("Northing", line.Unit.Symbol, south - margin, north + margin);
        var (from, to) = (view.X.Within(x), view.Y.Within(y));
        double pixel = Math.Max((from.To - from.From) / view.X.Pixels, (to.To - to.From) / view.Y.Pixels);

        // Equal scales show more of one axis than was asked for.
        bool InView((double X, double Y) p) => Math.Abs(p.X - ((from.From + from.To) / 2)) < pixel * (view.X.Pixels + 100) / 2
            && Math.Abs(p.Y - ((to.From + to.To) / 2)) < pixel * (view.Y.Pixels + 100) / 2;
        (long, long) Square((double X, double Y) p, double pixels) =>
            ((long)Math.Floor(p.X / pixel / pixels), (long)Math.Floor(p.Y / pixel / pixels));

        // On a 2D line everything stands on one stroke, so sources are drawn to one side of it and receivers to the other.
        bool areal = line.Frame is not { IsAreal: false };
        double heading = line.Frame is { } frame ? Math.Atan2(frame.Path[^1].Y - frame.Path[0].Y, frame.Path[^1].X - frame.Path[0].X) : 0;
        double side = Math.Cos(heading) < 0 ? -1 : 1;
        double[] Aside(double pixels) => [-pixels * side * Math.Sin(heading), -pixels * side * Math.Cos(heading)];
        Series Symbols(string name, SeriesStyle style, Tone tone, double aside, IEnumerable<Site> sites)
        {
            Site[] seen = [.. sites.Where(site => site.Position is { } at && InView(Grid(at)))
                .DistinctBy(site => Square(Grid(site.Position!.Value), areal ? 6 : 3))];
            return Series.Of(name, style, tone, Places(seen).Select(Grid)) with
            {
                Shift = areal ? null : Aside(aside),
                Labels = [.. seen.Select(Realtime.Alerts.Words.Place)],
            };
        }

        OrderedDictionary<(long, long), ((double X, double Y) At, double Value)> squares = [];
        foreach (var one in colour.Values.Select(one => (At: Grid(one.At), one.Value)).Where(one => InView(one.At)))
        {
            (long, long) square = Square(one.At, areal ? 4 : 2);
            if (!squares.TryGetValue(square, out var worst) || colour.Sign * one.Value < colour.Sign * worst.Value)
                squares[square] = one;
        }
        var shown = squares.Values;

        // On a patch the stations would hide the colours, until the view is close.
        bool hasSmallBins = line.Unit.FromMetres(line.Frame?.BinWidth ?? double.MaxValue) < 7 * pixel;
        bool isCrowded = areal && (!colour.OfBins || hasSmallBins);

        // Where bins are so small that some were left out, the others grow to close the gaps.
        double Drawn(double? metres)
        {
            double size = line.Unit.FromMetres(metres ?? 0);
            return size < 6 * pixel ? size + (5 * pixel) : size;
        }
        return new Figure("Map")
        {
            Note = areal ? null : "symbols are set beside the line",
            X = x,
            Y = y,
            EqualScales = true,
            Colours = colour.Scale,
            Series =
            [
                Series.Of("", SeriesStyle.Square, Tone.Ink, shown.Select(bin => bin.At)) with
                {
                    Values = [.. shown.Select(bin => bin.Value)],
                    Size = colour.OfBins ? Drawn(line.Frame?.BinWidth) : 7 * pixel,
                    Across = Aside(!colour.OfBins ? 4 : areal ? 0.5 + (Drawn(line.Frame?.CrossWidth) / pixel / 2) : 8),
                },
                Symbols("Receiver", SeriesStyle.Triangle, Tone.Muted, -17, isCrowded ? [] : map.Receivers),
                Symbols("Planned", SeriesStyle.Ring, Tone.Muted, 17, isCrowded ? [] : map.PlannedSources),
                Symbols(isCrowded ? "Newest shot" : "Shot", SeriesStyle.Dot, Tone.Accent, 17, isCrowded ? fired.TakeLast(1) : fired),
                Symbols("Flagged shot", SeriesStyle.Cross, Tone.Alarm, 17,
                    shots.Where(shot => shot.Faults != ShotFaults.None).Select(shot => shot.Source)),
                Symbols("Bad receiver", SeriesStyle.Triangle, Tone.Warning, -29,
                    ToDoList.Of(line).Open.Where(item => item.Kind == WorkKind.Sensor).SelectMany(item => item.Sites)),
                Symbols("To fire", SeriesStyle.Star, Tone.Pick, 32, ToDoList.Of(line).Shots.Select(shot => shot.Source)),
                .. ((AlertKind[])[AlertKind.Velocity, AlertKind.Coverage]).Select(kind => VolumePlots.Outlines(line, kind, Grid))
                    .Where(outline => outline.X.Length > 0),
            ],
            Marks = areal ? [] : [.. LineAxes.Marks(line, AlertKind.Coverage, "Hole").Select(hole =>
            {
                var (a, b) = (Grid(hole.Finding.Stretch!.From), Grid(hole.Finding.Stretch.To));
                double pad = 10 * pixel;
                return hole.Mark with
                {
                    X0 = Math.Min(a.X, b.X) - pad,
                    X1 = Math.Max(a.X, b.X) + pad,
                    Y0 = Math.Min(a.Y, b.Y) - (3 * pad),
                    Y1 = Math.Max(a.Y, b.Y) + (3 * pad),
                };
            })],
        };
    }
}
