using Field.Acquisition;

namespace Field.Realtime.Coverage;

/// <summary>Arithmetic on points and directions of the map.</summary>
internal static class Plane
{
    public static Point Minus(this Point a, Point b) => new(a.X - b.X, a.Y - b.Y);

    public static Point Plus(this Point a, Point direction, double times = 1) => new(a.X + (times * direction.X), a.Y + (times * direction.Y));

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

    /// <summary>The lower of the two middle values of an even number; NaN of none.</summary>
    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? double.NaN : sorted[(sorted.Length - 1) / 2];
    }
}
