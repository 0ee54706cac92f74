namespace Field.Acquisition;

/// <summary>
/// Names the shot that a trace from a gather belongs to: by record number, or else by time, or else by where the source stood. The parts
/// that are not used are zero. Keys sort as the shots were fired, as far as the headers tell that. They are stored in job folders.
/// </summary>
/// <param name="Ticks">Of the shot's time.</param>
/// <param name="Point">The source's station.</param>
internal readonly record struct ShotKey(int Number = 0, long Ticks = 0, double Point = 0, double X = 0, double Y = 0) : IComparable<ShotKey>
{
    /// <summary>Tells apart the shots at different places that were given one number or one time.</summary>
    public int Part { get; init; }

    public int CompareTo(ShotKey other) =>
        (Number, Ticks, Point, X, Y, Part).CompareTo((other.Number, other.Ticks, other.Point, other.X, other.Y, other.Part));

    public bool IsBefore(ShotKey other) => CompareTo(other) < 0;
}
