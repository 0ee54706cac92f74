using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The mean spectrum of a few sound traces, from their first breaks on, each with an equal say.</summary>
internal static class ShotSpectrum
{
    private const int Size = 512, Traces = 12, Smoothing = 4;

    /// <summary>The peak, and the width of the band within 12 dB of it.</summary>
    public static (double DominantHz, double BandwidthHz) Measure(Gather gather)
    {
        int[] sound = [.. Enumerable.Range(0, gather.Traces.Length).Where(i => gather.Traces[i] is { IsSound: true, Break: >= 0 })];
        if (sound.Length == 0)
            return (double.NaN, double.NaN);
        int stride = Math.Max(1, (int)(gather.Period / 16)), count = Math.Min(Traces, sound.Length);
        float[] window = new float[Size * stride], tapered = new float[Size], spectrum = new float[Size / 2];
        double[] power = new double[Size / 2];
        for (int n = 0; n < count; n++)
        {
            int trace = sound[(2 * n + 1) * sound.Length / (2 * count)];
            gather.Load(trace, (int)(gather.Traces[trace].Break - gather.Period), window);
            for (int k = 0; k < Size; k++)
            {
                float sum = 0;
                foreach (float sample in window.AsSpan(k * stride, stride))
                    sum += sample;
                tapered[k] = sum * Math.Min(1, (Size - k) / (Size / 8f));
            }
            double total = Samples.Energy(tapered);
            QuickFourier.Power(tapered, spectrum);
            for (int k = 0; k < power.Length && total > 0; k++)
                power[k] += spectrum[k] / total;
        }

        double[] smooth = new double[power.Length];
        for (int k = 1; k < smooth.Length; k++)
        {
            for (int other = Math.Max(1, k - Smoothing); other <= Math.Min(power.Length - 1, k + Smoothing); other++)
                smooth[k] += power[other] * (Smoothing + 1 - Math.Abs(other - k));
        }
        double peak = smooth.Max(), hertz = 1 / (Size * stride * gather.Header.SampleInterval);
        int low = Array.FindIndex(smooth, value => value >= peak / 16), high = Array.FindLastIndex(smooth, value => value >= peak / 16);
        // A sweep's spectrum is broad and flat, and peaks wherever the ground roll is. Its middle says more.
        double dominant = !gather.IsZeroPhase ? Array.IndexOf(smooth, peak)
            : smooth.Select((value, k) => value >= peak / 16 ? k * Math.Sqrt(value) : 0).Sum() / smooth.Where(value => value >= peak / 16)
            .Sum(Math.Sqrt);
        return peak > 0 ? (dominant * hertz, (high - low + 1) * hertz) : (double.NaN, double.NaN);
    }
}
