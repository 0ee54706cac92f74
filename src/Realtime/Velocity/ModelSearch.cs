using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// Toldi's search (1984) on a rectangle of nodes: climb the semblance summed along the predicted stacking slownesses, less the prior.
/// L-BFGS starts from the Hessian that the problem would have if every row sat on its peak, so a few iterations converge.
/// </summary>
/// <param name="waterAt">The depth of known water at a place, and the logarithm of its slowness.</param>
internal sealed class ModelSearch(Recipe recipe, SlownessField field, Func<Point, (double Depth, double LogSlowness)> waterAt)
{
    /// <summary>The gain in log-likelihood for each node under which a pass stops. Set by trial on modelled lines.</summary>
    private const double TolerancePerNode = 0.002;

    /// <summary>No layer's slowness changes by more than about 10% in a step, since G is only a linearisation.</summary>
    private const double LongestStep = 0.1;

    /// <summary>The cost is summed in the same parts on any number of cores, and so comes to the same bits.</summary>
    private const int CostParts = 8;

    private readonly IRays[] rays =
        Cores.Each<IRays>(() => field.Grid.IsAreal ? new PatchRays(recipe, field) : new LineRays(recipe, field));

    private readonly IPreconditioner preconditioner =
        field.Grid.IsAreal ? new MultilevelPreconditioner(field.Layers.Count) : new BandedPreconditioner(field.Layers.Count);

    /// <inheritdoc cref="IRays.Reach"/>
    public int Reach => rays[0].Reach;

    public VelocityGuide? Guide { get; set; }

    /// <summary>Supergathers traced by all passes so far: the measure of their cost.</summary>
    public long GathersTraced { get; private set; }

    /// <summary>Less the supergathers' summed power, plus the prior's cost, after a change of the free nodes.</summary>
    public static CostFunction Cost(TracedGather[] gathers, Prior prior)
    {
        float[] model = new float[prior.ModelSize], slope = new float[prior.ModelSize];
        TracedGather[][] parts = [.. gathers.Chunk(1 + (gathers.Length / CostParts))];
        float[][] rises = Array.ConvertAll(parts, _ => new float[prior.ModelSize]);
        double[] powers = new double[parts.Length];
        return (change, gradient) =>
        {
            TensorPrimitives.ConvertTruncating(change, model.AsSpan());
            Cores.For(parts.Length, (_, i) => powers[i] = Power(parts[i], model, rises[i]));
            Array.Clear(slope);
            foreach (float[] rise in rises)
                TensorPrimitives.Subtract(slope, rise, slope);
            double cost = prior.Cost(model, slope) - powers.Sum();
            TensorPrimitives.ConvertTruncating<float, double>(slope, gradient);
            return cost;
        };
    }

    /// <summary>If cancelled, it leaves the field as it was, so that it still agrees with what was worked out from it.</summary>
    /// <param name="gathers">Those whose rays cross the free nodes.</param>
    public void Solve(GatherSpectrum[] gathers, CellBox free, SearchPass[] passes, DipsAt dipsAt, CancellationToken cancel)
    {
        double[][] before = [.. free.Cells.Select(node => field[node].ToArray())];
        try
        {
            Search(gathers, free, passes, dipsAt, cancel);
        }
        catch (OperationCanceledException)
        {
            foreach ((int index, double[] column) in before.Index())
                column.CopyTo(field[free.At(index)], 0);
            throw;
        }
    }

    /// <summary>The model against each of the supergathers.</summary>
    public GatherAnalysis[] Analyse(GatherSpectrum[] gathers, DipsAt dipsAt)
    {
        var given = Array.ConvertAll(gathers, gather => (Dips: dipsAt(gather.Centre), Water: waterAt(gather.Centre)));
        var analyses = new GatherAnalysis[gathers.Length];
        Cores.For(gathers.Length, (worker, i) =>
        {
            Moveout moveout = rays[worker].Trace(gathers[i], null, given[i].Dips);
            analyses[i] = GatherAnalysis.Of(gathers[i], moveout, field, given[i].Dips, given[i].Water.Depth, recipe);
        });
        return analyses;
    }

    private static double Power(TracedGather[] gathers, float[] model, float[] rise)
    {
        Array.Clear(rise);
        Span<float> rows = stackalloc float[gathers[0].DataSize];
        double power = 0;
        foreach (TracedGather gather in gathers)
        {
            rows.Clear();
            gather.Forward(model, rows);
            power += gather.Power.Evaluate(rows);
            gather.Adjoint(rows, rise);
        }
        return power;
    }

    private void Search(GatherSpectrum[] gathers, CellBox free, SearchPass[] passes, DipsAt dipsAt, CancellationToken cancel)
    {
        var given = Array.ConvertAll(gathers, gather => (Dips: dipsAt(gather.Centre), Water: waterAt(gather.Centre)));
        PooledFloats[] operators = Cores.Each(() => new PooledFloats()), planes = Cores.Each(() => new PooledFloats());
        BedSlopes beds = new(field, recipe, dipsAt);
        var traced = new TracedGather[gathers.Length];
        foreach ((int index, SearchPass pass) in passes.Index())
        {
            Prior prior = new(field, free, pass.LateralDeviation, recipe.SurfaceVelocity, node => waterAt(field.Grid.PlaceOf(node)), beds);
            if (!pass.KeepsOperator)
                Array.ForEach(operators, room => room.Recycle());
            Cores.For(gathers.Length, (worker, i) =>
            {
                cancel.ThrowIfCancellationRequested();
                GatherSpectrum gather = gathers[i];
                Moveout moveout = pass.KeepsOperator
                    ? rays[worker].Trace(gather, null, given[i].Dips) with { Operator = traced[i].Operator }
                    : rays[worker].Trace(gather, operators[worker], given[i].Dips);
                Tap[] taps = pass.KeepsOperator ? traced[i].Taps : rays[worker].Taps(gather, moveout, free);
                GatherPower power = new(gather, moveout, recipe, pass.Smoothing, planes[worker], given[i].Water);
                power.Add(Guide?.PullsAt(gather.Centre) ?? []);
                traced[i] = new TracedGather(field.Grid.NodeAt(gather.Centre), power, taps, prior.ModelSize);
            });
            if (index == 0 || pass.Smoothing != passes[index - 1].Smoothing)
                preconditioner.Factor(traced, prior, free, cancel);
            Descend(Cost(traced, prior), free, pass.Iterations, cancel);
            Array.ForEach(planes, room => room.Recycle());
            GathersTraced += gathers.Length;
        }
        Array.ForEach(operators, room => room.Recycle());
    }

    private void Descend(CostFunction cost, CellBox free, int iterations, CancellationToken cancel)
    {
        int layers = field.Layers.Count;
        double[] change = new double[free.Count * layers];
        Lbfgs descent = new()
        {
            MostIterations = iterations,
            Tolerance = TolerancePerNode * free.Count,
            LongestStep = LongestStep,
            Preconditioner = preconditioner.Solve,
        };
        descent.Minimise(Guide?.Bound(cost, free.Cells.SelectMany(node => field[node])) ?? cost, change, cancel);
        foreach ((int index, Cell node) in free.Cells.Index())
        {
            double[] column = field[node];
            for (int layer = 0; layer < layers; layer++)
            {
                double found = recipe.Bound(column[layer] + change[(index * layers) + layer]);
                column[layer] = Guide?.Bound(found) ?? found;
            }
        }
    }
}
