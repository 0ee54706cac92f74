using System.Runtime.CompilerServices;
using Field.Realtime.Kernels;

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
        firstCells = new int[centres.Count];
        ends = new int[centres.Count];
        double[] edges = grid.CellEdges();
        var all = new List<float>();
        for (int window = 0, first = 0; window < centres.Count; window++)
        {
            double from = centres[window] - (length / 2), to = from + length;
            while (first < grid.Cells && edges[first + 1] <= from)
                first++;
            for (int cell = first; cell < grid.Cells && edges[cell] < to; cell++)
                all.Add((float)((Math.Min(to, edges[cell + 1]) - Math.Max(from, edges[cell])) / length));
            (firstCells[window], ends[window]) = (first, all.Count);
        }
        weights = [.. all];
    }

    public Axis Centres { get; }

    /// <summary>The ratio of two windowed sums in each window, or 0 where the second is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
}
