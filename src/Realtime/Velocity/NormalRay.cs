using System.Runtime.CompilerServices;

namespace Field.Realtime.Velocity;

/// <summary>
/// The ray that leaves a midpoint at the stack's dip, and so meets the beds square on, as seen in one vertical plane. Lateral change
/// bends it, so that it runs nearly straight where velocity follows the beds. A bed that it meets after a two-way time t stacks at
/// <code>
/// V² = (2 / t) Σ (h v / cos θ) (1 + tan²α) exp(−2 ∫ A dz),    A = (∂ ln s / ∂x) tan α / cos²θ,
/// </code>
/// where θ is its angle from the vertical and α that angle within the plane. This is the paraxial ray's spreading, without the term in
/// ∂²s/∂x², which the sum along the offset rays supplies.
/// </summary>
/// <param name="model">The plane's slowness, indexed <c>node * layers + layer</c>.</param>
internal sealed class NormalRay(Layering layers, double spacing, float[] model)
{
    private const double SteepestCosecantSquared = 1 / (Layering.SteepestSine * Layering.SteepestSine);

    private readonly int nodes = model.Length / layers.Count;

    /// <summary>Nodes from the midpoint to where it is halfway through each layer.</summary>
    public float[] Leans { get; } = new float[layers.Count];

    /// <summary>Of each layer, where the ray crosses it.</summary>
    public float[] Slowness { get; } = new float[layers.Count];

    /// <param name="p">Its horizontal slowness at the surface, in the plane.</param>
    /// <param name="across">The same across the plane, which is taken to stay as it is.</param>
    /// <param name="midpoint">As a fractional node.</param>
    /// <returns>The vertical time to where it ends, and that bed's stacking slowness over a flat one's at the same depth.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Vertical, double Tilt) Trace(double p, double across, float midpoint, double time)
    {
        double place = midpoint, left = time, focus = 1, vertical = 0, flat = 0, dipping = 0, perSpacing = 1 / spacing;
        for (int layer = 0; layer < layers.Count; layer++)
        {
            double height = layers.Thickness[layer];
            double middle = left > 0 ? place - (0.5 * height * perSpacing * Tangents(p, across, At(place, layer)).InPlane) : place;
            double s = At(middle, layer);
            Leans[layer] = (float)(double.ClampNative(middle, 1, nodes - 2) - midpoint);
            Slowness[layer] = (float)s;
            if (left <= 0)
                continue;

            double gradient = (At(middle + 1, layer) - At(middle - 1, layer)) * (0.5 * perSpacing), velocity = 1 / s;
            (double tangent, double secant) = Tangents(p - (gradient * height / 2), across, s);
            double halfway = Math.Exp(-gradient * velocity * tangent * secant * secant * height);
            double span = layer < layers.Count - 1 ? double.MinNative(left, 2 * height * s * secant) : left;
            left -= span;
            double down = span / secant;
            vertical += down;
            flat += down * velocity * velocity;
            dipping += span * focus * halfway * (1 + (tangent * tangent)) * velocity * velocity;

            focus *= halfway * halfway;
            p -= gradient * height * secant;
            place -= height * perSpacing * tangent;
        }
        return vertical > 0 ? (vertical, Math.Sqrt(flat * time / (dipping * vertical))) : (time, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double InPlane, double Secant) Tangents(double p, double across, double slowness)
    {
        double horizontal = (p * p) + (across * across);

        // A ray that would be too steep is traced as if the ground were slow enough for it.
        double squared = double.MaxNative(slowness * slowness, horizontal * SteepestCosecantSquared);
        double perVertical = 1 / Math.Sqrt(squared - horizontal);
        return (p * perVertical, Math.Sqrt(squared) * perVertical);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double At(double place, int layer)
    {
        double within = double.ClampNative(place, 0, nodes - 1);
        int node = Math.Clamp(double.ConvertToIntegerNative<int>(within), 0, nodes - 2), at = (node * layers.Count) + layer;
        return model[at] + ((within - node) * (model[at + layers.Count] - model[at]));
    }
}
