using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// One supergather's share of Toldi's objective (1984, equation 6): its plane of the cube, smoothed along slowness,
/// summed along the stacking slownesses that the model predicts: P = Σ weight(t₀) S(t₀, w(t₀)).
/// </summary>
internal sealed class GatherPower
{
    /// <summary>
    /// Turns coherence into a log-likelihood, to be weighed against the prior: a row on a good peak tells slowness to a third of its width.
    /// </summary>
    private const double Likelihood = 25;

    /// <summary>Coherence of noise scatters by about this over the fold plus the extra fold. It is empirical.</summary>
    private const float NoiseScatter = 0.75f;

    /// <summary>Coherence c becomes c² / (c + this many deviations of noise), which leaves clear peaks almost as they are.</summary>
    private const int NoiseDeviations = 2;

    /// <summary>
    /// The sharpness at which a row has half weight. Below it the weight falls as the fourth power, since a flat peak is placed more by
    /// noise and statics than by moveout. Set on the modelled lines and on one real line.
    /// </summary>
    private const double HalfWeightSharpness = 6;

    /// <summary>A peak's height is also read this many of its widths to each side, as the model may not be on it yet.</summary>
    private const double PeakSearch = 0.7;

    // A faint gather's weight is (StrongPeak / its mean peak)^BoostExponent, from 1 to MostBoost. Set by trial on modelled lines.
    private const double StrongPeak = 0.3, BoostExponent = 0.8;
    private const int MostBoost = 6;

    /// <summary>
    /// The boost fades in from this ratio of peak to noise to one more, so that noise alone gets none. Set by trial on modelled lines.
    /// </summary>
    private const double LeastPeakToNoise = 1.5;

    // The Gaussian is cut at so many deviations, which keeps 99% of it. One narrower than so many samples is a single tap.
    private const double SmootherReach = 2.5, NarrowestSmoother = 0.4;

    private readonly Axis slownesses;
    private readonly int rows;
    private readonly Memory<float> plane;
    private readonly float[] weights;
    private RowPull[] pulls = [];

    /// <param name="smoothing">The standard deviation of the smoother, in the logarithm of slowness.</param>
    public GatherPower(GatherSpectrum spectrum, Moveout moveout, Recipe recipe, double smoothing, PooledFloats room,
        (double Depth, double LogSlowness) water = default)
    {
        Moveout = moveout;
        slownesses = recipe.LogSlowness;
        rows = recipe.Rows.Count;
        float[] taps = Smoother(smoothing / slownesses.Step, slownesses.Count - 1);
        int length = spectrum.Values.Length, margin = taps.Length / 2 * rows;
        float[] padded = ArrayPool<float>.Shared.Rent(length + (2 * margin));
        Span<float> signal = padded.AsSpan(margin, length);
        Array.Clear(padded, 0, margin);
        Array.Clear(padded, margin + length, margin);
        SuppressNoise(spectrum, moveout.Fold, rows, signal);
        if (water.Depth > 0)
            WaterMultiples.Subtract(signal, moveout, recipe, water);
        double likelihood = Likelihood * Boost(signal, moveout.Fold, rows);
        plane = room.Take(length);
        Convolution.Apply(padded, taps, [.. taps.Select((_, lag) => lag * rows)], plane.Span, KernelWidths.Widest);
        ArrayPool<float>.Shared.Return(padded);

        weights = new float[moveout.Fold.Length];
        Curvature = new float[weights.Length];
        double frequency = 2 * Math.PI / recipe.Period;
        Axis times = recipe.Rows;
        for (int row = 0; row < rows; row++)
        {
            // The phase spread across the live traces for a unit change of ln w. The peak's width is its inverse.
            double sharpness = frequency * moveout.Aperture[row], squared = sharpness * sharpness;

            weights[row] = (float)(likelihood / (1 + Math.Pow(HalfWeightSharpness / sharpness, 4)) * recipe.EarlyWeight(times[row]));
            double height = 0;
            for (int side = -1; side <= 1; side++)
                height = Math.Max(height,
                    Interpolate(plane.Span, row, moveout.LogSlowness[row] + (side * PeakSearch / (sharpness + 1))).Value);

            // A peak h exp(−k² (Δ ln w)²) of sharpness k has the curvature 2 h k², which smoothing by σ divides by 1 + 2 k² σ².
            Curvature[row] = (float)(weights[row] * height * 2 * squared / (1 + (2 * squared * smoothing * smoothing)));
        }
    }

    public Moveout Moveout { get; }

    /// <summary>What the second derivative of each row would be at a peak of the height that the model now finds there.</summary>
    public float[] Curvature { get; }

    /// <summary>The standard deviation of the cube's coherence for noise alone.</summary>
    public static float NoiseLevel(float fold) => NoiseScatter / (fold + CoherenceMeasure.CrossPower.ExtraFold);

    /// <summary>Takes the geophysicist's picks into the objective. Call it once.</summary>
    public void Add(RowPull[] given)
    {
        pulls = given;
        foreach (RowPull pull in given)
            Curvature[pull.Row] += (float)pull.Stiffness;
    }

    /// <summary>The power at the predicted slownesses plus a change. On return the span holds the derivative of each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(Span<float> change)
    {
        double power = 0;
        ReadOnlySpan<float> values = plane.Span;
        for (int row = 0; row < rows; row++)
        {
            (double value, double slope) = Interpolate(values, row, Moveout.LogSlowness[row] + change[row]);
            double rise = weights[row] * slope;
            power += weights[row] * value;
            foreach (RowPull pull in pulls)
            {
                double miss = pull.Row == row ? Moveout.LogSlowness[row] + change[row] - pull.LogSlowness : 0;
                power -= pull.Stiffness * miss * miss / 2;
                rise -= pull.Stiffness * miss;
            }
            change[row] = (float)rise;
        }
        return power;
    }

    /// <summary>Coherence with what noise alone would give pressed toward zero, so that the search does not chase it.</summary>
    private static void SuppressNoise(GatherSpectrum spectrum, ReadOnlySpan<float> fold, int rows, Span<float> values)
    {
        spectrum.Expand(values);
        Span<float> noise = stackalloc float[rows], sum = stackalloc float[rows];
        for (int row = 0; row < rows; row++)
            noise[row] = NoiseDeviations * NoiseLevel(fold[row]);
        TensorPrimitives.Max(values, 0, values);
        for (int at = 0; at < values.Length; at += rows)
        {
            Span<float> line = values.Slice(at, rows);
            TensorPrimitives.Add(line, noise, sum);
            TensorPrimitives.Multiply(line, line, line);
            TensorPrimitives.Divide(line, sum, line);
        }
    }

    // A faint peak that stands well above the noise is placed almost as surely as a strong one, whose limit is the theory's own error.
    private static double Boost(ReadOnlySpan<float> signal, ReadOnlySpan<float> fold, int rows)
    {
        Span<float> peaks = stackalloc float[rows];
        for (int at = 0; at < signal.Length; at += rows)
            TensorPrimitives.Max(peaks, signal.Slice(at, rows), peaks);
        double height = 1e-9, noise = 1e-9, count = 1e-9;
        for (int row = 0; row < rows; row++)
        {
            height += fold[row] * peaks[row];
            noise += fold[row] * NoiseLevel(fold[row]);
            count = count + fold[row];
        }
        double clear = Math.Clamp((height / noise) - LeastPeakToNoise, 0, 1);
        return double.Lerp(1, Math.Clamp(Math.Pow(StrongPeak * count / height, BoostExponent), 1, MostBoost), clear);
    }

    /// <param name="samples">The standard deviation of the Gaussian.</param>
    private static float[] Smoother(double samples, int longestLag)
    {
        int reach = Math.Min((int)Math.Ceiling(SmootherReach * samples), longestLag);
        return samples < NarrowestSmoother ? [1] : [.. Enumerable.Range(-reach, (2 * reach) + 1)
            .Select(lag => (float)(Math.Exp(-0.5 * lag * lag / (samples * samples)) / (samples * Math.Sqrt(2 * Math.PI))))];
    }

    // A cubic B-spline, whose slope is continuous. Beyond the scan the cube is taken as flat.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, double Slope) Interpolate(ReadOnlySpan<float> plane, int row, double logSlowness)
    {
        double index = Math.Clamp(slownesses.IndexOf(logSlowness), -1, slownesses.Count);
        int whole = (int)Math.Floor(index), top = slownesses.Count - 1;
        var (weight, rate) = (CubicBSpline.Weights(index - whole), CubicBSpline.SlopeWeights(index - whole));
        double a = plane[(Math.Clamp(whole - 1, 0, top) * rows) + row], b = plane[(Math.Clamp(whole, 0, top) * rows) + row];
        double c = plane[(Math.Clamp(whole + 1, 0, top) * rows) + row], d = plane[(Math.Clamp(whole + 2, 0, top) * rows) + row];
        double value = (weight.A * a) + (weight.B * b) + (weight.C * c) + (weight.D * d);
        double slope = (rate.Ab * (b - a)) + (rate.Bc * (c - b)) + (rate.Cd * (d - c));
        return (value / 6, slope / (2 * slownesses.Step));
    }
}
