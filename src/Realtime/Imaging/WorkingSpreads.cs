using Field.Realtime.Frame;

namespace Field.Realtime.Imaging;

/// <summary>
/// The supergathers under each fleet's newest shot, now and at the last search. Fleets that take turns have not moved on merely because
/// the newest shot is another's, and each is still filling its own supergathers.
/// </summary>
internal sealed class WorkingSpreads
{
    /// <summary>Shots after which a spread that has had none is taken to be left.</summary>
    private const int Patience = 8;

    /// <summary>More would not fit a board, and go to and from the disk instead.</summary>
    private const int MostInMemory = 4;

    private readonly List<Spread> spreads = [];
    private int[] columnsAtSearch = [0];
    private int shots;

    /// <summary>From the newest shot's spread to the nearest that the last search knew.</summary>
    public int ColumnsMoved => spreads.Count == 0 ? 0 : columnsAtSearch.Min(column => Math.Abs(spreads[^1].Cells.First.Column - column));

    /// <summary>The fleets that memory is kept for. A spread counts from its second turn, so a lone fleet's jump does not.</summary>
    public int Count => Math.Clamp(spreads.Count(spread => spread.HasReturned), 1, MostInMemory);

    public void Add(CellBox cells)
    {
        // No fleet moves by a quarter of its midpoints in one shot, unless the fold is very low.
        int reach = Math.Max(cells.Last.Column - cells.First.Column, cells.Last.Row - cells.First.Row) / 4;
        bool IsSame(Spread spread) => Math.Abs(spread.Cells.First.Column - cells.First.Column) <= reach
            && Math.Abs(spread.Cells.First.Row - cells.First.Row) <= reach;
        bool hasReturned = spreads.Exists(spread => IsSame(spread) && (spread.HasReturned || spread.Shot < shots));
        shots++;
        spreads.RemoveAll(spread => shots - spread.Shot > Patience || IsSame(spread));
        spreads.Add(new(cells, shots, hasReturned));
    }

    public void MarkSearched()
    {
        if (spreads.Count > 0)
            columnsAtSearch = [.. spreads.Select(spread => spread.Cells.First.Column)];
    }

    public bool Holds(Cell cell) => spreads.Exists(spread => spread.Cells.Holds(cell));

    private readonly record struct Spread(CellBox Cells, int Shot, bool HasReturned);
}
