using System.Numerics;
using System.Runtime.CompilerServices;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds a run of channels that repeats another, in the same order or mirrored, as when two recorders are plugged into one cable.
/// Neighbours may be alike in their signal, but only one sensor gives the same noise twice.
/// </summary>
internal static class Copies
{
    /// <summary>Fewer channels with one fault are taken one by one, and are no fault of the cabling.</summary>
    public const int ShortestRun = 4;

    /// <summary>Of a signature's 128 bits. Unrelated traces differ in 64, give or take 6.</summary>
    private const int MostBitsApart = 30;

    private const double LeastLikeness = 0.9;

    /// <summary>Samples before the first break that are enough to compare.</summary>
    private const int ShortestNoise = 16;

    public static void Find(Gather gather)
    {
        var headers = gather.Header.Traces;
        int[] order = [.. Enumerable.Range(0, headers.Length).OrderBy(i => headers[i].Channel)];
        (var signatures, int[] originals) = (new UInt128[order.Length], new int[order.Length]);
        Cores.For(order.Length, (_, k) => signatures[k] = gather.Traces[order[k]].IsLive ? Signature(gather, order[k]) : 0);
        Cores.For(order.Length, (_, high) => originals[high] =
            Likest(signatures, high) is >= 0 and var low && AreOneSensor(gather, order[low], order[high], LeastLikeness) ? low : -1);
        List<(int Low, int High)> pairs = [.. originals.Select((low, high) => (low, high)).Where(pair => pair.low >= 0)];

        // In a mirrored run the two channels of every pair have one sum, and in a straight one they have one difference.
        foreach (int way in (int[])[-1, 1])
        {
            foreach (var run in pairs.GroupBy(pair => pair.High - way * pair.Low).Where(run => run.Count() >= ShortestRun))
            {
                int first = run.First().High, last = run.Last().High;
                // At the ends of the run less will do: one of a pair may be dead, or have lost its hum.
                bool IsPair(int k) => k < order.Length && way * (k - run.Key) is >= 0 and var other && other < k
                    && (gather.Traces[order[other]].IsLive
                        ? gather.Traces[order[k]].IsLive && AreOneSensor(gather, order[other], order[k], LeastLikeness / 2)
                        : !gather.Traces[order[k]].IsLive);
                while (IsPair(first - 1))
                    first--;
                while (IsPair(last + 1))
                    last++;
                int[] high = order[first..(last + 1)],
                    low = [.. Enumerable.Range(first, high.Length).Select(k => order[way * (k - run.Key)])];
                if (2 * run.Count() > high.Length && !low.Intersect(high).Any())
                    Flag(gather, low, high);
            }
        }
    }

    /// <summary>Of the signatures before one; −1 where none is near enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Likest(UInt128[] signatures, int high)
    {
        int low = -1;
        int least = MostBitsApart;
        UInt128 own = signatures[high];
        for (int k = 0; k < high && own != 0; k++)
        {
            UInt128 apart = signatures[k] ^ own;
            if (BitOperations.PopCount((ulong)apart) + BitOperations.PopCount((ulong)(apart >> 64)) is var bits && bits < least)
            {
                least = bits;
                low = k;
            }
        }
        return low;
    }

    /// <summary>Whether the trace rises or falls at 128 times. It does not depend on gain.</summary>
    private static UInt128 Signature(Gather gather, int trace)
    {
        ReadOnlySpan<float> samples = gather.Record.Samples[trace].Span;
        int step = Math.Max(1, (int)(gather.Period / 4));
        UInt128 bits = 0;
        for (int bit = 0; bit < 128 && gather.Length > step; bit++)
        {
            int at = (int)((long)bit * (gather.Length - step) / 128);
            bits = (bits << 1) | (samples[at + step] > samples[at] ? 1u : 0u);
        }
        return bits;
    }

    private static bool AreOneSensor(Gather gather, int a, int b, double least)
    {
        // Over flat ground, traces at one offset are alike by right.
        if (Math.Abs(gather.Spread.Offsets[a] - gather.Spread.Offsets[b]) < gather.Spread.Interval / 2 && gather.Traces[a].Onset >= 0)
            return false;
        Span<float> one = gather.Load(a, 0, gather.Buffer), other = gather.Load(b, 0, gather.Spare);
        int quiet = gather.Traces[a].Onset >= 0 ? (int)(gather.Traces[a].Onset - gather.BreakPeriod) : 0;
        if (Samples.Correlation(one, other) <= least)
            return false;
        // Steps from sample to sample leave out the rumble of traffic, which many sensors share.
        for (int n = 0; n < quiet; n++)
        {
            one[n] = one[n + 1] - one[n];
            other[n] = other[n + 1] - other[n];
        }
        return quiet >= ShortestNoise ? Samples.Correlation(one[..quiet], other[..quiet]) > 2 * least / 3
            : least < LeastLikeness || double.IsNaN(gather.Traces[a].Onset);
    }

    /// <summary>The copy is the run that suits its own stations worse; where the shot reaches neither, the later channels.</summary>
    private static void Flag(Gather gather, int[] low, int[] high)
    {
        double Disorder(int[] without) => new SourceLocator([.. Enumerable.Range(0, gather.Traces.Length).Except(without)
            .Where(i => gather.Traces[i].Onset >= 0 && gather.Spread.Offsets[i] >= 0).Select(i => Reading.OfOnset(gather, i))],
            Measure.Break, null).Misfit(default);
        var (copies, originals) = Disorder(low) < Disorder(high) / 2 ? (low, high) : (high, low);
        foreach (var (copy, original) in copies.Zip(originals))
        {
            gather.Traces[copy].Faults = TraceFaults.Copy;
            gather.Traces[copy].Displacement = gather.Header.Traces[original].Channel - gather.Header.Traces[copy].Channel;
        }
    }
}
