using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Quality;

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

    /// <summary>From each sample to the next.</summary>
    public static Span<float> Steps(ReadOnlySpan<float> samples, Span<float> spare)
    {
        var steps = spare[..(samples.Length - 1)];
        Convolution.Apply(samples, [-1, 1], steps, Width);
        return steps;
    }
}
