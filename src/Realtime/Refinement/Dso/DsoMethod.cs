using Field.Realtime.Refinement.Depth;
using Field.Realtime.Velocity;
using Field.Realtime.Velocity.Solvers;

namespace Field.Realtime.Refinement.Dso;

/// <summary>
/// Differential semblance optimisation (Mulder and ten Kroode, 2002): a search for the best ramp, then L-BFGS on bicubic splines,
/// to make the images of neighbouring offsets alike.
/// </summary>
/// <param name="filtersMultiples">False only to show what the filter does.</param>
internal sealed class DsoMethod(bool filtersMultiples = true) : IRefineMethod
{
    private const int RampTrials = 16;

    public string Name => "dso";

    public string Summary => "Differential semblance (Mulder and ten Kroode): needs no starting model, resists multiples; gives a depth image";

    public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
    {
        var search = new DepthSearch(input, cancel);
        if (input.Start.Kind == StartKind.Constant)
        {
            progress(new RefineProgress("searching for a ramp", 0));
            FindRamp(search, cancel);
            search.Anchor();
        }
        int nu = 4;
        progress(new RefineProgress("fitting flat layers", 0.15));
        Descend(search.Focus(3), Basis.Splines(search.Model, null, 8), 1, 10);
        Descend(search.Focus(3), Basis.Splines(search.Model, null, 4), nu, 10);
        progress(new RefineProgress("fitting a coarse grid", 0.3));
        Descend(search.Focus(2), Basis.Splines(search.Model, 8, 4), nu, 10);
        progress(new RefineProgress("fitting a fine grid", 0.5));
        Descend(search.Focus(1), Basis.Splines(search.Model, 3, 4), nu, 40);
        progress(new RefineProgress("migrating", 0.85));
        return search.Finish();

        void Descend(FocusCost focus, Basis basis, int smoothings, int iterations) =>
            search.Descend(focus, Measure(focus, smoothings), basis, 300, (cost, point, preconditioner) =>
                new Lbfgs { MostIterations = iterations, Tolerance = 2e-4, LongestStep = 0.2, Preconditioner = preconditioner }.Minimise(cost, point, cancel));
    }

    // Velocity linear in depth from the start's own at the surface.
    private void FindRamp(DepthSearch search, CancellationToken cancel)
    {
        DepthModel model = search.Model;
        double top = model.Velocity[0], most = Math.Max(1, Math.Min(8, 1.2 * Prior.FastestRock / top));
        Set(Enumerable.Range(0, RampTrials).Select(trial => Math.Pow(most, trial / (RampTrials - 1.0))).MinBy(ratio =>
        {
            Set(ratio);
            FocusCost focus = search.Focus(4);
            double c = focus.Evaluate(Measure(focus, 1), [], cancel) / Math.Max(focus.Shares.Sum(), 1e-9);
            return c;
        }));

        void Set(double ratio)
        {
            for (int cell = 0; cell < model.Size; cell++)
                model.Velocity[cell] = top * double.Lerp(1, ratio, model.CentreOf(cell % DepthModel.LayerCount) / model.Tops[^1]);
        }
    }

    private DifferentialSemblance Measure(FocusCost focus, int smoothings)
    {
        (int offsets, int rows) = (focus.Plan.Sections.Length, focus.Plan.Times.Count);
        return new DifferentialSemblance(offsets, rows, smoothings, filtersMultiples && 6 > 0 ? new MultipleFilter(offsets, rows, 6 / offsets) : null);
    }
}
