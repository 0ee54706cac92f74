using System.Numerics;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Velocity;

/// <summary>
/// Sums slowness along a fan's rays, down on one side of a midpoint and up on the other, and spreads values back along them. The model is
/// indexed <c>node * layers + layer</c> and is linear between nodes. A vector holds neighbouring rays, which cross a layer within a node
/// or two of each other, so the model there is a sum of a few ramps and no lane needs a look-up of its own.
/// </summary>
/// <remarks>
/// This is ∂t/∂m of Toldi (1984, equation 3), for the live model and for tomography. A change Δs of slowness delays a reflection by
/// <code>
/// Δt = ∫ Δs dl − cos θ Δτ,    Δτ = 2 ∫ Δs dz under the midpoint,
/// </code>
/// where θ is the ray's angle at the reflector. The first term is Fermat's principle. The second moves the reflector so that it keeps
/// its vertical time τ, by which the data are indexed.
/// </remarks>
/// <param name="mostCrossed">The most layers that the rays will cross.</param>
/// <param name="mostRays">A whole number of vectors.</param>
internal sealed class PathSum(int nodes, int layers, int mostCrossed, int mostRays)
{
    /// <summary>Nodes from the midpoint to where each ray is halfway through each layer.</summary>
    private readonly float[] sides = new float[mostCrossed * mostRays];

    private readonly float[] lengths = new float[mostCrossed * mostRays];
    private readonly float[] thicknesses = new float[mostCrossed];
    private readonly float[] reflectorSecants = new float[mostRays];
    private int rays, crossed;

    /// <summary>Nodes by which the middle of the rays lies from the midpoint in each layer. Rays to a dipping bed lean up-dip.</summary>
    public float[] Leans { get; set; } = new float[mostCrossed];

    /// <summary>The column in which rays bend: the mean of the nodes around a midpoint, under a triangle.</summary>
    /// <param name="reach">Nodes from the midpoint to the furthest source or receiver. The triangle covers about half of that.</param>
    public static void MeanColumn(float[] slowness, int firstNode, int lastNode, float centre, float reach, Span<float> mean)
    {
        mean.Clear();
        float total = 0;
        for (int node = firstNode; node <= lastNode; node++)
        {
            float weight = Math.Max(0, (reach / 2) + 1 - Math.Abs(node - centre));
            total += weight;
            for (int layer = 0; layer < mean.Length; layer++)
                mean[layer] += weight * slowness[(node * mean.Length) + layer];
        }
        foreach (ref float sum in mean)
            sum /= total;
    }

    /// <param name="fan">Traced, with its half-offsets ascending up to a whole number of vectors.</param>
    /// <param name="thickness">Of the layers that it crosses.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Lay(RayFan fan, ReadOnlySpan<float> thickness, int rays, float nodesPerMetre)
    {
        this.rays = rays;
        crossed = thickness.Length;
        thickness.CopyTo(thicknesses);
        for (int ray = 0; ray < rays; ray += Vector<float>.Count)
        {
            fan.Secants(crossed - 1, ray).CopyTo(reflectorSecants, ray);
            Vector<float> distance = default;
            for (int layer = crossed - 1; layer >= 0; layer--)
            {
                Vector<float> run = fan.Tangents(layer, ray) * (thickness[layer] * nodesPerMetre);
                (distance + (run * 0.5f)).CopyTo(sides, (layer * mostRays) + ray);
                (fan.Secants(layer, ray) * thickness[layer]).CopyTo(lengths, (layer * mostRays) + ray);
                distance += run;
            }
        }
    }

    /// <summary>Sets t = ∫ s dl for each ray.</summary>
    /// <param name="midpoint">As a fractional node.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Times(float[] slowness, float midpoint, Span<float> times)
    {
        for (int ray = 0; ray < rays; ray += Vector<float>.Count)
        {
            Vector<float> time = default;
            for (int layer = 0; layer < crossed; layer++)
            {
                int at = (layer * mostRays) + ray;
                Vector<float> side = new(sides, at);
                float centre = midpoint + Leans[layer];
                float near = sides[at];
                float far = sides[at + Vector<float>.Count - 1];
                Vector<float> both = Sample(slowness, layer, new Vector<float>(centre) - side, NodeAt(centre - far), NodeAt(centre - near))
                    + Sample(slowness, layer, new Vector<float>(centre) + side, NodeAt(centre + near), NodeAt(centre + far));
                time = Vector.MultiplyAddEstimate(new Vector<float>(lengths, at), both, time);
            }
            time.CopyTo(times[ray..]);
        }
    }

    /// <summary>Sets Δt for each ray, from Δs in each unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(float[] change, float midpoint, Span<float> delays)
    {
        Times(change, midpoint, delays);
        float vertical = 0;
        for (int layer = 0; layer < crossed; layer++)
            vertical += 2 * thicknesses[layer] * Middle(change, midpoint, layer);
        for (int ray = 0; ray < rays; ray++)
            delays[ray] -= vertical / reflectorSecants[ray];
    }

    /// <summary>The adjoint of <see cref="Forward"/>, added to the model.</summary>
    /// <param name="shares">A value for each ray, and 0 beyond the last.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> shares, float midpoint, float[] model)
    {
        for (int ray = 0; ray < rays; ray += Vector<float>.Count)
        {
            Vector<float> share = new(shares[ray..]);
            for (int layer = 0; layer < crossed; layer++)
            {
                int at = (layer * mostRays) + ray;
                Vector<float> side = new(sides, at);
                float centre = midpoint + Leans[layer];
                float near = sides[at];
                float far = sides[at + Vector<float>.Count - 1];
                Vector<float> values = share * new Vector<float>(lengths, at);
                float total = Vector.Sum(values);
                Spread(model, layer, values, total, new Vector<float>(centre) - side, NodeAt(centre - far), NodeAt(centre - near));
                Spread(model, layer, values, total, new Vector<float>(centre) + side, NodeAt(centre + near), NodeAt(centre + far));
            }
        }

        float vertical = 0;
        for (int ray = 0; ray < rays; ray++)
            vertical += 2 * shares[ray] / reflectorSecants[ray];
        for (int layer = 0; layer < crossed; layer++)
        {
            (int at, float share) = Place(midpoint, layer);
            model[at] -= (1 - share) * vertical * thicknesses[layer];
            model[at + layers] -= share * vertical * thicknesses[layer];
        }
    }

    /// <summary>The model in the middle of the rays.</summary>
    private float Middle(float[] model, float midpoint, int layer)
    {
        (int at, float share) = Place(midpoint, layer);
        return float.Lerp(model[at], model[at + layers], share);
    }

    private (int Unknown, float Share) Place(float midpoint, int layer)
    {
        int node = NodeAt(midpoint + Leans[layer]);
        return ((node * layers) + layer, Math.Clamp(midpoint + Leans[layer] - node, 0, 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Ramp(Vector<float> places, int node) =>
        Vector.ClampNative(places - new Vector<float>(node), Vector<float>.Zero, Vector<float>.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NodeAt(float place) => Math.Min(Math.Max(float.ConvertToIntegerNative<int>(place), 0), nodes - 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Sample(float[] model, int layer, Vector<float> places, int first, int last)
    {
        float before = model[(first * layers) + layer];
        Vector<float> values = new(before);
        for (int node = first; node <= last; node++)
        {
            float after = model[((node + 1) * layers) + layer];
            values = Vector.MultiplyAddEstimate(new Vector<float>(after - before), Ramp(places, node), values);
            before = after;
        }
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(float[] model, int layer, Vector<float> values, float total, Vector<float> places, int first, int last)
    {
        int node = first;
        for (; node <= last; node++)
        {
            float beyond = Vector.Sum(values * Ramp(places, node));
            model[(node * layers) + layer] += total - beyond;
            total = beyond;
        }
        model[(node * layers) + layer] += total;
    }
}
