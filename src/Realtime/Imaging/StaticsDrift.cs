using Field.Realtime.Semblance;
using Field.Realtime.Statics;

namespace Field.Realtime.Imaging;

/// <summary>
/// The statics change a little with every shot. So each supergather sums how far its traces are from them, and is made again only when
/// that would show.
/// </summary>
internal sealed class StaticsDrift(GatherLayout layout, SemblanceCube cube, BruteStack stack)
{
    /// <summary>Each supergather's sum over its traces of the squared changes since they were added.</summary>
    private readonly Dictionary<int, double> errors = [];

    /// <summary>Takes the changes out of their list.</summary>
    public void Take(List<StaticsChange> changes)
    {
        foreach ((StationReach reach, double seconds) in changes)
        {
            double each = seconds * seconds * reach.Traces / layout.CellsOver(reach.Midpoints).Count;
            foreach (int gather in layout.GathersOver(reach.Midpoints))
                errors[gather] = errors.GetValueOrDefault(gather) + each;
        }
        changes.Clear();
        foreach (int gather in errors.Keys.Where(HasNoOldTraces).ToList())
            errors.Remove(gather);
    }

    /// <param name="radians">The RMS phase error that a supergather may have.</param>
    /// <param name="isPause">What is within that is let go, so that only the ground about the crew is ever looked at.</param>
    public void MarkStale(double radians, bool isPause)
    {
        double most = radians * layout.Recipe.Period / Math.Tau;
        foreach ((int gather, double error) in errors.ToList())
        {
            if (!(error > most * most * cube.FoldOf(gather)))
                continue;
            cube.MarkStale(gather);
            stack.Backlog.MarkStale(gather);
            errors.Remove(gather);
        }
        if (isPause)
            errors.Clear();
    }

    private bool HasNoOldTraces(int gather) =>
        (cube.Backlog.Stale.Contains(gather) && stack.Backlog.Stale.Contains(gather)) || cube.FoldOf(gather) == 0;
}
