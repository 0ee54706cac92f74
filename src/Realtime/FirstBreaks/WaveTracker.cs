using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// Follows the first cycles outward from the source by their likeness to a running stack of the traces before.
/// A whole wavelet can be timed where its faint start cannot, so a trace's break is the wavelet's time less what that
/// is on the traces around it. This keeps neighbours on one lobe, and carries the picks on into the noise.
/// </summary>
internal sealed class WaveTracker
{
    /// <summary>In periods: the window's start before an onset, its length, and the search to either side.</summary>
    private const double Lead = 0.25, Length = 1.5, Search = 0.35;

    /// <summary>Periods within which two onsets are of one lobe.</summary>
    private const double SameLobe = 0.1;

    /// <summary>
    /// A later wave that merges with the first delays an envelope's peak, so a lead above the median is taken. Of onsets the latest have
    /// been left out, and the lead is just below it.
    /// </summary>
    private const double PeakLeadQuantile = 0.6, OnsetLeadQuantile = 0.45;

    /// <summary>The correlation with the stack from which a trace holds the wavelet.</summary>
    public const double LeastLikeness = 0.6;

    /// <summary>Each trace's share in the stack.</summary>
    private const float Renewal = 0.3f;

    /// <summary>Traces in a row without the wavelet after which it is lost, and picks to each side that give the lead.</summary>
    private const int MostMissed = 6, Reach = Picker.Neighbours;

    private readonly Gather gather;
    private readonly float[] stack, window;
    private readonly int lead, search;
    private readonly List<(int Trace, double Time, double Likeness)> track = [];

    public WaveTracker(Gather gather)
    {
        this.gather = gather;
        (lead, search) =
            ((int)((gather.IsZeroPhase ? Length / 2 : Lead) * gather.BreakPeriod), (int)Math.Ceiling(Search * gather.BreakPeriod));
        stack = new float[(int)(Length * gather.BreakPeriod)];
        window = new float[stack.Length + 2 * search];
    }

    /// <param name="outward">The traces on one side of the source, nearest first.</param>
    /// <param name="curve">Gives the step in time from each trace to the next.</param>
    public void Follow(int[] outward, double[] curve)
    {
        track.EnsureCapacity(outward.Length);
        int missed = 0;
        foreach (int i in outward)
        {
            ref TraceState trace = ref gather.Traces[i];
            bool isPicked = trace.Weight > 0;
            if (track is [.., var last])
            {
                var (time, likeness) = Match(i, last.Time + curve[i] - curve[last.Trace]);
                // The stack may be on a stronger wave that draws away from the first.
                bool hasStrayed = isPicked && Math.Abs(time - trace.Expected) > gather.BreakPeriod;
                if (likeness >= LeastLikeness && !hasStrayed)
                {
                    Add(i, time, likeness, Renewal);
                    missed = 0;
                }
                else if (hasStrayed || ++missed > MostMissed || (isPicked && track.Count == 1))
                {
                    Settle();
                }
            }
            if (track.Count == 0 && isPicked)
            {
                Add(i, trace.Break, 0, 1);
                missed = 0;
            }
        }
        Settle();
    }

    /// <summary>A trace that matches better upside down, as a reversed one does, is not matched at all.</summary>
    private (double Time, double Likeness) Match(int trace, double guess)
    {
        int first = (int)Math.Round(guess) - search, best = search;
        gather.Load(trace, first - lead, window);
        Scaling.Apply(window, 1, Samples.Mean(window), window, Samples.Width);
        Span<float> likeness = gather.Spare[..(2 * search + 1)];
        for (int lag = 0; lag < likeness.Length; lag++)
        {
            likeness[lag] = Samples.Correlation(stack, window.AsSpan(lag, stack.Length));
            best = lag == 0 || likeness[lag] > likeness[best] ? lag : best;
        }
        if (best == 0 || best == 2 * search || likeness[best] < -likeness[search])
            return (guess, 0);
        // The top of the parabola through the best three.
        double bend = 2 * likeness[best] - likeness[best - 1] - likeness[best + 1];
        return (first + best + (bend > 0 ? (likeness[best + 1] - likeness[best - 1]) / (2 * bend) : 0), likeness[best]);
    }

    private void Add(int trace, double time, double likeness, float share)
    {
        // The wavelet goes into the stack at its exact time, between two samples.
        int whole = (int)Math.Floor(time);
        Span<float> samples = gather.Load(trace, whole - lead, window.AsSpan(0, stack.Length + 1)), wavelet = samples[..^1];
        for (int n = 0; n < wavelet.Length; n++)
            wavelet[n] = float.Lerp(samples[n], samples[n + 1], (float)(time - whole));
        float mean = Samples.Mean(wavelet), size = MathF.Sqrt(Samples.Energy(wavelet, mean)) + 1e-30f;
        Scaling.Apply(wavelet, 1, mean, wavelet, Samples.Width);
        TensorPrimitives.Multiply(stack, 1 - share, stack);
        TensorPrimitives.MultiplyAdd(wavelet, share / size, stack, stack);
        track.Add((trace, time, likeness));
    }

    /// <summary>
    /// How long each pick comes before its wavelet's time. Where the first lobe has sunk into the noise that falls suddenly, and such picks
    /// have no say. The nearer traces then time them.
    /// </summary>
    private List<(int At, double Lead)> Leads()
    {
        List<(int At, double Lead)> leads = new(track.Count);
        LatestValues inner = new(Reach);
        for (int k = 0; k < track.Count; k++)
        {
            ref TraceState trace = ref gather.Traces[track[k].Trace];
            double own = track[k].Time - trace.Break;
            bool mayLoseLobe = !gather.IsZeroPhase && trace.Rise < Picker.Unmistakable && leads.Count >= Reach;
            if (trace.Weight > 0 && !(mayLoseLobe && own < inner.Median - gather.Tolerance))
            {
                leads.Add((k, own));
                inner.Add(own);
            }
        }
        return leads;
    }

    /// <summary>Turns the track into breaks, and ends it.</summary>
    private void Settle()
    {
        List<(int At, double Lead)> leads = Leads();
        Span<double> around = stackalloc double[2 * Reach + 1];
        for (int k = 1, nearest = 0; k < track.Count && leads.Count >= 3; k++)
        {
            while (nearest + 1 < leads.Count && leads[nearest + 1].At <= k)
                nearest++;
            // As many picks on each side, since the wavelet changes fastest beside the source.
            int reach = Math.Clamp(nearest, 1, Reach), count = Math.Min(leads.Count, 2 * reach + 1);
            int from = Math.Clamp(nearest - reach, 0, leads.Count - count);
            for (int n = 0; n < count; n++)
                around[n] = leads[from + n].Lead;
            ref TraceState trace = ref gather.Traces[track[k].Trace];
            double time = track[k].Time - Robust.Quantile(around[..count], gather.IsZeroPhase ? PeakLeadQuantile : OnsetLeadQuantile);
            // A clear onset is never too early, but it may be a lobe too late.
            if (gather.IsZeroPhase
                || !(trace.Weight > 0 && trace.Rise >= Onsets.Clear && trace.Break < time + SameLobe * gather.BreakPeriod))
                trace.Break = Math.Max(0, time);
            trace.Weight = Math.Max(trace.Weight, Math.Pow(track[k].Likeness, 4) / 2);
        }
        track.Clear();
    }
}
