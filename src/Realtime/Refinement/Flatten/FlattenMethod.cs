using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Refinement.Tomography;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Flatten;

/// <summary>
/// Guitton, Claerbout and Lomask (2004): measure stepouts on moved-out gathers, integrate them to time shifts, and fit those by tomography.
/// It scans no velocities and climbs no stack, so it is a second opinion on the live model.
/// </summary>
/// <remarks>
/// It departs from the paper in these ways:
/// - Traces up to six offset classes apart are paired, and undestroyed pairs count for less. That bridges ground roll and bad traces.
/// - Stepouts are smoothed in time too, or the flanks of a stretched wavelet read as a velocity that falls with depth.
/// - A cosine transform integrates them, so that the far offset does not wrap round to the near one.
/// - Rays bend, since straight ones cross shallow ground in the wrong place when velocity grows with depth.
/// - The lateral change of vertical time is kept (the paper's σ is 0). It is first order, and is why a narrow slow body stacks fast.
/// - Each time's shifts are fitted about their own mean, since the near trace is the noisiest.
/// - The live model's prior replaces one ε on the lateral gradient. It needs no trial and error, and keeps a lens compact.
/// - Moveout and tomography are repeated, since smoothed stepouts are too small and their residuals are not biased.
/// </remarks>
internal sealed class FlattenMethod : IRefineMethod
{
    /// <summary>The paper's ε, for a step of one row against one class of offset.</summary>
    private const double Smoothness = 0.05;

    /// <summary>The RMS shift across a row, in periods, at which it counts for half.</summary>
    private const double AllowedBend = 0.15;

    /// <summary>Each round is solved only roughly, because the next one measures its shifts anew.</summary>
    private const double SolverTolerance = 0.03;

    public string Name => "flatten";

    public string Summary => "Stepouts integrated to time shifts, then tomography (Guitton, Claerbout and Lomask): an independent opinion";

    public RefineStart DefaultStart => RefineStart.Layered;

    public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
    {
        var search = new TomographicSearch(input);
        PanelGrid grid = search.Grid;
        var integrator = new StepoutIntegrator(grid.Rows.Count, grid.Classes, Smoothness);
        return search.Run("flattening gathers", Update, progress, cancel);

        ModelUpdate Update(TimeOperator times, Prior prior)
        {
            Stepouts[] stepouts = PlaneWaveDestructor.Measure(search.Panels, grid, input.Layout.Width, cancel);
            float[] delays = new float[times.DataSize], weights = new float[times.DataSize], change = new float[times.ModelSize];
            for (int p = 0; p < stepouts.Length; p++)
            {
                cancel.ThrowIfCancellationRequested();

                // A shift after moveout is a smaller one in recorded time, by the stretch.
                float[] shifts = integrator.Integrate(stepouts[p].Samples);
                for (int cell = 0; cell < grid.Size; cell++)
                    delays[(p * grid.Size) + cell] = shifts[cell] * times.Rays[p].Cosines[cell] * (float)input.Recipe.Time.Step;
                for (int row = 0; row < grid.Rows.Count; row++)
                    search.Weigh(p, row, DataWeight(search.Panels[p], stepouts[p], shifts, row, grid), weights);
            }

            var relative = new RelativeTimes(times, weights, grid.Classes);
            relative.Weigh(delays);
            Goal[] goals = [new(relative, delays), new(prior, prior.Linearise())];
            var solver = new ConjugateGradients
            {
                Tolerance = SolverTolerance,
                Preconditioner = search.Preconditioner(times, weights, prior, cancel),
            };
            SearchResult result = solver.Solve(goals, change, cancel);
            return new ModelUpdate(change, weights, result.Converged);
        }
    }

    // A row counts as much as it is coherent. One that stays bent by a good part of a period is more likely a multiple than a primary.
    private static double DataWeight(Panel panel, Stepouts stepouts, float[] shifts, int row, PanelGrid grid)
    {
        double fold = 1e-9, coherence = 0, mean = 0, square = 0;
        for (int cell = row * grid.Classes; cell < (row + 1) * grid.Classes; cell++)
        {
            double weight = panel.Folds[cell];
            fold += weight;
            coherence += weight * stepouts.Coherence[cell];
            mean += weight * shifts[cell];
            square += weight * shifts[cell] * shifts[cell];
        }
        double allowed = AllowedBend * grid.Recipe.Period / grid.Recipe.Time.Step;
        double bend = Math.Max(0, (square / fold) - Math.Pow(mean / fold, 2)) / (allowed * allowed);
        return coherence / fold / (1 + bend);
    }
}
