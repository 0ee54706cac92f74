using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Refinement.Flatten;

/// <summary>
/// Integrates one gather's stepouts to time shifts in the Fourier domain (Guitton, Claerbout and Lomask, 2004, equation 6): the shifts
/// whose differences across offset best match the stepouts while those down time stay small. The transform is of the gather and its
/// mirror images, a cosine transform, so that the far offset does not wrap round to the near one.
/// For stepouts p, the shifts τ minimise ‖Dₓτ − p‖² + ε² ‖Dₜτ‖², so τ = Dₓᵀp / (DₓᵀDₓ + ε² DₜᵀDₜ) at each frequency.
/// </summary>
/// <param name="smoothness">The paper's ε.</param>
internal sealed class StepoutIntegrator(int rows, int classes, double smoothness)
{
    private readonly float[] downTime = Cosines(rows);
    private readonly float[] acrossOffset = Cosines(classes);
    private readonly float[] inverseLaplacian = [.. Enumerable.Range(0, rows * classes).Select(cell => cell % classes == 0 ? 0
        : (float)(1 / (Difference(cell % classes, classes) + (smoothness * smoothness * Difference(cell / classes, rows)))))];

    /// <param name="stepouts">From each class to the next, <c>[row * classes + class]</c>; the last of each row is not used.</param>
    /// <returns>Shifts in the same unit, from the near offset's.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float[] Integrate(ReadOnlySpan<float> stepouts)
    {
        float[] divergence = new float[rows * classes];
        for (int cell = 0; cell < divergence.Length; cell++)
            divergence[cell] = (cell % classes == 0 ? 0 : stepouts[cell - 1]) - (cell % classes == classes - 1 ? 0 : stepouts[cell]);

        float[] spectrum = Transform(divergence, inverse: false);
        TensorPrimitives.Multiply(spectrum, inverseLaplacian, spectrum);
        float[] shifts = Transform(spectrum, inverse: true);
        for (int at = 0; at < shifts.Length; at += classes)
            TensorPrimitives.Subtract(shifts.AsSpan(at, classes), shifts[at], shifts.AsSpan(at, classes));
        return shifts;
    }

    // The paper's 2 − Z − 1/Z.
    private static double Difference(int frequency, int count) => 2 - (2 * double.CosPi((double)frequency / count));

    // Orthonormal, one frequency after another.
    private static float[] Cosines(int count) => [.. Enumerable.Range(0, count * count).Select(i =>
        (float)(Math.Sqrt((i < count ? 1.0 : 2.0) / count) * double.CosPi(i / count * ((i % count) + 0.5) / count)))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Transform(float[] values, bool inverse)
    {
        float[] result = new float[values.Length], line = new float[classes];
        for (int row = 0; row < rows; row++)
        {
            Array.Clear(line);
            for (int other = 0; other < rows; other++)
            {
                float weight = downTime[inverse ? (other * rows) + row : (row * rows) + other];
                TensorPrimitives.MultiplyAdd(values.AsSpan(other * classes, classes), weight, line, line);
            }
            Span<float> output = result.AsSpan(row * classes, classes);
            for (int k = 0; k < classes; k++)
            {
                if (inverse)
                    TensorPrimitives.MultiplyAdd(acrossOffset.AsSpan(k * classes, classes), line[k], output, output);
                else
                    output[k] = TensorPrimitives.Dot<float>(acrossOffset.AsSpan(k * classes, classes), line);
            }
        }
        return result;
    }
}
