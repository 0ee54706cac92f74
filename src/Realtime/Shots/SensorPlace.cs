using Field.Acquisition;

namespace Field.Realtime.Shots;

/// <summary>Names a receiver from shot to shot: by its station, or else its position, or else its channel.</summary>
internal readonly record struct SensorPlace(string? Line, double First, double Second)
{
    public bool IsChannel => double.IsInfinity(Second);

    public static SensorPlace Of(TraceHeader trace) => trace.Receiver switch
    {
        { Station: { } station } => new(station.Line, station.Point, 0),
        { Position: { } position } => new(null, Math.Round(position.X, 1), Math.Round(position.Y, 1)),
        _ => OfChannel(trace),
    };

    public static SensorPlace OfChannel(TraceHeader trace) => new(null, trace.Channel, double.PositiveInfinity);
}
