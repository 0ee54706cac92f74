using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Field.Realtime.Velocity.Solvers;

/// <summary>
/// A symmetric positive-definite band matrix, factored in place as L Lᵀ. MathNet's Cholesky is dense, and its cost would grow
/// with the cube of the stretch being solved. The storage is reused from one solve to the next.
/// </summary>
internal sealed class BandedCholesky
{
    private double[] band = [];
    private int size;
    private int reach;

    /// <param name="reach">How far from the diagonal an element may lie.</param>
    public void Reset(int size, int reach)
    {
        (this.size, this.reach) = (size, Math.Min(reach, size - 1));
        int length = size * (this.reach + 1);
        if (band.Length < length)
            band = new double[length + (length / 4)];
        Array.Clear(band, 0, length);
    }

    /// <summary>The element at a row and a column that is not beyond it.</summary>
    public ref double this[int row, int column] => ref band[((row + 1) * reach) + column];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(CancellationToken cancel)
    {
        // Two rows at a time share the loads of each earlier row.
        for (int row = 0; row < size; row += 2)
        {
            cancel.ThrowIfCancellationRequested();
            int first = Math.Max(0, row - reach), next = row + 1;
            bool pair = next < size;
            int shared = pair ? Math.Min(Math.Max(0, next - reach), row) : row;
            for (int column = first; column < shared; column++)
                Eliminate(row, column, first);
            for (int column = shared; column < row; column++)
            {
                (double upper, double lower) = Dots(
                    ref this[column, shared], ref this[row, shared], ref this[next, shared], column - shared);
                if (shared > first)
                    upper += this[row, first] * this[column, first];
                double inverse = 1 / this[column, column];
                this[row, column] = (this[row, column] - upper) * inverse;
                this[next, column] = (this[next, column] - lower) * inverse;
            }
            Eliminate(row, row, first);
            for (int column = Math.Max(row, next - reach); pair && column <= next; column++)
                Eliminate(next, column, Math.Max(0, next - reach));
        }
    }

    /// <summary>Replaces b with the x of L Lᵀ x = b.</summary>
    public void Solve(Span<double> values)
    {
        for (int row = 0; row < size; row++)
        {
            int first = Math.Max(0, row - reach);
            values[row] = (values[row] - TensorPrimitives.Dot(Part(row, first, row), values[first..row])) / this[row, row];
        }
        for (int row = size - 1; row >= 0; row--)
        {
            int first = Math.Max(0, row - reach);
            values[row] /= this[row, row];
            TensorPrimitives.MultiplyAddEstimate(Part(row, first, row), -values[row], values[first..row], values[first..row]);
        }
    }

    private ReadOnlySpan<double> Part(int row, int from, int to) => MemoryMarshal.CreateReadOnlySpan(ref this[row, from], to - from);

    private void Eliminate(int row, int column, int first)
    {
        double rest = this[row, column] - TensorPrimitives.Dot(Part(row, first, column), Part(column, first, column));

        // Sums made in single precision can leave a pivot just below zero; a small one serves, since this only guides a search.
        this[row, column] = column < row ? rest / this[column, column] : Math.Sqrt(Math.Max(rest, 1e-7 * this[row, row]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double, double) Dots(ref double common, ref double first, ref double second, int length)
    {
        Vector<double> a = default, b = default, c = default, d = default;
        nuint i = 0, lanes = (nuint)Vector<double>.Count;
        for (; i + (2 * lanes) <= (nuint)length; i += 2 * lanes)
        {
            Vector<double> x = Vector.LoadUnsafe(ref common, i), y = Vector.LoadUnsafe(ref common, i + lanes);
            a = Vector.MultiplyAddEstimate(x, Vector.LoadUnsafe(ref first, i), a);
            b = Vector.MultiplyAddEstimate(x, Vector.LoadUnsafe(ref second, i), b);
            c = Vector.MultiplyAddEstimate(y, Vector.LoadUnsafe(ref first, i + lanes), c);
            d = Vector.MultiplyAddEstimate(y, Vector.LoadUnsafe(ref second, i + lanes), d);
        }
        double one = Vector.Sum(a + c), two = Vector.Sum(b + d);
        for (; i < (nuint)length; i++)
        {
            one += Unsafe.Add(ref common, i) * Unsafe.Add(ref first, i);
            two += Unsafe.Add(ref common, i) * Unsafe.Add(ref second, i);
        }
        return (one, two);
    }
}
