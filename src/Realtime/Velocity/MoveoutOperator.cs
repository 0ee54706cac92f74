using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// Toldi's G (1984, equation 5) for one supergather: how the logarithm of stacking slowness at each time changes with the logarithm of
/// interval slowness in each layer of each node. Those unknowns are indexed <c>node * layers + layer</c>; only those that its rays cross
/// are stored.
/// </summary>
/// <param name="unknowns">The model index of each stored column, ascending.</param>
/// <param name="columns">The columns one after another, each padded to <paramref name="rows"/>, a whole number of vectors.</param>
internal sealed class MoveoutOperator(int modelSize, int rows, int[] unknowns, ReadOnlyMemory<float> columns) : ILinearOperator
{
    private const int PanelVectors = 6;

    public int ModelSize => modelSize;

    public int DataSize => rows;

    public ReadOnlySpan<int> Unknowns => unknowns;

    public ReadOnlySpan<float> Column(int stored) => columns.Span.Slice(stored * rows, rows);

    /// <summary>How far apart in the model two unknowns that it crosses can lie.</summary>
    public int Span => unknowns.Length == 0 ? 0 : unknowns[^1] - unknowns[0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(data[..rows]);
        ReadOnlySpan<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(columns.Span);

        // Four columns to each pass over the sums. Past the last, that one is read again and given no weight.
        for (int c = 0, last = unknowns.Length - 1; c <= last; c += 4)
        {
            ReadOnlySpan<Vector<float>> one = all.Slice(c * sums.Length, sums.Length);
            ReadOnlySpan<Vector<float>> two = all.Slice(Math.Min(c + 1, last) * sums.Length, sums.Length);
            ReadOnlySpan<Vector<float>> three = all.Slice(Math.Min(c + 2, last) * sums.Length, sums.Length);
            ReadOnlySpan<Vector<float>> four = all.Slice(Math.Min(c + 3, last) * sums.Length, sums.Length);
            Vector<float> first = new(model[unknowns[c]]), second = new(c + 1 <= last ? model[unknowns[c + 1]] : 0);
            Vector<float> third = new(c + 2 <= last ? model[unknowns[c + 2]] : 0), fourth = new(c + 3 <= last ? model[unknowns[c + 3]] : 0);
            for (int i = 0; i < sums.Length; i++)
            {
                Vector<float> sum = Vector.MultiplyAddEstimate(second, two[i], Vector.MultiplyAddEstimate(first, one[i], sums[i]));
                sums[i] = Vector.MultiplyAddEstimate(fourth, four[i], Vector.MultiplyAddEstimate(third, three[i], sum));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(data[..rows]);
        ReadOnlySpan<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(columns.Span);
        for (int c = 0; c < unknowns.Length; c++)
            model[unknowns[c]] += Dot(values, all.Slice(c * values.Length, values.Length));
    }

    /// <summary>Adds Gᵀ W G to a matrix whose index is the model's plus <paramref name="shift"/>, in some of its rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddNormal(ReadOnlySpan<float> weights, BandedCholesky matrix, int shift, Range wanted)
    {
        int first = 0, end = unknowns.Length, width = PanelVectors * Vector<float>.Count;
        while (first < end && unknowns[first] + shift < 0)
            first++;
        while (end > first && unknowns[end - 1] + shift >= wanted.End.Value)
            end--;
        ReadOnlySpan<int> kept = unknowns.AsSpan(first..end);
        int top = kept.BinarySearch(wanted.Start.Value - shift) is var found && found < 0 ? ~found : found;
        if (top == kept.Length)
            return;
        ReadOnlySpan<float> all = columns.Span[(first * rows)..];
        float[] rented = ArrayPool<float>.Shared.Rent((kept.Length + width) * rows);
        Span<float> panel = rented.AsSpan(0, width * rows), weighted = rented.AsSpan(width * rows), sums = stackalloc float[width];
        Range[] live = new Range[kept.Length];
        for (int a = top; a < kept.Length; a++)
        {
            // Only reflections beneath a layer cross it, so zeros at the ends are skipped. As bits, 0 is +0 and int.MinValue is −0.
            Span<float> column = weighted.Slice(a * rows, rows);
            TensorPrimitives.Multiply(all.Slice(a * rows, rows), weights[..rows], column);
            Span<int> bits = MemoryMarshal.Cast<float, int>(column);
            live[a] = Math.Max(bits.IndexOfAnyExcept(0, int.MinValue), 0)..(bits.LastIndexOfAnyExcept(0, int.MinValue) + 1);
        }

        // A panel of columns is turned on its side, so that a vector holds products with several of them and none is summed across.
        for (int start = 0; start < kept.Length; start += width)
        {
            int count = Math.Min(width, kept.Length - start);
            if (count < width)
                panel.Clear();
            for (int b = 0; b < count; b++)
            {
                ReadOnlySpan<float> column = all.Slice((start + b) * rows, rows);
                for (int row = 0; row < column.Length; row++)
                    panel[(row * width) + b] = column[row];
            }
            for (int a = Math.Max(start, top); a < kept.Length; a++)
            {
                Multiply(weighted.Slice(a * rows, rows)[live[a]], panel[(live[a].Start.Value * width)..], sums);
                ref double target = ref matrix[kept[a] + shift, kept[start] + shift];
                ReadOnlySpan<int> others = kept.Slice(start, Math.Min(count, a - start + 1));
                for (int b = 0; b < others.Length; b++)
                    Unsafe.Add(ref target, others[b] - others[0]) += sums[b];
            }
        }
        ArrayPool<float>.Shared.Return(rented);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(ReadOnlySpan<float> column, ReadOnlySpan<float> panel, Span<float> sums)
    {
        ReadOnlySpan<Vector<float>> lines = MemoryMarshal.Cast<float, Vector<float>>(panel)[..(PanelVectors * column.Length)];
        ref Vector<float> line = ref MemoryMarshal.GetReference(lines);
        Vector<float> a = default, b = default, c = default, d = default, e = default, f = default;
        foreach (float value in column)
        {
            Vector<float> all = new(value);
            a = Vector.MultiplyAddEstimate(all, line, a);
            b = Vector.MultiplyAddEstimate(all, Unsafe.Add(ref line, 1), b);
            c = Vector.MultiplyAddEstimate(all, Unsafe.Add(ref line, 2), c);
            d = Vector.MultiplyAddEstimate(all, Unsafe.Add(ref line, 3), d);
            e = Vector.MultiplyAddEstimate(all, Unsafe.Add(ref line, 4), e);
            f = Vector.MultiplyAddEstimate(all, Unsafe.Add(ref line, 5), f);
            line = ref Unsafe.Add(ref line, PanelVectors);
        }
        Span<Vector<float>> to = MemoryMarshal.Cast<float, Vector<float>>(sums);
        to[0] = a;
        to[1] = b;
        to[2] = c;
        to[3] = d;
        to[4] = e;
        to[5] = f;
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
