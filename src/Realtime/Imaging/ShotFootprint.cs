using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>Where a shot's usable traces fall: enough to know which shots to read back for a stretch of line.</summary>
/// <param name="From">The midpoint at one end; as a point on the map it outlasts a change of frame. On a patch, a corner.</param>
/// <param name="Signature">Changes with all that the cube takes from the headers and the verdict, such as a new plan's elevations.</param>
internal readonly record struct ShotFootprint(int Id, Point From, Point To, double NearestOffset, long Signature)
{
    /// <summary>Null where the shot has no usable trace with a position.</summary>
    public static ShotFootprint? Of(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        (Point Place, double Along) from = (default, double.PositiveInfinity), to = (default, double.NegativeInfinity);
        double nearest = double.PositiveInfinity, right = double.PositiveInfinity, left = double.NegativeInfinity;
        long signature = Mix(0, header.Source);
        for (int trace = 0; trace < header.Traces.Length; trace++)
        {
            if (!verdict.IsTraceUsable(trace) || header.Midpoint(trace) is not { } midpoint || header.Offset(trace) is not { } offset)
                continue;
            nearest = Math.Min(nearest, offset);
            TraceVerdict judged = verdict.Traces[trace];
            signature = Mix(signature, header.Traces[trace].Receiver);
            signature = Mix(signature, trace, midpoint.X, midpoint.Y, offset, judged.ExpectedBreak, judged.FirstBreak, (int)judged.Faults);
            if (!frame.Admits(id, offset))
                continue;
            Footing footing = frame.Course.Locate(midpoint);
            (double along, right, left) = (footing.Along, Math.Min(right, footing.Across), Math.Max(left, footing.Across));
            (from, to) = (along < from.Along ? (midpoint, along) : from, along > to.Along ? (midpoint, along) : to);
        }
        if (frame.IsAreal && double.IsFinite(from.Along))
            (from.Place, to.Place) = (frame.Course.At(from.Along, right), frame.Course.At(to.Along, left));
        return double.IsFinite(from.Along) ? new ShotFootprint(id, from.Place, to.Place, nearest, signature) : null;
    }

    /// <summary>The supergathers that it may touch, with one to spare at each end.</summary>
    public (int First, int Last) Gathers(GatherLayout layout)
    {
        double a = layout.Frame.Along(From), b = layout.Frame.Along(To);
        return (layout.GatherAt(Math.Min(a, b)) - 1, layout.GatherAt(Math.Max(a, b)) + 1);
    }

    public CellBox Cells(PatchGrid grid) => CellBox.Of([grid.CellAt(grid.Local(From)), grid.CellAt(grid.Local(To))]);

    private static long Mix(long signature, Site site) =>
        Mix(signature, site.Elevation ?? double.NaN, site.Depth ?? 0, site.UpholeTime ?? 0, site.WaterDepth ?? 0, site.Static ?? 0);

    // HashCode differs from run to run, and a checkpoint outlasts one.
    private static long Mix(long signature, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            signature = unchecked((long.RotateLeft(signature, 23) * 1_000_003) + BitConverter.DoubleToInt64Bits(value));
        return signature;
    }
}
