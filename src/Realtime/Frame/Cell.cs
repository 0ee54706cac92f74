namespace Field.Realtime.Frame;

/// <summary>A bin of a patch, or a square of bins. Columns count along the receiver lines, and rows across them.</summary>
internal readonly record struct Cell(int Column, int Row)
{
    private const int Half = 1 << 14;

    /// <summary>One number, in which a square of 8 by 8 cells is a run of 64, so that neighbours are stored together.</summary>
    public int Key => ((Kept(Row) >> 3) << 18) | ((Kept(Column) >> 3) << 6) | ((Kept(Row) & 7) << 3) | (Kept(Column) & 7);

    public static Cell Of(int key) => new(((((key >> 6) & 4095) << 3) | (key & 7)) - Half, (((key >> 18) << 3) | ((key >> 3) & 7)) - Half);

    public Cell Moved(int columns, int rows) => new(Column + columns, Row + rows);

    /// <summary>All that can be reached from here in steps of at most so many columns and rows, over cells that are let in.</summary>
    public List<Cell> Flood(int step, Func<Cell, bool> letIn)
    {
        List<Cell> cells = letIn(this) ? [this] : [];
        for (int next = 0; next < cells.Count; next++)
            cells.AddRange(CellBox.Of([cells[next]]).Widened(step).Cells.Where(letIn));
        return cells;
    }

    private static int Kept(int index) => Math.Clamp(index, -Half, Half - 1) + Half;
}

/// <summary>A rectangle of cells, with both corners in it.</summary>
internal readonly record struct CellBox(Cell First, Cell Last)
{
    public int Columns => Last.Column - First.Column + 1;

    public int Rows => Last.Row - First.Row + 1;

    public int Count => Columns * Rows;

    /// <summary>Row after row.</summary>
    public IEnumerable<Cell> Cells => Enumerable.Range(0, Count).Select(At);

    /// <param name="cells">At least one.</param>
    public static CellBox Of(IEnumerable<Cell> cells) =>
        cells.Select(cell => new CellBox(cell, cell)).Aggregate((one, other) => one.Join(other));

    public Cell At(int index) => First.Moved(index % Columns, index / Columns);

    public int IndexOf(Cell cell) => ((cell.Row - First.Row) * Columns) + cell.Column - First.Column;

    public bool Holds(Cell cell) => Nearest(cell) == cell;

    public bool Overlaps(CellBox other) => other.Holds(Nearest(other.First));

    public Cell Nearest(Cell cell) => new(Math.Clamp(cell.Column, First.Column, Last.Column), Math.Clamp(cell.Row, First.Row, Last.Row));

    public CellBox Widened(int cells) => new(First.Moved(-cells, -cells), Last.Moved(cells, cells));

    /// <summary>The part of it that lies in another, which it overlaps.</summary>
    public CellBox Within(CellBox other) => new(other.Nearest(First), other.Nearest(Last));

    public CellBox Join(CellBox other) => new(
        new(Math.Min(First.Column, other.First.Column), Math.Min(First.Row, other.First.Row)),
        new(Math.Max(Last.Column, other.Last.Column), Math.Max(Last.Row, other.Last.Row)));
}
