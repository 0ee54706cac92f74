using System.Buffers;
using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds reversed traces. Each is correlated with its next two neighbours around the first break, and the signs that best
/// agree with all the pairs are chosen, so that a reversed group is found as well as one trace.
/// </summary>
internal static class Polarity
{
    /// <summary>Evidence needed to begin a reversed group, and for each trace in it. A clear pair gives about 0.5.</summary>
    private const double GroupCost = 0.45, TraceCost = 0.06;

    /// <summary>
    /// A ringing wavelet matches its flipped self half a period away, so a match loses this much for each period of shift.
    /// </summary>
    private const double Taper = 0.4;

    private const int Reach = 3;

    public static void FindReversed(Gather gather, Reversals known)
    {
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] traces = Array.FindAll(cable, i => gather.Traces[i] is { IsSound: true, IsMiswired: false, Expected: >= 0 });
            if (traces.Length < 4)
                continue;
            double[] moveouts = Moveouts(gather, traces), next = new double[traces.Length], second = new double[traces.Length];
            Cores.For(traces.Length - 1, (_, before) =>
            {
                int k = before + 1;
                next[k] = Match(gather, traces[before], traces[k], moveouts[k], Taper).Likeness;
                second[k] = k > 1 ? Match(gather, traces[k - 2], traces[k], moveouts[before] + moveouts[k], Taper).Likeness : 0;
            });
            Choose(gather, known, traces, next, second);
        }
    }

    /// <summary>
    /// Samples by which each trace's strongest early wave follows the trace before. It need not be the first break's wave.
    /// A reversed trace misleads its two pairs by half a period, so each pair takes the median slope of those around it.
    /// </summary>
    private static double[] Moveouts(Gather gather, int[] traces)
    {
        double[] expected = new double[traces.Length], slopes = new double[traces.Length], moveouts = new double[traces.Length];
        double Step(int k) => gather.Spread.Along[traces[k]] - gather.Spread.Along[traces[k - 1]];
        Cores.For(traces.Length - 1, (_, before) =>
        {
            int k = before + 1;
            expected[k] = gather.Traces[traces[k]].Expected - gather.Traces[traces[before]].Expected;
            slopes[k] = Match(gather, traces[before], traces[k], expected[k], Taper / 3).Moveout / Step(k);
        });
        Span<double> around = stackalloc double[2 * Reach + 1];
        for (int k = 1; k < traces.Length; k++)
        {
            int from = Math.Clamp(k - Reach, 1, Math.Max(1, traces.Length - around.Length));
            int count = Math.Min(around.Length, traces.Length - from);
            slopes.AsSpan(from, count).CopyTo(around);
            double slope = Robust.Median(around[..count]);
            // Across the source the slope changes sign, and no median holds.
            bool straddles = expected[from] <= 0 && expected[from + count - 1] >= 0
                && Robust.Select(around[..count], 0) * Robust.Select(around[..count], count - 1) <= 0;
            moveouts[k] = straddles ? expected[k] : slope * Step(k);
        }
        return moveouts;
    }

    /// <returns>
    /// How much better two traces match as they are than with one flipped, each at the shift that suits it, and the first of those shifts.
    /// </returns>
    private static (double Likeness, double Moveout) Match(Gather gather, int a, int b, double moveout, double taper)
    {
        ref TraceState first = ref gather.Traces[a], second = ref gather.Traces[b];
        // Less than a period of a wavelet matches either way up.
        bool isCutShort = Math.Max(first.Expected, second.Expected) + gather.Period > gather.Length;
        bool showsArrival = first.Break >= 0 || second.Break >= 0 || first.IsLaterWave;
        if (isCutShort || !showsArrival || gather.Spread.Along[b] - gather.Spread.Along[a] > Picker.SupportReach)
            return (0, moveout);
        int stride = Math.Max(1, (int)(gather.Period / 12)), lags = (int)Math.Round(0.75 * gather.Period) / stride * stride;
        int whole = (int)Math.Round(moveout), start = (int)(Math.Max(first.Expected, second.Expected - moveout) - gather.Period / 2);
        int length = (int)(4 * gather.Period), wider = length + 2 * (int)gather.Period + 2;
        float[] room = ArrayPool<float>.Shared.Rent(length + wider);
        Span<float> one = gather.Load(a, start, room.AsSpan(0, length));
        Span<float> other = gather.Load(b, start + whole - lags, room.AsSpan(length, wider));
        double same = 0, flipped = 0, best = moveout;
        for (int lag = -lags; lag <= lags; lag += stride)
        {
            // Only what both recorded: beside the source the wavelet may begin before the record does.
            int from = Math.Clamp(Math.Max(-start, -start - whole - lag), 0, one.Length - 1);
            double match = Samples.Correlation(one[from..], other.Slice(lags + lag + from, one.Length - from));
            match *= 1 - taper * Math.Abs(whole + lag - moveout) / gather.Period;
            if (match > same)
            {
                same = match;
                best = whole + lag;
            }
            flipped = double.MaxNative(flipped, -match);
        }
        ArrayPool<float>.Shared.Return(room);
        // Beside the source the wavelet changes from trace to trace, so a pair counts only as far as its offsets are alike.
        double[] offsets = gather.Spread.Offsets;
        double weight = double.MinNumber(1, Math.Pow(Math.Min(offsets[a], offsets[b]) / Math.Max(offsets[a], offsets[b]), 2));
        return (weight * (same - flipped) * Math.Clamp((Math.Max(same, flipped) - 0.55) / 0.3, 0, 1), best);
    }

    /// <summary>Viterbi's algorithm. Bit 0 of a state says that this trace is reversed, bit 1 that the one before is.</summary>
    private static void Choose(Gather gather, Reversals known, int[] traces, double[] next, double[] second)
    {
        static double Against(double likeness, bool differ) => Math.Max(0, differ ? likeness : -likeness);
        Span<double> cost = [0, double.MaxValue, double.MaxValue, double.MaxValue], ahead = stackalloc double[4];
        byte[] came = new byte[4 * traces.Length];
        for (int k = 0; k < traces.Length; k++)
        {
            ahead.Fill(double.MaxValue);
            TraceHeader trace = gather.Header.Traces[traces[k]];
            double doubt = known.IsEstablished(trace) ? -0.2 : known.Includes(trace) ? 0.2 : 1;
            for (int step = 0; step < 8; step++)
            {
                int from = step >> 1, to = step & 3, now = step & 1;
                double total = cost[from] + Against(next[k], now != (from & 1)) + Against(second[k], now != from >> 1)
                    + now * doubt * (TraceCost + ((from & 1) == 0 ? GroupCost : 0));
                if (total < ahead[to])
                {
                    ahead[to] = total;
                    came[4 * k + to] = (byte)from;
                }
            }
            ahead.CopyTo(cost);
        }
        for (int k = traces.Length - 1, state = TensorPrimitives.IndexOfMin<double>(cost); k >= 0; state = came[4 * k + state], k--)
        {
            if ((state & 1) != 0)
                gather.Traces[traces[k]].Faults |= TraceFaults.Reversed;
        }
    }
}
