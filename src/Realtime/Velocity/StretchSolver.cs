using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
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
    private readonly BandedCholesky hessian = new();

    public MoveoutTracer Tracer { get; } = new(recipe, field);

    /// <summary>A supergather's dips by its number, as the tracer takes them.</summary>
    public Func<int, float[]?> Dips { get; set; } = _ => null;

    /// <param name="gathers">All whose rays may cross the stretch.</param>
    public void Solve(IReadOnlyList<GatherSpectrum> gathers, int first, int last, SearchPass pass, CancellationToken cancel)
    {
        int layers = field.Layers.Count, size = (last - first + 1) * layers;
        var prior = new Prior(field, first, last, pass.LateralDeviation, recipe.SurfaceVelocity, water);
        var room = new PooledFloats();
        var powers = new List<GatherPower>(gathers.Count);
        foreach (GatherSpectrum gather in gathers)
        {
            cancel.ThrowIfCancellationRequested();
            Moveout moveout = Tracer.Trace(gather.Along, gather.Census, room, Dips(gather.Number));
            powers.Add(new GatherPower(gather, moveout, recipe, pass.Smoothing, room, water(field.NodeAt(gather.Along))));
        }
        hessian.Reset(size, powers.Select(power => power.Moveout.Operator!.Span).Append(2 * layers).Max());
        prior.AddNormal(hessian);
        foreach (GatherPower power in powers)
            power.Moveout.Operator!.AddNormal(power.Curvature, hessian, (power.Moveout.FirstNode - first) * layers, size);
        hessian.Factor(cancel);

        double[] change = new double[size];
        pass.Search(last - first + 1, hessian.Solve).Minimise(Cost(powers, prior, first, size), change, cancel);
        room.Recycle();
        for (int cell = 0; cell < size; cell++)
        {
            ref double value = ref field[first + (cell / layers)][cell % layers];
            value = recipe.Bound(value + change[cell]);
        }
    }

    private CostFunction Cost(List<GatherPower> powers, Prior prior, int first, int size)
    {
        // The operators reach past the stretch, onto nodes that do not change.
        int layers = field.Layers.Count;
        int before = Math.Max(0, first - powers.Select(power => power.Moveout.FirstNode).DefaultIfEmpty(first).Min()) * layers;
        int length = powers.Select(power => StartOf(power) + power.Moveout.Operator!.ModelSize).Append(before + size).Max();
        float[] model = new float[length], slope = new float[length], rows = new float[Tracer.PaddedRows];
        return (point, gradient) =>
        {
            TensorPrimitives.ConvertTruncating(point, model.AsSpan(before, size));
            Array.Clear(slope);
            double cost = 0;
            foreach (GatherPower power in powers)
            {
                Array.Clear(rows);
                power.Moveout.Operator!.Forward(model.AsSpan(StartOf(power)), rows);
                cost -= power.Evaluate(rows);
                power.Moveout.Operator.Adjoint(rows, slope.AsSpan(StartOf(power)));
            }
            TensorPrimitives.Negate(slope, slope);
            cost += prior.Cost(model.AsSpan(before, size), slope.AsSpan(before, size));
            TensorPrimitives.ConvertTruncating<float, double>(slope.AsSpan(before, size), gradient);
            return cost;
        };

        int StartOf(GatherPower power) => before + ((power.Moveout.FirstNode - first) * layers);
    }
}
