using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Statics;

namespace Field.Office.Tables;

/// <summary>
/// The first breaks in pyGIMLi's unified format: a list of places in metres, then each time and its error with the numbers of its source
/// and receiver in that list, counted from 1. pyGIMLi draws the ground through every place, so all are on the surface, each once.
/// </summary>
/// <param name="picks">They are too many to keep, so they are read again for each pass.</param>
internal sealed class GimliPicks(LineSnapshot line, LineFrame frame, IEnumerable<FirstBreakPick> picks)
{
    /// <summary>Picks wander by about this share of a period with offset and noise, as the statics also assume.</summary>
    private const double ErrorPeriods = 1 / 16.0;

    /// <summary>A pick with no weight would have no finite error.</summary>
    private const double LeastWeight = 0.01;

    /// <summary>A line that leaves an axis of the grid by less than this slope is as long as its run on that axis, to 0.005%.</summary>
    private const double OnAxis = 0.01;

    /// <summary>With no velocity of the rock, only an uphole time can bring a shot to the surface.</summary>
    private readonly double rock = line.Image?.Statics?.Datum.Velocity ?? double.PositiveInfinity;

    /// <summary>A ray needs two places, and some time to pass between them.</summary>
    private IEnumerable<FirstBreakPick> Rays => picks.Where(pick =>
        pick.Header.Midpoint(pick.Trace) is not null && pick.Verdict.FirstBreak > 0
        && NearSurface.IsPastHole(pick.Header.Source, pick.Header.Offset(pick.Trace)!.Value));

    /// <summary>Nothing is written where no pick has a place.</summary>
    public void Write(TextWriter writer)
    {
        Dictionary<Point, float?> sources = [], receivers = [];
        foreach (FirstBreakPick ray in Rays)
        {
            sources.TryAdd(ray.Header.Source.Position!.Value, ray.Header.Source.Elevation);
            receivers.TryAdd(ray.Receiver.Position!.Value, ray.Receiver.Elevation);
        }
        if (sources.Count == 0)
            return;
        Point[] onMap = [.. sources.Keys.Union(receivers.Keys)];
        Func<Point, Point> project = Projection(onMap);
        Dictionary<Point, Point> placeOf = onMap.ToDictionary(at => at, at => Rounded(project(at)));
        Point[] places = [.. placeOf.Values.Distinct().OrderBy(place => (place.X, place.Y))];
        Dictionary<Point, int> numbers = places.Index().ToDictionary(place => place.Item, place => place.Index + 1);
        int NumberOf(Site site) => placeOf.TryGetValue(site.Position!.Value, out Point place) ? numbers[place] : throw Changed();
        var rows = Rays.Select(ray => (Ray: ray, Source: NumberOf(ray.Header.Source), Receiver: NumberOf(ray.Receiver)))
            .Where(row => row.Source != row.Receiver);
        long count = rows.LongCount();
        if (count == 0)
            return;

        Dictionary<Point, double> ground = Ground(places, Surveyed(sources, placeOf), Surveyed(receivers, placeOf));
        writer.WriteLine($"{places.Length} # shot/geophone points\n{(frame.IsAreal ? "#x y z" : "#x y")}");
        foreach (Point place in places)
        {
            double[] cells = frame.IsAreal ? [place.X, place.Y, ground[place]] : [place.X, ground[place]];
            writer.WriteLine(string.Join(' ', cells.Select(cell => Spelling.Number(cell, 2))));
        }
        writer.WriteLine($"{count} # measurements\n#s g t err");
        foreach ((FirstBreakPick ray, int source, int receiver) in rows)
        {
            writer.WriteLine($"{source} {receiver} {Spelling.Number(AtSurface(ray), 5)} {Spelling.Number(ErrorOf(ray), 6)}");
            count--;
        }
        if (count != 0)
            throw Changed();
    }

    private static IOException Changed() => new("a damaged shot read differently the second time; export again");

    private static Point Rounded(Point place) => new(Math.Round(place.X, 2) + 0.0, Math.Round(place.Y, 2) + 0.0);

    private static double ErrorOf(FirstBreakPick pick) =>
        double.MaxNumber(pick.Header.SampleInterval, pick.DominantHz > 0 ? ErrorPeriods / pick.DominantHz : 0)
        / Math.Sqrt(double.MaxNumber(pick.Verdict.Weight, LeastWeight));

    private static Dictionary<Point, double> Surveyed(Dictionary<Point, float?> elevations, Dictionary<Point, Point> placeOf) =>
        elevations.Where(one => one.Value is not null).GroupBy(one => placeOf[one.Key], one => (double)one.Value!.Value)
            .ToDictionary(place => place.Key, place => place.Average());

    private double AtSurface(FirstBreakPick pick) => pick.Verdict.FirstBreak
        + NearSurface.UpTheHole(pick.Header.Source, isSource: true, rock) + NearSurface.UpTheHole(pick.Receiver, isSource: false, rock);

    /// <summary>A line that was surveyed along an axis, as with a tape, keeps the surveyor's numbers.</summary>
    private Func<Point, Point> Projection(Point[] places)
    {
        double width = places.Max(at => at.X) - places.Min(at => at.X), height = places.Max(at => at.Y) - places.Min(at => at.Y);
        if (frame.IsAreal)
            return at => at;
        if (height <= OnAxis * width)
            return at => new(at.X, 0);
        return width <= OnAxis * height ? at => new(at.Y, 0) : at => new(frame.Along(at), 0);
    }

    /// <summary>
    /// Each place's elevation. A line's ground runs through its receivers, since a shot may stand to one side, on other ground. Only
    /// beyond them does a shot's own elevation count.
    /// </summary>
    private Dictionary<Point, double> Ground(Point[] places, Dictionary<Point, double> sources, Dictionary<Point, double> receivers)
    {
        double first = receivers.Keys.Select(place => place.X).DefaultIfEmpty(double.PositiveInfinity).Min();
        double last = receivers.Keys.Select(place => place.X).DefaultIfEmpty(double.NegativeInfinity).Max();
        Dictionary<Point, double> known = new(receivers);
        foreach ((Point place, double elevation) in sources.Where(one => frame.IsAreal || one.Key.X < first || one.Key.X > last))
            known.TryAdd(place, elevation);
        Point[] profile = [.. places.Where(known.ContainsKey)];
        double[] distances = [.. profile.Select(place => place.X)];
        return places.ToDictionary(place => place, place => known.TryGetValue(place, out double own) ? own : Between(place));

        double Between(Point place)
        {
            if (profile.Length == 0)
                return 0;
            if (frame.IsAreal)
                return known[profile.MinBy(place.DistanceTo)];
            int after = ~Array.BinarySearch(distances, place.X);
            if (after == 0 || after == profile.Length)
                return known[profile[after == 0 ? 0 : ^1]];
            double share = (place.X - distances[after - 1]) / (distances[after] - distances[after - 1]);
            return double.Lerp(known[profile[after - 1]], known[profile[after]], share);
        }
    }
}
