using System.Numerics.Tensors;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// On a patch the Hessian's band is too wide to factor. This sums over grids of doubling spacing (Bramble, Pasciak and Xu, 1990),
/// and on each solves every node's column of layers exactly, as if its neighbours were held.
/// </summary>
internal sealed class MultilevelPreconditioner(int layers) : IPreconditioner
{
    private readonly List<Level> levels = [];

    public void Factor(TracedGather[] gathers, Prior prior, CellBox free, CancellationToken cancel)
    {
        // Each node's curvature among its layers for a change that its neighbours share, and each layer's for a change of its own.
        float[] blocks = new float[free.Count * layers * layers], own = new float[free.Count * layers];
        prior.AddNormal(blocks, own);
        foreach (TracedGather gather in gathers)
        {
            AddOwn(gather, own);
            if (free.Holds(gather.Node))
                AddShared(gather, blocks.AsSpan(free.IndexOf(gather.Node) * layers * layers));
        }
        levels.Clear();
        for (int step = 1; step == 1 || step < Math.Max(free.Columns, free.Rows); step *= 2)
        {
            levels.Add(Coarsen(free, step, blocks, own));
            levels[^1].Matrix.Factor(cancel);
        }
    }

    public void Solve(Span<double> values)
    {
        foreach ((BandedCholesky matrix, var hats, double[] coarse) in levels)
        {
            Array.Clear(coarse);
            foreach ((int fine, int node, float weight) in hats)
                TensorPrimitives.MultiplyAdd(values.Slice(fine, layers), weight, coarse.AsSpan(node, layers), coarse.AsSpan(node));
            matrix.Solve(coarse);
        }

        // Neighbouring grids mend much the same error, so each gets half.
        values.Clear();
        foreach ((_, var hats, double[] coarse) in levels)
        {
            foreach ((int fine, int node, float weight) in hats)
                TensorPrimitives.MultiplyAdd(coarse.AsSpan(node, layers), weight / 2, values.Slice(fine, layers), values[fine..]);
        }
    }

    private static void AddOwn(TracedGather gather, float[] own)
    {
        MoveoutOperator of = gather.Operator;
        float[] weighted = new float[of.DataSize], energy = new float[of.ModelSize];
        for (int stored = 0; stored < of.Unknowns.Length; stored++)
        {
            TensorPrimitives.Multiply(of.Column(stored), gather.Power.Curvature, weighted);
            energy[of.Unknowns[stored]] = TensorPrimitives.Dot(of.Column(stored), weighted);
        }
        foreach (Tap tap in gather.Taps)
        {
            Span<float> sum = own.AsSpan(tap.Free, tap.Length);
            TensorPrimitives.MultiplyAdd(energy.AsSpan(tap.Traced, tap.Length), tap.Weight * tap.Weight, sum, sum);
        }
    }

    private void AddShared(TracedGather gather, Span<float> block)
    {
        MoveoutOperator of = gather.Operator;
        int rows = of.DataSize;
        float[] shared = new float[layers * rows], weighted = new float[rows];
        for (int stored = 0; stored < of.Unknowns.Length; stored++)
        {
            Span<float> sum = shared.AsSpan(of.Unknowns[stored] % layers * rows, rows);
            TensorPrimitives.Add(of.Column(stored), sum, sum);
        }
        for (int one = 0; one < layers; one++)
        {
            TensorPrimitives.Multiply(shared.AsSpan(one * rows, rows), gather.Power.Curvature, weighted);
            for (int other = 0; other <= one; other++)
                block[(one * layers) + other] += TensorPrimitives.Dot(shared.AsSpan(other * rows, rows), weighted);
        }
    }

    private Level Coarsen(CellBox free, int step, float[] blocks, float[] own)
    {
        CellBox coarse = new(default, new((free.Columns + step - 2) / step, (free.Rows + step - 2) / step));
        Level level = new(new(), [.. Hats(free, coarse, step)], new double[coarse.Count * layers]);
        level.Matrix.Reset(coarse.Count * layers, layers);
        foreach ((int fine, int node, float weight) in level.Hats)
        {
            // The lateral terms are differences, which a hat that is wider by some factor makes smaller by as much.
            for (int one = 0; one < layers; one++)
            {
                level.Matrix[node + one, node + one] += weight * own[fine + one] / (step * step);
                for (int other = 0; other <= one; other++)
                    level.Matrix[node + one, node + other] += weight * blocks[((fine + one) * layers) + other];
            }
        }
        return level;
    }

    private List<(int Fine, int Node, float Weight)> Hats(CellBox free, CellBox coarse, int step)
    {
        List<(int Fine, int Node, float Weight)> hats = [];
        Span<(Cell Node, double Weight)> room = stackalloc (Cell, double)[4];
        for (int fine = 0; fine < free.Count; fine++)
        {
            (int row, int column) = Math.DivRem(fine, free.Columns);
            foreach ((Cell corner, double weight) in NodeGrid.Corners(new((double)column / step, (double)row / step), room))
                hats.Add((fine * layers, coarse.IndexOf(corner) * layers, (float)weight));
        }
        return hats;
    }

    /// <param name="Hats">Bilinear weights between the nodes and this grid's, both as offsets of their first layers.</param>
    private sealed record Level(BandedCholesky Matrix, (int Fine, int Node, float Weight)[] Hats, double[] Values);
}
