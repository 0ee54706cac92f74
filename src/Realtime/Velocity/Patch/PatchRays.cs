using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity.Patch;

/// <summary>Cuts the field in a vertical plane for each of a cell's azimuths, in which the line's tracer does the rest.</summary>
internal sealed class PatchRays
{
    private readonly ArealField field;
    private readonly PatchGrid grid;
    private readonly SlownessField[] planes;

    public PatchRays(Recipe recipe, ArealField field, PatchGrid grid)
    {
        (this.field, this.grid) = (field, grid);
        planes = [.. Enumerable.Range(0, AzimuthCensus.Sectors)
            .Select(_ => new SlownessField(field.Layers, grid.Width, 0, new double[field.Layers.Count]))];
        Tracer = new MoveoutTracer(recipe, planes);
        foreach (SlownessField plane in planes)
            plane.Cover(-Tracer.Reach, Tracer.Reach + 1);
    }

    /// <summary>It works on the cell that was cut last, whose centre is at distance 0.</summary>
    public MoveoutTracer Tracer { get; }

    public void Cut(GatherSpectrum gather)
    {
        foreach ((int sector, SlownessField plane) in planes.Index())
        {
            Point step = Step(gather, sector);
            for (int node = plane.First; node <= plane.Last; node++)
                field.Sample(Cell.Of(gather.Number), default(Point).Plus(step, node), plane[node]);
        }
    }

    /// <summary>
    /// The nodes that make up each column of a cell's operator. It is folded, so a column is the mean of the two sides of the midpoint.
    /// </summary>
    /// <returns>The offsets of such a column in the operator's model and of a free node in the search's, and the weight.</returns>
    public (int Column, int Node, float Weight)[] Taps(GatherSpectrum gather, MoveoutOperator of, CellBox free)
    {
        int layers = field.Layers.Count, nodes = of.ModelSize / layers / planes.Length, last = -1;
        Dictionary<(int Column, int Node), float> taps = [];
        Span<(Cell Node, float Weight)> corners = stackalloc (Cell, float)[4];
        foreach (int cell in of.Cells)
        {
            if (cell / layers == last)
                continue;
            (int sector, int node) = Math.DivRem(last = cell / layers, nodes);
            for (int side = -1; side <= 1; side += 2)
            {
                ArealField.Around(Cell.Of(gather.Number), default(Point).Plus(Step(gather, sector), side * (node - Tracer.Reach)), corners);
                foreach ((Cell corner, float weight) in corners)
                {
                    if (weight > 0 && field.Box.Nearest(corner) is var held && free.Holds(held))
                        taps[(last, free.IndexOf(held))] = taps.GetValueOrDefault((last, free.IndexOf(held))) + (weight / 2);
                }
            }
        }
        return [.. taps.Select(tap => (tap.Key.Column * layers, tap.Key.Node * layers, tap.Value))];
    }

    // From one node of a plane to the next, in columns and rows.
    private Point Step(GatherSpectrum gather, int sector) =>
        gather.Azimuths!.Direction(sector) is var way ? new(way.X, way.Y * grid.Width / grid.Height) : default;
}
