using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Field.Realtime.Numerics.Solvers;

/// <summary>
/// A symmetric positive-definite band matrix, factored in place as L Lᵀ. MathNet's Cholesky is dense, and its cost would grow
/// with the cube of the stretch being solved. The storage is reused by solves of about one size.
/// </summary>
internal sealed class BandedCholesky
{
    /// <summary>The band is larger than a core's cache, and is read once for so many rows.</summary>
    private const int RowsTogether = 8;

    private const int PanelRows = 4 * RowsTogether;

    private double[] band = [];
    private int size;
    private int reach;

    /// <summary>
    /// The reach and some zeros, so that rows that are factored together, and whole vectors, can all begin at one column.
    /// </summary>
    private int stored;

    private int PaddedSize => (size + RowsTogether - 1) / RowsTogether * RowsTogether;

    /// <param name="reach">How far from the diagonal an element may lie.</param>
    public void Reset(int size, int reach)
    {
        this.size = size;
        this.reach = (Math.Min(reach, size - 1) + 1) & ~1;
        stored = this.reach + RowsTogether + Vector<double>.Count;
        int length = PaddedSize * (stored + 1);
        if (band.Length < length || band.Length > 2 * length)
            band = new double[length + (length / 4)];
        Array.Clear(band, 0, length);
    }

    /// <summary>The element at a row and a column that is not beyond it.</summary>
    public ref double this[int row, int column] => ref band[((row + 1) * stored) + column];

    public void Factor(CancellationToken cancel)
    {
        // Left of a panel of rows, each needs only the rows above the panel. That is nearly all the work, and the cores share it.
        for (int top = 0; top < size; top += PanelRows)
        {
            cancel.ThrowIfCancellationRequested();
            int end = Math.Min(top + PanelRows, size), reaching = Math.Min(Math.Min(top, reach), end - top);
            Cores.For((reaching + RowsTogether - 1) / RowsTogether, (_, group) => Eliminate(top + (group * RowsTogether), ..top));
            for (int row = top; row < end; row += RowsTogether)
            {
                Eliminate(row, top..row);
                for (int next = row; next < Math.Min(row + RowsTogether, size); next++)
                {
                    for (int column = row; column <= next; column++)
                        Eliminate(next, column, Math.Max(0, row - reach));
                }
            }
        }
    }

    /// <summary>Replaces b with the y of L y = b, whose squared length is bᵀ (L Lᵀ)⁻¹ b.</summary>
    public void SolveLower(Span<double> values)
    {
        // The leading zeros of b stay zeros.
        int start = Math.Max(values[..size].IndexOfAnyExcept(0), 0);
        for (int row = start; row < size; row++)
        {
            int first = Math.Max(start, row - reach);
            values[row] = (values[row] - TensorPrimitives.Dot(Part(row, first, row), values[first..row])) / this[row, row];
        }
    }

    /// <summary>Replaces b with the x of L Lᵀ x = b.</summary>
    public void Solve(Span<double> values)
    {
        SolveLower(values);
        for (int row = size - 1; row >= 0; row--)
        {
            int first = Math.Max(0, row - reach);
            values[row] /= this[row, row];
            TensorPrimitives.MultiplyAddEstimate(Part(row, first, row), -values[row], values[first..row], values[first..row]);
        }
    }

    private ReadOnlySpan<double> Part(int row, int from, int to) => MemoryMarshal.CreateReadOnlySpan(ref this[row, from], to - from);

    /// <summary>Some columns of the rows that go together from this one. Four rows against two take six loads for eight products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int row, Range columns)
    {
        Span<double> sums = stackalloc double[2 * RowsTogether];
        int first = Math.Max(0, row - reach);
        for (int column = Math.Max(first, columns.Start.Value); column < columns.End.Value; column += 2)
        {
            int length = (column - first + Vector<double>.Count - 1) & -Vector<double>.Count;
            ref double earlier = ref this[column, column - length];
            for (int i = 0; i < RowsTogether; i += 4)
                Dots(ref this[row + i, column - length], ref earlier, (nuint)stored, (nuint)length, sums[(2 * i)..]);
            double one = 1 / this[column, column], two = 1 / this[column + 1, column + 1], between = this[column + 1, column];
            for (int i = 0; i < RowsTogether; i++)
            {
                double left = this[row + i, column] = (this[row + i, column] - sums[2 * i]) * one;
                this[row + i, column + 1] = (this[row + i, column + 1] - sums[(2 * i) + 1] - (left * between)) * two;
            }
        }
    }

    private void Eliminate(int row, int column, int first)
    {
        double rest = this[row, column] - TensorPrimitives.Dot(Part(row, first, column), Part(column, first, column));

        // Sums made in single precision can leave a pivot just below zero; a small one serves, since this only guides a search.
        this[row, column] = column < row ? rest / this[column, column] : Math.Sqrt(Math.Max(rest, 1e-7 * this[row, row]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Dots(ref double rows, ref double earlier, nuint stride, nuint length, Span<double> sums)
    {
        Vector<double> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        ref double second = ref Unsafe.Add(ref rows, stride), third = ref Unsafe.Add(ref second, stride);
        ref double fourth = ref Unsafe.Add(ref third, stride), later = ref Unsafe.Add(ref earlier, stride);
        for (nuint i = 0; i < length; i += (nuint)Vector<double>.Count)
        {
            Vector<double> x = Vector.LoadUnsafe(ref earlier, i), y = Vector.LoadUnsafe(ref later, i), z = Vector.LoadUnsafe(ref rows, i);
            a = Vector.MultiplyAddEstimate(x, z, a);
            b = Vector.MultiplyAddEstimate(y, z, b);
            z = Vector.LoadUnsafe(ref second, i);
            c = Vector.MultiplyAddEstimate(x, z, c);
            d = Vector.MultiplyAddEstimate(y, z, d);
            z = Vector.LoadUnsafe(ref third, i);
            e = Vector.MultiplyAddEstimate(x, z, e);
            f = Vector.MultiplyAddEstimate(y, z, f);
            z = Vector.LoadUnsafe(ref fourth, i);
            g = Vector.MultiplyAddEstimate(x, z, g);
            h = Vector.MultiplyAddEstimate(y, z, h);
        }
        sums[0] = Vector.Sum(a);
        sums[1] = Vector.Sum(b);
        sums[2] = Vector.Sum(c);
        sums[3] = Vector.Sum(d);
        sums[4] = Vector.Sum(e);
        sums[5] = Vector.Sum(f);
        sums[6] = Vector.Sum(g);
        sums[7] = Vector.Sum(h);
    }
}
