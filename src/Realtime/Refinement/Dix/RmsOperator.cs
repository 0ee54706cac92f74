using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Dix;

/// <summary>
/// How the logarithm of RMS slowness at the foot of each of some equal spans of time changes with that of interval slowness in each:
/// the derivative of Claerbout's "square, integrate, square root". Each row is then weighted.
/// From Vₙ² = Σ vᵢ² / n over the spans i ≤ n, Δ ln Sₙ = Σ vᵢ² Δ ln sᵢ / Σ vᵢ².
/// </summary>
/// <param name="squares">Interval velocity squared, in any unit.</param>
internal sealed class RmsOperator(float[] squares, float[] weights) : ILinearOperator
{
    private readonly float[] scales = Scales(squares, weights);

    public int ModelSize => squares.Length;

    public int DataSize => squares.Length;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        float sum = 0;
        for (int i = 0; i < squares.Length; i++)
            data[i] += scales[i] * (sum += squares[i] * model[i]);
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        float sum = 0;
        for (int i = squares.Length - 1; i >= 0; i--)
            model[i] += squares[i] * (sum += scales[i] * data[i]);
    }

    private static float[] Scales(float[] squares, float[] weights)
    {
        float sum = 0;
        return [.. squares.Select((square, i) => weights[i] / (sum += square))];
    }
}
