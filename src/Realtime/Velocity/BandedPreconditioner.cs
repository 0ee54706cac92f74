using System.Numerics.Tensors;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>Stands in for the inverse of the Hessian that a search would have if every row sat on its peak.</summary>
internal interface IPreconditioner
{
    void Factor(TracedGather[] gathers, Prior prior, CellBox free, CancellationToken cancel);

    void Solve(Span<double> values);
}

/// <summary>On a line that Hessian has a narrow band, and is factored outright.</summary>
internal sealed class BandedPreconditioner(int layers) : IPreconditioner
{
    private readonly BandedCholesky hessian = new();

    public void Factor(TracedGather[] gathers, Prior prior, CellBox free, CancellationToken cancel)
    {
        int size = prior.ModelSize;
        hessian.Reset(size, gathers.Select(gather => gather.Operator.Span).Append(2 * layers).Max());
        prior.AddNormal(hessian);

        // Two supergathers lie under each node and have nearly the same G, so one of each pair stands for both.
        (Moveout Moveout, float[] Curvature)[] pairs = [.. gathers.Chunk(2).Select(pair =>
        {
            float[] both = [.. pair[0].Power.Curvature];
            if (pair.Length > 1)
                TensorPrimitives.Add(both, pair[1].Power.Curvature, both);
            return (pair.MaxBy(gather => gather.Operator.Unknowns.Length)!.Power.Moveout, both);
        })];

        // Each worker has rows of its own, and adds every pair to them in order.
        Cores.For(Cores.Count, (_, part) =>
        {
            Range rows = (part * size / Cores.Count)..((part + 1) * size / Cores.Count);
            foreach ((Moveout moveout, float[] curvature) in pairs)
                moveout.Operator!.AddNormal(curvature, hessian, (moveout.FirstNode - free.First.Column) * layers, rows);
        });
        hessian.Factor(cancel);
    }

    public void Solve(Span<double> values) => hessian.Solve(values);
}
