using Field.Realtime.Frame;

namespace Field.Realtime.Velocity;

/// <summary>How far the beds fall between any two nodes of a rectangle: along the first's row, and then the other's column.</summary>
internal sealed class BedDepths
{
    private readonly CellBox box;

    // For each node and layer, the sum of the falls from the start of its row, and from the start of its column.
    private readonly float[][] inRow, inColumn;

    /// <param name="fallsAt">Null where the beds are taken as level.</param>
    public BedDepths(CellBox box, int layers, Func<Cell, BedFalls?> fallsAt)
    {
        this.box = box;
        inRow = new float[box.Count][];
        inColumn = new float[box.Count][];
        float[] none = new float[layers];
        foreach ((int index, Cell node) in box.Cells.Index())
        {
            inRow[index] = Sum(inRow, node.Moved(-1, 0), falls => falls.Along);
            inColumn[index] = Sum(inColumn, node.Moved(0, -1), falls => falls.Across);
        }

        float[] Sum(float[][] sums, Cell before, Func<BedFalls, float[]> way)
        {
            if (!box.Holds(before))
                return none;
            float[] sum = sums[box.IndexOf(before)];
            return fallsAt(before) is { } falls ? [.. sum.Zip(way(falls), (above, fall) => above + fall)] : sum;
        }
    }

    /// <summary>In metres.</summary>
    public double Fall(Cell from, Cell to, int layer)
    {
        int corner = box.IndexOf(to with { Row = from.Row });
        return inRow[corner][layer] - inRow[box.IndexOf(from)][layer] + inColumn[box.IndexOf(to)][layer] - inColumn[corner][layer];
    }
}

/// <summary>Metres by which the bed in each layer falls from a node to the next in its row, and to the next in its column.</summary>
internal sealed record BedFalls(float[] Along, float[] Across);
