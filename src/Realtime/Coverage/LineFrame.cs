using Field.Acquisition;

namespace Field.Realtime.Coverage;

/// <summary>
/// The line as a path on the map, with distance along it in metres. Bin n is centred at n bin widths along;
/// distances and bin numbers may be negative. Beyond its ends the path runs straight on.
/// </summary>
internal sealed record LineFrame
{
    /// <summary>At least two points, no two neighbours alike. Distance 0 is at the first.</summary>
    public required ImmutableArray<Point> Path { get; init; }

    /// <summary>Half the receiver interval.</summary>
    public required double BinWidth { get; init; }

    /// <summary>While this stays the same, so do the bins of all midpoints placed so far. A change means that they are binned anew.</summary>
    public int Generation { get; init; }

    /// <summary>A 3D patch: it has an areal fold grid and no velocity model.</summary>
    public bool IsAreal { get; init; }

    public SurveyUnit Unit { get; init; } = SurveyUnit.Metres;

    public int BinOf(double along) => (int)Math.Floor((along / BinWidth) + 0.5);

    /// <summary>The distance along the path of its nearest point.</summary>
    public double Along(Point point)
    {
        double start = 0, best = 0, bestMiss = double.PositiveInfinity;
        for (int i = 1; i < Path.Length; i++)
        {
            Point from = Path[i - 1], to = Path[i];
            double length = from.DistanceTo(to);
            double part = (((point.X - from.X) * (to.X - from.X)) + ((point.Y - from.Y) * (to.Y - from.Y))) / length;
            part = Math.Clamp(part, i == 1 ? double.MinValue : 0, i == Path.Length - 1 ? double.MaxValue : length);
            double miss = point.DistanceTo(Between(from, to, part / length));
            if (miss < bestMiss)
                (best, bestMiss) = (start + part, miss);
            start += length;
        }
        return best;
    }

    public Point At(double along)
    {
        for (int i = 1; ; i++)
        {
            double length = Path[i - 1].DistanceTo(Path[i]);
            if (along <= length || i == Path.Length - 1)
                return Between(Path[i - 1], Path[i], along / length);
            along -= length;
        }
    }

    /// <summary>A stretch of line in the crew's words, to follow "at" in a sentence.</summary>
    public string Describe(double from, double to) => $"{Unit.Describe(from)} to {Unit.Describe(to)} along the line";

    private static Point Between(Point from, Point to, double share) =>
        new(from.X + (share * (to.X - from.X)), from.Y + (share * (to.Y - from.Y)));
}
