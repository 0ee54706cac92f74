using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refraction;

/// <summary>
/// A prior, as the operator that turns white noise on a section's nodes into a likely change of a logarithm. A search through it finds
/// the broad features first, and leaves the start as it is where no ray goes.
/// </summary>
internal sealed class SmoothNoise : ILinearOperator
{
    /// <summary>Neighbouring rows are alike, and rows that are three apart hardly so.</summary>
    private static readonly float CarryDown = Carry(1.2);

    private readonly int rows;
    private readonly float[] work;

    /// <summary>For each row: how much of a column is carried on to the next, and what gives the result its deviation.</summary>
    private readonly float[] carries, gains;

    /// <param name="length">Of the correlation along the line, at a depth.</param>
    public SmoothNoise(SectionGrid grid, int columns, double deviation, Func<double, double> length)
    {
        rows = grid.Rows;
        work = new float[columns * rows];
        carries = [.. grid.Depths.Select(depth => Carry(length(depth) / grid.Spacing))];
        gains = [.. carries.Select(carry => (float)deviation * Gain(carry) * Gain(CarryDown))];
    }

    public int ModelSize => work.Length;

    public int DataSize => work.Length;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        model[..work.Length].CopyTo(work);
        SmoothDown();
        SmoothAlong();
        TensorPrimitives.Add(data[..work.Length], work, data);
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        data[..work.Length].CopyTo(work);
        SmoothAlong();
        SmoothDown();
        TensorPrimitives.Add(model[..work.Length], work, model);
    }

    private static float Carry(double nodes) => (float)Math.Exp(-1 / nodes);

    /// <summary>Carrying one way and then the other gives a^|n| / (1 − a²), which is its own adjoint. This makes its variance 1.</summary>
    private static float Gain(float carry) => (1 - (carry * carry)) * MathF.Sqrt((1 - (carry * carry)) / (1 + (carry * carry)));

    // Row by row, so that no sum waits for the one before it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SmoothDown()
    {
        Span<float> cells = work;
        float carry = CarryDown;
        for (int row = 1; row < rows; row++)
        {
            for (int cell = row; cell < cells.Length; cell += rows)
                cells[cell] += carry * cells[cell - 1];
        }
        for (int row = rows - 2; row >= 0; row--)
        {
            for (int cell = row; cell < cells.Length; cell += rows)
                cells[cell] += carry * cells[cell + 1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SmoothAlong()
    {
        for (int top = rows; top < work.Length; top += rows)
            TensorPrimitives.MultiplyAdd(work.AsSpan(top - rows, rows), carries, work.AsSpan(top, rows), work.AsSpan(top, rows));
        Span<float> sums = stackalloc float[rows];
        for (int top = work.Length - rows; top >= 0; top -= rows)
        {
            TensorPrimitives.MultiplyAdd(sums, carries, work.AsSpan(top, rows), sums);
            TensorPrimitives.Multiply(sums, gains, work.AsSpan(top, rows));
        }
    }
}
