using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>Arithmetic on points and directions of the map.</summary>
internal static class Plane
{
    public static Point Minus(this Point a, Point b) => new(a.X - b.X, a.Y - b.Y);

    public static Point Plus(this Point a, Point direction, double times = 1) =>
        new(a.X + (times * direction.X), a.Y + (times * direction.Y));

    public static double Dot(this Point a, Point b) => (a.X * b.X) + (a.Y * b.Y);

    /// <summary>A quarter turn anticlockwise.</summary>
    public static Point Left(this Point direction) => new(-direction.Y, direction.X);

    /// <summary>Several times quicker than <see cref="Point.DistanceTo"/>, and safe for coordinates of earthly size.</summary>
    public static double Length(this Point a) => Math.Sqrt(a.Dot(a));

    /// <summary>East, for a direction of no length.</summary>
    public static Point Unit(this Point a) => a.Length() is > 0 and var length ? new(a.X / length, a.Y / length) : new(1, 0);

    public static Point Toward(this Point from, Point to, double share) => from.Plus(to.Minus(from), share);

    public static Point Mean(ReadOnlySpan<Point> points)
    {
        Point sum = default;
        foreach (Point point in points)
            sum = sum.Plus(point.Minus(points[0]));
        return points[0].Plus(sum, 1.0 / points.Length);
    }

    /// <summary>The convex hull, anticlockwise (Andrew, 1979).</summary>
    public static Point[] Hull(IEnumerable<Point> points)
    {
        Point[] sorted = [.. points.Distinct().OrderBy(point => (point.X, point.Y))];
        return [.. Chain(sorted), .. Chain(Enumerable.Reverse(sorted))];

        static IEnumerable<Point> Chain(IEnumerable<Point> ordered)
        {
            List<Point> chain = [];
            foreach (Point next in ordered)
            {
                while (chain is [.., var before, var last] && last.Minus(before).Left().Dot(next.Minus(last)) <= 1e-6)
                    chain.RemoveAt(chain.Count - 1);
                chain.Add(next);
            }
            return chain.SkipLast(1);
        }
    }

    /// <summary>
    /// Cuts each corner twice (Chaikin's method) and keeps the ends. At a sharp corner, one bin would take a whole wedge
    /// of the midpoints outside it and lose a wedge of those inside.
    /// </summary>
    public static Point[] Rounded(Point[] points) => points.Length < 3 ? points : Cut(Cut(points));

    private static Point[] Cut(Point[] points) =>
    [
        points[0],
        .. Enumerable.Range(1, points.Length - 2)
            .SelectMany(i => new[] { points[i].Toward(points[i - 1], 0.25), points[i].Toward(points[i + 1], 0.25) }),
        points[^1],
    ];
}
