using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Imaging;

/// <summary>Where a shot's usable traces fall: enough to know which shots to read back for some supergathers.</summary>
/// <param name="From">The midpoint at one end; as a point on the map it outlasts a change of frame. On a patch, a corner.</param>
/// <param name="Signature">Changes with all that the cube takes from the headers and the verdict, such as a new plan's elevations.</param>
internal readonly record struct ShotFootprint(int Id, int Ffid, Point From, Point To, double NearestOffset, long Signature)
{
    /// <summary>Null where the shot has no usable trace with a position.</summary>
    public static ShotFootprint? Of(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        Bounds midpoints = Bounds.None;
        Point from = default, to = default;
        double nearest = double.PositiveInfinity;
        long signature = Mix(Mix(0, header.Source), header.Delay);
        for (int trace = 0; trace < header.Traces.Length; trace++)
        {
            if (!verdict.IsTraceUsable(trace) || header.Midpoint(trace) is not { } midpoint || header.Offset(trace) is not { } offset)
                continue;
            nearest = Math.Min(nearest, offset);
            TraceVerdict judged = verdict.Traces[trace];
            signature = Mix(signature, header.Traces[trace].Receiver);
            signature = Mix(signature, trace, midpoint.X, midpoint.Y, offset, judged.ExpectedBreak, judged.FirstBreak, (int)judged.Faults);
            signature = Mix(signature, judged.Weight);
            if (!frame.Admits(id, offset))
                continue;
            Point place = frame.Local(midpoint);
            if (place.X < midpoints.From.X)
                from = midpoint;
            if (place.X > midpoints.To.X)
                to = midpoint;
            midpoints = midpoints.Join(place);
        }
        if (midpoints.IsEmpty)
            return null;
        return frame.IsAreal
            ? new ShotFootprint(id, header.Ffid, frame.OnMap(midpoints.From), frame.OnMap(midpoints.To), nearest, signature)
            : new ShotFootprint(id, header.Ffid, from, to, nearest, signature);
    }

    /// <summary>The supergathers that it may touch. A line may bend as it grows, so it has one to spare at each end.</summary>
    public CellBox Cells(GatherLayout layout)
    {
        CellBox cells = layout.CellsOver(Bounds.None.Join(layout.Frame.Local(From)).Join(layout.Frame.Local(To)));
        return layout.IsAreal ? cells : layout.Centres.Widen(cells, 1);
    }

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
