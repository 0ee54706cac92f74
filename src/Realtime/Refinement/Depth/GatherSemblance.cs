using System.Numerics.Tensors;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// Minus the semblance of an image gather: the energy of its stack over its own. A trace's product with itself is left out of the
/// stack's energy, so that noise scores 0 at any fold.
/// </summary>
internal sealed class GatherSemblance(int rows) : IGatherMeasure
{
    private readonly float[] stack = new float[rows];
    private readonly float[] fold = new float[rows];

    public double Cost(ReadOnlySpan<float> gather, ReadOnlySpan<float> weights, Span<float> gradient)
    {
        Array.Clear(stack);
        Array.Fill(fold, 1);
        TensorPrimitives.Multiply(gather, weights, gradient);
        for (int start = 0; start < gather.Length; start += rows)
        {
            TensorPrimitives.Add(stack, gradient.Slice(start, rows), stack);
            TensorPrimitives.MultiplyAdd(weights.Slice(start, rows), weights.Slice(start, rows), fold, fold);
        }

        // Each sample's partner: the stack of the other offsets, as a mean.
        for (int start = 0; start < gather.Length; start += rows)
        {
            TensorPrimitives.Subtract(stack, gradient.Slice(start, rows), gradient.Slice(start, rows));
            TensorPrimitives.Divide(gradient.Slice(start, rows), fold, gradient.Slice(start, rows));
        }
        TensorPrimitives.Multiply(gradient, weights, gradient);
        float energy = TensorPrimitives.SumOfSquares(gather) + 1e-12f, semblance = TensorPrimitives.Dot(gather, gradient) / energy;
        TensorPrimitives.MultiplyAdd(gather, -semblance, gradient, gradient);
        TensorPrimitives.Multiply(gradient, -2 / energy, gradient);
        return -semblance;
    }
}
