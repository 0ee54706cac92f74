namespace Field.Plots;

/// <summary>A receiver line's share of an axis on which several are laid end to end.</summary>
internal sealed record RulerLine(string Name, double From, double To);

/// <summary>Station, channel or record numbers against an axis, joined by straight lines.</summary>
/// <param name="Whole">It counts things that stand at whole positions, and means nothing between them.</param>
internal sealed record Ruler(string Label, bool Whole, double[] At, double[] Values)
{
    /// <summary>Those to which a place's number is given. A station has fractions, and an inline has none.</summary>
    public int Decimals { get; init; } = Whole ? 0 : 1;

    /// <summary>The numbers start again on each of these, so they label the axis while more than one is in view.</summary>
    public IReadOnlyList<RulerLine> Lines { get; init; } = [];

    public double ValueAt(double place)
    {
        if (At.Length == 1)
            return Values[0];
        int found = Array.BinarySearch(At, place);
        int after = Math.Clamp(found < 0 ? ~found : found, 1, At.Length - 1);
        return double.Lerp(Values[after - 1], Values[after], (place - At[after - 1]) / (At[after] - At[after - 1]));
    }

    /// <summary>The numbers of things at positions 1, 2, 3 and so on.</summary>
    public static Ruler Counting(string label, IEnumerable<int> numbers) =>
        Through(label, whole: true, [.. numbers.Select((number, index) => (index + 1.0, (double)number))], tolerance: 0);

    /// <summary>Keeps only the corners, so that a regular line of any length takes two points.</summary>
    public static Ruler Through(string label, bool whole, IReadOnlyList<(double At, double Value)> points, double tolerance)
    {
        var kept = new List<(double At, double Value)> { points[0] };
        double lowest = double.NegativeInfinity, highest = double.PositiveInfinity;
        for (int i = 1; i < points.Count; i++)
        {
            double slope = (points[i].Value - kept[^1].Value) / (points[i].At - kept[^1].At);
            if (slope < lowest || slope > highest)
            {
                kept.Add(points[i - 1]);
                lowest = double.NegativeInfinity;
                highest = double.PositiveInfinity;
            }
            double run = points[i].At - kept[^1].At, rise = points[i].Value - kept[^1].Value;
            lowest = Math.Max(lowest, (rise - tolerance) / run);
            highest = Math.Min(highest, (rise + tolerance) / run);
        }
        if (points.Count > 1)
            kept.Add(points[^1]);
        return new(label, whole, [.. kept.Select(point => point.At)], [.. kept.Select(point => point.Value)]);
    }
}
