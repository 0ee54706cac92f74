using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Tomography;

/// <summary>
/// Times as a gather can show them: less each row's weighted mean over offset, and over their standard errors.
/// Measuring from the near trace alone would put its noise, often ground roll, into every other.
/// </summary>
/// <param name="weights">One over the variance of each time.</param>
internal sealed class RelativeTimes(ILinearOperator times, float[] weights, int classes) : ILinearOperator
{
    private readonly float[] roots = Array.ConvertAll(weights, MathF.Sqrt);
    private readonly float[] scratch = new float[weights.Length];

    public int ModelSize => times.ModelSize;

    public int DataSize => times.DataSize;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        Array.Clear(scratch);
        times.Forward(model, scratch);
        Weigh(scratch);
        TensorPrimitives.Add(data, scratch, data);
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        data.CopyTo(scratch);
        Centre(scratch);
        TensorPrimitives.Multiply(scratch, roots, scratch);
        times.Adjoint(scratch, model);
    }

    /// <summary>Does to measured times what the operator does to calculated ones.</summary>
    public void Weigh(Span<float> values)
    {
        TensorPrimitives.Multiply(values, roots, values);
        Centre(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Centre(Span<float> values)
    {
        for (int at = 0; at < values.Length; at += classes)
        {
            ReadOnlySpan<float> root = roots.AsSpan(at, classes);
            Span<float> row = values.Slice(at, classes);
            if (TensorPrimitives.SumOfSquares(root) is > 1e-12f and var total)
                TensorPrimitives.MultiplyAdd(root, -TensorPrimitives.Dot(root, row) / total, row, row);
        }
    }
}
