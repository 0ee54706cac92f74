using System.Numerics;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Velocity;

/// <summary>
/// Bent rays from one reflection point up through flat layers to a set of half-offsets. The unknown is the tangent q of the angle in the
/// fastest layer. Distance is concave in q, so Newton's method cannot miss, and no ray is beyond the critical angle.
/// By Snell's law, with h a layer's thickness and r its velocity over the fastest, x(q) = Σ h r q / √(1 + (1 − r²) q²).
/// </summary>
internal sealed class RayFan(int mostLayers, int mostRays)
{
    private const int MostSteps = 12;

    /// <summary>The share of its half-offset by which a ray may fall short: 3 cm in 1.5 km, and well above a float's rounding.</summary>
    private const float OffsetTolerance = 2e-5f;

    private readonly float[] tangents = new float[mostLayers * mostRays];
    private readonly float[] secants = new float[mostLayers * mostRays];
    private readonly float[] ratios = new float[mostLayers];

    /// <summary>Fill these in before tracing. The count must be a whole number of vectors.</summary>
    public float[] HalfOffsets { get; } = new float[mostRays];

    public float Secant(int layer, int ray) => secants[(layer * mostRays) + ray];

    /// <summary>
    /// cos θ − 1 at the surface. Statics take out a vertical path h s through the ground above the datum, but a slanting ray is
    /// delayed there by only h s cos θ, so its time is left wrong by h s times this.
    /// </summary>
    public double StaticsError(int ray) => (1.0 / Secant(0, ray)) - 1;

    /// <summary>Of a vector of rays, as is <see cref="Secants"/>.</summary>
    public Vector<float> Tangents(int layer, int firstRay) => new(tangents, (layer * mostRays) + firstRay);

    public Vector<float> Secants(int layer, int firstRay) => new(secants, (layer * mostRays) + firstRay);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Trace(ReadOnlySpan<float> thickness, ReadOnlySpan<float> slowness, int rays)
    {
        float least = float.MaxValue, firstSlope = 0;
        for (int layer = 0; layer < thickness.Length; layer++)
            least = float.MinNative(least, slowness[layer]);
        for (int layer = 0; layer < thickness.Length; layer++)
            firstSlope += thickness[layer] * (ratios[layer] = least / slowness[layer]);

        for (int ray = 0; ray < rays; ray += Vector<float>.Count)
        {
            // The first step, from the vertical ray, needs no roots. Until the last, the secants' array holds their varying factor.
            Vector<float> goal = new(HalfOffsets, ray), q = goal / firstSlope;
            for (int step = 1; ; step++)
            {
                Vector<float> reach = default, slope = default, squared = q * q;
                for (int layer = 0; layer < thickness.Length; layer++)
                {
                    float ratio = ratios[layer];
                    Vector<float> factor = Vector<float>.One / Vector.SquareRoot(Vector<float>.One + ((1 - (ratio * ratio)) * squared));
                    factor.CopyTo(secants, (layer * mostRays) + ray);
                    Vector<float> part = thickness[layer] * ratio * factor;
                    reach += part;
                    slope += part * factor * factor;
                }
                if (step == MostSteps || Vector.LessThanOrEqualAll(goal - (q * reach), OffsetTolerance * goal))
                    break;
                q += (goal - (q * reach)) / slope;
            }
            Vector<float> fastest = Vector.SquareRoot(Vector<float>.One + (q * q));
            for (int layer = 0; layer < thickness.Length; layer++)
            {
                Vector<float> factor = Secants(layer, ray);
                (ratios[layer] * q * factor).CopyTo(tangents, (layer * mostRays) + ray);
                (fastest * factor).CopyTo(secants, (layer * mostRays) + ray);
            }
        }
    }
}
