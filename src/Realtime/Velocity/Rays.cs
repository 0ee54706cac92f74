using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>A run of an operator's model that takes a share of a run of the search's unknowns.</summary>
/// <param name="Traced">Where it begins in the operator's model, as <paramref name="Free"/> is in the unknowns.</param>
internal readonly record struct Tap(int Traced, int Free, int Length, float Weight);

/// <summary>How a supergather's rays go through the field. It has scratch memory, so each worker needs its own.</summary>
internal interface IRays
{
    /// <summary>How many nodes a ray can go to either side of the two around its midpoint.</summary>
    int Reach { get; }

    /// <inheritdoc cref="MoveoutTracer.Trace"/>
    Moveout Trace(GatherSpectrum gather, PooledFloats? room, Point[]? dips);

    /// <summary>What a traced operator's model is made of, of the nodes that a search may change.</summary>
    Tap[] Taps(GatherSpectrum gather, Moveout moveout, CellBox free);
}

/// <summary>On a line the field is the plane of the rays.</summary>
internal sealed class LineRays(Recipe recipe, SlownessField field) : IRays
{
    private readonly MoveoutTracer tracer = new(recipe, field);

    public int Reach => tracer.Reach;

    public Moveout Trace(GatherSpectrum gather, PooledFloats? room, Point[]? dips) =>
        tracer.Trace(gather.Centre.X, gather.Census, room, dips);

    public Tap[] Taps(GatherSpectrum gather, Moveout moveout, CellBox free)
    {
        int layers = field.Layers.Count;
        int first = Math.Max(moveout.FirstNode, free.First.Column);
        int end = Math.Min(moveout.FirstNode + (moveout.Operator!.ModelSize / layers), free.Last.Column + 1);
        if (end <= first)
            return [];
        return [new Tap((first - moveout.FirstNode) * layers, (first - free.First.Column) * layers, (end - first) * layers, 1)];
    }
}
