using Field.Realtime.Engine;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;

namespace Field.Display.Web.Replies;

/// <summary>The live and the refined models side by side, the methods, and how the one that was started is getting on.</summary>
internal static class ModelsReport
{
    private static readonly string[] Starts = ["live", "layered", "constant:1500"];

    public static object Of(ILineView source)
    {
        // The run is read first, so that one that is done has its model in the list.
        RefineRun? run = source.Refinery?.Run;
        LineSnapshot line = source.Snapshot;
        return new
        {
            Methods = RefineMethods.All.Select(method => new { method.Name, method.Summary, Start = $"{method.DefaultStart}" }),
            Starts = Starts.Select(start => new { Value = start, Words = RefineStart.InWords(start, line.Unit) }),
            Obstacle = line.RefineObstacle,
            Run = run is null ? null
                : new { run.Method, run.Start, run.State, run.Progress.Stage, run.Progress.Fraction, run.Number, run.Failure },
            Exported = line.Exported?.Number,
            line.Fallback,
            Live = line.Image is { } live ? new { live.Revision, live.StackPower } : null,
            Refined = line.Refinements.All.Select(each => new
            {
                each.Number,
                each.Method,
                each.Start,
                StartWords = RefineStart.InWords(each.Start, line.Unit),
                each.Converged,
                each.Iterations,
                each.StackPower,
                LiveStackPower = each.LivePower,
                each.Shots,
                ShotsBehind = line.ShotsSince(each),
                Cautions = line.Cautions(each),
                Obstacle = line.Obstacle(each),
            }),
        };
    }
}
