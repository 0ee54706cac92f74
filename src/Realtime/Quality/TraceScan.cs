using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The checks that need no neighbours, and the amplitudes that the others compare.</summary>
internal static class TraceScan
{
    /// <summary>Below this, the reciprocal of a peak is no longer a float.</summary>
    private const float Faintest = 1e-37f;

    private const SensorFaults FailedTests = SensorFaults.Resistance | SensorFaults.Tilt | SensorFaults.Capacitance | SensorFaults.CutOff
        | SensorFaults.Leakage | SensorFaults.FailedTest;

    public static void Run(Gather gather, MainsHum hum, QualitySettings settings)
    {
        Each(gather, hum, settings);
        gather.Overloaded = Clipping.Judge(gather.Traces, gather.Length, settings);
        double period = Robust.Median(gather.Traces.Where(t => t.IsLive && t.Loud > 4 * t.Quiet).Select(t => t.Period));
        gather.Period = Math.Clamp(double.IsNaN(period) ? 8 : period, 4, Math.Max(4, gather.Length / 8));
    }

    public static void Each(Gather gather, MainsHum hum, QualitySettings settings)
    {
        Crosstalk? leak = Crosstalk.Find(gather);
        Cores.For(gather.Traces.Length, (worker, trace) => Scan(gather, trace, hum, leak, settings, worker));
    }

    private static void Scan(Gather gather, int trace, MainsHum hum, Crosstalk? leak, QualitySettings settings, int worker)
    {
        ref var state = ref gather.Traces[trace];
        if (settings.UnusedChannels.Contains(gather.Header.Traces[trace].Channel))
        {
            state.Faults = TraceFaults.Unused;
            return;
        }
        var tests = gather.Header.Traces[trace].SensorFaults;
        if (tests.Has(SensorFaults.MarkedDead))
            state.Faults |= TraceFaults.Dead;
        if (tests.Has(SensorFaults.Overscale))
            state.Faults |= TraceFaults.Clipped;
        if ((tests & FailedTests) != 0)
            state.Faults |= TraceFaults.Sensor;
        TraceFaults Mended(SensorFaults mark, TraceFaults fault) => tests.Has(mark) ? fault : 0;
        state.Faults |= state.Harmless = Mended(SensorFaults.RawSpike, TraceFaults.Spike) | Mended(SensorFaults.RawHum, TraceFaults.Hum)
            | Mended(SensorFaults.RawBias, TraceFaults.Bias);
        state.Harmless &= ~Mended(SensorFaults.RawHumIsLoud, TraceFaults.Hum);

        var raw = gather.Record.Samples[trace].Span;
        if (raw.IsEmpty || raw.Length < gather.Length || gather.Length == 0)
        {
            state.Faults |= TraceFaults.Dead;
            return;
        }
        raw = raw[..gather.Length];
        var (low, high) = TraceStatistics.Range(raw, Samples.Width);
        state.Scale = Math.Max(-low, high);
        if (!double.IsFinite(state.Scale))
        {
            state.Faults |= TraceFaults.Nan;
            return;
        }
        if (state.Scale < Faintest || (low == high && raw.Length > 1))
        {
            state.Faults |= TraceFaults.Dead;
            return;
        }

        var samples = gather.Buffer;
        Scaling.Apply(raw, (float)(1 / state.Scale), 0, samples, Samples.Width);
        bool leaked = leak?.Cancel(trace, samples, (float)(1 / state.Scale)) ?? false;
        bool spiked = Spikes.Remove(samples, gather.Spare, settings.SpikeRatio);
        double tone = hum.Remove(samples, worker);
        bool hums = tone > 0;
        // Hum is faint while it is no louder than the noise that a sound trace may have.
        state.Harmless |= hums && tone < QualitySettings.Factor(settings.NoisyDb) ? TraceFaults.Hum & ~state.Faults : 0;
        if (leaked || spiked || hums)
        {
            state.Faults |= (spiked ? TraceFaults.Spike : 0) | (hums ? TraceFaults.Hum : 0);
            // One wild sample can leave the rest too small to square.
            float left = Math.Max(TraceStatistics.Peak(samples, Samples.Width), Faintest);
            Scaling.Apply(samples, 1 / left, 0, samples, Samples.Width);
            state.Scale *= left;
            state.Mended = gather.Keep(samples);
        }
        bool steady = Measure(gather, trace, samples);
        double offset = Math.Abs(state.Baseline) * state.Scale;
        if (steady && offset > settings.BiasPercent / 100 * state.Rms && offset > 2 * state.Quiet)
            state.Faults |= TraceFaults.Bias;
        if (state.Rms == 0 && raw.Length > 1)
            state.Faults |= TraceFaults.Dead;
        else
            state.ClippedSpan = Clipping.Span(raw, low, high, settings.ClipSamples, exactOnly: gather.IsRawSweep);
    }

    /// <returns>Whether the baseline holds through the record, as an electrical offset does and a slow swell does not.</returns>
    private static bool Measure(Gather gather, int trace, ReadOnlySpan<float> samples)
    {
        ref var state = ref gather.Traces[trace];
        int blocks = gather.Blocks, filled = 0;
        Span<double> work = stackalloc double[blocks];
        for (int b = 0; b < blocks; b++)
        {
            var block = samples[gather.BlockStart(b)..gather.BlockStart(b + 1)];
            work[b] = Samples.Mean(block);
        }
        state.Baseline = (float)Robust.Median(work);
        bool steady = Robust.Select(work, blocks * 3 / 4) - Robust.Select(work, blocks / 4) < Math.Abs(state.Baseline);

        var levels = gather.Levels(trace);
        double total = 0;
        for (int b = 0; b < blocks; b++)
        {
            var block = samples[gather.BlockStart(b)..gather.BlockStart(b + 1)];
            // Padding and mutes are not quiet ground.
            bool blank = block[0] == block[1 % block.Length] || block[^1] == block[Math.Max(0, block.Length - 2)];
            blank = blank && block.Length > 3 && (IsFlat(block[..(block.Length / 2)]) || IsFlat(block[(block.Length / 2)..]));
            double energy = Samples.Energy(block, state.Baseline);
            total += energy;
            levels[b] = state.Scale * Math.Sqrt(energy / block.Length);
            if (!blank)
                work[filled++] = levels[b];
            if (levels[b] > state.Loud)
            {
                state.Loud = levels[b];
                state.LoudBlock = b;
            }
        }
        state.Rms = state.Scale * Math.Sqrt(total / samples.Length);
        state.Quiet = filled < 3 && filled < blocks ? 0 : Robust.Quantile(work[..filled], 0.12);

        var loud = samples[gather.BlockStart(Math.Max(0, state.LoudBlock - 1))..gather.BlockStart(Math.Min(blocks, state.LoudBlock + 2))];
        state.Period = Samples.Period(loud, state.Baseline, gather.Spare);
        (state.Peak, state.Skew) = Samples.Bulk(samples, state.Baseline);
        return steady;
    }

    private static bool IsFlat(ReadOnlySpan<float> samples) => samples[1..].SequenceEqual(samples[..^1]);
}
