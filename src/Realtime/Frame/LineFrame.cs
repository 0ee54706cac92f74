using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>
/// The line as a path on the map, with distance along it in metres. Bin n is centred at n bin widths along;
/// distances and bin numbers may be negative. Beyond its ends the path runs straight on.
/// </summary>
internal sealed record LineFrame
{
    public LinePath Course { get; init; } = LinePath.Through([new(0, 0)]);

    /// <summary>The course's points. Setting them lays a course with distance 0 at the first; in general it need not be there.</summary>
    public ImmutableArray<Point> Path
    {
        get => Course.Points;
        init => Course = LinePath.Through(value);
    }

    /// <summary>Half the receiver interval.</summary>
    public required double BinWidth { get; init; }

    public double ReceiverInterval => 2 * BinWidth;

    /// <summary>
    /// While this stays the same, so do the bins of all midpoints placed so far. A change means that they are binned anew.
    /// </summary>
    public int Generation { get; init; }

    /// <summary>A 3D patch. Its path is straight, and runs along the receiver lines.</summary>
    public bool IsAreal { get; init; }

    /// <summary>Of a patch's bins, across the receiver lines. Null on a 2D line.</summary>
    public double? CrossWidth { get; init; }

    public SurveyUnit Unit { get; init; } = SurveyUnit.Metres;

    /// <summary>A longer offset can only come from a wrong coordinate.</summary>
    public double MaxOffset { get; init; } = double.PositiveInfinity;

    /// <summary>The shots that lie far from all the others.</summary>
    public ImmutableHashSet<int> Strays { get; init; } = [];

    public StationScale Stations { get; init; } = StationScale.None;

    /// <summary>What <see cref="StationAt"/> counts: "station", or "source station" where only the sources have numbers.</summary>
    public string StationWord => Stations.OfSources ? "source station" : "station";

    /// <summary>Whether a trace belongs in a bin. Wild coordinates are kept out, so that they cannot blow up the grid.</summary>
    public bool Admits(int shotId, double offset) => offset <= MaxOffset && (Strays.IsEmpty || !Strays.Contains(shotId));

    public int BinOf(double along) => (int)Math.Floor((along / BinWidth) + 0.5);

    public int RowOf(double across) => CrossWidth is { } width ? (int)Math.Floor((across / width) + 0.5) : 0;

    /// <summary>The distance along the path of its nearest point.</summary>
    public double Along(Point point) => Course.Locate(point).Along;

    public Point At(double along) => Course.At(along);

    /// <summary>Metres along and across. A line is a grid of one row, so all its places are at 0 across.</summary>
    public Point Local(Point place)
    {
        Footing footing = Course.Locate(place);
        return new(footing.Along, IsAreal ? footing.Across : 0);
    }

    public Point OnMap(Point local) => Course.At(local.X, local.Y);

    /// <summary>Null where no station numbers are known.</summary>
    public double? StationAt(double along) => Stations.At(along);

    /// <summary>A stretch of line in the crew's words, to follow "at" in a sentence.</summary>
    public string Describe(double from, double to)
    {
        if ((StationAt(from), StationAt(to)) is not ({ } a, { } b))
            return from == to ? $"{Unit.Describe(from)} along the line" : $"{Unit.Describe(from)} to {Unit.Describe(to)} along the line";
        (a, b) = (Math.Round(Math.Min(a, b)) + 0.0, Math.Round(Math.Max(a, b)) + 0.0);
        return a == b ? $"{StationWord} {a}" : $"{StationWord}s {a} to {b}";
    }
}
