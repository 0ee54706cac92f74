namespace Field.Acquisition;

/// <summary>The surveyor's name for a place. <paramref name="Line"/> is empty where the record gives only a point number.</summary>
internal readonly record struct Station(string Line, double Point, int Index = 1);

/// <summary>What is known of where a source or receiver stood, in metres and seconds. Null means not given, which is not zero.</summary>
internal readonly record struct Site
{
    public Point? Position { get; init; }

    public Station? Station { get; init; }

    /// <summary>Of the surface, upward.</summary>
    public float? Elevation { get; init; }

    /// <summary>Below the surface: a shot hole, or the tow depth.</summary>
    public float? Depth { get; init; }

    public float? UpholeTime { get; init; }

    public float? WaterDepth { get; init; }
}
