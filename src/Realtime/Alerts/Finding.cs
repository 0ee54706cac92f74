using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Alerts;

/// <summary>The names, in lower case, are stored and exported.</summary>
internal enum AlertKind { Velocity, Coverage, Receiver, Misfire, Timing, Position, Noise, Intake, System, Contract, Polarity, Vibrator }

/// <summary>The names, in lower case, are stored and exported.</summary>
internal enum Severity { Notice, Warning, Alarm }

/// <summary>A stretch of line: its ends on the map, and their distances along the frame with the smaller first.</summary>
internal sealed record Stretch(Point From, Point To, double FromAlong, double ToAlong)
{
    /// <summary>On a patch it is a rectangle, with its ends at opposite corners.</summary>
    public double FromAcross { get; init; }

    public double ToAcross { get; init; }

    public static Stretch Over(PatchGrid grid, CellBox cells)
    {
        Point half = new(grid.Width / 2, grid.Height / 2);
        (Point from, Point to) = (grid.Centre(cells.First).Minus(half), grid.Centre(cells.Last).Plus(half));
        return new(grid.OnMap(from), grid.OnMap(to), from.X, to.X) { FromAcross = from.Y, ToAcross = to.Y };
    }

    public bool Overlaps(Stretch other) =>
        FromAlong <= other.ToAlong && ToAlong >= other.FromAlong && FromAcross <= other.ToAcross && ToAcross >= other.FromAcross;
}

/// <summary>A hole or a body on a patch: its worst place, its size, and the convex outline of it, all on the map.</summary>
internal sealed record Area(Point Peak, double SquareMetres, ImmutableArray<Point> Outline)
{
    /// <param name="peak">In the grid's own terms.</param>
    public static Area Of(PatchGrid grid, IReadOnlyCollection<Cell> cells, Point peak) => new(
        grid.OnMap(peak), cells.Count * grid.Width * grid.Height,
        [.. Plane.Hull(from cell in cells
                       from corner in new CellBox(default, new(1, 1)).Cells
                       select grid.Centre(cell).Plus(new((corner.Column - 0.5) * grid.Width, (corner.Row - 0.5) * grid.Height)))
            .Select(grid.OnMap)]);

    public bool Equals(Area? other) => (Peak, SquareMetres) == (other?.Peak, other?.SquareMetres) && Outline.SequenceEqual(other!.Outline);

    public override int GetHashCode() => Peak.GetHashCode();
}

/// <summary>A body of ground that departs from the background. <paramref name="ChangePercent"/> is negative where it is slow.</summary>
internal sealed record VelocityBody(
    Point Peak, double PeakAlong, double ChangePercent, double TopDepth, double BottomDepth, double PeakTime)
{
    /// <summary>Of every finding that has a body.</summary>
    public const string Key = "velocity body";

    /// <summary>It is no lens: the change is that of the ground beyond it against the ground before it.</summary>
    public bool IsStep { get; init; }

    /// <summary>The most two-way vertical time that it adds, or if negative saves. The data fix this better than its change.</summary>
    public double Delay { get; init; }

    /// <summary>It was found on a patch.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsAreal { get; init; }

    /// <summary>
    /// Where the true change is likely to lie. The model spreads a body's delay over more ground than it has, and on modelled lines
    /// shows from half to 1.25 times the change. A patch's looser prior spreads it further in depth: modelled lenses have shown from 0.4
    /// of their change, so the range allows for a third.
    /// </summary>
    public (double Least, double Most) RangePercent => (0.8 * Math.Abs(ChangePercent), (IsAreal ? 3 : 2) * Math.Abs(ChangePercent));
}

/// <summary>
/// A condition that holds now. A monitor lists all of its findings each time it is asked, and the alert board turns them into alerts.
/// Two findings have one cause when their keys are equal and their stretches, if they have them, overlap.
/// </summary>
/// <param name="Message">What is wrong, in the crew's words.</param>
/// <param name="Action">What to do about it.</param>
internal sealed record Finding(string Key, AlertKind Kind, Severity Severity, string Message, string Action)
{
    /// <summary>The shots at fault.</summary>
    public ImmutableArray<int> Ffids { get; init; } = [];

    /// <summary>
    /// The newest shot that showed it, since a record number may be used twice. A sensor's finding has none while the line's newest
    /// shot shows it, or it would change with every shot.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? ShotId { get; init; }

    /// <summary>Where it is mended in the set-up, the heading there.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? SetupGroup { get; init; }

    /// <summary>The channels at fault, as numbered in the newest shot that showed it.</summary>
    public ImmutableArray<int> Channels { get; init; } = [];

    /// <summary>The receivers at fault, or the source stations that would repair a hole.</summary>
    public ImmutableArray<Site> Sites { get; init; } = [];

    public Stretch? Stretch { get; init; }

    public Area? Area { get; init; }

    public VelocityBody? Body { get; init; }

    /// <summary>A second method's opinion of the body, which the message also tells of.</summary>
    public BodyCheck? Check { get; init; }

    /// <summary>Counts separate events under one cause, such as refused files. Any growth is news.</summary>
    public int Occurrences { get; init; }

    /// <summary>Names each separate thing at fault, such as a sensor or a spoilt record. A name that it did not have is news.</summary>
    public ImmutableArray<string> Cases { get; init; } = [];

    /// <summary>How bad it is, in any measure that is zero for no fault. <see cref="Extent"/> says what growth is news.</summary>
    public double Size { get; init; }

    /// <summary>The key of the vibrator's measure that shows it.</summary>
    public string? Measure { get; init; }

    /// <summary>The cases of a lasting condition, which every further record shares: one for each run of shot ids.</summary>
    public static ImmutableArray<string> RunsOf<T>(IReadOnlyDictionary<int, T> shots) =>
        [.. shots.Keys.Where(id => !shots.ContainsKey(id - 1)).Select((_, run) => $"run {run}")];

    /// <summary>Equality by value, which a record does not give its arrays.</summary>
    public bool SaysTheSameAs(Finding other) => ReferenceEquals(this, other)
        || (Ffids.SequenceEqual(other.Ffids) && Channels.SequenceEqual(other.Channels) && Sites.SequenceEqual(other.Sites)
            && Cases.SequenceEqual(other.Cases)
            && this with { Ffids = other.Ffids, Channels = other.Channels, Sites = other.Sites, Cases = other.Cases } == other);
}
