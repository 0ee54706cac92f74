using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>Cuts the field in a vertical plane for each of a supergather's azimuths, in which the line's tracer does the rest.</summary>
internal sealed class PatchRays : IRays
{
    private readonly SlownessField field;
    private readonly MoveoutTracer tracer;

    /// <summary>The supergather's centre is at distance 0 in each.</summary>
    private readonly SlownessField[] planes;

    public PatchRays(Recipe recipe, SlownessField field)
    {
        this.field = field;
        planes = [.. Enumerable.Range(0, AzimuthCensus.Sectors)
            .Select(_ => new SlownessField(field.Layers, field.Spacing, 0, new double[field.Layers.Count]))];
        tracer = new MoveoutTracer(recipe, planes);
        foreach (SlownessField plane in planes)
            plane.Cover(-Reach, Reach + 1);
    }

    public int Reach => tracer.Reach;

    public Moveout Trace(GatherSpectrum gather, PooledFloats? room, Point[]? dips)
    {
        foreach ((int sector, SlownessField plane) in planes.Index())
        {
            Point direction = gather.Azimuths!.Direction(sector);
            for (int node = plane.First; node <= plane.Last; node++)
                field.Sample(IndexOf(gather, direction, node), plane[node]);
        }
        return tracer.Trace(0, gather.Census, room, dips, gather.Azimuths);
    }

    /// <summary>The operator is folded, so each of its columns is the mean of the two sides of the midpoint.</summary>
    public Tap[] Taps(GatherSpectrum gather, Moveout moveout, CellBox free)
    {
        int layers = field.Layers.Count, perPlane = moveout.Operator!.ModelSize / layers / planes.Length;
        Dictionary<(int Column, int Node), double> weights = [];
        Span<(Cell Node, double Weight)> room = stackalloc (Cell, double)[4];
        int column = -1;
        foreach (int crossed in moveout.Operator.Unknowns)
        {
            if (crossed / layers == column)
                continue;
            column = crossed / layers;
            Point direction = gather.Azimuths!.Direction(column / perPlane);
            int away = (column % perPlane) - Reach;
            for (int side = -1; side <= 1; side += 2)
            {
                foreach ((Cell corner, double weight) in NodeGrid.Corners(IndexOf(gather, direction, side * away), room))
                {
                    Cell node = field.Box.Nearest(corner);
                    if (free.Holds(node))
                        weights[(column, free.IndexOf(node))] = weights.GetValueOrDefault((column, free.IndexOf(node))) + (weight / 2);
                }
            }
        }
        return [.. weights.Select(tap => new Tap(tap.Key.Column * layers, tap.Key.Node * layers, layers, (float)tap.Value))];
    }

    /// <summary>Where a node of a plane lies in the field, in fractional columns and rows.</summary>
    private Point IndexOf(GatherSpectrum gather, Point direction, int node) =>
        field.Grid.IndexOf(gather.Centre.Plus(direction, node * field.Spacing));
}
