using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Field.Realtime.Kernels;
using static Field.Realtime.Kernels.SquaredTimeGrid;

namespace Field.Realtime.Semblance;

/// <summary>Coherence as ((Σa)² − <paramref name="OwnShare"/> Σa²) / ((n + <paramref name="ExtraFold"/>) Σa²).</summary>
internal readonly record struct CoherenceMeasure(float OwnShare, float ExtraFold)
{
    public static CoherenceMeasure Semblance => new(0, 0);

    /// <summary>
    /// Only products of different traces count, so noise gives 0 at any fold, and a few traces cannot score as high as many.
    /// </summary>
    public static CoherenceMeasure CrossPower => new(1, 10);
}

/// <summary>The accumulators of one midpoint. Traces may be added at any time and in any order.</summary>
internal sealed class VelocityScan(SquaredTimeGrid grid, ImmutableArray<double> slownesses)
{
    private readonly AlignedFloats sums = new(MoveoutSum.Rows * grid.Cells * slownesses.Length);

    public KernelWidth Width { get; init; } = KernelWidths.Widest;

    public long Bytes => (long)sums.Length * sizeof(float);

    /// <summary>Adds the batch and empties it.</summary>
    public void Take(TraceBatch batch)
    {
        if (batch.Grid != grid)
            throw new ArgumentException("The batch is on another grid.", nameof(batch));
        MoveoutSum.Add(batch, slownesses.AsSpan(), sums, Width);
        batch.Clear();
    }

    public void Clear() => sums.Span.Clear();

    /// <summary>Fills <c>values[slowness * windows + window]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(TimeWindows windows, CoherenceMeasure measure, Span<float> values)
    {
        float[] scratch = ArrayPool<float>.Shared.Rent(2 * grid.Cells);
        Span<float> above = scratch.AsSpan(0, grid.Cells), below = scratch.AsSpan(grid.Cells, grid.Cells);
        ReadOnlySpan<float> all = sums.Span;
        for (int w = 0; w < slownesses.Length; w++)
        {
            foreach (GridSegment segment in grid.Segments)
            {
                for (int cell = 0; cell < segment.Cells; cell += Vector128<float>.Count)
                {
                    ReadOnlySpan<float> rows = all[MoveoutSum.IndexOf(segment, slownesses.Length, w, cell)..];
                    Vector128<float> a = Row(rows, 0), b = Row(rows, 1), c = Row(rows, 2), d = Row(rows, 3);
                    Vector128<float> energy = Row(rows, MoveoutSum.EnergyRow);
                    ((a * a) + (b * b) + (c * c) + (d * d) - (measure.OwnShare * energy)).CopyTo(above[(segment.FirstCell + cell)..]);
                    ((Row(rows, MoveoutSum.CountRow) + Vector128.Create(measure.ExtraFold)) * energy)
                        .CopyTo(below[(segment.FirstCell + cell)..]);
                }
            }
            windows.Divide(above, below, values.Slice(w * windows.Centres.Count, windows.Centres.Count));
        }
        ArrayPool<float>.Shared.Return(scratch);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector128<float> Row(ReadOnlySpan<float> rows, int row) => Vector128.Create(rows[(row * BlockCells)..]);
    }
}
