using System.ComponentModel.DataAnnotations;

namespace Field.Acquisition.Geometry;

/// <summary>Whose positions hold where both the plan and a record's headers give them.</summary>
internal enum PositionSource { Plan, Headers }

/// <summary>The <c>[geometry]</c> section.</summary>
internal sealed record GeometrySettings
{
    /// <summary>Of the described spread, and of plan files that do not state their own. Metres if not given.</summary>
    public LengthUnit? Unit { get; init; }

    /// <summary>Null takes the plan's, unless it lies far from surveyed positions in the headers.</summary>
    public PositionSource? Positions { get; init; }

    public SpreadSettings Spread { get; init; } = new();
}

/// <summary>
/// The <c>[geometry.spread]</c> section: a regular layout, for records that carry none. Lengths are in the geometry's unit.
/// </summary>
internal sealed record SpreadSettings : IValidatableObject
{
    /// <summary>Between stations. It lays them on a straight line, and is not needed with station tables.</summary>
    [Range(0.01, 10_000.0)]
    public double? ReceiverInterval { get; init; }

    /// <summary>The record number of the first shot.</summary>
    [Range(0, int.MaxValue)]
    public int FirstRecord { get; init; } = 1;

    /// <summary>The station of channel 1 in the first shot. If not given, the records' own receiver stations are used, or else 1.</summary>
    [Range(-1e7, 1e7)]
    public double? FirstStation { get; init; }

    /// <summary>Of the first shot. If not given, the records' own source stations are used.</summary>
    [Range(-1e7, 1e7)]
    public double? FirstSourceStation { get; init; }

    [Range(-1e4, 1e4)]
    public double ShotStepStations { get; init; } = 1;

    /// <summary>How far the spread moves at each roll; 0 is a fixed spread.</summary>
    [Range(-1e4, 1e4)]
    public double RollStations { get; init; }

    [Range(1, 100_000)]
    public int RollEveryShots { get; init; } = 1;

    /// <summary>From one channel to the next; -1 where channel 1 is at the high end.</summary>
    [Range(-100.0, 100.0)]
    public double ChannelStepStations { get; init; } = 1;

    /// <summary>Repeat blows that are saved as records of their own.</summary>
    [Range(1, 1000)]
    public int RecordsPerShot { get; init; } = 1;

    [Range(1, 100_000)]
    public int? GapAfterChannel { get; init; }

    /// <summary>Stations left out after that channel, as around the source of a split spread.</summary>
    [Range(0.0, 1e4)]
    public double GapStations { get; init; } = 1;

    /// <summary>With <see cref="Shots"/>, it gives a planned fold.</summary>
    [Range(1, 100_000)]
    public int? Channels { get; init; }

    [Range(1, 100_000)]
    public int? Shots { get; init; }

    /// <summary>Of rising station numbers, clockwise from the grid's north.</summary>
    [Range(0.0, 360.0)]
    public double AzimuthDegrees { get; init; } = 90;

    /// <summary>The position of the first station.</summary>
    [Range(-1e9, 1e9)]
    public double OriginX { get; init; }

    [Range(-1e9, 1e9)]
    public double OriginY { get; init; }

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (ChannelStepStations == 0)
            yield return new("channel_step_stations cannot be 0");
        if (Shots is not null && (Channels is null || FirstSourceStation is null))
            yield return new("shots needs channels and first_source_station too, to give a planned fold");
        if (this != new SpreadSettings() && ReceiverInterval is null && FirstStation is null && FirstSourceStation is null)
            yield return new("a spread needs receiver_interval, or with station tables first_station or first_source_station");
    }
}
