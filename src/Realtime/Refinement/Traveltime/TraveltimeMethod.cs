using Field.Realtime.Refinement.Tomography;

namespace Field.Realtime.Refinement.Traveltime;

/// <summary>
/// Toldi's other method (1984, equations 1, 18 and 19): climb the power of the stack along calculated times, less the prior.
/// The live model sees only the best hyperbola through those times; this sees their shape. It needs a start within half a period.
/// </summary>
/// <remarks>
/// It departs from the paper in these ways:
/// - Windows stand at every time, and not at chosen reflectors, so that nothing is picked.
/// - Each window's power is divided by its energy, and each trace's own power is left out, or loud or sparse windows would lead.
/// - The derivative of a spline replaces equation 19's difference, since it is exact for the cost.
/// - Preconditioned L-BFGS with new rays each round replaces steepest ascent, and converges in a few iterations.
/// </remarks>
internal sealed class TraveltimeMethod : IRefineMethod
{
    public string Name => "traveltime";

    public string Summary => "Stack power along calculated times that need not be hyperbolas (Toldi): sharpens the live model";

    public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
    {
        var search = new TomographicSearch(input);
        return search.Run("climbing stack power", (times, prior) => new PowerClimb(search, times, prior, cancel).Run(), progress, cancel);
    }
}
