using System.Numerics;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Plots;

/// <summary>
/// A record's power spectral densities in true amplitude, after its first breaks and before them. Each is the median over the same sound
/// traces, so that neither those beside the source nor one by a road decide it.
/// </summary>
/// <param name="Noise">Null where too little was recorded before the first breaks.</param>
internal sealed record TestSpectra(Axis Frequency, double[] Signal, double[]? Noise)
{
    private const int MostTraces = 48, FewestTraces = 4, FewestSamples = 24, Bins = 128;

    /// <summary>The noise ends at this share of the way to the first break, clear of an early lobe or a late pick.</summary>
    private const double QuietShare = 0.8;

    /// <summary>6 dB.</summary>
    private const double UsableRatio = 4;

    /// <summary>The unbroken band about the clearest frequency in which the record stands 6 dB above the noise.</summary>
    public (double LowHz, double HighHz)? UsableBand
    {
        get
        {
            double[] ratios = [.. Signal.Zip(Noise ?? [], (signal, noise) => signal / noise)];
            int best = Array.IndexOf(ratios, ratios.DefaultIfEmpty().Max());
            if (best < 0 || !(ratios[best] >= UsableRatio))
                return null;
            int low = Array.FindLastIndex(ratios, best, ratio => !(ratio >= UsableRatio)) + 1;
            int above = Array.FindIndex(ratios, best, ratio => !(ratio >= UsableRatio));
            return (Frequency[low], Frequency[(above < 0 ? ratios.Length : above) - 1]);
        }
    }

    public static TestSpectra Of(CheckedShot shot)
    {
        ShotHeader header = shot.Record.Header;
        int Quiet(int trace)
        {
            TraceVerdict judged = shot.Verdict.Traces[trace];
            double onset = float.MinNumber(judged.FirstBreak, judged.ExpectedBreak);
            return double.IsNaN(onset) ? 0
                : (int)Math.Clamp(QuietShare * (onset - header.Delay) / header.SampleInterval, 0, header.SampleCount);
        }
        int[] sound = [.. Enumerable.Range(0, header.Traces.Length)
            .Where(trace => shot.Verdict.Traces[trace].Usable && header.SampleCount - Quiet(trace) >= FewestSamples)];
        int[] withNoise = Array.FindAll(sound, trace => Quiet(trace) >= FewestSamples);
        bool hasNoise = withNoise.Length >= FewestTraces;
        int[] chosen = hasNoise ? withNoise : sound;
        chosen = [.. chosen.Where((_, i) => i % (1 + (chosen.Length / MostTraces)) == 0)];

        double[] Median(Func<int, Range> window)
        {
            double[][] each = Array.ConvertAll(chosen, trace =>
                Density(TraceLook.Finite(shot.Record.Samples[trace].Span[..header.SampleCount][window(trace)]), header.SampleInterval));
            return [.. Enumerable.Range(0, Bins).Select(bin => Robust.Median(each.Select(density => density[bin])))];
        }
        double step = 0.5 / header.SampleInterval / Bins;
        return new(new(step / 2, step, Bins), Median(trace => Quiet(trace)..), hasNoise ? Median(trace => ..Quiet(trace)) : null);
    }

    /// <summary>A periodogram under Hann's window, in equal parts of the band up to the Nyquist frequency.</summary>
    private static double[] Density(float[] samples, double interval)
    {
        double[] taper = Window.Hann(samples.Length);
        var spectrum = new Complex[BitOperations.RoundUpToPowerOf2((uint)Math.Max(samples.Length, 2 * Bins))];
        double mean = samples.Average();
        for (int i = 0; i < samples.Length; i++)
            spectrum[i] = (samples[i] - mean) * taper[i];
        Fourier.Forward(spectrum, FourierOptions.NoScaling);
        double scale = 2 * interval / taper.Sum(weight => weight * weight);
        return [.. spectrum.Take(spectrum.Length / 2).Chunk(spectrum.Length / 2 / Bins)
            .Select(part => scale * part.Average(value => value.MagnitudeSquared()))];
    }
}
