using System.Numerics.Tensors;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Dix;

/// <summary>Correlation with a difference stencil, wherever it fits whole.</summary>
internal sealed class Roughness(int size, float[] stencil) : ILinearOperator
{
    public int ModelSize => size;

    public int DataSize => Math.Max(0, size - stencil.Length + 1);

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        for (int tap = 0; tap < stencil.Length && DataSize > 0; tap++)
            TensorPrimitives.MultiplyAdd(model.Slice(tap, DataSize), stencil[tap], data[..DataSize], data[..DataSize]);
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        for (int tap = 0; tap < stencil.Length && DataSize > 0; tap++)
            TensorPrimitives.MultiplyAdd(data[..DataSize], stencil[tap], model.Slice(tap, DataSize), model.Slice(tap, DataSize));
    }

    public void AddNormal(BandedCholesky matrix)
    {
        for (int at = 0; at < DataSize; at++)
        {
            for (int a = 0; a < stencil.Length; a++)
            {
                for (int b = 0; b <= a; b++)
                    matrix[at + a, at + b] += (double)stencil[a] * stencil[b];
            }
        }
    }
}
