using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// Four causal band-passes with a quality factor of 1, one to a lane. Each sample waits for the one before, so no wider vector would help.
/// <code>y[n] = gain (x[n] − x[n−2]) + feedback1 y[n−1] − feedback2 y[n−2]</code>
/// </summary>
internal struct FourBands
{
    private readonly Vector128<float> gain, feedback1, feedback2;
    private Vector128<float> y1, y2;
    private float x1, x2;

    /// <param name="periods">Of the bands' centres, in samples.</param>
    public FourBands(Vector128<float> periods)
    {
        var (sin, cos) = Vector128.SinCos(Vector128.Create(MathF.Tau) / periods);
        Vector128<float> one = Vector128<float>.One, half = sin / 2;
        gain = half / (one + half);
        feedback1 = 2 * cos / (one + half);
        feedback2 = (one - half) / (one + half);
    }

    /// <summary>The scalar twin, for one band that is at rest on the first sample.</summary>
    public static void PlainEnergies(ReadOnlySpan<float> samples, double period, Span<float> energies)
    {
        double half = Math.Sin(Math.Tau / period) / 2, cos = Math.Cos(Math.Tau / period), last = 0, earlier = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            double sum = (half * (samples[n] - samples[Math.Max(0, n - 2)])) + (2 * cos * last) - ((1 - half) * earlier);
            (last, earlier) = (sum / (1 + half), last);
            energies[n] = (float)(last * last);
        }
    }

    /// <summary>A copy that is at rest on a steady sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly FourBands RestingOn(float sample) => this with { x1 = sample, x2 = sample, y1 = default, y2 = default };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<float> Energy(float x)
    {
        // The small constant keeps a dying filter out of the denormal numbers, which are slow.
        (y1, y2) = (Vector128.MultiplyAddEstimate(feedback1, y1, (gain * (x - x2 + 1e-15f)) - (feedback2 * y2)), y1);
        (x1, x2) = (x, x1);
        return y1 * y1;
    }
}
