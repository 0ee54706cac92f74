using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Picks first breaks without geometry. Each trace scores every quarter period by the rise of energy there, the best path
/// through the scores is followed along the cable, and each pick is sharpened by Akaike's criterion.
/// </summary>
internal static class FirstBreaks
{
    /// <summary>A rise of energy that noise alone hardly ever gives.</summary>
    public const double ClearOnset = 12;

    /// <summary>The least rise of energy that is taken for a break.</summary>
    private const double LeastOnset = 4;

    /// <summary>Cells, of a quarter period each, over which the energy after a break is taken.</summary>
    private const int Window = 3;

    /// <summary>What the path pays for each cell that it moves from trace to trace. Scores are logarithms of energy.</summary>
    private const float Stiffness = 0.12f;

    /// <summary>Energy under this share of the loudest block's is a filter's precursor or rounding, not an arrival.</summary>
    private const double Faintest = 2e-5;

    /// <summary>The most that a rise well before the time break can score.</summary>
    private const float EarlyOnset = 16;

    public static void Pick(Gather gather)
    {
        int cell = Math.Max(1, (int)Math.Round(gather.Period / 4));
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] live = Array.FindAll(cable, i => gather.Traces[i].IsSound);
            if (live.Length > 0 && gather.Length / cell > 2 * Window)
            {
                Follow(gather, live, cell);
                DropChance(gather, live);
            }
        }
        BreakCurve.Fit(gather);
        for (int i = 0; i < gather.Traces.Length; i++)
            MeasureAmbient(gather, i);
    }

    /// <summary>A noisy trace is known only after the picks, and its own may be of the noise.</summary>
    public static void DropNoisy(Gather gather)
    {
        bool dropped = false;
        foreach (ref var trace in gather.Traces.AsSpan())
        {
            if (trace.Faults.HasFlag(TraceFaults.Noisy) && !double.IsNaN(trace.Break))
                (trace.Break, dropped) = (double.NaN, true);
        }
        if (dropped)
            BreakCurve.Fit(gather);
    }

    /// <summary>For a record with no shot in it, whose few picks are chance.</summary>
    public static void Forget(Gather gather)
    {
        foreach (ref var trace in gather.Traces.AsSpan())
            trace.Break = trace.Expected = trace.Ambient = double.NaN;
    }

    /// <summary>Samples from the break to the peak of the first arrival, on the earliest traces that recorded all of it.</summary>
    public static double Rise(Gather gather) => Robust.Median(Enumerable.Range(0, gather.Traces.Length)
        .Where(i => gather.Traces[i] is { IsSound: true, Break: > 1 }).OrderBy(i => gather.Traces[i].Break).Take(8)
        .Select(i => (double)TensorPrimitives.IndexOfMaxMagnitude<float>(gather.Load(i, (int)gather.Traces[i].Break,
            new float[(int)(1.5 * gather.Period)]))));

    /// <summary>The period of the first arrivals in samples. Heavy ground roll makes that of the whole record much longer.</summary>
    public static double Period(Gather gather)
    {
        int[] picked = [.. Enumerable.Range(0, gather.Traces.Length).Where(i => gather.Traces[i] is { Onset: > ClearOnset, Break: > 1 })];
        float[] window = new float[(int)gather.Period];
        double period = Robust.Median(picked.Where((_, k) => k % (picked.Length / 16 + 1) == 0)
            .Select(i => Samples.Period(gather.Load(i, (int)gather.Traces[i].Break, window), 0, gather.Spare)));
        return period < 0.6 * gather.Period ? Math.Max(period, gather.Period / 3) : gather.Period;
    }

    /// <summary>
    /// Where the shot is lost in the noise the path still finds small rises. They give themselves away by being scattered, or
    /// earlier than clear breaks that are nearer the source.
    /// </summary>
    private static void DropChance(Gather gather, int[] traces)
    {
        double[] breaks = Array.ConvertAll(traces, i => gather.Traces[i].Break);
        bool IsClear(int k) => gather.Traces[traces[k]].Onset > ClearOnset;
        int Around(int k, bool mustBeClear)
        {
            int from = Math.Clamp(k - 2, 0, traces.Length - 5), count = 0;
            for (int n = from; n < from + 5; n++)
                count += (mustBeClear ? IsClear(n) : !double.IsNaN(breaks[n])) ? 1 : 0;
            return count;
        }
        if (traces.Length < 8 || Enumerable.Range(0, traces.Length).All(IsClear))
            return;
        int[] firm = [.. Enumerable.Range(0, traces.Length).Where(k => IsClear(k) && Around(k, mustBeClear: true) >= 4)];
        if (firm.Length == 0)
            return;
        int apex = firm.MinBy(k => breaks[k]);
        foreach (int side in (int[])[-1, 1])
        {
            double reached = breaks[apex];
            for (int k = apex; k >= 0 && k < traces.Length; k += side)
            {
                if (Array.BinarySearch(firm, k) >= 0)
                    reached = breaks[k];
                else if (Around(k, mustBeClear: false) < 3 || (reached > breaks[apex] && breaks[k] < reached - 4 * gather.Period))
                    gather.Traces[traces[k]].Break = double.NaN;
            }
        }
    }

    private static void Follow(Gather gather, int[] traces, int cell)
    {
        // No trace breaks after its loudest block.
        int Reach(int i) => Math.Min(gather.Length / cell, gather.BlockStart(gather.Traces[i].LoudBlock + 1) / cell + 2 * Window);
        int cells = traces.Max(Reach);
        float[] scores = ArrayPool<float>.Shared.Rent(checked(traces.Length * cells));
        float[] totals = ArrayPool<float>.Shared.Rent(traces.Length * cells);
        for (int k = 0; k < traces.Length; k++)
        {
            Span<float> score = scores.AsSpan(k * cells, cells), total = totals.AsSpan(k * cells, cells);
            score.Clear();
            Score(gather, traces[k], cell, score[..Reach(traces[k])]);
            if (k == 0)
                score.CopyTo(total);
            else
                Carry(totals.AsSpan((k - 1) * cells, cells), score, total);
        }
        for (int k = traces.Length - 1, at = -1; k >= 0; k--)
        {
            var total = totals.AsSpan(k * cells, cells);
            at = at < 0 ? total.IndexOf(TraceStatistics.Range(total, Samples.Width).High) : Source(total, at);
            ref var state = ref gather.Traces[traces[k]];
            state.Onset = Math.Exp(scores[k * cells + at]);
            if (state.Onset >= LeastOnset)
                state.Break = Sharpen(gather, traces[k], at * cell, cell);
        }
        ArrayPool<float>.Shared.Return(scores);
        ArrayPool<float>.Shared.Return(totals);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Score(Gather gather, int trace, int cell, Span<float> score)
    {
        ref var state = ref gather.Traces[trace];
        var samples = gather.Load(trace, 0, gather.Buffer[..(score.Length * cell)]);
        var energy = gather.Spare[..score.Length];
        for (int c = 0; c < energy.Length; c++)
        {
            float sum = 0;
            foreach (float sample in samples.Slice(c * cell, cell))
                sum += sample * sample;
            energy[c] = sum / cell;
        }
        float quiet = (float)Math.Pow(state.Quiet / state.Scale, 2);
        float faint = (float)(Faintest * Math.Pow(state.Loud / state.Scale, 2)) + 1e-30f;
        // Modest energy that is there from the start is this trace's noise, such as a vibrator's correlation side lobes.
        float opening = (energy[0] + energy[1] + energy[2]) / Window;
        if (opening < 0.03 * Math.Pow(state.Loud / state.Scale, 2))
            quiet = Math.Max(quiet, opening);
        // The quiet level stands in for the time before the record, so a trace that is loud from its first sample breaks there.
        float before = 2 * Window * quiet, loudest = 0, usual = quiet + faint;
        double shotCell = (-gather.Header.Delay / gather.Header.SampleInterval - 1.5 * gather.Period) / cell;
        for (int c = 0; c < score.Length; c++)
        {
            float after = c + Window <= score.Length ? (energy[c] + energy[c + 1] + energy[c + 2]) / Window : 0;
            float mean = before / (c + 2 * Window), noise = float.MaxNative(float.MaxNative(mean, 0.4f * loudest), 0.5f * quiet) + faint;
            // Once something has arrived, a later rise counts for less, however steep.
            float arrived = float.MaxNative(1, loudest / (12 * usual));
            score[c] = float.MaxNative(1, after / (noise * MathF.Sqrt(arrived)));
            before += energy[c];
            if (c + 1 >= Window)
                loudest = float.MaxNative(loudest, (energy[c] + energy[c - 1] + energy[c - 2]) / Window);
            // Well before the time break, a rise is more likely the hammer's swing than a late trigger.
            if (c < shotCell)
                (score[c], usual) = (float.MinNative(score[c], EarlyOnset), float.MaxNative(usual, loudest));
            score[c] = score[c] > 1 ? MathF.Log(score[c]) : 0;
        }
    }

    /// <summary>The best total that can reach each cell of the next trace, with that cell's score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Carry(ReadOnlySpan<float> from, ReadOnlySpan<float> score, Span<float> to)
    {
        float best = float.MinValue;
        for (int c = 0; c < from.Length; c++)
            to[c] = best = float.MaxNative(best - Stiffness, from[c]);
        for (int c = from.Length - 1; c >= 0; c--)
            to[c] = (best = float.MaxNative(best - Stiffness, to[c])) + score[c];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Source(ReadOnlySpan<float> total, int next)
    {
        int source = next;
        float best = total[next];
        // From further away, not even the highest total could pay for the move.
        int reach = 2 + (int)Math.Min(total.Length, (TraceStatistics.Range(total, Samples.Width).High - best) / Stiffness);
        for (int c = Math.Max(0, next - reach); c < Math.Min(total.Length, next + reach); c++)
        {
            if (total[c] - Stiffness * Math.Abs(c - next) is var value && value > best)
                (best, source) = (value, c);
        }
        return source;
    }

    /// <summary>The sample that best parts a window into a quiet and a loud stretch.</summary>
    private static double Sharpen(Gather gather, int trace, int rough, int cell)
    {
        // At the very start, silence is put before the record, or a wavelet that began earlier would break at its second lobe.
        int first = rough < 2 * cell ? -Window * cell : Math.Max(0, rough - 2 * Window * cell);
        int length = Math.Min(gather.Length, Math.Min(gather.Length, rough + 2 * cell) - first), lead = rough - first - cell;
        var samples = gather.Load(trace, first, gather.Buffer[..length]);
        if (first >= 0 && lead >= 2 * cell)
            Scaling.Apply(samples, 1, Samples.Mean(samples[..lead]), samples, Samples.Width);
        double whole = Samples.Energy(samples), peak = TraceStatistics.Peak(samples, Samples.Width);
        // The floor ties the pick to the wavelet's shape; without it the pick would creep earlier as the noise falls.
        double floor = 0.0005 * peak * peak + 1e-30, before = 0, least = double.MaxValue;
        int best = 0;
        for (int k = 0; k < length - 1; k++)
        {
            double cost = (k == 0 ? 0 : k * Math.Log(before / k + floor))
                + (length - k) * Math.Log(Math.Max(0, whole - before) / (length - k) + floor);
            if (cost < least)
                (least, best) = (cost, k);
            before += samples[k] * samples[k];
        }
        return Math.Max(0, first + best - 0.5);
    }

    private static void MeasureAmbient(Gather gather, int trace)
    {
        ref var state = ref gather.Traces[trace];
        if (!state.IsLive || double.IsNaN(state.Expected))
            return;
        double onset = state.Break < state.Expected ? state.Break : state.Expected;
        int end = (int)Math.Clamp(onset - gather.Period / 2, 0, gather.Length);
        int first = gather.Record.Samples[trace].Span[..end].IndexOfAnyExcept(0f);
        if (first < 0 || end - first < Math.Max(16, 1.5 * gather.Period))
            return;
        var before = gather.Load(trace, first, gather.Buffer[..(end - first)]);
        state.Ambient = state.Scale * MathF.Sqrt(Samples.Energy(before)) / Math.Sqrt(before.Length);
    }
}
