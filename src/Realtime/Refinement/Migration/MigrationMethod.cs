using Field.Realtime.Refinement.Depth;

namespace Field.Realtime.Refinement.Migration;

/// <summary>
/// Velocity analysis by iterative prestack depth migration (Etgen, 1987): conjugate gradients raise the semblance of migrated gathers,
/// over basis functions that go from a ramp to a grid.
/// </summary>
/// <remarks>
/// It departs from the paper as <c>DepthSearch</c> does, and in these ways:
/// - The gradient is by the adjoint, not by finite differences, since there are up to thousands of unknowns.
/// - Polak and Ribière's form replaces Fletcher and Reeves's, since it restarts itself after a poor step.
/// - It migrates offset sections, not shot profiles, to share the migration with differential semblance.
/// - A trace's product with itself is left out, so that noise scores 0 at any fold.
/// - The ramp's slope is fitted before its top, and at first on near offsets, since far ones a period out give local maxima.
/// </remarks>
internal sealed class MigrationMethod : IRefineMethod
{
    private const int MostRamps = 10;

    /// <summary>
    /// The weight of semblance against smoothness: as if each gather had twenty events, each timed to a 25th of a period.
    /// </summary>
    private const double DataWeight = 300;

    // A stage stops at this gain in mean semblance, and a step changes velocity by about this share at most. Set by trial on modelled
    // lines.
    private const double Tolerance = 2e-4, LongestStep = 0.5;

    /// <summary>The ramp has come to rest when no velocity changes by more than about 20% in a round.</summary>
    private const double RampTolerance = 0.2;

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
        search.Loosen((focus, looseness) => Descend(search, focus, Basis.Splines(search.Model, 2, 3), 30, looseness));
        progress(new RefineProgress("migrating", 0.85));
        return search.Finish();
    }

    /// <summary>
    /// Semblance has no slope where the far offsets are a period out, so the first steps see only offsets with little moveout, and
    /// more are let in each time the ramp comes to rest.
    /// </summary>
    internal static void FitRamp(DepthSearch search)
    {
        // Deep events have most of those offsets. With the top free from the first, they would carry it past the shallow ones.
        Descend(search, search.Focus(3, 1), Basis.Slope(search.Model), 4);
        for (double moveout = 1, round = 0; moveout < 5 && round < MostRamps; round++)
        {
            search.Anchor();
            double[] before = [.. search.Model.Velocity];
            Descend(search, search.Focus(3, moveout), Basis.Ramp(search.Model), 2);
            if (before.Zip(search.Model.Velocity).Max(pair => Math.Abs(Math.Log(pair.First / pair.Second))) < RampTolerance)
                moveout *= 2;
        }
    }

    private static void Descend(DepthSearch search, FocusCost focus, Basis basis, int iterations, double looseness = 1)
    {
        var solver = new NonlinearConjugateGradients(iterations, Tolerance: Tolerance, LongestStep: LongestStep);
        search.Descend(focus, new GatherSemblance(focus.Plan.Times.Count), basis, looseness * DataWeight, solver.Minimise);
    }
}
