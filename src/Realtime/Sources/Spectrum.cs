using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>A power spectrum in even bins from 0 to the Nyquist frequency, which sum to 1 unless the samples are silent.</summary>
internal sealed record Spectrum(double[] Power, double Step)
{
    /// <summary>The share of the samples that is tapered at each end.</summary>
    private const float Tapered = 0.08f;

    /// <summary>The centre of the strongest bin and its two neighbours.</summary>
    public double PeakHz
    {
        get
        {
            int peak = Array.IndexOf(Power, Power.Max());
            double below = Power.ElementAtOrDefault(peak - 1), above = Power.ElementAtOrDefault(peak + 1);
            return (peak + ((above - below) / (below + Power[peak] + above))) * Step;
        }
    }

    public double CentreHz => Power.Select((power, k) => power * k).Sum() * Step;

    /// <param name="bins">At most. It is a power of two.</param>
    public static Spectrum Of(ReadOnlySpan<float> samples, double interval, int bins = 256)
    {
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(samples.Length, 16));
        float peak = TraceStatistics.Peak(samples, Samples.Width), mean = Samples.Mean(samples);
        double[] power = new double[Math.Min(bins, length / 2)];
        if (float.IsNormal(peak) && float.IsFinite(mean))
        {
            float[] room = ArrayPool<float>.Shared.Rent(2 * length);
            Span<float> values = room.AsSpan(0, length), fine = room.AsSpan(length, length / 2);
            values.Clear();
            for (int n = 0; n < samples.Length; n++)
            {
                float edge = (Math.Min(n, samples.Length - 1 - n) + 0.5f) / (Tapered * samples.Length);
                values[n] = (samples[n] - mean) / peak * (edge < 1 ? edge * edge * (3 - (2 * edge)) : 1);
            }
            QuickFourier.Power(values, fine);
            int each = fine.Length / power.Length;
            for (int k = 0; k + (each / 2) < fine.Length; k++)
                power[(k + (each / 2)) / each] += fine[k];
            ArrayPool<float>.Shared.Return(room);
        }
        TensorPrimitives.Divide(power, power.Sum() + double.Epsilon, power);
        return new Spectrum(power, 0.5 / interval / power.Length);
    }

    /// <summary>The lowest and the highest frequency that come within so many decibels of the peak.</summary>
    public (double LowHz, double HighHz) Within(double decibels)
    {
        double floor = Power.Max() * Math.Pow(10, -decibels / 10);
        return (Array.FindIndex(Power, one => one >= floor) * Step, Array.FindLastIndex(Power, one => one >= floor) * Step);
    }

    public double ShareNear(double hertz, double reach)
    {
        double share = 0;
        for (int k = 0; k < Power.Length; k++)
            share += Math.Abs((k * Step) - hertz) <= reach ? Power[k] : 0;
        return share;
    }
}
