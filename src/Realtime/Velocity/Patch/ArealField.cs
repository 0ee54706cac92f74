using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Velocity.Patch;

/// <summary>The logarithm of slowness in each layer under the centres of a rectangle of cells. Beyond it the edges hold.</summary>
internal sealed class ArealField(Layering layers, Cell first, double[] column)
{
    private double[][] columns = [column];

    public Layering Layers => layers;

    public CellBox Box { get; private set; } = new(first, first);

    /// <summary>The node's own array, which a solver may change.</summary>
    public double[] this[Cell node] => columns[Box.IndexOf(Box.Nearest(node))];

    /// <summary>The four nodes about a place, with their weights.</summary>
    /// <param name="away">In columns and rows from a node.</param>
    public static void Around(Cell node, Point away, Span<(Cell Node, float Weight)> corners)
    {
        (int column, int row) = ((int)Math.Floor(away.X), (int)Math.Floor(away.Y));
        (float along, float across) = ((float)(away.X - column), (float)(away.Y - row));
        for (int i = 0; i < 4; i++)
            corners[i] = (node.Moved(column + (i & 1), row + (i >> 1)), (i % 2 == 0 ? 1 - along : along) * (i < 2 ? 1 - across : across));
    }

    /// <summary>New nodes start as copies of the nearest old one.</summary>
    public void Cover(CellBox box)
    {
        if (box.Join(Box) is var both && both != Box)
            (columns, Box) = ([.. both.Cells.Select(node => Box.Holds(node) ? this[node] : [.. this[node]])], both);
    }

    public void Sample(Cell node, Point away, Span<double> values)
    {
        Span<(Cell Node, float Weight)> corners = stackalloc (Cell, float)[4];
        Around(node, away, corners);
        values.Clear();
        foreach ((Cell corner, float weight) in corners)
            TensorPrimitives.MultiplyAdd(this[corner], weight, values, values);
    }
}
