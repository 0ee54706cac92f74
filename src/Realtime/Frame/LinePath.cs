using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>Where a point lies against a path: metres along it, and metres to its left.</summary>
internal readonly record struct Footing(double Along, double Across);

/// <summary>
/// Straight pieces between points, each with its distance along the line. As with a surveyor's chainage, the distances may be
/// stretched a little against the map, which is how bins are kept on their midpoints. Beyond its ends it runs straight on.
/// </summary>
internal sealed class LinePath
{
    private const int PiecesPerLeaf = 4;

    private readonly Piece[] pieces;

    /// <summary>A binary tree of circles: node n has children 2n and 2n + 1, and holds all pieces under it.</summary>
    private readonly (Point Centre, double Radius)[] circles;

    public LinePath(ImmutableArray<Point> points, ImmutableArray<double> distances)
    {
        Points = points;
        Distances = distances;
        pieces = new Piece[points.Length - 1];
        for (int i = 0; i < pieces.Length; i++)
        {
            Point chord = points[i + 1].Minus(points[i]);
            pieces[i] = new(points[i], chord.Unit(), chord.Length(), distances[i], (distances[i + 1] - distances[i]) / chord.Length());
        }
        circles = new (Point, double)[pieces.Length + 2];
        Enclose(1, 0, pieces.Length);
    }

    /// <summary>At least two, no two neighbours alike.</summary>
    public ImmutableArray<Point> Points { get; }

    /// <summary>Of each point, rising.</summary>
    public ImmutableArray<double> Distances { get; }

    /// <summary>With true distances. A point that repeats the one before is left out.</summary>
    public static LinePath Through(IEnumerable<Point> points, double firstDistance = 0) => Continue([], [], points, firstDistance);

    /// <summary>Against the nearest point of the path.</summary>
    public Footing Locate(Point point)
    {
        int nearest = 0;
        if (pieces.Length > 1)
        {
            double miss = double.PositiveInfinity;
            Search(point, 1, 0, pieces.Length, ref nearest, ref miss);
        }
        ref readonly Piece piece = ref pieces[nearest];
        Point arm = point.Minus(piece.Start);
        double part = arm.Dot(piece.Direction), across = arm.Dot(piece.Direction.Left());
        double within = Math.Clamp(part, 0, piece.Length), beyond = part - within, along = piece.Distance + (within * piece.Scale);
        return beyond == 0 || (beyond < 0 ? nearest == 0 : nearest == pieces.Length - 1)
            ? new(along + beyond, across)
            : new(along, Math.CopySign(new Point(beyond, across).Length(), across));
    }

    public Point At(double along, double across = 0)
    {
        int found = Distances.BinarySearch(along);
        ref readonly Piece piece = ref pieces[Math.Clamp(found < 0 ? ~found - 1 : found, 0, pieces.Length - 1)];
        double within = Math.Clamp(along - piece.Distance, 0, piece.Length * piece.Scale);
        double part = (within / piece.Scale) + (along - piece.Distance - within);
        return piece.Start.Plus(piece.Direction, part).Plus(piece.Direction.Left(), across);
    }

    /// <summary>The same path walked the other way, so that every distance changes its sign.</summary>
    public LinePath Reversed() => new([.. Points.Reverse()], [.. Distances.Reverse().Select(distance => -distance)]);

    /// <summary>The same up to a distance, and from there through other points.</summary>
    public LinePath Diverted(double from, IEnumerable<Point> onward)
    {
        int kept = Distances.Count(distance => distance < from - 1e-3);
        return kept == 0
            ? Through([At(from - 1), At(from), .. onward], from - 1)
            : Continue([.. Points[..kept], At(from)], [.. Distances[..kept], from], onward, 0);
    }

    /// <summary>The same course with shifts added to its distances: interpolated between those given, and level beyond them.</summary>
    public LinePath Shifted(IReadOnlyList<(double Along, double Shift)> shifts)
    {
        var points = ImmutableArray.CreateBuilder<Point>();
        var distances = ImmutableArray.CreateBuilder<double>();
        double previous = double.NegativeInfinity;
        int next = 0;
        foreach (double along in Distances.Concat(shifts.Count == 1 ? [] : shifts.Select(shift => shift.Along)).Order())
        {
            if (along - previous < 1e-4)
                continue;
            while (next < shifts.Count && shifts[next].Along < along)
                next++;
            var (a, b) = (shifts[Math.Max(next - 1, 0)], shifts[Math.Min(next, shifts.Count - 1)]);
            points.Add(At(previous = along));
            distances.Add(along + (a == b ? a.Shift : double.Lerp(a.Shift, b.Shift, (along - a.Along) / (b.Along - a.Along))));
        }
        return new(points.ToImmutable(), distances.ToImmutable());
    }

    private static LinePath Continue(List<Point> points, List<double> distances, IEnumerable<Point> onward, double firstDistance)
    {
        foreach (Point point in onward)
        {
            double step = points.Count == 0 ? 0 : point.Minus(points[^1]).Length();
            if (points.Count > 0 && step < 1e-3)
                continue;
            distances.Add(points.Count == 0 ? firstDistance : distances[^1] + step);
            points.Add(point);
        }
        return points.Count > 1 ? new([.. points], [.. distances]) : Through([points[0], points[0].Plus(new(1, 0))], firstDistance);
    }

    private (Point Centre, double Radius) Enclose(int node, int first, int end)
    {
        Point centre = Points[first].Midway(Points[end]);
        if (end - first <= PiecesPerLeaf)
        {
            double radius = 0;
            foreach (Point point in Points.AsSpan(first, end - first + 1))
                radius = Math.Max(radius, point.Minus(centre).Length());
            return circles[node] = (centre, radius);
        }
        int middle = (first + end) / 2;
        var (a, b) = (Enclose(2 * node, first, middle), Enclose((2 * node) + 1, middle, end));
        return circles[node] = (centre, Math.Max(a.Centre.Minus(centre).Length() + a.Radius, b.Centre.Minus(centre).Length() + b.Radius));
    }

    private void Search(Point point, int node, int first, int end, ref int nearest, ref double miss)
    {
        if (end - first <= PiecesPerLeaf)
        {
            for (int i = first; i < end; i++)
            {
                Point arm = point.Minus(pieces[i].Start);
                double distance = arm.Plus(pieces[i].Direction, -Math.Clamp(arm.Dot(pieces[i].Direction), 0, pieces[i].Length)).Length();
                if (distance < miss || (distance == miss && i < nearest))
                {
                    nearest = i;
                    miss = distance;
                }
            }
            return;
        }
        int middle = (first + end) / 2, left = 2 * node, right = left + 1;
        double toLeft = point.Minus(circles[left].Centre).Length() - circles[left].Radius;
        double toRight = point.Minus(circles[right].Centre).Length() - circles[right].Radius;
        if (toLeft <= toRight && toLeft <= miss)
            Search(point, left, first, middle, ref nearest, ref miss);
        if (toRight <= miss)
            Search(point, right, middle, end, ref nearest, ref miss);
        if (toLeft > toRight && toLeft <= miss)
            Search(point, left, first, middle, ref nearest, ref miss);
    }

    /// <param name="Scale">Distance along the line for each metre on the map.</param>
    private readonly record struct Piece(Point Start, Point Direction, double Length, double Distance, double Scale);
}
