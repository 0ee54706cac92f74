using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>A rectangle in metres along and across the frame, with the lesser corner first. On a line it has no width.</summary>
internal readonly record struct Bounds(Point From, Point To)
{
    /// <summary>It holds nothing, and joining it to another changes nothing.</summary>
    public static Bounds None { get; } =
        new(new(double.PositiveInfinity, double.PositiveInfinity), new(double.NegativeInfinity, double.NegativeInfinity));

    public bool IsEmpty => From.X > To.X;

    public static Bounds Along(double from, double to) => new(new(from, 0), new(to, 0));

    /// <summary>The greater of the distances along and across to another; negative or zero where they overlap.</summary>
    public double Gap(Bounds other) =>
        Math.Max(Math.Max(From.X - other.To.X, other.From.X - To.X), Math.Max(From.Y - other.To.Y, other.From.Y - To.Y));

    public Point Nearest(Point place) => new(Math.Clamp(place.X, From.X, To.X), Math.Clamp(place.Y, From.Y, To.Y));

    public Bounds Join(Point place) => Join(new Bounds(place, place));

    public Bounds Join(Bounds other) => new(
        new(Math.Min(From.X, other.From.X), Math.Min(From.Y, other.From.Y)),
        new(Math.Max(To.X, other.To.X), Math.Max(To.Y, other.To.Y)));
}
