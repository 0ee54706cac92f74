namespace Field.Acquisition;

/// <summary>The surveyor's name for a place. <paramref name="Line"/> is empty where the record gives only a point number.</summary>
internal readonly record struct Station(string Line, double Point, int Index = 1);

/// <summary>What is known of where a source or receiver stood, in metres and seconds. Null means not given, which is not zero.</summary>
internal readonly record struct Site
{
    // A line keeps several for each shot and station. As nullable fields they would take 96 bytes, and like this they take 64.
    private readonly Point position;
    private readonly string? line;
    private readonly double point;
    private readonly int index;
    private readonly float elevation, depth, upholeTime, waterDepth, supplied;
    private readonly Parts given;

    [Flags]
    private enum Parts { None = 0, Position = 1, Station = 2, Elevation = 4, Depth = 8, UpholeTime = 16, WaterDepth = 32, Static = 64 }

    public Point? Position
    {
        get => Get(Parts.Position, position);
        init => position = Set(Parts.Position, value, ref given);
    }

    public Station? Station
    {
        get => Get(Parts.Station, new Station(line!, point, index));
        init => (line, point, index) = Set(Parts.Station, value, ref given);
    }

    /// <summary>Of the surface, upward.</summary>
    public float? Elevation
    {
        get => Get(Parts.Elevation, elevation);
        init => elevation = Set(Parts.Elevation, value, ref given);
    }

    /// <summary>Below the surface: a shot hole, or the tow depth.</summary>
    public float? Depth
    {
        get => Get(Parts.Depth, depth);
        init => depth = Set(Parts.Depth, value, ref given);
    }

    public float? UpholeTime
    {
        get => Get(Parts.UpholeTime, upholeTime);
        init => upholeTime = Set(Parts.UpholeTime, value, ref given);
    }

    public float? WaterDepth
    {
        get => Get(Parts.WaterDepth, waterDepth);
        init => waterDepth = Set(Parts.WaterDepth, value, ref given);
    }

    /// <summary>The surveyor's or the office's shift to their datum. Negative is earlier.</summary>
    public float? Static
    {
        get => Get(Parts.Static, supplied);
        init => supplied = Set(Parts.Static, value, ref given);
    }

    private static T Set<T>(Parts part, T? value, ref Parts given) where T : struct
    {
        given = value is null ? given & ~part : given | part;
        return value.GetValueOrDefault();
    }

    private T? Get<T>(Parts part, T value) where T : struct => (given & part) != 0 ? value : null;
}
