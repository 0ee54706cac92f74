using Field.Acquisition;
using Field.Realtime.Coverage;
using Field.Realtime.Quality;
using Field.Realtime.Semblance;

namespace Field.Realtime.Imaging;

/// <summary>Where a shot's usable traces fall: enough to know which shots to read back for a stretch of line.</summary>
/// <param name="From">The midpoint at one end; as a point on the map it outlasts a change of frame.</param>
/// <param name="Signature">Changes when the shot's positions or usable traces do.</param>
internal readonly record struct ShotFootprint(int Id, Point From, Point To, double NearestOffset, long Signature)
{
    /// <summary>Null where the shot has no usable trace with a position.</summary>
    public static ShotFootprint? Of(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        (Point Place, double Along) from = (default, double.PositiveInfinity), to = (default, double.NegativeInfinity);
        double nearest = double.PositiveInfinity;
        long signature = 0;
        for (int trace = 0; trace < header.Traces.Length; trace++)
        {
            if (!verdict.IsTraceUsable(trace) || header.Midpoint(trace) is not { } midpoint || header.Offset(trace) is not { } offset)
                continue;
            nearest = Math.Min(nearest, offset);
            signature = unchecked((signature * 1_000_003) + trace + BitConverter.DoubleToInt64Bits(midpoint.X + (2 * midpoint.Y) + offset));
            if (!frame.Admits(id, offset))
                continue;
            double along = frame.Along(midpoint);
            (from, to) = (along < from.Along ? (midpoint, along) : from, along > to.Along ? (midpoint, along) : to);
        }
        return double.IsFinite(from.Along) ? new ShotFootprint(id, from.Place, to.Place, nearest, signature) : null;
    }

    /// <summary>The supergathers that it may touch, with one to spare at each end.</summary>
    public (int First, int Last) Gathers(GatherLayout layout)
    {
        double a = layout.Frame.Along(From), b = layout.Frame.Along(To);
        return (layout.GatherAt(Math.Min(a, b)) - 1, layout.GatherAt(Math.Max(a, b)) + 1);
    }
}
