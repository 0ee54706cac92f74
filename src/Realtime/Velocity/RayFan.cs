using System.Numerics;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Velocity;

/// <summary>
/// Bent rays from one reflection point up through flat layers to a set of half-offsets. The unknown is the tangent q of the angle in the
/// fastest layer. Distance is concave in q, so Newton's method cannot miss, and no ray is beyond the critical angle.
/// </summary>
internal sealed class RayFan(int mostLayers, int mostRays)
{
    private const int MostSteps = 12;

    private readonly float[] tangents = new float[mostLayers * mostRays];
    private readonly float[] secants = new float[mostLayers * mostRays];

    /// <summary>Fill these in before tracing. The count must be a whole number of vectors.</summary>
    public float[] HalfOffsets { get; } = new float[mostRays];

    public float Tangent(int layer, int ray) => tangents[(layer * mostRays) + ray];

    public float Secant(int layer, int ray) => secants[(layer * mostRays) + ray];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Trace(ReadOnlySpan<float> thickness, ReadOnlySpan<float> slowness, int rays)
    {
        float least = float.MaxValue;
        for (int layer = 0; layer < thickness.Length; layer++)
            least = Math.Min(least, slowness[layer]);

        for (int ray = 0; ray < rays; ray += Vector<float>.Count)
        {
            Vector<float> goal = new(HalfOffsets, ray), q = Vector<float>.Zero;
            for (int step = 0; step < MostSteps; step++)
            {
                Vector<float> distance = default, slope = default;
                for (int layer = 0; layer < thickness.Length; layer++)
                {
                    float ratio = least / slowness[layer];
                    Vector<float> factor = Vector<float>.One / Vector.SquareRoot(Vector<float>.One + ((1 - (ratio * ratio)) * q * q));
                    Vector<float> tangent = ratio * q * factor;
                    tangent.CopyTo(tangents, (layer * mostRays) + ray);
                    distance += thickness[layer] * tangent;
                    slope += thickness[layer] * ratio * factor * factor * factor;
                }
                if (Vector.LessThanOrEqualAll(goal - distance, 2e-5f * goal))
                    break;
                q += (goal - distance) / slope;
            }
            for (int layer = 0; layer < thickness.Length; layer++)
            {
                Vector<float> tangent = new(tangents, (layer * mostRays) + ray);
                Vector.SquareRoot(Vector<float>.One + (tangent * tangent)).CopyTo(secants, (layer * mostRays) + ray);
            }
        }
    }
}
