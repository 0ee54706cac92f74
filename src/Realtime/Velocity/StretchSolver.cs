using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>One pass of the search, with new rays and a new prior.</summary>
/// <param name="Smoothing">Of the cube, in the logarithm of slowness.</param>
/// <param name="LateralDeviation">The change of ln s from node to node that the prior allows anywhere.</param>
internal readonly record struct SearchPass(double Smoothing, double LateralDeviation, int Iterations)
{
    /// <summary>The gain in log-likelihood for each node under which a pass stops. Set by trial on modelled lines.</summary>
    private const double TolerancePerNode = 0.002;

    /// <summary>No cell's slowness changes by more than about 10% in a step, since G is only a linearisation.</summary>
    private const double LongestStep = 0.1;

    /// <summary>
    /// The model has moved little since the pass before, so that pass's G still serves. It only guides the search: each pass starts
    /// from the slownesses that new rays give.
    /// </summary>
    public bool KeepsOperator { get; init; }

    public Lbfgs Search(int nodes, Action<Span<double>> preconditioner) => new()
    {
        MostIterations = Iterations,
        Tolerance = TolerancePerNode * nodes,
        LongestStep = LongestStep,
        Preconditioner = preconditioner,
    };
}

/// <summary>
/// Toldi's search (1984) on a stretch of nodes: climb the semblance summed along the predicted stacking slownesses, less the prior.
/// L-BFGS starts from the Hessian that the problem would have if every row sat on its peak, so a few iterations converge.
/// </summary>
internal sealed class StretchSolver(Recipe recipe, SlownessField field, Func<int, (double Depth, double LogSlowness)> water)
{
    private const int CostParts = 8;

    private readonly BandedCholesky hessian = new();
    private readonly MoveoutTracer[] tracers = Cores.Each(() => new MoveoutTracer(recipe, field));

    public MoveoutTracer Tracer => tracers[0];

    /// <summary>Supergathers traced by all passes so far: the measure of their cost.</summary>
    public long GathersTraced { get; private set; }

    /// <summary>A supergather's dips by its number, as the tracer takes them.</summary>
    public Func<int, float[]?> Dips { get; set; } = _ => null;

    /// <param name="gathers">All whose rays may cross the stretch.</param>
    public void Solve(IReadOnlyList<GatherSpectrum> gathers, int first, int last, SearchPass[] passes, CancellationToken cancel)
    {
        int layers = field.Layers.Count, size = (last - first + 1) * layers;
        var given = gathers.Select(gather => (Dips: Dips(gather.Number), Water: water(field.NodeAt(gather.Along)))).ToArray();
        PooledFloats[] operators = Cores.Each(() => new PooledFloats()), planes = Cores.Each(() => new PooledFloats());
        var powers = new GatherPower[gathers.Count];
        foreach ((int index, SearchPass pass) in passes.Index())
        {
            var prior = new Prior(field, first, last, pass.LateralDeviation, recipe.SurfaceVelocity, water);
            if (!pass.KeepsOperator)
                Array.ForEach(operators, room => room.Recycle());
            Cores.For(gathers.Count, (worker, i) =>
            {
                cancel.ThrowIfCancellationRequested();
                GatherSpectrum gather = gathers[i];
                Moveout moveout =
                    tracers[worker].Trace(gather.Along, gather.Census, pass.KeepsOperator ? null : operators[worker], given[i].Dips);
                moveout = pass.KeepsOperator ? moveout with { Operator = powers[i].Moveout.Operator } : moveout;
                powers[i] = new GatherPower(gather, moveout, recipe, pass.Smoothing, planes[worker], given[i].Water);
            });
            if (index == 0 || pass.Smoothing != passes[index - 1].Smoothing)
                FactorHessian(powers, prior, first, size, cancel);

            double[] change = new double[size];
            pass.Search(last - first + 1, hessian.Solve).Minimise(Cost(powers, prior, first, size), change, cancel);
            Array.ForEach(planes, room => room.Recycle());
            for (int cell = 0; cell < size; cell++)
            {
                ref double value = ref field[first + (cell / layers)][cell % layers];
                value = recipe.Bound(value + change[cell]);
            }
            GathersTraced += gathers.Count;
        }
        Array.ForEach(operators, room => room.Recycle());
    }

    /// <summary>The model against each of the supergathers.</summary>
    public GatherAnalysis[] Analyse(IReadOnlyList<GatherSpectrum> gathers, Func<GatherSpectrum, (double, double)> waterOf)
    {
        float[]?[] dips = [.. gathers.Select(gather => Dips(gather.Number))];
        var analyses = new GatherAnalysis[gathers.Count];
        Cores.For(gathers.Count,
            (worker, i) => analyses[i] = GatherAnalysis.Of(gathers[i], tracers[worker], dips[i], waterOf(gathers[i]), recipe));
        return analyses;
    }

    private void FactorHessian(GatherPower[] powers, Prior prior, int first, int size, CancellationToken cancel)
    {
        int layers = field.Layers.Count;
        hessian.Reset(size, powers.Select(power => power.Moveout.Operator!.Span).Append(2 * layers).Max());
        prior.AddNormal(hessian);

        // Two supergathers lie under each node and have nearly the same G, so one of each pair stands for both.
        (Moveout Moveout, float[] Curvature)[] pairs = [.. powers.Chunk(2).Select(pair =>
        {
            float[] both = [.. pair[0].Curvature];
            if (pair.Length > 1)
                TensorPrimitives.Add(both, pair[1].Curvature, both);
            return (pair.MaxBy(power => power.Moveout.Operator!.Cells.Length)!.Moveout, both);
        })];

        // Each worker has rows of its own, and adds every pair to them in order.
        Cores.For(Cores.Count, (_, part) =>
        {
            Range rows = (part * size / Cores.Count)..((part + 1) * size / Cores.Count);
            foreach ((Moveout moveout, float[] curvature) in pairs)
                moveout.Operator!.AddNormal(curvature, hessian, (moveout.FirstNode - first) * layers, rows);
        });
        hessian.Factor(cancel);
    }

    private CostFunction Cost(GatherPower[] powers, Prior prior, int first, int size)
    {
        // The operators reach past the stretch, onto nodes that do not change.
        int layers = field.Layers.Count;
        int before = Math.Max(0, first - powers.Select(power => power.Moveout.FirstNode).DefaultIfEmpty(first).Min()) * layers;
        int length = powers.Select(power => StartOf(power) + power.Moveout.Operator!.ModelSize).Append(before + size).Max();
        float[] model = new float[length], slope = new float[length];

        // The parts are the same on any number of cores, and so are the sums.
        var parts = powers.Chunk(1 + (powers.Length / CostParts))
            .Select(some => (Powers: some, Rows: new float[Tracer.PaddedRows], Slope: new float[length])).ToArray();
        double[] gains = new double[parts.Length];
        return (point, gradient) =>
        {
            TensorPrimitives.ConvertTruncating(point, model.AsSpan(before, size));
            Cores.For(parts.Length, (_, i) => gains[i] = Gain(parts[i].Powers, parts[i].Rows, parts[i].Slope));
            Array.Clear(slope);
            foreach (var part in parts)
                TensorPrimitives.Subtract(slope, part.Slope, slope);
            double cost = prior.Cost(model.AsSpan(before, size), slope.AsSpan(before, size)) - gains.Sum();
            TensorPrimitives.ConvertTruncating<float, double>(slope.AsSpan(before, size), gradient);
            return cost;
        };

        double Gain(GatherPower[] some, float[] rows, float[] rise)
        {
            Array.Clear(rise);
            double gain = 0;
            foreach (GatherPower power in some)
            {
                Array.Clear(rows);
                power.Moveout.Operator!.Forward(model.AsSpan(StartOf(power)), rows);
                gain += power.Evaluate(rows);
                power.Moveout.Operator.Adjoint(rows, rise.AsSpan(StartOf(power)));
            }
            return gain;
        }

        int StartOf(GatherPower power) => before + ((power.Moveout.FirstNode - first) * layers);
    }
}
