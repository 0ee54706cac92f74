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
    private readonly EdgeTap[][] taps;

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

    /// <summary>Sets the section: the slowness of each column's rows in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(ReadOnlySpan<float> slowness)
    {
        float[] onward = Onward.Costs, backward = Backward.Costs;
        int[] steps = Onward.Steps;
        for (int cell = 0; cell < Columns * rows; cell++)
        {
            int node = cell + (Margin * rows), row = cell % rows;
            for (int edge = 0; edge < Edges.Length; edge++)
            {
                int number = (node * Edges.Length) + edge;
                if (lengths[number] == 0)
                    continue;
                float mean = 0;
                foreach (EdgeTap tap in taps[(row * Edges.Length) + edge])
                    mean += tap.Weight * slowness[cell + tap.Step];
                onward[number] = mean * lengths[number];
                backward[number + (steps[edge] * Edges.Length)] = onward[number];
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
