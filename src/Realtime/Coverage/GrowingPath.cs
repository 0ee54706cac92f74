using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// Lays the path ahead of the midpoints as a line grows at either end: it follows the receivers round bends and takes up any drift of
/// the bins. Only the part that no midpoint has reached is changed, so that nothing need be binned again.
/// </summary>
internal sealed class GrowingPath(LinePath path, double binWidth, UsualSpread spread)
{
    private const int ShotsPerDriftCheck = 6;

    private readonly End[] ends = [new(1), new(-1)];

    /// <summary>
    /// In each bin the midpoint farthest to the left, and to the right: the first that a bend would draw into another bin.
    /// </summary>
    private readonly Dictionary<(int Bin, bool IsLeft), (Point Point, double Distance)> outliers = [];

    public LinePath Path { get; private set; } = path;

    private double LookAhead => spread.Length / 4;

    /// <summary>How far back from an end a bend can draw midpoints.</summary>
    private int WatchedBins => (int)(2 * spread.Length / binWidth);

    /// <summary>Call before a shot is binned. False where a bend could not be followed without moving midpoints to other bins.</summary>
    public bool Follow(SpreadShape shape)
    {
        Point[] guide = shape.Smoothed(spread.Length);
        if (Path.Locate(guide[0]).Along > Path.Locate(guide[^1]).Along)
            guide = [.. guide.Reverse()];
        return Steer(ends[0], guide) & Steer(ends[1], [.. guide.Reverse()]);
    }

    /// <summary>Fixes the path as far as these midpoints reach.</summary>
    public void Hold(ReadOnlySpan<BinnedTrace> traces, Point source, ReadOnlySpan<Point> receivers)
    {
        foreach (ref readonly BinnedTrace trace in traces)
        {
            foreach (End end in ends)
                end.Reach = Math.Max(end.Reach, end.Sign * trace.Footing.Along);
            double distance = Math.Abs(trace.Footing.Across);
            if (distance > binWidth / 8)
            {
                ref var outlier = ref CollectionsMarshal.GetValueRefOrAddDefault(outliers, (trace.Bin, trace.Footing.Across > 0), out _);
                if (distance > outlier.Distance)
                    outlier = (source.Midway(receivers[trace.Receiver]), distance);
            }
        }
        if (outliers.Count > 16 * WatchedBins)
        {
            foreach (var key in outliers.Keys.Where(key => ends.All(end => (end.Reach / binWidth) - (end.Sign * key.Bin) > WatchedBins)))
                outliers.Remove(key);
        }
    }

    /// <summary>
    /// Call after <see cref="Hold"/>. Where several shots agree that the leading midpoints are off centre, bins ahead are moved.
    /// </summary>
    public void TakeUpDrift(ReadOnlySpan<BinnedTrace> traces)
    {
        foreach (End end in ends)
        {
            if (end.Reach < end.CheckedReach + (binWidth / 2))
                continue;
            end.CheckedReach = end.Reach;
            BinPhase shot = default;
            foreach (ref readonly BinnedTrace trace in traces)
            {
                if (end.Sign * trace.Footing.Along > Math.Max(end.DriftFrom, end.Reach - (8 * binWidth)))
                    shot.Add(trace.Footing.Along / binWidth);
            }
            if (shot.Count > 0)
                end.Drift.Add(shot.Error);
            if (end.Drift.Count < ShotsPerDriftCheck)
                continue;
            if (end.Drift.Coherence > 0.8 && Math.Abs(end.Drift.Error) > 0.1)
            {
                double from = end.Reach + binWidth, to = end.DriftFrom = from + (4 * binWidth), shift = -end.Drift.Error * binWidth;
                Path = Path.Shifted(end.Sign > 0 ? [(from, 0), (to, shift)] : [(-to, shift), (-from, 0)]);
            }
            end.Drift = default;
        }
    }

    /// <param name="guide">The smoothed receivers, in order toward this end.</param>
    private bool Steer(End end, Point[] guide)
    {
        double Along(Point point) => end.Sign * Path.Locate(point).Along;
        Point lead = guide[^1];
        if (end.Track is [.., var last] && (lead.Minus(last).Length() < binWidth || Along(lead) < Along(last) - (binWidth / 2)))
            return true;
        end.Track.Add(lead);
        while (end.Track.Count > 2 && (lead.Minus(end.Track[1]).Length() >= LookAhead || end.Track.Count > 1000))
            end.Track.RemoveAt(0);
        if (double.IsInfinity(end.Reach))
            return true;

        Point[] Onward(double from)
        {
            Point[] ahead = [.. guide.SkipWhile(point => Along(point) < from + (LookAhead / 2))];

            // Behind a boat, or a source that pulls its spread, no receiver lies ahead; the nearest one's track shows the way.
            Point heading = lead.Minus(end.Track[0]);
            return ahead.Length > 0 || heading.Length() < LookAhead / 2
                ? ahead
                : [lead.Plus(heading.Unit(), from + LookAhead - Along(lead))];
        }

        double miss = Onward(end.Reach + binWidth).Select(point => Math.Abs(Path.Locate(point).Across)).DefaultIfEmpty().Max();
        if (miss <= FrameFit.Tolerance(binWidth, spread))
            return true;
        LinePath Diverted(double from)
        {
            // It leaves the old path on a tangent.
            Point[] bend = Plane.Rounded([Path.At(end.Sign * from), Path.At(end.Sign * (from + (LookAhead / 6))), .. Onward(from)]);
            return end.Sign > 0 ? Path.Diverted(from, bend) : Path.Reversed().Diverted(from, bend).Reversed();
        }
        for (double margin = binWidth; margin < 2 * LookAhead; margin *= 2)
        {
            if (Diverted(end.Reach + margin) is var diverted && KeepsBins(diverted, end))
            {
                Path = diverted;
                return true;
            }
        }
        if (miss < LookAhead)
            return true;
        Path = Diverted(end.Reach + binWidth);
        outliers.Clear();
        return false;
    }

    private bool KeepsBins(LinePath diverted, End end)
    {
        int front = (int)Math.Round(end.Sign * end.Reach / binWidth);
        for (int back = -1; back <= WatchedBins; back++)
        {
            int bin = front - (end.Sign * back);
            foreach (bool isLeft in (ReadOnlySpan<bool>)[true, false])
            {
                if (outliers.TryGetValue((bin, isLeft), out var outlier)
                    && end.Sign * diverted.Locate(outlier.Point).Along > end.Reach + 1e-6)
                    return false;
            }
        }
        return true;
    }

    /// <summary>One end of the line. Its distances are multiplied by its sign, so that outward is always upward.</summary>
    private sealed class End(int sign)
    {
        public BinPhase Drift;

        public int Sign => sign;

        public double Reach { get; set; } = double.NegativeInfinity;

        public double CheckedReach { get; set; } = double.NegativeInfinity;

        /// <summary>Where the last correction of drift is complete.</summary>
        public double DriftFrom { get; set; } = double.NegativeInfinity;

        /// <summary>Recent places of the leading receiver.</summary>
        public List<Point> Track { get; } = [];
    }
}
