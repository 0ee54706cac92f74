using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;

namespace Field.Realtime.Engine;

internal enum RecordUse { Production, Test }

/// <summary>A row of first-breaks.csv. With no time it takes a pick away, and with no number it is of the request's record.</summary>
internal sealed record BreakRow(int Channel, double? TimeS, int? Ffid = null);

/// <summary>A velocity pick. Its place is given on the map, or else along and across the line.</summary>
internal sealed record VelocityRow(double TimeS, double Speed, double[]? At = null, double? Along = null, double Across = 0);

/// <summary>
/// What the screen or <c>fieldqc correct</c> asks for, unchecked and with lengths in the survey's unit. It is the body of a route, so its
/// properties keep their names.
/// </summary>
internal sealed record CorrectionRequest : OperatorAction
{
    /// <summary>A record by its id.</summary>
    public int? Shot { get; init; }

    /// <summary>Records by their numbers.</summary>
    public int[] Records { get; init; } = [];

    public double? TimeShiftMs { get; init; }

    public double[]? Source { get; init; }

    public RecordUse? As { get; init; }

    public string? Label { get; init; }

    /// <summary>Takes what the box has measured on the records.</summary>
    public bool Adopt { get; init; }

    /// <summary>Takes what the box has measured on the records of this alert.</summary>
    public int? Alert { get; init; }

    public BreakRow[]? Picks { get; init; }

    /// <summary>A line of first breaks as it was drawn on the record: pairs of a trace's place, counted from 1, and a time.</summary>
    public double[][]? DrawnBreaks { get; init; }

    public VelocityRow? Velocity { get; init; }

    /// <summary>Pairs of offset and time, as is the next.</summary>
    public double[][]? TopMute { get; init; }

    public double[][]? InnerMute { get; init; }

    /// <summary>The low and the high cut.</summary>
    public double[]? Band { get; init; }

    /// <summary>The slowest and the fastest speed.</summary>
    public double?[]? Limits { get; init; }

    public StackVelocities? StackWith { get; init; }

    /// <summary>Takes back the corrections that all the rest describes: by their number, their records or their kind.</summary>
    public bool Undo { get; init; }

    public int? Number { get; init; }
}
