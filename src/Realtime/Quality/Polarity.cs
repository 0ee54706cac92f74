using System.Numerics.Tensors;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds reversed traces. Each is correlated with its next two neighbours around the first break, and the signs that best
/// agree with all the pairs are chosen, so that a reversed group is found as well as one trace.
/// </summary>
internal static class Polarity
{
    /// <summary>Evidence needed to begin a reversed group, and for each trace in it. A clear pair gives about 0.5.</summary>
    private const double GroupCost = 0.45, TraceCost = 0.06;

    public static void FindReversed(Gather gather)
    {
        int lags = (int)Math.Ceiling(0.75 * gather.Period), length = (int)(3 * gather.Period);
        float[] one = new float[length], other = new float[length + 2 * lags];
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] traces = Array.FindAll(cable, i => gather.Traces[i] is { IsSound: true, Expected: >= 0 });
            if (traces.Length < 4)
                continue;
            double[] next = new double[traces.Length], second = new double[traces.Length];
            for (int k = 1; k < traces.Length; k++)
            {
                next[k] = Likeness(gather, traces[k], traces[k - 1], one, other);
                second[k] = k > 1 ? Likeness(gather, traces[k], traces[k - 2], one, other) : 0;
            }
            Choose(gather, traces, next, second);
        }
    }

    /// <summary>How much better two traces match as they are than with one flipped, at whatever shift suits each case.</summary>
    private static double Likeness(Gather gather, int a, int b, float[] one, float[] other)
    {
        ref TraceState first = ref gather.Traces[a], second = ref gather.Traces[b];
        if ((double.IsNaN(first.Break) && double.IsNaN(second.Break)) || Math.Abs(gather.Spread.Along[a] - gather.Spread.Along[b]) > 6)
            return 0;
        int lags = (other.Length - one.Length) / 2, lead = (int)(gather.Period / 2), stride = Math.Max(1, (int)(gather.Period / 16));
        int startA = (int)Math.Round(first.Expected) - lead, startB = (int)Math.Round(second.Expected) - lead;
        gather.Load(a, startA, one);
        gather.Load(b, startB - lags, other);
        double same = 0, flipped = 0;
        for (int lag = -lags / stride * stride; lag <= lags; lag += stride)
        {
            // Only what both recorded: beside the source the wavelet may begin before the record does.
            int from = Math.Clamp(Math.Max(-startA, -startB - lag), 0, one.Length);
            ReadOnlySpan<float> x = one.AsSpan(from), y = other.AsSpan(lags + lag + from, one.Length - from);
            double match = x.IsEmpty ? 0 : TensorPrimitives.CosineSimilarity(x, y);
            // A ringing wavelet matches its flipped self half a period away; the expected moveout breaks the tie.
            match *= 1 - 0.3 * Math.Abs(lag) / gather.Period;
            if (double.IsFinite(match))
                (same, flipped) = (Math.Max(same, match), Math.Max(flipped, -match));
        }
        return (same - flipped) * Math.Clamp((Math.Max(same, flipped) - 0.45) / 0.3, 0, 1);
    }

    /// <summary>Viterbi's algorithm. Bit 0 of a state says that this trace is reversed, bit 1 that the one before is.</summary>
    private static void Choose(Gather gather, int[] traces, double[] next, double[] second)
    {
        static double Against(double likeness, bool differ) => Math.Max(0, differ ? likeness : -likeness);
        Span<double> cost = [0, double.MaxValue, double.MaxValue, double.MaxValue], ahead = stackalloc double[4];
        byte[] came = new byte[4 * traces.Length];
        for (int k = 0; k < traces.Length; k++)
        {
            ahead.Fill(double.MaxValue);
            for (int step = 0; step < 8; step++)
            {
                int from = step >> 1, to = step & 3, now = step & 1;
                double total = cost[from] + Against(next[k], now != (from & 1)) + Against(second[k], now != from >> 1)
                    + now * (TraceCost + ((from & 1) == 0 ? GroupCost : 0));
                if (total < ahead[to])
                    (ahead[to], came[4 * k + to]) = (total, (byte)from);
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
