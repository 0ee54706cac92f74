using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Dso;

/// <summary>
/// Differential semblance optimisation (Mulder and ten Kroode, 2002): a search for the best ramp, then L-BFGS on bicubic splines,
/// to make the images of neighbouring offsets alike.
/// </summary>
/// <remarks>
/// It departs from the paper as <c>DepthSearch</c> does, and in these ways:
/// - The smoother acts across offsets only, since the rows are already as coarse as the band allows.
/// - Equation 4's weights are the taper times each section's cover, held during a stage. Counts of rays would make the cost jump.
/// - The filter is applied as convolutions, which do not wrap round, and is widened after the first stage to lessen its bias.
/// </remarks>
/// <param name="filtersMultiples">False only to show what the filter does.</param>
internal sealed class DsoMethod(bool filtersMultiples = true) : IRefineMethod
{
    private const int RampTrials = 20;

    /// <summary>The weight of the gathers against smoothness. Set by trial on modelled lines.</summary>
    private const double DataWeight = 600;

    // A stage stops at this gain in the mean measure, and a step changes velocity by about this share at most. Set by trial on modelled
    // lines.
    private const double Tolerance = 2e-4, LongestStep = 0.2;

    public string Name => "dso";

    public string Summary =>
        "Differential semblance (Mulder and ten Kroode): needs no starting model, resists multiples; gives a depth image";

    public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
    {
        var search = new DepthSearch(input, cancel);
        if (input.Start.Kind == StartKind.Constant)
        {
            progress(new RefineProgress("searching for a ramp", 0));
            FindRamp(search, cancel);
            search.Anchor();
        }
        progress(new RefineProgress("fitting flat layers", 0.15));
        Descend(search.Focus(3), Basis.Splines(search.Model, null, 8), isEarly: true, 10);
        Descend(search.Focus(3), Basis.Splines(search.Model, null, 4), isEarly: false, 10);
        progress(new RefineProgress("fitting a coarse grid", 0.3));
        Descend(search.Focus(2), Basis.Splines(search.Model, 8, 4), isEarly: false, 10);
        progress(new RefineProgress("fitting a fine grid", 0.5));
        search.Loosen((focus, looseness) => Descend(focus, Basis.Splines(search.Model, 3, 4), isEarly: false, 40, looseness));
        progress(new RefineProgress("migrating", 0.85));
        return search.Finish();

        void Descend(FocusCost focus, Basis basis, bool isEarly, int iterations, double looseness = 1)
        {
            var lbfgs = new Lbfgs { MostIterations = iterations, Tolerance = Tolerance, LongestStep = LongestStep };
            search.Descend(focus, Measure(focus.Plan, isEarly), basis, looseness * DataWeight, (cost, point, preconditioner) =>
                (lbfgs with { Preconditioner = preconditioner }).Minimise(cost, point, cancel));
        }
    }

    /// <summary>
    /// Early on, the differences are hardly smoothed, which keeps the basin wide, and the filter is narrow. Later, smoothing holds
    /// down the noise, and a filter twice as wide pushes less toward fast velocities.
    /// </summary>
    internal DifferentialSemblance Measure(ImagePlan plan, bool isEarly)
    {
        int offsets = plan.Sections.Length;
        int rows = plan.Times.Count;
        MultipleFilter? filter = filtersMultiples ? new MultipleFilter(offsets, rows, (isEarly ? 1 : 2) * 2 * Math.PI / offsets) : null;
        return new DifferentialSemblance(offsets, rows, isEarly ? 1 : Math.Max(1, offsets * offsets / 60), filter);
    }

    // Velocity linear in depth from the start's own at the surface. The layers still reach about twice as deep as the record.
    private void FindRamp(DepthSearch search, CancellationToken cancel)
    {
        DepthModel model = search.Model;
        double top = model.Velocity[0], most = Math.Clamp(2 * Prior.FastestRock / top, 1, 12);
        Set(Enumerable.Range(0, RampTrials).Select(trial => Math.Pow(most, trial / (RampTrials - 1.0))).MinBy(ratio =>
        {
            Set(ratio);
            FocusCost focus = search.Focus(4);
            return focus.Evaluate(Measure(focus.Plan, isEarly: true), [], cancel) / Math.Max(focus.Shares.Sum(), 1e-9);
        }));

        void Set(double ratio)
        {
            for (int cell = 0; cell < model.Size; cell++)
                model.Velocity[cell] = top * double.Lerp(1, ratio, model.CentreOf(cell % DepthModel.LayerCount) / model.Tops[^1]);
        }
    }
}
