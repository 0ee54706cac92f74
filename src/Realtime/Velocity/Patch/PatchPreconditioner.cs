using System.Numerics.Tensors;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity.Patch;

/// <summary>
/// Stands in for the inverse Hessian, whose band is too wide to factor on an area. It sums over grids of doubling spacing (Bramble,
/// Pasciak and Xu, 1990), and on each solves every node's column of layers exactly, as if its neighbours were held.
/// </summary>
internal sealed class PatchPreconditioner
{
    private readonly CellBox free;
    private readonly int layers;

    /// <summary>For each node, the curvature among its layers for a change that its neighbours share.</summary>
    private readonly float[] blocks;

    /// <summary>For each cell, the further curvature for a change of its own.</summary>
    private readonly float[] own;

    private readonly List<Level> levels = [];

    public PatchPreconditioner(CellBox free, int layers, Prior prior)
    {
        (this.free, this.layers, blocks, own) = (free, layers, new float[free.Count * layers * layers], new float[free.Count * layers]);
        prior.AddNormal(blocks, own);
    }

    public void Add(Cell cell, GatherPower power, (int Column, int Node, float Weight)[] taps)
    {
        MoveoutOperator of = power.Moveout.Operator!;
        int rows = of.DataSize;
        float[] shared = new float[layers * rows], weighted = new float[rows], energy = new float[of.ModelSize];
        for (int stored = 0; stored < of.Cells.Length; stored++)
        {
            Span<float> sum = shared.AsSpan(of.Cells[stored] % layers * rows, rows);
            TensorPrimitives.Add(of.Column(stored), sum, sum);
            TensorPrimitives.Multiply(of.Column(stored), power.Curvature, weighted);
            energy[of.Cells[stored]] = TensorPrimitives.Dot(of.Column(stored), weighted);
        }
        foreach ((int column, int node, float weight) in taps)
            TensorPrimitives.MultiplyAdd(energy.AsSpan(column, layers), weight * weight, own.AsSpan(node, layers), own.AsSpan(node));
        for (int one = 0; one < layers && free.Holds(cell); one++)
        {
            TensorPrimitives.Multiply(shared.AsSpan(one * rows, rows), power.Curvature, weighted);
            Span<float> block = blocks.AsSpan(((free.IndexOf(cell) * layers) + one) * layers);
            for (int other = 0; other <= one; other++)
                block[other] += TensorPrimitives.Dot(shared.AsSpan(other * rows, rows), weighted);
        }
    }

    public void Factor(CancellationToken cancel)
    {
        for (int step = 1; step == 1 || step < Math.Max(free.Columns, free.Rows); step *= 2)
        {
            CellBox coarse = new(default, new((free.Columns + step - 2) / step, (free.Rows + step - 2) / step));
            Level level = new(new(), [.. Hats(coarse, step)], new double[coarse.Count * layers]);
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
            level.Matrix.Factor(cancel);
            levels.Add(level);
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

    private List<(int Fine, int Node, float Weight)> Hats(CellBox coarse, int step)
    {
        List<(int Fine, int Node, float Weight)> hats = [];
        Span<(Cell Node, float Weight)> corners = stackalloc (Cell, float)[4];
        for (int fine = 0; fine < free.Count; fine++)
        {
            ArealField.Around(default, new((double)(fine % free.Columns) / step, (double)(fine / free.Columns) / step), corners);
            foreach ((Cell corner, float weight) in corners)
                hats.AddRange(weight > 0 ? [(fine * layers, coarse.IndexOf(corner) * layers, weight)] : []);
        }
        return hats;
    }

    /// <param name="Hats">Bilinear weights between the nodes and this grid's, both as offsets of their first layers.</param>
    private sealed record Level(BandedCholesky Matrix, (int Fine, int Node, float Weight)[] Hats, double[] Values);
}
