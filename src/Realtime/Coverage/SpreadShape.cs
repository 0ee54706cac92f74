using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>What a set of receivers forms on the ground: a line in order from end to end, or a patch. Far outliers are left out.</summary>
internal sealed class SpreadShape
{
    /// <param name="areInOrder">False where they come from many shots, so that their order means nothing.</param>
    public SpreadShape(IEnumerable<Point> receivers, bool areInOrder = true)
    {
        HashSet<Point> seen = new(receivers.TryGetNonEnumeratedCount(out int count) ? count : 0);
        Point[] all = [.. receivers.Where(seen.Add)];
        Point centre = Centre = new(all.Select(point => point.X).LowerMedian(), all.Select(point => point.Y).LowerMedian());
        double usual = all.Select(point => point.Minus(centre).Length()).LowerMedian();
        bool IsNear(Point point) => point.Minus(centre).Length() <= 8 * usual;
        Point[] listed = all.Length < 5 || all.All(IsNear) ? all : [.. all.Where(IsNear)];

        Point end = listed.MaxBy(point => point.Minus(centre).Length()), otherEnd = listed.MaxBy(point => point.Minus(end).Length());
        Point axis = end.Minus(otherEnd).Unit();
        Direction = axis = listed[^1].Minus(listed[0]).Dot(axis) < 0 ? new(-axis.X, -axis.Y) : axis;
        Length = end.Minus(otherEnd).Length();
        IsAreal = areInOrder && listed.Length >= 6 && HasLinesSideBySide(listed, axis, Length);

        // Cables may be plugged in either way round, so the channels' order holds only where it is the shorter walk.
        double Along(Point point) => point.Minus(centre).Dot(axis);
        bool needsNoSort = IsAreal || Enumerable.Range(1, listed.Length - 1).All(i => Along(listed[i - 1]) <= Along(listed[i]));
        Point[] sorted = needsNoSort ? listed : [.. listed.OrderBy(Along)];
        Points = needsNoSort || (areInOrder && Steps(listed).Sum() <= Steps(sorted).Sum()) ? listed : sorted;
    }

    public Point[] Points { get; }

    public Point Centre { get; }

    /// <summary>From one end to the other, the way the channels run.</summary>
    public Point Direction { get; }

    /// <summary>Between its farthest points.</summary>
    public double Length { get; }

    public bool IsAreal { get; }

    /// <summary>
    /// The mean distance between neighbours, with its likely error as a share of it. Null with one receiver.
    /// Long chords are measured because the rounding of coordinates cancels along them.
    /// </summary>
    public (double Metres, double Error)? Interval()
    {
        double[] steps = Steps(Points);
        if (steps.Length == 0)
            return null;
        double usual = steps.LowerMedian(), total = 0, scatter = 0;
        int count = 0;
        for (int first = 0, end; first < steps.Length; first = Math.Max(end, first + 1))
        {
            double walked = 0;
            for (end = first; end < steps.Length && end - first < 16 && Math.Abs(steps[end] - usual) <= 0.45 * usual; end++)
            {
                walked = walked + steps[end];
                scatter = scatter + Math.Pow(steps[end] - usual, 2);
            }
            double chord = Points[end].Minus(Points[first]).Length();
            total += chord > 0.97 * walked ? chord : walked;
            count += end - first;
        }
        return (total / count, Math.Sqrt(scatter / count) / total);
    }

    /// <summary>The direction of a patch's receiver lines, whichever way each is numbered.</summary>
    public Point LineDirection()
    {
        double[] steps = Steps(Points);
        double usual = steps.LowerMedian();
        Point sum = default;
        for (int i = 0; i < steps.Length; i++)
        {
            Point step = Points[i + 1].Minus(Points[i]);
            double agreement = sum == default ? 1 : step.Unit().Dot(sum.Unit());
            if (steps[i] < 1.45 * usual && Math.Abs(agreement) > 0.7)
                sum = sum.Plus(step, Math.Sign(agreement));
        }
        return sum.Unit();
    }

    /// <summary>
    /// The receivers averaged over a quarter of a spread to either side, which is where a split spread's midpoints gather.
    /// The window narrows toward the ends.
    /// </summary>
    public Point[] Smoothed(double spreadLength)
    {
        int last = Points.Length - 1;
        if (last < 4)
            return Points;
        double share = Math.Min(1, spreadLength / Math.Max(Length, 1e-3));
        int half = Math.Max(1, (int)(last * share / 4)), stride = Math.Max(1, half / 4);
        var smoothed = new List<Point>();
        for (int i = 1; ; i = Math.Min(i + stride, last - 1))
        {
            int reach = Math.Min(half, Math.Min(i, last - i));
            smoothed.Add(Plane.Mean(Points.AsSpan(i - reach, (2 * reach) + 1)));
            if (i == last - 1)
                return [.. smoothed];
        }
    }

    private static double[] Steps(Point[] points)
    {
        double[] steps = new double[points.Length - 1];
        for (int i = 0; i < steps.Length; i++)
            steps[i] = points[i + 1].Minus(points[i]).Length();
        return steps;
    }

    private static bool HasLinesSideBySide(Point[] points, Point axis, double length)
    {
        double[] steps = Steps(points);
        double usual = steps.LowerMedian();
        double width =
            points.Max(point => point.Minus(points[0]).Dot(axis.Left())) - points.Min(point => point.Minus(points[0]).Dot(axis.Left()));
        if (width < 0.9 * usual)
            return false;
        if (steps.Length * usual > 2.5 * length)
            return true;

        var runs = new List<(Point From, Point To, int Count)>();
        for (int first = 0, end = 0; end < points.Length; end++)
        {
            if (end == steps.Length || steps[end] > 1.9 * usual)
            {
                runs.Add((points[first], points[end], end - first + 1));
                first = end + 1;
            }
        }
        var longest = runs.MaxBy(run => run.Count);
        Point chord = longest.To.Minus(longest.From);
        int beside = runs.Where(run => run != longest && run.Count >= 3).Sum(run =>
        {
            // A line that crosses the longest has its middle on it, and its ends to the sides.
            double Aside(Point point) => Math.Abs(point.Minus(longest.From).Dot(chord.Unit().Left()));
            bool isBeside = run.From.Midway(run.To).Minus(longest.From).Dot(chord) / chord.Dot(chord) is > 0.1 and < 0.9
                && Aside(run.From) + Aside(run.To) > 1.8 * usual;
            return isBeside ? run.Count : 0;
        });
        return beside * 5 > points.Length;
    }
}
