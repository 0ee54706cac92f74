using System.Numerics;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Refraction;

/// <summary>A node of the section. Columns count from the first of the graph.</summary>
internal readonly record struct Node(int Column, int Row);

/// <summary>How much of an edge's mean slowness is that of the node so many places after its end.</summary>
internal readonly record struct EdgeTap(int Step, float Weight);

/// <summary>
/// First arrivals through a stretch of section, as shortest paths over straight edges between its nodes (Moser, 1991). A first arrival
/// does not turn back along the line, so one sweep each way finds them all. Under an even gradient they are within 0.5% of the truth.
/// </summary>
internal sealed class RayGraph
{
    /// <summary>Columns beyond each end, so that no edge leads out of the arrays.</summary>
    public const int Margin = 17;

    /// <summary>
    /// In columns and rows, to where a ray comes from; the first two are up and down. Rows are thin at the top and thick at the bottom,
    /// so the steep edges serve the one and the long ones the other.
    /// </summary>
    private static readonly (int Back, int Down)[] Edges =
    [
        (0, -1), (0, 1), (1, 0), (3, 0), (8, 0),
        .. new[] { (1, 1), (1, 2), (1, 3), (1, 5), (2, 3), (2, 1), (3, 1), (4, 1), (6, 1), (9, 1), (16, 1) }
            .SelectMany(edge => new[] { edge, (edge.Item1, -edge.Item2) }),
    ];

    private readonly SectionGrid grid;
    private readonly int rows;

    /// <summary>By row and edge; empty where the edge would leave the grid.</summary>
    private readonly EdgeTap[][] taps, tapsByRow;

    /// <summary>The section row by row, with a margin before each and room for a whole vector after it.</summary>
    private readonly float[] byRow;

    /// <summary>By node and edge.</summary>
    private readonly float[] lengths;

    /// <param name="surface">The elevation of each column.</param>
    public RayGraph(SectionGrid grid, ReadOnlySpan<double> surface)
    {
        this.grid = grid;
        rows = grid.Rows;
        Columns = surface.Length;
        Size = (Columns + (2 * Margin)) * rows;
        Onward = new([.. Edges.Select(edge => edge.Down - (edge.Back * rows))], Size);
        Backward = new([.. Onward.Steps.Select(step => -step)], Size);
        taps = [.. Enumerable.Range(0, rows * Edges.Length).Select(index => TapsOf(index / Edges.Length, index % Edges.Length))];
        tapsByRow = [.. taps.Select((own, index) => Array.ConvertAll(own, tap => ByRow(index / Edges.Length, tap)))];
        byRow = new float[rows * RowLength];
        lengths = new float[Size * Edges.Length];
        MeasureEdges(surface);
    }

    public int Columns { get; }

    public int Rows => rows;

    /// <summary>Towards higher columns.</summary>
    public Way Onward { get; }

    public Way Backward { get; }

    /// <summary>Of the nodes, with those of the margins.</summary>
    public int Size { get; }

    /// <summary>One more than the highest number of an edge.</summary>
    public int EdgeCount => lengths.Length;

    private int RowLength => Margin + Columns + Vector<float>.Count;

    /// <summary>Sets the section: the slowness of each column's rows in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(ReadOnlySpan<float> slowness)
    {
        for (int column = 0; column < Columns; column++)
        {
            for (int row = 0; row < rows; row++)
                byRow[(row * RowLength) + Margin + column] = slowness[(column * rows) + row];
        }

        // An edge has the same taps in every column, so a vector holds it for neighbouring columns.
        Span<float> means = stackalloc float[Vector<float>.Count];
        for (int first = 0; first < Columns; first += Vector<float>.Count)
        {
            for (int index = 0; index < tapsByRow.Length; index++)
            {
                Vector<float> mean = default;
                foreach (EdgeTap tap in tapsByRow[index])
                    mean += tap.Weight * new Vector<float>(byRow, first + tap.Step);
                mean.CopyTo(means);
                SetCosts(first, index, means[..Math.Min(means.Length, Columns - first)]);
            }
        }
    }

    /// <summary>An edge's time is its length times the sum of these, which count from that cell of the section.</summary>
    public (int Cell, float Length, EdgeTap[] Taps) Edge(int number)
    {
        (int node, int edge) = Math.DivRem(number, Edges.Length);
        return (node - (Margin * rows), lengths[number], taps[((node % rows) * Edges.Length) + edge]);
    }

    public int NumberOf(Node node) => ((node.Column + Margin) * rows) + node.Row;

    /// <param name="index">By row and edge.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetCosts(int firstColumn, int index, ReadOnlySpan<float> means)
    {
        float[] onward = Onward.Costs, backward = Backward.Costs;
        int number = ((firstColumn + Margin) * taps.Length) + index, toEnd = Onward.Steps[index % Edges.Length] * Edges.Length;
        foreach (float mean in means)
        {
            if (lengths[number] != 0)
                onward[number] = backward[number + toEnd] = mean * lengths[number];
            number += taps.Length;
        }
    }

    /// <summary>The same tap, counted in <see cref="byRow"/> from the first column.</summary>
    private EdgeTap ByRow(int row, EdgeTap tap)
    {
        (int column, int itsRow) = Math.DivRem((Margin * rows) + row + tap.Step, rows);
        return tap with { Step = (itsRow * RowLength) + column };
    }

    /// <summary>
    /// The surface follows the line's relief and the rows follow the surface, so an edge's length depends on its column. Its slowness is
    /// read along the straight line in distance and depth.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureEdges(ReadOnlySpan<double> surface)
    {
        for (int cell = 0; cell < Columns * rows; cell++)
        {
            (int column, int row) = Math.DivRem(cell, rows);
            for (int edge = 0; edge < Edges.Length; edge++)
            {
                (int back, int down) = Edges[edge];
                if (column < back || taps[(row * Edges.Length) + edge].Length == 0)
                    continue;
                double run = back * grid.Spacing;
                double rise = surface[column] - grid.Depths[row] - surface[column - back] + grid.Depths[row + down];
                lengths[((cell + (Margin * rows)) * Edges.Length) + edge] = (float)Math.Sqrt((run * run) + (rise * rise));
            }
        }
    }

    private EdgeTap[] TapsOf(int row, int edge)
    {
        (int back, int down) = Edges[edge];
        if (row + down < 0 || row + down >= rows)
            return [];
        int samples = 4 * Math.Max(back, Math.Abs(down));
        float[] weights = new float[(back + 2) * rows];
        for (int sample = 0; sample < samples; sample++)
        {
            double share = (sample + 0.5) / samples;
            double across = share * back, below = grid.RowAt(double.Lerp(grid.Depths[row], grid.Depths[row + down], share));
            int upper = Math.Min((int)below, rows - 2), cell = ((int)across * rows) + upper;
            double far = across % 1, low = below - upper;
            weights[cell] += (float)((1 - far) * (1 - low));
            weights[cell + 1] += (float)((1 - far) * low);
            weights[cell + rows] += (float)(far * (1 - low));
            weights[cell + rows + 1] += (float)(far * low);
        }
        return [.. weights.Index().Where(cell => cell.Item > 0)
            .Select(cell => new EdgeTap((cell.Index % rows) - row - (cell.Index / rows * rows), cell.Item / samples))];
    }

    /// <summary>The edges as a ray that travels one way takes them.</summary>
    /// <param name="steps">For each edge, from a node to the one that it is reached from.</param>
    internal sealed class Way(int[] steps, int nodes)
    {
        public int[] Steps => steps;

        /// <summary>Seconds, by node and edge.</summary>
        public float[] Costs { get; } = [.. Enumerable.Repeat(float.PositiveInfinity, nodes * steps.Length)];
    }
}
