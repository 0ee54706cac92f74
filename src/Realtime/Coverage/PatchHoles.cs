using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>Judges a patch in tiles of bins by the rules of <see cref="HoleFinder"/>. Tiles near each other make one hole.</summary>
internal sealed class PatchHoles(CoverageSettings settings, FoldGrid grid, bool hasPlan)
{
    /// <summary>Bins each way: about a spacing of the lines, within which offsets differ from bin to bin by design.</summary>
    private const int Tile = 8;

    /// <summary>Tiles this far apart are joined, and a hole has at least so many.</summary>
    private const int Joined = 2, FewestTiles = 2;

    /// <summary>The worst bin is the middle of the tiles that have lost this share of the most, since a hole's floor is flat.</summary>
    private const double Floor = 0.9;

    private const int MostLines = 4, FewestMoved = 8;

    private readonly Dictionary<Cell, Hole> lacking = [];

    /// <summary>Call it before the grid is published.</summary>
    public void Judge(double nominal)
    {
        const int InBlock = FoldGrid.BlockSize / Tile;
        var bins = new BinOutlook[Tile * Tile];
        foreach (Cell tile in grid.Changed.Select(block => new Cell(block.Block * InBlock, (int)Math.Floor((double)block.Row / Tile)))
            .Distinct().SelectMany(first => new CellBox(first, first.Moved(InBlock - 1, 0)).Cells))
        {
            for (int i = 0; i < bins.Length; i++)
                bins[i] = Outlook(grid.Read((tile.Column * Tile) + (i % Tile), (tile.Row * Tile) + (i / Tile)));
            if (HoleFinder.Judge(settings, nominal, 0, bins) is { } hole)
                lacking[tile] = hole;
            else
                lacking.Remove(tile);
        }
    }

    /// <param name="missing">The shots that were skipped or cannot be used.</param>
    public IEnumerable<Finding> Findings(LineFrame frame, UsualSpread spread, IEnumerable<MissingShot> missing)
    {
        PatchGrid map = new(frame, Tile, Tile);
        HashSet<Cell> left = [.. lacking.Keys];
        foreach (List<Cell> tiles in lacking.Keys.OrderBy(tile => tile.Key).Select(tile => tile.Flood(Joined, left.Remove)))
        {
            if (tiles.Count < FewestTiles)
                continue;
            Hole hole = tiles.Select(tile => lacking[tile]).Aggregate((one, other) => one.Join(other));
            Point middle = Plane.Mean([.. tiles.Where(tile => lacking[tile].Lost >= Floor * hole.Lost).Select(map.Centre)]);
            Cell worst = WorstNear(
                map.BinAt(lacking.ContainsKey(map.CellAt(middle)) ? middle : map.Centre(tiles.MaxBy(tile => lacking[tile].Lost))));
            hole = hole with { Worst = Outlook(grid.Read(worst.Column, worst.Row)) };
            CellBox box = CellBox.Of(tiles);
            Area area = Area.Of(map, tiles, map.CentreOfBin(worst));
            MissingShot[] shots = [.. missing.Where(shot => box.Widened(1).Holds(map.CellAt(map.Local(shot.Source.Position!.Value))))];
            string size =
                frame.Unit == SurveyUnit.Metres ? $"{area.SquareMetres / 1e6:0.0#} km²" : $"{area.SquareMetres / 4046.86:0} acres";
            yield return HoleReport.Of(
                hole, shots, [], $"{PatchGrid.Describe(worst)}, in a hole of {size}", hasPlan, frame.Unit, spread, Name) with
            {
                Stretch = Stretch.Over(map, box),
                Area = area,
            };
        }
    }

    /// <summary>Single shots are often set aside for an obstacle. A long run of them is a source line in the wrong place.</summary>
    public static IEnumerable<Finding> MovedLines(LineFrame frame, IEnumerable<(Site Planned, double Metres)> moved)
    {
        PatchGrid map = new(frame, 2, 2);
        var byCell = moved.ToLookup(shot => map.CellAt(map.Local(shot.Planned.Position!.Value)));
        HashSet<Cell> left = [.. byCell.Select(cell => cell.Key)];
        foreach (List<Cell> cells in byCell.Select(cell => cell.Key.Flood(Joined, left.Remove)).Where(cells => cells.Count >= FewestMoved))
        {
            (Site Planned, double Metres)[] shots = [.. cells.SelectMany(cell => byCell[cell])];
            Area area = Area.Of(map, cells, Plane.Mean([.. cells.Select(map.Centre)]));
            yield return new(
                "moved sources", AlertKind.Coverage, Severity.Notice,
                $"{shots.Length} shots about {PatchGrid.Describe(map.BinAt(map.Local(area.Peak)))} were fired "
                    + $"{frame.Unit.Describe(shots.Select(shot => shot.Metres).LowerMedian())} from their planned places.",
                "If the source line was not meant to move, check its pegs.")
            { Stretch = Stretch.Over(map, CellBox.Of(cells)), Area = area };
        }
    }

    /// <summary>Such as "source line 1041 stations 1010 to 1021, line 1045 stations 1008 to 1023 (28 shots)".</summary>
    private static string Name(MissingShot[] shots)
    {
        string count = shots.Length > 1 ? $" ({shots.Length} shots)" : "";
        if (!Array.TrueForAll(shots, shot => shot.Source.Station is not null))
            return $"at the stars on the map{count}";
        string[] lines = [.. shots.Select(shot => shot.Source.Station!.Value).GroupBy(station => station.Line, station => station.Point)
            .Select(line => $"line {line.Key} "
                + (line.Count() == 1 ? $"station {line.First()}" : $"stations {line.Min()} to {line.Max()}"))];
        return $"source {string.Join(", ", lines.Take(MostLines))}{(lines.Length > MostLines ? " and more" : "")}{count}";
    }

    /// <summary>Fold can be a comb, in which the middle bin of a hole lacks nothing.</summary>
    private Cell WorstNear(Cell middle) =>
        new CellBox(middle, middle).Widened(1).Cells.Prepend(middle).MaxBy(bin => Hole.Shortfall(Outlook(grid.Read(bin.Column, bin.Row))));

    // A trace that never came counts as skipped, whether its shot was not fired, or was moved, or lacked a receiver line.
    private BinOutlook Outlook(FoldCell cell)
    {
        Tally due = hasPlan ? cell.Due : cell.Due + cell.Fired with { All = cell.Recorded };
        float toCome = hasPlan ? cell.Planned - due.All : 0;
        return new(due.All + toCome, cell.Usable.All + toCome, due, due - cell.Usable, due.All - cell.Recorded, toCome > 0);
    }
}
