using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity.Patch;

/// <summary>The search of <see cref="StretchSolver"/> on a rectangle of nodes, with the prior along its rows and its columns.</summary>
/// <param name="rays">For each of the <see cref="Cores"/>.</param>
internal sealed class PatchSolver(Recipe recipe, ArealField field, PatchRays[] rays, Func<Cell, (double Depth, double LogSlowness)> water)
{
    /// <param name="gathers">Those whose rays cross the rectangle.</param>
    public void Solve(IReadOnlyList<GatherSpectrum> gathers, CellBox free, SearchPass[] passes, CancellationToken cancel)
    {
        PooledFloats[] operators = Cores.Each(() => new PooledFloats()), planes = Cores.Each(() => new PooledFloats());
        var waters = gathers.Select(gather => water(Cell.Of(gather.Number))).ToArray();
        var cells = new TracedCell[gathers.Count];
        foreach (SearchPass pass in passes)
        {
            if (!pass.KeepsOperator)
                Array.ForEach(operators, room => room.Recycle());
            Cores.For(gathers.Count, (worker, i) =>
            {
                cancel.ThrowIfCancellationRequested();
                (GatherSpectrum gather, TracedCell? kept) = (gathers[i], pass.KeepsOperator ? cells[i] : null);
                rays[worker].Cut(gather);
                Moveout moveout =
                    rays[worker].Tracer.Trace(0, gather.Census, kept is null ? operators[worker] : null, azimuths: gather.Azimuths);
                moveout = moveout with { Operator = moveout.Operator ?? kept!.Power.Moveout.Operator };
                GatherPower power = new(gather, moveout, recipe, pass.Smoothing, planes[worker], waters[i]);
                cells[i] = new(Cell.Of(gather.Number), power, kept?.Taps ?? rays[worker].Taps(gather, moveout.Operator!, free));
            });
            Search(cells, free, pass, cancel);
            Array.ForEach(planes, room => room.Recycle());
        }
        Array.ForEach(operators, room => room.Recycle());
    }

    private void Search(TracedCell[] cells, CellBox free, SearchPass pass, CancellationToken cancel)
    {
        int layers = field.Layers.Count;
        Prior prior = new(field.Layers, Tracks(free), pass.LateralDeviation, recipe.SurfaceVelocity, index => water(free.At(index)));
        PatchPreconditioner curvature = new(free, layers, prior);
        Array.ForEach(cells, one => curvature.Add(one.Cell, one.Power, one.Taps));
        curvature.Factor(cancel);

        double[] change = new double[prior.ModelSize];
        float[] model = new float[change.Length], slope = new float[change.Length], rows = new float[rays[0].Tracer.PaddedRows];
        float[] planes = new float[cells.Select(cell => cell.Power.Moveout.Operator!.ModelSize).FirstOrDefault()];
        pass.Search(free.Count, curvature.Solve).Minimise(Cost, change, cancel);
        for (int cell = 0; cell < change.Length; cell++)
        {
            ref double value = ref field[free.At(cell / layers)][cell % layers];
            value = recipe.Bound(value + change[cell]);
        }

        double Cost(ReadOnlySpan<double> point, Span<double> gradient)
        {
            TensorPrimitives.ConvertTruncating(point, model.AsSpan());
            Array.Clear(slope);
            double cost = prior.Cost(model, slope);
            foreach ((_, GatherPower power, var taps) in cells)
            {
                Array.Clear(planes);
                Array.Clear(rows);
                foreach ((int column, int node, float weight) in taps)
                    Add(model.AsSpan(node, layers), weight, planes.AsSpan(column, layers));
                power.Moveout.Operator!.Forward(planes, rows);
                cost -= power.Evaluate(rows);
                Array.Clear(planes);
                power.Moveout.Operator.Adjoint(rows, planes);
                foreach ((int column, int node, float weight) in taps)
                    Add(planes.AsSpan(column, layers), -weight, slope.AsSpan(node, layers));
            }
            TensorPrimitives.ConvertTruncating<float, double>(slope, gradient);
            return cost;
        }
    }

    // A column is too short to repay the library's set-up.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(ReadOnlySpan<float> from, float weight, Span<float> to)
    {
        int at = 0;
        for (; at <= to.Length - Vector<float>.Count; at += Vector<float>.Count)
            (new Vector<float>(to[at..]) + (weight * new Vector<float>(from[at..]))).CopyTo(to[at..]);
        for (; at < to.Length; at++)
            to[at] += weight * from[at];
    }

    private PriorNode[][] Tracks(CellBox free)
    {
        CellBox all = free.Widened(3).Within(field.Box);
        PriorNode[] Track(Cell first, Cell last) =>
            [.. new CellBox(first, last).Cells.Select(node => new PriorNode(field[node], free.Holds(node) ? free.IndexOf(node) : -1))];
        return
        [
            .. Enumerable.Range(free.First.Row, free.Rows).Select(row => Track(all.First with { Row = row }, all.Last with { Row = row })),
            .. Enumerable.Range(free.First.Column, free.Columns)
                .Select(column => Track(all.First with { Column = column }, all.Last with { Column = column })),
        ];
    }

    private sealed record TracedCell(Cell Cell, GatherPower Power, (int Column, int Node, float Weight)[] Taps);
}
