using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Conditioning;

/// <summary>
/// Prepares traces for the cube and the stack: statics, decimation, mute, band-pass and gain, in that order.
/// The mute comes before the filter, or the first arrival would ring into the reflections.
/// </summary>
internal sealed class Conditioner
{
    /// <summary>The band-pass reaches so many cycles of its low cut to each side, which keeps its lower edge sharp.</summary>
    private const double FilterCycles = 2.5;

    /// <summary>A low cut below this share of the dominant frequency lengthens the filter no further.</summary>
    private const double LowestCut = 0.2;

    /// <summary>Samples to each side: fewer would pass everything, and more cost time for no gain.</summary>
    private const int ShortestFilter = 8, LongestFilter = 256;

    /// <summary>
    /// A correlated record's first break is its wavelet's peak, which comes so long after the onset that the mute counts from.
    /// </summary>
    private const double PeakPeriods = 0.75;

    private readonly Recipe recipe;
    private readonly float[] bandPass;
    private readonly float[] taper;
    private readonly float[] padded;
    private readonly AutomaticGain gain;
    private readonly KernelWidth width;
    private readonly Conditioner?[] others = new Conditioner?[Cores.Count];
    private Resampler? resampler;

    public Conditioner(Recipe recipe, KernelWidth width)
    {
        this.recipe = recipe;
        this.width = width;
        double step = recipe.Time.Step;
        double lowCut = Math.Max(recipe.LowCut, LowestCut / recipe.Period);
        int half = (int)Math.Clamp(FilterCycles / (lowCut * step), ShortestFilter, LongestFilter);
        bandPass = [.. Enumerable.Range(-half, (2 * half) + 1).Select(lag =>
            (float)((LowPass(recipe.HighCut * step, lag) - LowPass(recipe.LowCut * step, lag)) * Hann(lag, half)))];
        int ramp = Math.Max(1, (int)(recipe.Period / step));
        taper = [.. Enumerable.Range(1, ramp).Select(i => (float)Hann(ramp + 1 - i, ramp))];
        padded = new float[recipe.Time.Count + (2 * half)];
        gain = new AutomaticGain(recipe.Time.Count, (int)(recipe.GainWindow / step), width);

        static double Hann(int lag, int reach) => Math.Pow(double.CosPi(lag / (2.0 * (reach + 1))), 2);

        static double LowPass(double cycles, int lag) => 2 * cycles * Resampler.Sinc(2 * cycles * lag);
    }

    /// <summary>One like it for each of the <see cref="Cores"/>, since it has scratch memory.</summary>
    public Conditioner Of(int worker) => worker == 0 ? this : others[worker] ??= new(recipe, width);

    /// <summary>
    /// Fills <paramref name="output"/> on the recipe's time axis. Returns the time of the mute, or null where nothing is live.
    /// </summary>
    /// <param name="shift">The statics: seconds to add to the trace's times.</param>
    public double? Apply(CheckedShot shot, int trace, double shift, Span<float> output)
    {
        ShotHeader header = shot.Record.Header;
        TraceVerdict verdict = shot.Verdict.Traces[trace];
        Axis time = recipe.Time;
        double onset = float.IsFinite(verdict.ExpectedBreak) ? verdict.ExpectedBreak : (header.Offset(trace) ?? 0) / recipe.SurfaceVelocity;
        onset -= header.Band is null ? 0 : PeakPeriods * recipe.Period;
        double start = header.Delay + shift, stop = start + ((header.SampleCount - 1) * header.SampleInterval);
        int first = (int)Math.Clamp(Math.Ceiling(time.IndexOf(Math.Max(onset + shift + recipe.MuteLag, start))), 0, time.Count);
        int end = (int)Math.Clamp(time.IndexOf(stop) + 1.001, 0, time.Count);
        output[..time.Count].Clear();
        if (end - first < 2 * taper.Length)
            return null;

        if (resampler?.InputInterval != header.SampleInterval)
            resampler = new Resampler(header.SampleInterval, time.Step, width);
        Array.Clear(padded);
        Span<float> live = padded.AsSpan(bandPass.Length / 2, end - first), result = output[first..end];
        resampler.Apply(shot.Record.Samples[trace].Span, (time[first] - start) / header.SampleInterval, live);
        float peak = TraceStatistics.Peak(live, width);
        if (!float.IsNormal(peak))
            return null;
        bool isFlipped = verdict.Faults.Has(TraceFaults.Reversed) != shot.Verdict.Attributes.IsFlipped;
        Scaling.Apply(live, (isFlipped ? -1 : 1) / peak, 0, live, width);
        TensorPrimitives.Multiply(live[..taper.Length], taper, live[..taper.Length]);
        Convolution.Apply(padded, bandPass, result, width);
        gain.Apply(result);
        return time[first] + (recipe.Period / 2);
    }
}
