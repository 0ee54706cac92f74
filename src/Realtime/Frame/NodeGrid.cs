using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>Evenly spaced nodes, in metres along and across the frame. A line's grid has one row, and no step across.</summary>
internal readonly record struct NodeGrid(Point Origin, Point Step)
{
    /// <summary>In nodes: a place that rounding has left just short of a node counts as on it.</summary>
    private const double Rounding = 1e-9;

    public bool IsAreal => Step.Y > 0;

    public static NodeGrid Line(double spacing) => new(default, new(spacing, 0));

    /// <summary>The nodes about a fractional index that have any weight in a bilinear interpolation.</summary>
    /// <param name="room">For four.</param>
    public static Span<(Cell Node, double Weight)> Corners(Point index, Span<(Cell Node, double Weight)> room)
    {
        Cell first = Floor(index);
        double along = index.X - first.Column, across = index.Y - first.Row;
        int count = 0;
        for (int row = 0; row < 2; row++)
        {
            for (int column = 0; column < 2; column++)
            {
                double weight = (column == 0 ? 1 - along : along) * (row == 0 ? 1 - across : across);
                if (weight > Rounding)
                    room[count++] = (first.Moved(column, row), weight);
            }
        }
        return room[..count];
    }

    /// <summary>One number for a table, under which neighbours lie together. On a line it is the column.</summary>
    public int KeyOf(Cell node) => IsAreal ? node.Key : node.Column;

    public Cell NodeOf(int key) => IsAreal ? Cell.Of(key) : new(key, 0);

    /// <summary>In fractional columns and rows.</summary>
    public Point IndexOf(Point place) => new((place.X - Origin.X) / Step.X, IsAreal ? (place.Y - Origin.Y) / Step.Y : 0);

    /// <summary>The node at a place, or the one before it.</summary>
    public Cell NodeAt(Point place) => Floor(IndexOf(place));

    public Point PlaceOf(Point index) => new(Origin.X + (index.X * Step.X), Origin.Y + (index.Y * Step.Y));

    public Point PlaceOf(Cell node) => PlaceOf(new Point(node.Column, node.Row));

    /// <param name="margin">In nodes, beyond the outermost.</param>
    public Bounds BoundsOf(CellBox nodes, double margin = 0) =>
        new(PlaceOf(nodes.First).Plus(Step, -margin), PlaceOf(nodes.Last).Plus(Step, margin));

    /// <summary>By so many nodes on every side that the grid has.</summary>
    public CellBox Widen(CellBox box, int nodes)
    {
        int rows = IsAreal ? nodes : 0;
        return new(box.First.Moved(-nodes, -rows), box.Last.Moved(nodes, rows));
    }

    /// <summary>The nodes up to so many away from one.</summary>
    public CellBox Around(Cell node, int nodes) => Widen(new(node, node), nodes);

    /// <summary>The nodes next to one, along and across.</summary>
    public Cell[] Neighbours(Cell node) =>
        IsAreal ? [node.Moved(-1, 0), node.Moved(1, 0), node.Moved(0, -1), node.Moved(0, 1)] : [node.Moved(-1, 0), node.Moved(1, 0)];

    private static Cell Floor(Point index) => new((int)Math.Floor(index.X + Rounding), (int)Math.Floor(index.Y + Rounding));
}
