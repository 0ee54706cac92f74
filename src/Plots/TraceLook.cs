using System.Numerics.Tensors;
using Field.Realtime.Numerics;

namespace Field.Plots;

/// <summary>The observer's filter and gain, and the reduction of a trace to rows of pixels. They change the picture only.</summary>
internal static class TraceLook
{
    /// <summary>A copy in which what is not a number is zero.</summary>
    public static float[] Finite(ReadOnlySpan<float> samples)
    {
        float[] copy = samples.ToArray();
        foreach (ref float sample in copy.AsSpan())
        {
            if (!float.IsFinite(sample))
                sample = 0;
        }
        return copy;
    }

    /// <summary>
    /// A second-order Butterworth section run both ways: zero phase, half amplitude at the corner, 24 dB an octave beyond.
    /// </summary>
    public static void Cut(Span<float> trace, double interval, double cornerHz, bool low)
    {
        if (trace.IsEmpty || cornerHz * interval is <= 0 or >= 0.5)
            return;
        double k = Math.Tan(Math.PI * cornerHz * interval), norm = 1 / (1 + (Math.Sqrt(2) * k) + (k * k));
        double b0 = low ? norm : k * k * norm, b1 = low ? -2 * b0 : 2 * b0;
        double a1 = 2 * ((k * k) - 1) * norm, a2 = (1 - (Math.Sqrt(2) * k) + (k * k)) * norm;
        for (int pass = 0; pass < 2; pass++)
        {
            // As if the first value had always been there, so that a bias does not ring.
            double x1 = trace[0], x2 = x1, y1 = low ? 0 : x1, y2 = y1;
            foreach (ref float sample in trace)
            {
                double y = (b0 * (sample + x2)) + (b1 * x1) - (a1 * y1) - (a2 * y2);
                x2 = x1;
                x1 = sample;
                y2 = y1;
                y1 = y;
                sample = (float)y;
            }
            trace.Reverse();
        }
    }

    /// <summary>Divides by the RMS in a centred window.</summary>
    public static void Agc(Span<float> trace, int window)
    {
        var energy = new double[trace.Length + 1];
        for (int i = 0; i < trace.Length; i++)
            energy[i + 1] = energy[i] + ((double)trace[i] * trace[i]);
        for (int i = 0; i < trace.Length; i++)
        {
            int from = Math.Max(0, i - (window / 2)), to = Math.Min(trace.Length, i + (window / 2) + 1);
            double power = (energy[to] - energy[from]) / (to - from);
            trace[i] = power > 1e-12 * energy[^1] / trace.Length ? (float)(trace[i] / Math.Sqrt(power)) : 0;
        }
    }

    /// <summary>Scales to an RMS of 1 over the samples that are not muted.</summary>
    public static void Balance(Span<float> trace)
    {
        double energy = 0;
        foreach (float sample in trace)
            energy += (double)sample * sample;
        if (energy > 0)
            TensorPrimitives.Divide(trace, (float)Math.Sqrt(energy / (trace.Length - trace.Count(0f))), trace);
    }

    /// <summary>Each row is the mean over its own span of time: picking one sample would alias, and could drop a spike.</summary>
    public static void Reduce(ReadOnlySpan<float> trace, Axis time, Partition rows, Span<float> into)
    {
        double first = time.IndexOf(rows.From) + 0.5, step = rows.Step / time.Step;
        for (int row = 0; row < rows.Count; row++)
        {
            double from = Math.Max(0, first + (row * step)), to = Math.Min(trace.Length, first + ((row + 1) * step)), sum = 0;
            for (int i = (int)(from + 1e-6); i < to - 1e-6; i++)
                sum += trace[i] * (Math.Min(to, i + 1) - Math.Max(from, i));
            into[row] = to > from ? (float)(sum / (to - from)) : float.NaN;
        }
    }

    /// <summary>For traces that had an RMS of 1. Averaging into a few rows weakens them, so the clip follows what is left.</summary>
    public static ColourScale Scale(ReadOnlySpan<float> reduced, double gain = 1)
    {
        double energy = 0, live = 0;
        foreach (float value in reduced)
        {
            if (Math.Abs(value) > 0)
            {
                energy = energy + ((double)value * value);
                live = live + 1;
            }
        }
        double clip = 2.5 * (live > 0 ? Math.Clamp(Math.Sqrt(energy / live), 0.2, 1) : 1) / gain;
        return new("Amplitude", "× RMS", ColourMap.Seismic, -clip, clip);
    }
}
