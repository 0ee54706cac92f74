using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>One trace, as the spread and offset plots need it. Lengths are metres along the line, NaN with no position.</summary>
internal readonly record struct SpreadTrace(
    int Channel, long Station, float Receiver, float Midpoint, float Offset, float Rms, float Noise, TraceFaults Faults, bool Usable);

/// <summary>Shots' traces without their samples, read from the journal as plots ask for them.</summary>
internal sealed class SpreadRows
{
    private const int TracesPerPlot = 600_000;

    private readonly ShotCache<SpreadTrace[]> cache = new(capacity: 800_000, row => row.Length);

    /// <summary>How many shots one plot may use.</summary>
    public static int Most(LineSnapshot line) =>
        (int)Math.Clamp(TracesPerPlot * (long)line.Shots.Count / Math.Max(1, line.TraceCount), 8, 2048);

    /// <summary>A station in a third of the memory.</summary>
    public static long KeyOf(Station station) =>
        ((long)station.Line.GetHashCode(StringComparison.Ordinal) << 32) + (long)Math.Round(station.Point * 100);

    public (SpreadTrace[]?[] Rows, bool Partial) Get(ILineView view, LineSnapshot line, Decimation shots) => cache.Get(line, shots, shot =>
    {
        if (view.ReadHeaders(shot.Id) is not var (header, verdict))
            return null;
        float Along(Point? point) => point is { } at && line.Frame is { } frame ? (float)frame.Along(at) : float.NaN;
        var row = new SpreadTrace[header.Traces.Length];
        for (int i = 0; i < row.Length; i++)
        {
            TraceVerdict trace = verdict.Traces[i];
            (int channel, Site receiver) = header.Traces[i];
            row[i] = new(channel, receiver.Station is { } station ? KeyOf(station) : 0, Along(receiver.Position), Along(header.Midpoint(i)),
                (float)(header.Offset(i) ?? double.NaN), trace.Rms, trace.Noise, trace.Faults, verdict.IsTraceUsable(i));
        }
        return row;
    });
}
