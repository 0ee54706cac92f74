using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Tomography;

/// <summary>A round's change to the logarithm of slowness, and the weights of the times that it was found from.</summary>
/// <param name="Solved">The round's own solver reached its tolerance.</param>
internal sealed record ModelUpdate(float[] Change, float[] Weights, bool Solved);

/// <summary>
/// The loop around a tomographic update: trace rays in the model, move the gathers out along their times, update the model, and again
/// until the times stand still.
/// </summary>
internal sealed class TomographicSearch
{
    /// <summary>Turns one row's coherence into a log-likelihood, to be weighed against the prior. Set by trial on modelled lines.</summary>
    public const double Likelihood = 70;

    /// <summary>The RMS change of the times in a round, in periods, under which the search has converged.</summary>
    private const double Tolerance = 0.003;

    /// <summary>
    /// The lateral change that the prior allows starts loose, or it would hold down a lens before the search had found it.
    /// </summary>
    private const double LoosestDeviation = 0.004;
    private const double TightestDeviation = 0.0005;

    /// <summary>
    /// Added to the fold that divides a stack, as in the cube, so that a few traces which agree by chance count for little.
    /// </summary>
    public const int ExtraFold = 10;

    private const int ShownGathers = 12;

    /// <summary>A step whose times correlate with the last one's by less than minus this has undone it.</summary>
    private const double ReversalCosine = 0.7;

    /// <summary>No cell's ln s changes by more in a round, since the rays hold only for small changes.</summary>
    private const double LongestStep = 0.15;

    /// <summary>The stack's gain in power, at the clearest tenth of the rows, that noise alone does not reach.</summary>
    private const int LeastGain = 2;

    private readonly RefineInput input;
    private readonly BandedCholesky normal = new();

    public TomographicSearch(RefineInput input)
    {
        this.input = input;
        Supergather[] gathers = Supergather.Of(input);
        Grid = PanelGrid.For(input.Recipe, gathers);
        Panels = [.. gathers.Select(gather => new Panel(gather, Grid))];
    }

    public PanelGrid Grid { get; }

    public Panel[] Panels { get; }

    /// <summary>Level beds take about six. Under steep ones each round gains less, and a faulted earth took just over twelve.</summary>
    public int MostRounds { get; init; } = 24;

    public RefineResult Run(
        string stage, Func<TimeOperator, Prior, ModelUpdate> update, Action<RefineProgress> progress, CancellationToken cancel)
    {
        SlownessField field = input.Field;
        int layers = field.Layers.Count, round = 0;
        bool hasConverged = false;
        TimeOperator times = MoveOut(cancel);
        double lateralDeviation = input.Start.Kind == StartKind.Live ? TightestDeviation : LoosestDeviation, damping = 1;
        float[]? before = null;
        for (; round < MostRounds && !hasConverged; round++, lateralDeviation = Math.Max(lateralDeviation / 2, TightestDeviation))
        {
            progress(new RefineProgress(stage, 1 - Math.Pow(0.75, round)));
            var prior = new Prior(
                field, field.First, field.Last, lateralDeviation, input.Recipe.SurfaceVelocity, node => input.Water(node * field.Spacing));
            ModelUpdate step = update(times, prior);
            float[] moved = new float[times.DataSize];
            new RelativeTimes(times, step.Weights, Grid.Classes).Forward(step.Change, moved);

            // A step that undoes the last one has the answer between them, so the steps shorten.
            if (before is not null && TensorPrimitives.CosineSimilarity<float>(before, moved) < -ReversalCosine)
                damping /= 2;
            before = moved;
            for (int cell = 0; cell < step.Change.Length; cell++)
            {
                ref double value = ref field[field.First + (cell / layers)][cell % layers];
                value = input.Recipe.Bound(value + Math.Clamp(damping * step.Change[cell], -LongestStep, LongestStep));
            }
            double seconds = Math.Sqrt(TensorPrimitives.SumOfSquares<float>(moved) / (TensorPrimitives.Sum<float>(step.Weights) + 1e-9));
            hasConverged = step.Solved && lateralDeviation <= TightestDeviation && damping * seconds < Tolerance * input.Recipe.Period;
            times = MoveOut(cancel);
        }

        string? shortfall =
            Gain(cancel) < LeastGain ? "no reflections line up along its times" : hasConverged ? null : "its times were still moving";
        int stride = 1 + ((Panels.Length - 1) / ShownGathers);
        return new RefineResult(field, shortfall is null, round)
        {
            Shortfall = shortfall,
            Gathers = [.. Panels.Where((_, p) => p % stride == stride / 2).Select(panel => panel.Show())],
        };
    }

    /// <summary>
    /// Sets the weights of a row's times, given its coherence: the curvature of the stack's power at its peak,
    /// 2 ω² × likelihood × coherence × the class's share of the fold.
    /// </summary>
    public void Weigh(int panel, int row, double coherence, Span<float> weights)
    {
        ReadOnlySpan<float> folds = Panels[panel].Folds.AsSpan(row * Grid.Classes, Grid.Classes);
        double frequency = 2 * Math.PI / input.Recipe.Period, fold = TensorPrimitives.Sum(folds);
        double early = input.Recipe.EarlyWeight(Grid.Rows[row]);
        double scale = 2 * frequency * frequency * Likelihood * early * coherence / (fold + ExtraFold);
        TensorPrimitives.Multiply(folds, (float)scale, weights.Slice((panel * Grid.Size) + (row * Grid.Classes), Grid.Classes));
    }

    /// <summary>The inverse of an estimate of the whole problem's normal matrix. It serves until the next call.</summary>
    public Action<Span<double>> Preconditioner(TimeOperator times, float[] weights, Prior prior, CancellationToken cancel)
    {
        normal.Reset(times.ModelSize, times.Band);
        prior.AddNormal(normal);
        times.AddNormal(weights, normal);
        normal.Factor(cancel);
        return normal.Solve;
    }

    /// <summary>Traces rays in the model as it stands, and moves the panels out along their times.</summary>
    public TimeOperator MoveOut(CancellationToken cancel)
    {
        var times = new TimeOperator(Panels, Grid, input.Field, cancel);
        for (int p = 0; p < Panels.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            Panels[p].MoveOut(times.Rays[p].Times);
        }
        return times;
    }

    // The power of the stack over that of unrelated traces, at the clearest tenth of the rows: under 2 for noise.
    private double Gain(CancellationToken cancel)
    {
        var gains = new List<double> { 0 };
        float[] stack = new float[2 * Grid.Stride];
        foreach (Panel panel in Panels)
        {
            cancel.ThrowIfCancellationRequested();
            for (int row = 0; row < Grid.Rows.Count && (row + 2) * Grid.Stride <= input.Recipe.Time.Count; row++)
            {
                Array.Clear(stack);
                double apart = 0;
                for (int c = 0; c < Grid.Classes; c++)
                {
                    float fold = panel.Folds[(row * Grid.Classes) + c];
                    ReadOnlySpan<float> window = panel.Trace(c).Slice(row * Grid.Stride, stack.Length);
                    TensorPrimitives.MultiplyAdd(window, fold, stack, stack);
                    apart += fold * fold * TensorPrimitives.SumOfSquares(window);
                }
                if (apart > 0)
                    gains.Add(TensorPrimitives.SumOfSquares<float>(stack) / apart);
            }
        }
        return Robust.Quantile(gains, 0.9, QuantileRule.Upper);
    }
}
