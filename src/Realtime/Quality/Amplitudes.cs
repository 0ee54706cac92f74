using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Finds the traces that are too loud or too faint beside their neighbours.</summary>
internal static class Amplitudes
{
    /// <summary>Traces on each side that set the usual background. A noisy group must be fewer.</summary>
    private const int Reach = 12;

    private const double Featureless = TraceState.Featureless;

    /// <summary>A burst, and noise that the shot stands far above, must be this many times beyond the limit.</summary>
    private const double Beyond = 2.5;

    /// <summary>How long before its peak a correlated arrival's side lobes stand out.</summary>
    private const double SideLobePeriods = 3;

    /// <summary>Traces that stand for the level on one side of a step.</summary>
    private const int Flank = 3;

    public static void FindWeak(Gather gather, QualitySettings settings)
    {
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] live = Array.FindAll(cable, i => gather.Traces[i].IsSound);
            FindDrops(gather, live, settings);
            live = Array.FindAll(live, i => gather.Traces[i].IsSound);
            Array.Reverse(live);
            FindDrops(gather, live, settings);
        }
    }

    public static void FindNoisy(Gather gather, QualitySettings settings)
    {
        double limit = QualitySettings.Factor(settings.NoisyDb), ample = QualitySettings.Factor(settings.AmpleSignalDb);
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] sound = Array.FindAll(cable, i => gather.Traces[i].IsSound);
            for (int k = 0; k < sound.Length && sound.Length >= 4; k++)
            {
                // Beside a hammer there are the crew's feet and the ringing ground, and the shot is far above them all.
                ref var trace = ref gather.Traces[sound[k]];
                double background = trace.Loud < ample * trace.Quiet ? limit : Beyond * limit;
                if (HasLoudBackground(gather, sound, k, background) || HasBurst(gather, sound, k, limit))
                    trace.Faults |= TraceFaults.Noisy;
            }
        }
    }

    /// <summary>
    /// A run that records the same noise as its neighbours, and none of the shot that they show well, lies somewhere else or belongs to
    /// another recorder. The shot may fade out along a cable, but not from one station to the next.
    /// </summary>
    public static void FindSilent(Gather gather)
    {
        var traces = gather.Traces;
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] live = Array.FindAll(cable, i => traces[i].Rms > 0 && (traces[i].Faults & ~TraceFaults.Dead) == 0);
            for (int first = 0, end; first < live.Length; first = end + 1)
            {
                for (end = first; end < live.Length && !traces[live[end]].ShowsShot && !(traces[live[end]].Onset >= 0);)
                    end++;
                if (end - first < Copies.ShortestRun || end - first == live.Length)
                    continue;
                int[] run = live[first..end],
                    edges = [.. live[Math.Max(0, first - 2)..first], .. live[end..Math.Min(live.Length, end + 2)]];
                if (edges.All(i => traces[i].Loud > 3 * Featureless * traces[i].Quiet && !EndsLoud(gather, i))
                    && IsAmbient(traces, run, edges) && IsAmbient(traces, edges, run))
                    Array.ForEach(run, i => traces[i].Faults |= TraceFaults.Silent);
            }
        }
    }

    /// <summary>The noise before each trace's first break, where there is enough of it.</summary>
    public static void MeasureAmbient(Gather gather)
    {
        for (int i = 0; i < gather.Traces.Length; i++)
        {
            ref var state = ref gather.Traces[i];
            state.Ambient = double.NaN;
            if (!state.IsLive || double.IsNaN(state.Expected))
                continue;
            double onset = double.MinNumber(double.MinNumber(state.Onset, state.Break), state.Expected);
            int end = (int)Math.Clamp(
                onset - gather.Period / 2 - (gather.IsZeroPhase ? SideLobePeriods * gather.BreakPeriod : 0), 0, gather.Length);
            int first = gather.Record.Samples[i].Span[..end].IndexOfAnyExcept(0f);
            if (first >= 0 && end - first >= Math.Max(16, 1.5 * gather.Period))
                state.Ambient = state.Scale
                    * Math.Sqrt(Samples.Energy(gather.Load(i, first, gather.Buffer[..(end - first)])) / (end - first));
        }
    }

    /// <summary>Where the first arrival runs off the end of a short record, the traces beyond it are silent and sound.</summary>
    private static bool EndsLoud(Gather gather, int trace) => 6 * (gather.Traces[trace].LoudBlock + 1) >= 5 * gather.Blocks;

    /// <summary>
    /// Amplitude falls smoothly with offset, however far, but a fault begins with a step down and ends with a step up or with
    /// the cable. So a stretch of any length is found, and the source's own peak, which is no step, is left alone.
    /// </summary>
    private static void FindDrops(Gather gather, int[] live, QualitySettings settings)
    {
        var traces = gather.Traces;
        double weak = QualitySettings.Factor(settings.WeakDb), step = Math.Pow(weak, 0.66);
        List<int> passed = [];
        for (int k = 0; k < live.Length; k++)
        {
            if (passed.Count == 0 || traces[passed[^1]].Rms < step * traces[live[k]].Rms)
            {
                passed.Add(live[k]);
                continue;
            }
            int end = k + 1;
            while (end < live.Length && traces[live[end]].Rms < step * traces[live[end - 1]].Rms
                && traces[live[end]].Rms < traces[passed[^1]].Rms / Math.Sqrt(step))
                end++;
            int[] left = [.. passed.TakeLast(Flank).Reverse()], stretch = live[k..end];
            int[] right = live[end..Math.Min(end + Flank, live.Length)];
            double Edge(int[] side) => Math.Min(traces[side[0]].Rms, Robust.Median(side.Select(i => traces[i].Rms)));
            double Typical(int[] some, Func<TraceState, double> value) => Robust.Median(some.Select(i => value(traces[i])));

            double drop = Edge(left) / traces[stretch[0]].Rms, rise = right.Length == 0 ? drop : Edge(right) / traces[stretch[^1]].Rms;
            double Gain(int[] side) => side.Length < Flank ? 1 : Math.Min(step, Typical(side, t => t.Rms) / Edge(side));
            bool faint = Math.Min(drop, rise) >= step && drop * rise * Gain(left) * Gain(right) >= weak * weak;
            double Contrast(int[] some) => Typical(some, t => t.Loud / t.Quiet);
            int[] opening = stretch[..Math.Min(Flank, stretch.Length)];
            bool silent = Contrast(stretch) < Featureless && Contrast(opening) < Featureless && Contrast(left) > 2 * Featureless;
            // A step down from traces that are mostly noise, to ones that show the shot far better, ends a noisy group.
            faint &= !(Contrast(left) < 2 * Featureless && Contrast(opening) > 2 * Contrast(left));
            if (faint && (right.Length == 0 || stretch.Length > Flank) && !silent)
            {
                // With one edge to go by, the loud side may be the odd one: the source, or a noisy group. Lost gain lowers the
                // background too, and below that of the rest of the cable.
                double background = Robust.Quantile(passed.TakeLast(4 * Reach).Select(i => traces[i].Quiet), 0.2);
                faint = passed.Count >= Flank && left.Min(i => traces[i].Rms) > step * traces[stretch[0]].Rms
                    && background > step * Typical(opening, t => t.Quiet);
            }
            // Where the ground alone could fall so steeply, the stretch must lie below the traces beyond it.
            if (drop < step * SteepestFall(traces, left))
                faint &= right.Length > 0 && stretch.All(i => step * traces[i].Rms <= Edge(right));
            if (!faint || (silent && left.Any(i => EndsLoud(gather, i)) && IsAmbient(traces, stretch, left)))
            {
                passed.Add(live[k]);
                continue;
            }
            double usual = Math.Sqrt(Edge(left) * (right.Length == 0 ? Edge(left) : Edge(right)));
            foreach (int i in stretch)
            {
                bool dead = traces[i].Rms * QualitySettings.Factor(settings.DeadDb) < usual
                    || (silent && traces[i].Loud < Featureless * traces[i].Quiet);
                traces[i].Faults |= dead ? TraceFaults.Dead : TraceFaults.Weak;
            }
            k = end - 1;
        }
    }

    /// <summary>
    /// Amplitude falls ever less steeply away from the source, and on one side as it rose on the other. So the ground takes it down no
    /// further in one step than it has changed over the last few traces, wherever the headers put the source.
    /// </summary>
    private static double SteepestFall(TraceState[] traces, int[] last) =>
        last.Length < Flank ? double.PositiveInfinity : last.Max(i => traces[i].Rms) / last.Min(i => traces[i].Rms);

    private static bool IsAmbient(TraceState[] traces, int[] stretch, int[] others) =>
        2 * Robust.Median(stretch.Select(i => traces[i].Quiet)) > Robust.Median(others.Select(i => traces[i].Quiet));

    private static bool HasLoudBackground(Gather gather, int[] sound, int k, double limit)
    {
        var traces = gather.Traces;
        ref var trace = ref traces[sound[k]];
        int from = Math.Clamp(k - Reach, 0, Math.Max(0, sound.Length - 2 * Reach - 1));
        int count = Math.Min(2 * Reach + 1, sound.Length - from), below = 0;
        var around = sound.AsSpan(from, count);
        foreach (int i in around)
            below += traces[i].Quiet * limit < trace.Quiet ? 1 : 0;
        if (2 * below <= count)
            return false;

        // Beside the source, or on a well-planted geophone, everything is louder: the shot as much as the background.
        int[] calm = [.. around.ToArray().Where(i => traces[i].Quiet * Math.Sqrt(limit) < traces[sound[k]].Quiet)];
        double excess = trace.Quiet / Robust.Median(calm.Select(i => traces[i].Quiet));
        double gain = trace.Loud / Robust.Median(calm.Select(i => traces[i].Loud));
        double ambient = trace.Ambient / Robust.Median(calm.Select(i => traces[i].Ambient));
        if (!double.IsFinite(excess) || ambient < limit / 2)
            return false;
        // Ground that rings dies away; noise goes on to the end of the record as it began.
        var levels = gather.Levels(sound[k]);
        int level = 0, raised = 0;
        for (int b = 0; b < levels.Length; b++)
        {
            int block = b;
            level += levels[b] < 2 * trace.Quiet ? 1 : 0;
            raised += levels[b] > Math.Sqrt(limit) * Robust.Median(calm.Select(i => gather.Levels(i)[block])) ? 1 : 0;
        }
        // Clipping hides how much louder the shot is.
        bool unexplained = excess > 2 * gain && trace.ClippedSpan == 0;
        bool swamped = trace.Loud < 2 * Featureless * trace.Quiet, steady = 3 * level >= (unexplained ? 1 : 2) * levels.Length;
        return 3 * raised >= levels.Length && (swamped || steady);
    }

    /// <summary>Footsteps, a blowout or a loose plug: a stretch far louder than the neighbours are at or near that time.</summary>
    private static bool HasBurst(Gather gather, int[] sound, int k, double limit)
    {
        ref var trace = ref gather.Traces[sound[k]];
        var levels = gather.Levels(sound[k]);
        int from = Math.Clamp(k - 2, 0, Math.Max(0, sound.Length - 5)), count = Math.Min(5, sound.Length);
        // The second loudest neighbour, so that two traces may share a burst.
        double Usual(int block, int reach)
        {
            double first = 0, second = 0;
            for (int n = from; n < from + count; n++)
            {
                double level = 0;
                for (int b = Math.Max(0, block - reach); b <= Math.Min(gather.Blocks - 1, block + reach) && n != k; b++)
                    level = double.MaxNative(level, gather.Levels(sound[n])[b]);
                (first, second) = (double.MaxNative(first, level), double.MaxNative(second, double.MinNative(first, level)));
            }
            return second;
        }
        Span<double> ratios = stackalloc double[levels.Length];
        double burst = Beyond * limit, most = 0;
        for (int b = 0; b < levels.Length; b++)
            most = double.MaxNative(most, ratios[b] = Usual(b, 0) is > 0 and var usual ? levels[b] / usual : 1);
        if (most <= burst)
            return false;
        double gain = Math.Max(1, Robust.Quantile(ratios, 0.3)), moveout = 0;
        for (int n = from + 1; n < from + count; n++)
            moveout += Math.Abs(gather.Traces[sound[n]].Expected - gather.Traces[sound[n - 1]].Expected) / (count - 1);
        // The shot itself reaches neighbours at other times, and ground roll is some five times slower than the first breaks.
        int spread = 2 + (moveout > 0 ? (int)Math.Min(6, 5 * moveout * gather.Blocks / gather.Length) : 0);
        for (int b = 0; b < levels.Length; b++)
        {
            if (levels[b] > 0.1 * trace.Loud && !IsExcused(gather, trace, b)
                && Usual(b, spread) is > 0 and var nearby && levels[b] > burst * gain * nearby)
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>The first arrival may be as loud as it likes, and what is over before the time break harms nothing.</summary>
    private static bool IsExcused(Gather gather, in TraceState trace, int block) => gather.Seconds(gather.BlockStart(block + 1)) <= 0
        || (gather.BlockStart(block + 1) > trace.Expected - gather.Period && gather.BlockStart(block) < trace.Expected + 4 * gather.Period);
}
