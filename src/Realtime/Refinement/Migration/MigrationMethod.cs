using Field.Realtime.Refinement.Depth;

namespace Field.Realtime.Refinement.Migration;

/// <summary>
/// Velocity analysis by iterative prestack depth migration (Etgen, 1987): conjugate gradients raise the semblance of migrated gathers,
/// over basis functions that go from a ramp to a grid.
/// </summary>
internal sealed class MigrationMethod : IRefineMethod
{
    private static double Belief => 300;

    public string Name => "migration";

    public string Summary => "Semblance of depth-migrated gathers (Etgen): for dipping beds; gives a depth image";

    public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
    {
        var search = new DepthSearch(input, cancel);
        if (input.Start.Kind == StartKind.Constant)
        {
            progress(new RefineProgress("fitting a ramp", 0));
            FitRamp(search);
            search.Anchor();
        }
        progress(new RefineProgress("fitting flat layers", 0.15));
        Descend(search, search.Focus(3, mostMoveout: 4), Basis.Splines(search.Model, null, 8), 6);
        Descend(search, search.Focus(3), Basis.Splines(search.Model, null, 4), 8);
        progress(new RefineProgress("fitting a coarse grid", 0.3));
        Descend(search, search.Focus(2), Basis.Splines(search.Model, 6, 4), 8);
        progress(new RefineProgress("fitting a fine grid", 0.5));
        Descend(search, search.Focus(1), Basis.Splines(search.Model, 2, 3), 30);
        progress(new RefineProgress("migrating", 0.85));
        return search.Finish();
    }

    /// <summary>
    /// Semblance has no slope where the far offsets are a period out, so the first steps see only offsets with little moveout.
    /// </summary>
    internal static void FitRamp(DepthSearch search)
    {
        foreach (double moveout in (ReadOnlySpan<double>)[1, 2, 4])
            Descend(search, search.Focus(3, moveout), Basis.Ramp(search.Model), 4, belief: 100 * Belief);
    }

    private static void Descend(DepthSearch search, FocusCost focus, Basis basis, int iterations, double? belief = null) => search.Descend(
        focus, new GatherSemblance(focus.Plan.Times.Count), basis, belief ?? Belief, new NonlinearConjugateGradients(iterations, 2e-4, 0.5).Minimise);
}
