using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using MathNet.Numerics.LinearAlgebra;

namespace Field.Realtime.Quality;

/// <summary>
/// The trigger's leak into the cable: one waveform that most channels share from time zero, as no wave through the ground is shared.
/// Each channel has it with a gain and a skew of its own, so it is cancelled by a short filter of the channel where it is plainest
/// (Widrow and others, 1975). The filters are fitted to the steps from sample to sample, which leave out most of the ground's motion.
/// </summary>
internal sealed class Crosstalk
{
    /// <summary>Samples: the filter's reach to each side, and the window that it is fitted in. Chance explains about a sixth.</summary>
    private const int Reach = 2, Taps = (2 * Reach) + 1, Window = 32;

    /// <summary>Samples. Steps with a longer period are so smooth that a filter of them fits any others.</summary>
    private const double LongestPeriod = 7;

    /// <summary>Channels that are tried as the reference. It is also the fewest that can share a leak.</summary>
    private const int Tried = 6;

    private readonly Gather gather;
    private readonly int first;
    private readonly Filter?[] filters;
    private int end;

    private Crosstalk(Gather gather, int first, Filter?[] filters)
    {
        this.gather = gather;
        this.first = first;
        this.filters = filters;
    }

    /// <summary>Null where the record has none.</summary>
    public static Crosstalk? Find(Gather gather)
    {
        // The recorder's own filter rings for a few samples before time zero.
        int first = (int)Math.Clamp(gather.Sample(0) - Taps, 0, gather.Length);
        if (gather.IsRawSweep || gather.IsZeroPhase || first + (2 * Window) > gather.Length)
            return null;
        double[] shares = new double[gather.Record.Samples.Count];
        Cores.For(shares.Length, (_, i) => shares[i] = gather.Record.Samples[i].Length < gather.Length ? 0
            : Samples.Energy(Steps(gather, i, first, Window)) / Samples.Energy(Steps(gather, i, first, gather.Length - first)));
        int[] live = Enumerable.Range(0, shares.Length).Where(i => shares[i] > 0).ToArray();
        Array.Sort(live, (a, b) => (shares[b], b).CompareTo((shares[a], a)));
        if (live.Length < Tried)
            return null;

        int[] sampled = [.. live.Where((_, k) => k % ((live.Length / Window) + 1) == 0)];
        Reference[] references = [.. live.Take(Tried).Where(trace => OpensWithBurst(gather, trace, first))
            .Select(trace => new Reference(gather, trace, first))
            .Where(one => 2 * sampled.Count(trace => one.Fit(trace) is not null) > sampled.Length).Take(2)];
        if (references is not [var best, var second])
            return null;
        var filters = new Filter?[shares.Length];
        foreach (int trace in live)
            filters[trace] = (trace == best.Trace ? second : best).Fit(trace);
        Crosstalk leak = new(gather, first, filters);
        leak.end = leak.End(sampled);
        return leak;
    }

    /// <summary>Takes the leak out of a trace's samples, which are those recorded times a gain. False where it has none.</summary>
    public bool Cancel(int trace, Span<float> samples, float gain)
    {
        filters[trace]?.Subtract(first, samples[first..end], gain);
        return filters[trace] is not null;
    }

    private static Span<float> Steps(Gather gather, int trace, int first, int length) =>
        Samples.Steps(gather.Record.Samples[trace].Span.Slice(first, length), gather.Buffer);

    /// <summary>Hum is shared too, but it lasts.</summary>
    private static bool OpensWithBurst(Gather gather, int trace, int first)
    {
        double atEnd = Samples.Energy(Steps(gather, trace, gather.Length - Window, Window));
        Span<float> opening = Steps(gather, trace, first, Window);
        return Samples.Energy(opening) > Onsets.Faint * atEnd && Samples.Period(opening, 0, gather.Spare) < LongestPeriod;
    }

    /// <summary>
    /// Where cancelling has gained the most on the usual channel. A switch may bounce after a pause, and once the shot reaches the
    /// reference, cancelling only adds to the others.
    /// </summary>
    private int End(int[] sampled)
    {
        int best = first;
        double gained = 0, most = 0;
        for (int from = first; from + Window <= gather.Length && gained >= 0; from += Window / 2)
        {
            gained += Robust.Median(sampled.Select(trace => Gain(trace, from)));
            if (gained > most)
            {
                most = gained;
                best = from + (Window / 2);
            }
        }
        return best;

        double Gain(int trace, int from)
        {
            Span<float> part = gather.Buffer[..(Window / 2)];
            gather.Record.Samples[trace].Span.Slice(from, part.Length).CopyTo(part);
            double before = Samples.Energy(part, Samples.Mean(part));
            filters[trace]?.Subtract(from, part, 1);
            return filters[trace] is null ? double.NaN : Math.Log(before / Samples.Energy(part, Samples.Mean(part)));
        }
    }

    private sealed record Filter(Reference From, double[] Weights)
    {
        public void Subtract(int start, Span<float> samples, float gain)
        {
            for (int n = 0; n < samples.Length; n++)
            {
                for (int tap = 0; tap < Taps; tap++)
                    samples[n] -= (float)(gain * Weights[tap] * From[start + n + tap - Reach]);
            }
        }
    }

    private sealed class Reference
    {
        private readonly Gather gather;
        private readonly int first;
        private readonly float baseline;
        private readonly Matrix<double> lagged, inverse;
        private readonly Vector<double> steps = Vector<double>.Build.Dense(Window), explained = Vector<double>.Build.Dense(Window);
        private readonly Vector<double> weights = Vector<double>.Build.Dense(Taps);

        public Reference(Gather gather, int trace, int first)
        {
            this.gather = gather;
            Trace = trace;
            // The fit needs the reference on both sides of each sample.
            this.first = Math.Max(first, Reach);
            baseline = Samples.Mean(gather.Record.Samples[trace].Span[..gather.Length]);
            lagged = Matrix<double>.Build.Dense(Window, Taps, (n, tap) => Step(this.first + n + tap - Reach));
            inverse = lagged.TransposeThisAndMultiply(lagged).Inverse().TransposeAndMultiply(lagged);

            double Step(int sample) => this[sample + 1] - this[sample];
        }

        public int Trace { get; }

        public double this[int sample] => gather.Record.Samples[Trace].Span[Math.Clamp(sample, 0, gather.Length - 1)] - baseline;

        /// <summary>By least squares. Null where it explains less than half of that trace's steps.</summary>
        public Filter? Fit(int trace)
        {
            ReadOnlySpan<float> raw = gather.Record.Samples[trace].Span[first..];
            for (int n = 0; n < Window; n++)
                steps[n] = (double)raw[n + 1] - raw[n];
            inverse.Multiply(steps, weights);
            lagged.Multiply(weights, explained);
            return 2 * (explained * explained) > steps * steps ? new Filter(this, weights.ToArray()) : null;
        }
    }
}
