using System.Numerics.Tensors;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Depth;

/// <summary>Minimises a cost from a point, which it moves, with a preconditioner.</summary>
internal delegate SearchResult Descent(CostFunction cost, double[] point, Action<Span<double>> preconditioner);

/// <summary>One run of a migration method: the sections, the model as it stands, and the stages that move it.</summary>
/// <remarks>
/// It departs from Etgen (1987), and from Mulder and ten Kroode (2002), in these ways:
/// - Gathers are sampled in vertical time during the search. In depth, a faster model pushes events out of the window and lengthens the
///   wavelet, and the cost rewards that.
/// - Splines describe the change from the previous stage, so that a start keeps its detail and a ramp stays a ramp.
/// - Roughness, impossible speeds and a top unlike the first arrivals' have a mild cost. No reflection constrains the top, the bottom or
///   the ends of a line, and some lateral waves barely change moveout.
/// - The search is preconditioned by the curvature that rays predict, so that a stage takes a few iterations.
/// </remarks>
internal sealed class DepthSearch
{
    /// <summary>Noise that a model has been fitted to stays under this semblance.</summary>
    private const double LeastSemblance = 0.04;

    /// <summary>A search that could still gain this much semblance has not converged.</summary>
    private const double GainTolerance = 0.01;

    /// <summary>Each loosening doubles the roughness that is allowed. On a faulted earth a third gained no accuracy.</summary>
    private const int MostLoosenings = 2, WeightPerLoosening = 4;

    private readonly RefineInput input;
    private readonly OffsetSection[] sections;
    private readonly CancellationToken cancel;
    private Smoothness smoothness;
    private bool hasSettled;

    public DepthSearch(RefineInput input, CancellationToken cancel)
    {
        this.input = input;
        this.cancel = cancel;
        sections = OffsetSections.Sort(input, cancel);

        // From one velocity nobody knows how deep the record reaches, so the layers leave room until there is a ramp.
        double bottom = input.Start.Kind == StartKind.Constant
            ? Math.Max(input.Start.Velocity, Recipe.SurfaceVelocity) * Recipe.Time.Last
            : 1.1 * DepthModel.DepthOf(input.Field, Recipe.Time.Last);
        Model = DepthModel.From(input.Field, bottom, input.Water);
        smoothness = new Smoothness(Model, Recipe.SurfaceVelocity, input.Field.Top);
    }

    public DepthModel Model { get; private set; }

    public int Iterations { get; private set; }

    private Recipe Recipe => input.Recipe;

    /// <summary>Image gathers under every few nodes, tapered for the model as it stands.</summary>
    /// <param name="mostMoveout">In periods.</param>
    public FocusCost Focus(int nodesApart, double mostMoveout = double.PositiveInfinity)
    {
        // Two samples to the shortest period are enough for sums of squares.
        var plan = new ImagePlan(sections, Model, Recipe, Math.Max(0.5 / Recipe.HighCut, Recipe.Time.Step), mostMoveout);
        int first = Model.Along.Nearest(input.From), span = Model.Along.Nearest(input.To) - first;
        nodesApart = Math.Clamp(span / 8, 1, nodesApart);
        return new FocusCost(Model, plan,
            new Axis(Model.Along[first + (span % nodesApart / 2)], nodesApart * Model.Along.Step, (span / nodesApart) + 1));
    }

    /// <summary>Fits the layers to the depth that the record now reaches, and measures smoothness from the present model on.</summary>
    public void Anchor()
    {
        Model = Model.Relayered(1.15 * DepthModel.DepthOf(Model.ToField(), Recipe.Time.Last));
        smoothness = new Smoothness(Model, Recipe.SurfaceVelocity, input.Field.Top);
    }

    /// <param name="dataWeight">The weight of the gathers against smoothness.</param>
    public void Descend(FocusCost focus, IGatherMeasure measure, Basis basis, double dataWeight, Descent descent)
    {
        var stage = new StageCost(Model, focus, measure, basis, smoothness, dataWeight, cancel);
        double[] point = new double[basis.ModelSize];
        Action<Span<double>> preconditioner = stage.Preconditioner();
        SearchResult result = descent(stage.Evaluate, point, preconditioner);

        // A search also stops where no step gains anything, so the gain that the gradient still promises is the test.
        double[] gradient = new double[point.Length];
        stage.Evaluate(point, gradient);
        double[] step = [.. gradient];
        preconditioner(step);
        stage.Apply(point);
        Iterations += result.Iterations;
        hasSettled = result.Converged && TensorPrimitives.Dot<double>(gradient, step) / 2 < GainTolerance;
    }

    /// <summary>
    /// Runs the last stage, and again with less smoothing for as long as that pays. No one smoothing serves all ground: what keeps noise
    /// out of level beds holds the model at its start under steep ones.
    /// </summary>
    /// <param name="stage">Takes the gathers, and how many times its usual weight they have against smoothness.</param>
    public void Loosen(Action<FocusCost, double> stage)
    {
        for (int loosenings = 0; loosenings <= MostLoosenings; loosenings++)
        {
            FocusCost focus = Focus(1);
            double before = Semblance(focus);
            double looseness = Math.Pow(WeightPerLoosening, loosenings);
            stage(focus, looseness);

            // The curvature was estimated before the model moved, so a search that stalls on a slope gets a fresh start.
            if (!hasSettled)
                stage(focus, looseness);
            if (!(Semblance(focus) - before >= GainTolerance))
                return;
        }
    }

    /// <summary>The model as it stands, whether to believe it, and its image.</summary>
    public RefineResult Finish()
    {
        string? shortfall = !(Semblance(Focus(2)) >= LeastSemblance) ? "no reflections line up across the offsets of the migrated gathers"
            : hasSettled ? null : "the model was still changing at the last iteration";
        (DepthImage image, ImmutableArray<ImageGather> gathers) = DepthImager.Migrate(input, sections, Model, cancel);
        return new RefineResult(Model.ToField(), shortfall is null, Iterations) { Image = image, Gathers = gathers, Shortfall = shortfall };
    }

    private double Semblance(FocusCost focus) =>
        -focus.Evaluate(new GatherSemblance(focus.Plan.Times.Count), [], cancel) / Math.Max(focus.Shares.Sum(), 1);
}
