using System.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Shots;

/// <summary>What the checks measure on a window of samples, with the widest kernels.</summary>
internal static class Samples
{
    public static readonly KernelWidth Width = KernelWidths.Widest;

    public static float Mean(ReadOnlySpan<float> samples) => TraceStatistics.Moments(samples, 0, Width).Sum / samples.Length;

    public static float Energy(ReadOnlySpan<float> samples, float baseline = 0) =>
        TraceStatistics.Moments(samples, baseline, Width).Squares;

    public static float Dot(ReadOnlySpan<float> x, ReadOnlySpan<float> y) => TraceStatistics.Products(x, y, Width).Xy;

    /// <summary>The cosine of the angle between two windows of one length; zero where either is silent.</summary>
    public static float Correlation(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
    {
        (float xy, float xx, float yy) = TraceStatistics.Products(x, y, Width);
        float cosine = xy / (MathF.Sqrt(xx) * MathF.Sqrt(yy));
        return float.IsFinite(cosine) ? cosine : 0;
    }

    /// <summary>In samples: a sine of period P has differences 2 sin(pi / P) times its own size. NaN where there is no telling.</summary>
    public static double Period(ReadOnlySpan<float> samples, float baseline, Span<float> spare)
    {
        if (samples.Length < 3)
            return double.NaN;
        var steps = Steps(samples, spare);
        return Math.PI / Math.Asin(Math.Min(1, MathF.Sqrt(Energy(steps)) / MathF.Sqrt(Energy(samples, baseline)) / 2));
    }

    /// <summary>
    /// Where the bulk of the energy lies, Σ n x⁴ / Σ x⁴, and which way it points, Σ x³ / (Σ x⁴)^¾. Samples are at most about 1.
    /// </summary>
    public static (double Centre, double Skew) Bulk(ReadOnlySpan<float> samples, float baseline)
    {
        Vector<float> cubes = default, fourths = default, moments = default, index = Vector<float>.Indices;
        // The few samples after the last whole vector are left out.
        for (int n = 0; n + Vector<float>.Count <= samples.Length; n += Vector<float>.Count,
            index += Vector.Create((float)Vector<float>.Count))
        {
            // The small constant keeps the powers out of the denormal numbers, which are slow.
            Vector<float> x = Vector.Create(samples[n..]) - Vector.Create(baseline), square = x * x + Vector.Create(1e-15f);
            cubes = cubes + square * x;
            fourths = fourths + square * square;
            moments = moments + square * square * index;
        }
        return (Vector.Sum(moments) / Vector.Sum(fourths), Vector.Sum(cubes) / Math.Pow(Vector.Sum(fourths), 0.75));
    }

    /// <summary>From each sample to the next.</summary>
    public static Span<float> Steps(ReadOnlySpan<float> samples, Span<float> spare)
    {
        var steps = spare[..(samples.Length - 1)];
        Convolution.Apply(samples, [-1, 1], steps, Width);
        return steps;
    }
}
