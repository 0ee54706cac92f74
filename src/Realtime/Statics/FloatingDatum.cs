using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>Keeps the floating datum on the smoothed surface as stations come, and the flat one near it.</summary>
/// <param name="flat">The flat datum's elevation, where it is not to follow.</param>
internal sealed class FloatingDatum(StationMap stations, double period, double? flat)
{
    /// <summary>
    /// The datum has two nodes to a longest offset, and is the surface smoothed with a deviation of so many nodes. A hill that is
    /// narrower than the spread thus stands on it, and does not bend the beds under it into an anomaly.
    /// </summary>
    private const double Smoothing = 1.5;

    /// <summary>In nodes: the smoother is cut beyond three deviations.</summary>
    private const int Reach = 5;

    /// <summary>The nodes that have had new stations in reach since the last pause.</summary>
    private readonly NumberSet unlevelled = [];

    private Datum Datum => stations.Table.Datum;

    private NodeGrid Grid => Datum.Grid;

    /// <summary>The datum must reach under every midpoint before a trace is moved to it. Nodes that it has stay where they are.</summary>
    public void Cover(Bounds ground)
    {
        Cell last = Grid.NodeAt(ground.To.Plus(Grid.Step));
        CellBox nodes = new(Grid.NodeAt(ground.From), last);
        Level([.. nodes.Cells.Select(Grid.KeyOf).Where(key => !Datum.Nodes.ContainsKey(key))], 0);
        unlevelled.UnionWith(Grid.Widen(nodes, Reach).Cells.Select(Grid.KeyOf).Where(Datum.Nodes.ContainsKey));
    }

    /// <param name="wavelengths">How far a node must be out before it is moved, which makes all the traces about it stale.</param>
    public void Update(double wavelengths, bool isPause)
    {
        Level([.. unlevelled], wavelengths * Datum.Velocity * period);
        if (isPause)
            unlevelled.Clear();
    }

    private void Level(int[] keys, double tolerance)
    {
        Datum datum = Datum;
        Dictionary<Cell, (double Sum, int Count)> squares = [];
        foreach (int key in keys)
        {
            Cell node = Grid.NodeOf(key);
            double elevation = Smoothed(node, squares) ?? datum.At(Grid.PlaceOf(node));
            if (datum.Nodes.TryGetValue(key, out double was))
            {
                if (Math.Abs(elevation - was) <= tolerance)
                    continue;
                stations.Changes.Add(new(new(double.PositiveInfinity, Grid.BoundsOf(new(node, node), margin: 1)), period));
            }
            datum = datum with { Nodes = datum.Nodes.SetItem(key, elevation) };
        }
        if (datum != Datum)
            stations.Set(datum with { Flat = flat ?? FlatOf(datum) });
    }

    /// <summary>Each station counts alike, so that a lone one past the last node does not stand for a whole square.</summary>
    /// <param name="squares">The elevations that have been summed so far.</param>
    private double? Smoothed(Cell node, Dictionary<Cell, (double Sum, int Count)> squares)
    {
        double sum = 0, total = 0;
        CellBox near = Grid.Around(node, Reach);
        foreach (Cell square in (near with { Last = near.Last.Moved(-1, Grid.IsAreal ? -1 : 0) }).Cells)
        {
            if (!squares.TryGetValue(square, out var elevations))
                squares[square] = elevations = stations.Elevations(square);
            double away = Grid.PlaceOf(square).Plus(Grid.Step, 0.5).DistanceTo(Grid.PlaceOf(node)) / Datum.Spacing;
            double weight = Math.Exp(-Math.Pow(away / Smoothing, 2) / 2);
            sum += weight * elevations.Sum;
            total += weight * elevations.Count;
        }

        // Rounded, so that level ground gives a level datum.
        return total > 0 ? Math.Round(sum / total, 2) : null;
    }

    /// <summary>Near the surface if it can be, but high enough not to cut off more than the muted top of any trace.</summary>
    private double FlatOf(Datum datum)
    {
        double middle = Robust.Median(datum.Nodes.Values), highest = datum.Nodes.Values.Max(), wavelength = datum.Velocity * period;
        return highest - middle > wavelength ? 10 * Math.Ceiling(highest / 10) : Math.Round(middle, wavelength < 20 ? 1 : 0);
    }
}
