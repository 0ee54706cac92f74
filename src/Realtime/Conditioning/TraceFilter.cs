using System.Numerics;
using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Realtime.Conditioning;

/// <summary>A trace on the recipe's time axis. It is live from sample <paramref name="First"/> up to <paramref name="End"/>.</summary>
/// <param name="Scale">Its samples times this are its amplitudes, whose squares might not fit a float.</param>
internal readonly record struct FilteredTrace(Memory<float> Samples, int First, int End, double Scale)
{
    public bool IsLive => End > First;

    public Span<float> Live => Samples.Span[First..End];
}

/// <summary>
/// The steps that take one trace at a time: statics, decimation, mute, and one filter for both the band and the deconvolution.
/// The mute comes before the filter, or the first arrival would ring into the reflections.
/// </summary>
internal sealed class TraceFilter
{
    /// <summary>The filter reaches so many cycles of its low cut to each side, which keeps its lower edge sharp.</summary>
    private const double FilterCycles = 2.5;

    /// <summary>A low cut below this share of the dominant frequency lengthens the filter no further.</summary>
    private const double LowestCut = 0.2;

    /// <summary>Samples to each side: fewer would pass everything, and more cost time for no gain.</summary>
    private const int ShortestFilter = 8, LongestFilter = 256;

    private readonly Recipe recipe;
    private readonly float[] taps, taper, padded;
    private readonly KernelWidth width;
    private Resampler? resampler;

    /// <param name="taps">Those of <see cref="Design"/>.</param>
    public TraceFilter(Recipe recipe, float[] taps, KernelWidth width)
    {
        this.recipe = recipe;
        this.taps = taps;
        this.width = width;
        int ramp = Math.Max(1, (int)(recipe.Period / recipe.Time.Step));
        taper = [.. Enumerable.Range(1, ramp).Select(i => (float)Hann(ramp + 1 - i, ramp))];
        padded = new float[recipe.Time.Count + taps.Length - 1];
    }

    /// <summary>The wanted response's transform, under a Hann window. It also undoes the fan filter's change to the spectrum.</summary>
    public static float[] Design(Recipe recipe)
    {
        double step = recipe.Time.Step, lowCut = Math.Max(recipe.LowCut, LowestCut / recipe.Period);
        int half = (int)Math.Clamp(FilterCycles / (lowCut * step), ShortestFilter, LongestFilter);
        var response = new Complex[BitOperations.RoundUpToPowerOf2((uint)(8 * half))];
        double resolution = 1 / (response.Length * step);
        for (int k = 0; k < response.Length / 2; k++)
        {
            double frequency = k * resolution;
            double inside = Math.Min(frequency + (resolution / 2), recipe.HighCut) - Math.Max(frequency - (resolution / 2), recipe.LowCut);
            if (inside > 0)
                response[k] = inside * recipe.Cleaning.Deconvolution.Response(frequency) / FanFilter.Gain(recipe.Cleaning, frequency);
        }

        // The kernel correlates, so the taps run backward in time.
        Fourier.Forward(response, FourierOptions.NoScaling);
        float[] taps = [.. Enumerable.Range(-half, (2 * half) + 1)
            .Select(lag => (float)(response[lag & (response.Length - 1)].Real * Hann(lag, half)))];
        TensorPrimitives.Divide(taps, TensorPrimitives.Norm<float>(taps) + float.Epsilon, taps);
        return taps;
    }

    public FilteredTrace Apply(in RawTrace trace, Memory<float> output)
    {
        Axis time = recipe.Time;
        double mute = Math.Max(trace.Onset(recipe.Period, recipe.SurfaceVelocity) + recipe.MuteLag, trace.Start) + trace.Shift;
        int first = (int)Math.Clamp(Math.Ceiling(time.IndexOf(mute)), 0, time.Count);
        int end = (int)Math.Clamp(time.IndexOf(trace.End + trace.Shift) + 1.001, 0, time.Count);
        output.Span.Clear();
        if (end - first < 2 * taper.Length)
            return default;

        if (resampler?.InputInterval != trace.Interval)
            resampler = new Resampler(trace.Interval, time.Step, width);
        Array.Clear(padded);
        Span<float> live = padded.AsSpan(taps.Length / 2, end - first);
        resampler.Apply(trace.Samples.Span, (time[first] - trace.Start - trace.Shift) / trace.Interval, live);
        float peak = TraceStatistics.Peak(live, width);
        if (!float.IsNormal(peak))
            return default;
        Scaling.Apply(live, (trace.IsFlipped ? -1 : 1) / peak, 0, live, width);
        TensorPrimitives.Multiply(live[..taper.Length], taper, live[..taper.Length]);
        Convolution.Apply(padded, taps, output.Span[first..end], width);
        return new(output, first, end, peak);
    }

    private static double Hann(int lag, int reach) => Math.Pow(double.CosPi(lag / (2.0 * (reach + 1))), 2);
}
