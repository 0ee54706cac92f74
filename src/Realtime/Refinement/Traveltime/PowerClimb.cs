using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Refinement.Tomography;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Traveltime;

/// <summary>One round of the climb, on one set of rays: times change linearly with the model, and the gradient is Gᵀ ∇ₜP.</summary>
internal sealed class PowerClimb
{
    /// <summary>Limits the stretch to 2.5, beyond the mute, so that a grazing ray cannot blow up its delay.</summary>
    private const float LeastCosine = 0.4f;

    // A row's data weight is (coherence + floor) / (coherence + noise): a tenth for none, and near 1 for a clear event. Set by trial on
    // modelled lines.
    private const double CoherenceFloor = 0.01, NoiseCoherence = 0.1;

    /// <summary>Added to coherence in the preconditioner, since a row that is not yet aligned will sharpen.</summary>
    private const double CurvatureFloor = 0.02;

    // A round stops at this gain in log-likelihood for each panel, and a step changes ln s by no more than LongestStep. Set by trial on
    // modelled lines.
    private const double TolerancePerPanel = 0.01, LongestStep = 0.05;

    private readonly TomographicSearch search;
    private readonly TimeOperator times;
    private readonly Prior prior;
    private readonly CancellationToken cancel;
    private readonly StackPower power;
    private readonly float[] scales;
    private readonly float[] weights;
    private readonly float[] samplesPerSecond;
    private readonly float[] delays;

    public PowerClimb(TomographicSearch search, TimeOperator times, Prior prior, CancellationToken cancel)
    {
        this.search = search;
        this.times = times;
        this.prior = prior;
        this.cancel = cancel;
        power = new StackPower(search.Grid);
        PanelGrid grid = search.Grid;
        scales = new float[search.Panels.Length * grid.Rows.Count];
        weights = new float[times.DataSize];
        delays = new float[times.DataSize];

        // A delay in recorded time is a longer one after moveout, by the stretch.
        float rate = (float)(1 / grid.Recipe.Time.Step);
        samplesPerSecond = [.. times.Rays.SelectMany(rays => rays.Cosines).Select(cosine => rate / Math.Max(cosine, LeastCosine))];
        for (int line = 0; line < scales.Length; line++)
        {
            cancel.ThrowIfCancellationRequested();
            (int p, int row) = Math.DivRem(line, grid.Rows.Count);
            if (power.Ceiling(search.Panels[p], row) is not (> 1e-6 and var ceiling))
                continue;

            // Rows that are no more coherent than noise count for little, so that the search does not line noise up.
            double coherence = Math.Max(0, power.Evaluate(search.Panels[p], row, new float[grid.Classes]) / ceiling);
            double dataWeight = (coherence + CoherenceFloor) / (coherence + NoiseCoherence);
            scales[line] = (float)(TomographicSearch.Likelihood * grid.Recipe.EarlyWeight(grid.Rows[row]) * dataWeight / ceiling);
            search.Weigh(p, row, dataWeight * (coherence + CurvatureFloor), weights);
        }
    }

    public ModelUpdate Run()
    {
        double[] change = new double[times.ModelSize];
        var climber = new Lbfgs
        {
            MostIterations = 20,
            Tolerance = TolerancePerPanel * search.Panels.Length,
            LongestStep = LongestStep,
            Preconditioner = search.Preconditioner(times, weights, prior, cancel),
        };
        SearchResult result = climber.Minimise(Cost, change, cancel);
        return new ModelUpdate(Array.ConvertAll(change, value => (float)value), weights, result.Converged);
    }

    /// <summary>The prior less the power, after a change in the logarithm of slowness.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Cost(ReadOnlySpan<double> point, Span<double> gradient)
    {
        PanelGrid grid = search.Grid;
        float[] change = new float[point.Length], slope = new float[point.Length];
        TensorPrimitives.ConvertTruncating<double, float>(point, change);
        Array.Clear(delays);
        times.Forward(change, delays);
        TensorPrimitives.Multiply(delays, samplesPerSecond, delays);
        double cost = prior.Cost(change, slope);
        for (int line = 0; line < scales.Length; line++)
        {
            cancel.ThrowIfCancellationRequested();
            (int p, int row) = Math.DivRem(line, grid.Rows.Count);
            Span<float> values = delays.AsSpan(line * grid.Classes, grid.Classes);
            cost -= scales[line] * power.Evaluate(search.Panels[p], row, values);
            TensorPrimitives.Multiply(values, -scales[line], values);
        }
        TensorPrimitives.Multiply(delays, samplesPerSecond, delays);
        times.Adjoint(delays, slope);
        TensorPrimitives.ConvertTruncating<float, double>(slope, gradient);
        return cost;
    }
}
