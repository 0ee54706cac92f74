using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Semblance;

/// <summary>
/// Windows of zero-offset time as weights on the cells of a t² grid: each cell counts by the time it shares with a window.
/// </summary>
internal sealed class TimeWindows
{
    private readonly int[] firstCells;
    private readonly int[] ends;
    private readonly float[] weights;

    /// <param name="length">Seconds.</param>
    public TimeWindows(SquaredTimeGrid grid, Axis centres, double length)
    {
        Centres = centres;
        Scratch = new float[8 * grid.Cells];
        firstCells = new int[centres.Count];
        ends = new int[centres.Count];
        double[] edges = grid.CellEdges();
        weights = new float[grid.Cells];
        for (int window = 0, first = 0, count = 0; window < centres.Count; window++)
        {
            double from = centres[window] - (length / 2), to = from + length;
            while (first < grid.Cells && edges[first + 1] <= from)
                first++;
            if (weights.Length < count + grid.Cells)
                Array.Resize(ref weights, 2 * weights.Length);
            for (int cell = first; cell < grid.Cells && edges[cell] < to; cell++)
                weights[count++] = (float)((Math.Min(to, edges[cell + 1]) - Math.Max(from, edges[cell])) / length);
            firstCells[window] = first;
            ends[window] = count;
        }
    }

    public Axis Centres { get; }

    /// <summary>Room for the cells that are being windowed, so these windows serve one thread at a time.</summary>
    public float[] Scratch { get; }

    /// <summary>The ratio of two windowed sums in each window, or 0 where the second is 0.</summary>
    public void Divide(ReadOnlySpan<float> above, ReadOnlySpan<float> below, Span<float> ratios)
    {
        for (int window = 0, at = 0; window < ends.Length; window++)
        {
            float top = 0, bottom = 0;
            for (int cell = firstCells[window], end = ends[window]; at < end; at++, cell++)
            {
                top += weights[at] * above[cell];
                bottom += weights[at] * below[cell];
            }
            ratios[window] = bottom > 0 ? top / bottom : 0;
        }
    }

    /// <summary>The same for up to four slownesses, one after another in the ratios. The weights are too few to fill a vector.</summary>
    /// <param name="cells">For each cell, four values above and then four below.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void DivideFour(ReadOnlySpan<float> cells, Span<float> ratios)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(cells.Length, Scratch.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(ratios.Length % ends.Length, 0);
        fixed (float* values = cells, weight = weights, output = ratios)
        fixed (int* first = firstCells, end = ends)
        {
            for (nint window = 0, at = 0, count = ends.Length; window < count; window++)
            {
                Lanes128 top = default, bottom = default;
                for (float* cell = values + (8 * first[window]); at < end[window]; at++, cell += 8)
                {
                    top = Lanes128.MultiplyAdd(Lanes128.All(weight[at]), Lanes128.Load(cell), top);
                    bottom = Lanes128.MultiplyAdd(Lanes128.All(weight[at]), Lanes128.Load(cell + 4), bottom);
                }
                Vector128<float> four = (Lanes128.Less(default, bottom) & (top / bottom)).Value;
                for (nint place = window; place < ratios.Length; place += count)
                {
                    output[place] = four.ToScalar();
                    four = Vector128.Shuffle(four, Vector128.Create(1, 2, 3, 0));
                }
            }
        }
    }
}
