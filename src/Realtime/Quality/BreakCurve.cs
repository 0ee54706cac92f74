using Field.Realtime.Numerics;

namespace Field.Realtime.Quality;

/// <summary>Gives every trace the break that its neighbours expect: a robust local line on each side of the earliest arrival.</summary>
internal static class BreakCurve
{
    private const int Reach = 4;

    public static void Fit(Gather gather)
    {
        var traces = gather.Traces;
        foreach (int[] cable in gather.Spread.Cables)
        {
            FitCable(gather, cable);
            bool dropped = false;
            foreach (int i in cable)
            {
                if (Math.Abs(traces[i].Break - traces[i].Expected) > 1.5 * gather.Period)
                    (traces[i].Break, dropped) = (double.NaN, true);
            }
            if (dropped)
                FitCable(gather, cable);
        }
        if (!traces.Any(trace => double.IsNaN(trace.Expected)))
            return;

        // A cable with no pick of its own follows the others.
        double[] offsets = gather.Spread.Offsets;
        var curve = OffsetCurve.Through(traces.Select((trace, i) => (offsets[i], trace.Break)), gather.Spread.Interval);
        double usual = Robust.Median(traces.Select(trace => trace.Break));
        for (int i = 0; i < traces.Length; i++)
        {
            if (double.IsNaN(traces[i].Expected))
                traces[i].Expected = curve is not null && double.IsFinite(offsets[i]) ? Math.Max(0, curve.At(offsets[i])) : usual;
        }
    }

    private static void FitCable(Gather gather, int[] cable)
    {
        int[] picked = Array.FindAll(cable, i => !double.IsNaN(gather.Traces[i].Break));
        if (picked.Length == 0)
            return;
        double[] x = Array.ConvertAll(picked, i => gather.Spread.Along[i]), t = Array.ConvertAll(picked, i => gather.Traces[i].Break);
        var (left, right) = Apex(t);
        int next = 0;
        foreach (int i in cable)
        {
            double at = gather.Spread.Along[i];
            while (next < x.Length - 1 && x[next] < at)
                next++;
            int nearest = next > 0 && at - x[next - 1] < x[next] - at ? next - 1 : next;
            if (at > x[left] && at < x[right])
            {
                gather.Traces[i].Expected = t[nearest];
                continue;
            }
            bool before = left > 0 && (right == x.Length - 1 || at <= x[left]);
            var (low, high, apex) = before ? (0, left, left)
                : left == 0 && right == x.Length - 1 ? (0, right, 0)
                : (right, x.Length - 1, right);
            // The curve bends most near the source, so the line is short there; past the last pick it is long, to hold its slope.
            double beyond = Math.Max(x[0] - at, at - x[^1]);
            int reach = beyond > 0 ? Reach + (int)Math.Min(beyond, 20) : Math.Clamp(Math.Abs(nearest - apex), 1, Reach);
            int from = Math.Clamp(nearest - reach, low, Math.Max(low, high - 2 * reach)), count = Math.Min(2 * reach, high - from) + 1;
            double value = Robust.Line(x.AsSpan(from, count), t.AsSpan(from, count), at).Value;
            gather.Traces[i].Expected = Math.Max(0, beyond > 3 ? Math.Max(value, t[apex]) : value);
        }
    }

    /// <summary>The earliest pick among those that their neighbours bear out, and those beside it that are within a sample of it.</summary>
    private static (int First, int Last) Apex(double[] t)
    {
        Span<double> five = stackalloc double[5];
        int centre = 0;
        double least = double.MaxValue;
        for (int k = 0; k < t.Length; k++)
        {
            int from = Math.Clamp(k - 2, 0, Math.Max(0, t.Length - 5)), count = Math.Min(5, t.Length);
            t.AsSpan(from, count).CopyTo(five);
            if (Robust.Median(five[..count]) is var median && median < least)
                (least, centre) = (median, from + count / 2);
        }
        int first = Math.Max(0, centre - 2);
        for (int k = first; k < Math.Min(t.Length, centre + 4); k++)
            first = t[k] < t[first] ? k : first;
        var (last, level) = (first, t[first] + 1);
        while (last + 1 < t.Length && t[last + 1] <= level)
            last++;
        while (first > 0 && t[first - 1] <= level)
            first--;
        return (first, last);
    }
}
