using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using static Field.Realtime.Velocity.AnomalyFinder;

namespace Field.Realtime.Velocity.Patch;

/// <summary>Finds a patch's slow and fast bodies by the rules of <see cref="AnomalyFinder"/>, and gives each an outline.</summary>
internal sealed class PatchBodies(PatchModel model, PatchGrid grid, Recipe recipe, double threshold, IReadOnlyList<Finding> standing)
{
    /// <summary>A body is placed by the swings on its flanks, so the cells so far to all four sides must be known too.</summary>
    private const int Flank = 2;

    private Layering Layers => model.Field.Layers;

    public IEnumerable<Finding> Find()
    {
        Dictionary<Cell, Column> columns =
            model.Notes.Keys.Select(ColumnAt).Where(column => Math.Abs(column.Peak) >= threshold / 2).ToDictionary(column => column.Cell);
        List<(CellBox Box, double Delay)> kept = [];

        // The strongest first: what is weaker and near it is its side lobe.
        foreach (Column seed in columns.Values.OrderByDescending(column => Math.Abs(column.Delay)).ThenBy(column => column.Cell.Key))
        {
            List<Column> body = [];
            seed.Cell.Flood(1, cell => Take(cell, seed, body));
            if (body.Count == 0)
                continue;
            Column peak = body.MaxBy(column => Math.Abs(column.Peak))!;
            Cell[] core = [.. body.Where(column => column.Peak / peak.Peak >= 1.0 / CoreOneIn).Select(column => column.Cell)];
            CellBox box = CellBox.Of(core);
            Stretch stretch = Stretch.Over(grid, box);
            double ease = standing.Any(old => old.Key == VelocityBody.Key && old.Stretch!.Overlaps(stretch)) ? Hysteresis : 1;
            double delay = Math.Abs(seed.Delay), lobes = SideLobeReach * recipe.MaxOffset / grid.Width;
            if (Math.Abs(peak.Peak) < ease * threshold || delay < ease * LeastDelay * recipe.Period
                || kept.Exists(other => other.Box.Widened(delay < other.Delay / 2 ? (int)lobes : 1).Overlaps(box)))
                continue;
            kept.Add((box, delay));
            yield return Describe(body, peak, seed.Delay, core) with { Stretch = stretch };
        }

        bool Take(Cell cell, Column seed, List<Column> body)
        {
            bool isPart = columns.GetValueOrDefault(cell)?.Peak * seed.Peak > 0;
            if (isPart && columns.Remove(cell, out Column? column))
                body.Add(column);
            return isPart;
        }
    }

    private Finding Describe(List<Column> body, Column peak, double delay, Cell[] core)
    {
        double Weight(Column column) => Math.Max(0, (column.Delay / delay) - 0.5);
        Point centre = body.Aggregate(default(Point), (sum, column) => sum.Plus(grid.Centre(column.Cell), Weight(column)));
        centre = default(Point).Plus(centre, 1 / body.Sum(Weight));
        int[] layers = [.. Enumerable.Range(0, Layers.Count).Where(layer => peak.Changes[layer] / peak.Peak >= 1.0 / CoreOneIn)];
        int strongest = Array.IndexOf(peak.Changes, peak.Peak);
        VelocityBody found = new(
            grid.OnMap(centre), centre.X, Math.Round(100 * (Math.Exp(peak.Peak) - 1), 1), Layers.TopOf(layers[0]),
            Layers.TopOf(layers[^1] + 1),
            Enumerable.Range(0, strongest + 1).Sum(layer => (layer < strongest ? 1 : 0.5) * SpanOf(peak.Cell, layer)))
        { Delay = delay };
        Area area = Area.Of(grid, core, centre);
        string across = grid.Frame.Unit.Describe(Math.Round(2 * Math.Sqrt(area.SquareMetres / Math.PI) / grid.Width) * grid.Width);
        return Word(found, $"{PatchGrid.Describe(grid.BinAt(centre))}, {across} across", grid.Frame.Unit) with { Area = area };
    }

    private Column ColumnAt(Cell cell)
    {
        CellNote?[] around = [.. ((Cell[])[cell, cell.Moved(Flank, 0), cell.Moved(-Flank, 0), cell.Moved(0, Flank), cell.Moved(0, -Flank)])
            .Select(model.Notes.GetValueOrDefault)];
        double[] changes = [.. around[0]!.Background.Select((background, layer) =>
            Array.TrueForAll(around, note => note?.Confidence[layer] >= LeastConfidence) ? background - model.Field[cell][layer] : 0)];
        double peak = changes.MaxBy(Math.Abs);
        return new(cell, changes, peak, changes.Select((change, layer) => change * peak > 0 ? -change * SpanOf(cell, layer) : 0).Sum());
    }

    private double SpanOf(Cell cell, int layer) => 2 * Layers.Thickness[layer] * Math.Exp(model.Field[cell][layer]);

    /// <param name="Changes">The logarithm of the velocity ratio in each layer; 0 where it is not to be trusted.</param>
    /// <param name="Delay">Of the layers that change the same way as its peak.</param>
    private sealed record Column(Cell Cell, double[] Changes, double Peak, double Delay);
}
