using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// Where the first arrival dies out, as over a thin fast bed, the picks step back to a later wave. They step back at a static too. But a
/// static delays the whole trace, whereas a later wave runs on unbroken from the trace before.
/// </summary>
internal sealed class LaterWaves(Gather gather, double[] offsets)
{
    private readonly TraceState[] traces = gather.Traces;

    /// <summary>Takes away the picks from such a step until they are back on the first arrival's course.</summary>
    /// <param name="outward">The traces on one side of the source, nearest first.</param>
    public void Drop(int[] outward)
    {
        LatestValues places = new(2 * Picker.Neighbours), times = new(2 * Picker.Neighbours);
        int inner = -1;
        bool isLater = false;
        foreach (int i in outward.Where(i => traces[i].Break >= 0))
        {
            // A first arrival only gains speed with offset, so it is no later than the line through the picks before.
            var (latest, slowness) =
                times.All.Length < Picker.Neighbours ? (double.NaN, double.NaN) : Robust.Line(places.All, times.All, offsets[i]);
            bool isLate = traces[i].Break > latest + (gather.BreakPeriod / 2);
            isLater = isLate && (isLater || RunsOn(inner, i, slowness));
            if (isLater)
            {
                traces[i].Break = double.NaN;
                traces[i].IsLaterWave = true;
            }
            // A pick that comes before a nearer one may be noise, which would make all the others seem late.
            else if (inner < 0 || traces[i].Break > traces[inner].Break)
            {
                places.Add(offsets[i]);
                times.Add(traces[i].Break);
                inner = i;
            }
        }
    }

    private bool RunsOn(int inner, int outer, double slowness)
    {
        int half = (int)Math.Min(2 * gather.BreakPeriod, gather.Length / 2);
        Span<float> wave = gather.Load(outer, (int)traces[outer].Break - half, gather.Buffer[..(2 * half)]);
        double unbroken = traces[outer].Break - (slowness * (offsets[outer] - offsets[inner]));
        bool isStep = unbroken > traces[inner].Break + gather.Tolerance;
        return isStep && Likeness(wave, unbroken) > Math.Max(WaveTracker.LeastLikeness, Likeness(wave, traces[inner].Break));

        float Likeness(Span<float> wave, double time)
        {
            float best = 0;
            for (int lag = -(int)gather.Tolerance; lag <= gather.Tolerance; lag++)
                best = Math.Max(best, Samples.Correlation(wave, gather.Load(inner, (int)time + lag - half, gather.Spare[..wave.Length])));
            return best;
        }
    }
}
