using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics.Kernels;
using static Field.Realtime.Numerics.Kernels.SquaredTimeGrid;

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

    /// <summary>To keep them elsewhere, and to put them back.</summary>
    public Span<byte> Raw => MemoryMarshal.AsBytes(sums.Span);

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
    public void Measure(TimeWindows windows, CoherenceMeasure measure, Span<float> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(windows.Scratch.Length, 8 * grid.Cells);
        int count = windows.Centres.Count, together = Width == KernelWidth.Scalar ? 1 : 4;
        float[] cells = windows.Scratch;
        for (int w = 0; w < slownesses.Length; w += together)
        {
            Span<float> ratios = values.Slice(w * count, Math.Min(together, slownesses.Length - w) * count);
            if (together == 1)
            {
                MeasureOne(w, measure, cells);
                windows.Divide(cells, cells.AsSpan(grid.Cells), ratios);
            }
            else
            {
                MeasureFour(w, measure, cells);
                windows.DivideFour(cells, ratios);
            }
        }
    }

    private void MeasureOne(int slowness, CoherenceMeasure measure, float[] cells)
    {
        foreach (GridSegment segment in grid.Segments)
        {
            for (int cell = 0; cell < segment.Cells; cell++)
            {
                ReadOnlySpan<float> rows = sums.Span[MoveoutSum.IndexOf(segment, slownesses.Length, slowness, cell)..];
                float power = 0, energy = rows[MoveoutSum.EnergyRow * BlockCells];
                for (int row = 0; row < CellSamples; row++)
                    power += rows[row * BlockCells] * rows[row * BlockCells];
                cells[segment.FirstCell + cell] = power - (measure.OwnShare * energy);
                cells[grid.Cells + segment.FirstCell + cell] = (rows[MoveoutSum.CountRow * BlockCells] + measure.ExtraFold) * energy;
            }
        }
    }

    // Four cells of four slownesses are turned about, so that the lanes become slownesses. Past the last slowness, that one repeats.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void MeasureFour(int first, CoherenceMeasure measure, float[] cells)
    {
        Lanes128 own = Lanes128.All(measure.OwnShare), extra = Lanes128.All(measure.ExtraFold);
        int more = slownesses.Length - 1 - first;
        fixed (float* output = cells)
        {
            foreach (GridSegment segment in grid.Segments)
            {
                nint apart = MoveoutSum.Rows * segment.Cells;
                nint second = Math.Min(1, more) * apart, third = Math.Min(2, more) * apart, fourth = Math.Min(3, more) * apart;
                float* row = sums.Pointer + MoveoutSum.IndexOf(segment, slownesses.Length, first, 0), to = output + (8 * segment.FirstCell);
                for (nint cell = 0; cell < segment.Cells; cell += 4, to += 32)
                {
                    float* at = row + MoveoutSum.InBlocks(cell);
                    Turn(Above(at, own), Above(at + second, own), Above(at + third, own), Above(at + fourth, own), to);
                    Turn(Below(at, extra), Below(at + second, extra), Below(at + third, extra), Below(at + fourth, extra), to + 4);
                }
            }
        }
        GC.KeepAlive(sums);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes128 Above(float* rows, Lanes128 own)
        {
            Lanes128 a = Lanes128.Load(rows), b = Lanes128.Load(rows + BlockCells);
            Lanes128 c = Lanes128.Load(rows + (2 * BlockCells)), d = Lanes128.Load(rows + (3 * BlockCells));
            return (a * a) + (b * b) + (c * c) + (d * d) - (own * Lanes128.Load(rows + (MoveoutSum.EnergyRow * BlockCells)));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes128 Below(float* rows, Lanes128 extra) =>
            (Lanes128.Load(rows + (MoveoutSum.CountRow * BlockCells)) + extra) * Lanes128.Load(rows + (MoveoutSum.EnergyRow * BlockCells));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Turn(Lanes128 a, Lanes128 b, Lanes128 c, Lanes128 d, float* to)
        {
            Lanes128.Unzip(a, b, out Lanes128 evenAb, out Lanes128 oddAb);
            Lanes128.Unzip(c, d, out Lanes128 evenCd, out Lanes128 oddCd);
            Lanes128.Unzip(evenAb, evenCd, out a, out c);
            Lanes128.Unzip(oddAb, oddCd, out b, out d);
            a.Store(to);
            b.Store(to + 8);
            c.Store(to + 16);
            d.Store(to + 24);
        }
    }
}
