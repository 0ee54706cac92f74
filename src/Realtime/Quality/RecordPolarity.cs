using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds a record that is reversed as a whole, by the phase of its first arrivals against that of the shots around it. The nearer traces
/// and the farther ones are the two witnesses. Where phases scatter, in this shot or among those, the vectors are short and charge nothing.
/// </summary>
internal static class RecordPolarity
{
    /// <summary>The product of two phase vectors below which they are opposed.</summary>
    private const double Opposed = -0.45;

    /// <summary>Of each witness. A pick of less weight may be on another lobe.</summary>
    private const int FewestTraces = 6, MostTraces = 48;
    private const double LeastWeight = 0.3;

    public static (Point Near, Point Far) Measure(Gather gather)
    {
        int[] picked = [.. Enumerable.Range(0, gather.Traces.Length)
            .Where(i => gather.Traces[i] is { IsSound: true, IsMiswired: false, Weight: > LeastWeight } trace
            && trace.Break > gather.BreakPeriod / 2)
            .OrderBy(i => gather.Traces[i].Break).Take(2 * MostTraces)];
        Point Mean(int[] traces) => traces.Aggregate(default(Point), (sum, i) => sum.Plus(Phase(gather, i), 1.0 / traces.Length));
        return picked.Length < 2 * FewestTraces ? default : (Mean(picked[..(picked.Length / 2)]), Mean(picked[(picked.Length / 2)..]));
    }

    /// <returns>How many of the two measures show it. One does not count if the other contradicts it.</returns>
    public static int SignsOfReversal(Point near, Point far, LocalModel usual)
    {
        ShotAttributes[] others = [.. usual.Shots.Select(shot => shot.Attributes).Where(other => other.NearPhase != default)];
        double Likeness(Point own, Func<ShotAttributes, Point> theirs) =>
            others.Sum(other => own.Dot(theirs(other)) * (other.IsFlipped ? -1 : 1)) / others.Length;
        double[] both = [Likeness(near, other => other.NearPhase), Likeness(far, other => other.FarPhase)];
        return others.Length >= 2 && both.Max() < Opposed / 2 ? both.Count(likeness => likeness < Opposed) : 0;
    }

    /// <summary>At the arrivals' own frequency, over the cycle about a peak or after an onset.</summary>
    private static Point Phase(Gather gather, int trace)
    {
        ref TraceState state = ref gather.Traces[trace];
        double period = gather.BreakPeriod, middle = state.Break + (gather.IsZeroPhase ? 0 : period / 4), reach = 0.75 * period;
        int first = (int)Math.Ceiling(middle - reach);
        Point sum = default;
        ReadOnlySpan<float> samples = gather.Load(trace, first, gather.Buffer[..Math.Min(gather.Length, (int)(2 * reach))]);
        for (int n = 0; n < samples.Length; n++)
        {
            double lag = first + n - middle;
            var (sin, cos) = double.SinCosPi(2 * lag / period);
            sum = sum.Plus(new Point(cos, sin), samples[n] * Math.Pow(double.CosPi(lag / reach / 2), 2));
        }
        return default(Point).Plus(sum, (state.Faults.Has(TraceFaults.Reversed) ? -1 : 1) / (sum.Length() + 1e-300));
    }
}
