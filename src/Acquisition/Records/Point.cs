namespace Field.Acquisition;

/// <summary>A place on the survey's grid, in metres whatever the survey's own unit.</summary>
internal readonly record struct Point(double X, double Y)
{
    public double DistanceTo(Point other) => double.Hypot(other.X - X, other.Y - Y);

    public Point Midway(Point other) => new((X + other.X) / 2, (Y + other.Y) / 2);
}
