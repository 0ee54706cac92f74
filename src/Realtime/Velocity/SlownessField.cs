using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Velocity;

/// <summary>
/// The unknown of the inversion: the logarithm of interval slowness in each layer, at a rectangle of nodes. Slowness is linear between
/// nodes and constant beyond the last. A line has one row, and the members that take one number for a node or a place are for it.
/// </summary>
internal sealed class SlownessField(Layering layers, NodeGrid grid, Cell firstNode, double[] column)
{
    /// <summary>Null for a node that has not been used since it was put <see cref="behind"/>.</summary>
    private double[]?[] columns = [column];

    private PagedTable<double[]>? behind;

    /// <summary>Of a line, on which node n stands n spacings along.</summary>
    public SlownessField(Layering layers, double spacing, int firstNode, double[] column)
        : this(layers, NodeGrid.Line(spacing), new Cell(firstNode, 0), column)
    {
    }

    public Layering Layers => layers;

    public NodeGrid Grid => grid;

    public CellBox Box { get; private set; } = new(firstNode, firstNode);

    /// <summary>What the first arrivals say of the top of it, at a place. A search keeps to that as firmly as it is known.</summary>
    [field: Transient]
    public Func<Point, KnownTop?>? Top { get; set; }

    public double Spacing => grid.Step.X;

    public int First => Box.First.Column;

    public int Last => Box.Last.Column;

    /// <summary>The node's own array, which a solver may change.</summary>
    public double[] this[Cell node] => At(Box.IndexOf(Box.Nearest(node)));

    public double[] this[int node] => At(Math.Clamp(node, First, Last) - First);

    public int NodeAt(double along) => grid.NodeAt(new(along, 0)).Column;

    /// <summary>New nodes start as copies of the nearest old one.</summary>
    public void Cover(CellBox box)
    {
        CellBox both = box.Join(Box);
        if (both == Box)
            return;
        double[]?[] grown = new double[both.Count][];
        for (int start = 0; start < columns.Length; start += Box.Columns)
            Array.Copy(columns, start, grown, both.IndexOf(Box.At(start)), Box.Columns);
        for (int index = 0; index < grown.Length; index++)
        {
            if (!Box.Holds(both.At(index)))
                grown[index] = [.. this[both.At(index)]];
        }
        columns = grown;
        Box = both;
    }

    /// <summary>Pages the nodes, of which each comes back when it is next used. Nothing may be using one meanwhile.</summary>
    public void Shed(IPageStore pages)
    {
        behind ??= new(pages, residentKeys: 0);
        foreach (int index in Enumerable.Range(0, columns.Length).Where(index => columns[index] is not null).OrderBy(KeyAt))
        {
            behind[KeyAt(index)] = columns[index]!;
            columns[index] = null;
        }
    }

    public void Cover(int first, int last) => Cover(new CellBox(new(first, 0), new(last, 0)));

    /// <summary>The two-way vertical time through a layer.</summary>
    public double TimeThrough(Cell node, int layer) => 2 * layers.Thickness[layer] * Math.Exp(this[node][layer]);

    public float[] SlownessAt(Point place)
    {
        Span<(Cell Node, double Weight)> corners = NodeGrid.Corners(grid.IndexOf(place), stackalloc (Cell, double)[4]);
        float[] slowness = new float[layers.Count];
        for (int layer = 0; layer < slowness.Length; layer++)
        {
            double sum = 0;
            foreach ((Cell node, double weight) in corners)
                sum += weight * Math.Exp(this[node][layer]);
            slowness[layer] = (float)sum;
        }
        return slowness;
    }

    public float[] SlownessAt(double along) => SlownessAt(new Point(along, 0));

    /// <summary>Interpolates the logarithms at a fractional column and row.</summary>
    public void Sample(Point index, Span<double> values)
    {
        values.Clear();
        foreach ((Cell node, double weight) in NodeGrid.Corners(index, stackalloc (Cell, double)[4]))
            TensorPrimitives.MultiplyAdd(this[node], weight, values, values);
    }

    private int KeyAt(int index) => grid.KeyOf(Box.At(index));

    private double[] At(int index) => columns[index] ?? Recall(index);

    // Cores that ask for one node at once must all be given the same array.
    private double[] Recall(int index)
    {
        Interlocked.CompareExchange(ref columns[index], behind![KeyAt(index)], null);
        return columns[index]!;
    }
}
