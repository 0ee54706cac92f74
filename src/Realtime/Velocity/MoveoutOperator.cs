using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Velocity.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// Toldi's G (1984, equation 5) for one supergather: how the logarithm of stacking slowness at each time changes with the logarithm of
/// interval slowness in each cell that its rays cross. The model is indexed <c>node * layers + layer</c>; only crossed cells are stored.
/// </summary>
/// <param name="cells">The model index of each stored column, ascending.</param>
/// <param name="columns">The columns one after another, each padded to <paramref name="rows"/>, a whole number of vectors.</param>
internal sealed class MoveoutOperator(int modelSize, int rows, int[] cells, float[] columns) : ILinearOperator
{
    public int ModelSize => modelSize;

    public int DataSize => rows;

    /// <summary>How far apart in the model two cells that it crosses can lie.</summary>
    public int Span => cells.Length == 0 ? 0 : cells[^1] - cells[0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(data[..rows]);
        ReadOnlySpan<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(columns);
        for (int c = 0; c < cells.Length; c++)
        {
            ReadOnlySpan<Vector<float>> column = all.Slice(c * sums.Length, sums.Length);
            Vector<float> value = new(model[cells[c]]);
            for (int i = 0; i < sums.Length; i++)
                sums[i] = Vector.MultiplyAddEstimate(value, column[i], sums[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(data[..rows]);
        ReadOnlySpan<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(columns);
        for (int c = 0; c < cells.Length; c++)
            model[cells[c]] += Dot(values, all.Slice(c * values.Length, values.Length));
    }

    /// <summary>Adds Gᵀ W G to a matrix whose index is the model's plus <paramref name="shift"/>, where that lies below its size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddNormal(ReadOnlySpan<float> weights, BandedCholesky matrix, int shift, int size)
    {
        int length = rows / Vector<float>.Count, first = 0;
        ReadOnlySpan<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(columns);
        ReadOnlySpan<Vector<float>> scale = MemoryMarshal.Cast<float, Vector<float>>(weights);
        Span<Vector<float>> weighted = stackalloc Vector<float>[length];
        while (first < cells.Length && cells[first] + shift < 0)
            first++;
        for (int a = first; a < cells.Length && cells[a] + shift < size; a++)
        {
            int from = length, to = 0;
            for (int i = 0; i < length; i++)
            {
                if ((weighted[i] = scale[i] * all[(a * length) + i]) != Vector<float>.Zero)
                    (from, to) = (Math.Min(from, i), i + 1);
            }
            for (int b = first; b <= a && from < to; b++)
                matrix[cells[a] + shift, cells[b] + shift] += Dot(weighted[from..to], all.Slice((b * length) + from, to - from));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Dot(ReadOnlySpan<Vector<float>> a, ReadOnlySpan<Vector<float>> b)
    {
        Vector<float> sum = default;
        for (int i = 0; i < a.Length; i++)
            sum = Vector.MultiplyAddEstimate(a[i], b[i], sum);
        return Vector.Sum(sum);
    }
}
