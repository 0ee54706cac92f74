using Field.Realtime.Frame;
using Field.Realtime.Imaging;

namespace Field.Realtime.Tests.Imaging;

public sealed class WorkingSpreadsTests
{
    [Fact]
    public void Each_fleet_moves_on_from_its_own_place_and_fills_its_own_gathers_until_it_falls_silent()
    {
        WorkingSpreads spreads = new();
        void Fire(params int[] columns) => Array.ForEach(columns, column => spreads.Add(new(new(column, 0), new(column + 40, 0))));
        bool[] Filling() => [.. ((int[])[1, 20, 520]).Select(column => spreads.Holds(new Cell(column, 0)))];
        Fire(0, 500);
        spreads.MarkSearched();
        Assert.Equal(1, spreads.Count);

        Fire(1, 501, 2);
        Assert.Equal((2, 2), (spreads.ColumnsMoved, spreads.Count));
        Assert.Equal([false, true, true], Filling());
        Fire([.. Enumerable.Range(3, 8)]);
        Assert.Equal([false, true, false], Filling());
        Assert.Equal(1, spreads.Count);
    }
}
