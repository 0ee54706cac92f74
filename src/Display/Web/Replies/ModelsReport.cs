using Field.Realtime.Engine;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;

namespace Field.Display.Web.Replies;

/// <summary>The live and the refined models side by side, the methods, and how the one that was started is getting on.</summary>
internal sealed record ModelsReport(
    IEnumerable<ModelsReport.MethodRow> Methods, IEnumerable<ModelsReport.StartRow> Starts, string? Obstacle, ModelsReport.RunRow? Run,
    int? Exported, string? Fallback, ModelsReport.LiveRow? Live, IEnumerable<ModelsReport.RefinedRow> Refined)
{
    private static readonly string[] Offered = ["live", "layered", "constant:1500"];

    public static ModelsReport Of(ILineView source)
    {
        // The run is read first, so that one that is done has its model in the list.
        RefineRun? run = source.Refinery?.Run;
        LineSnapshot line = source.Snapshot;
        return new(
            RefineMethods.All.Select(method => new MethodRow(method.Name, method.Summary, $"{method.DefaultStart}")),
            Offered.Select(start => new StartRow(start, RefineStart.InWords(start, line.Unit))),
            line.RefineObstacle,
            run is null ? null : new(run.Method, run.Start, run.State, run.Progress.Stage, run.Progress.Fraction, run.Number, run.Failure),
            line.Exported?.Number,
            line.Fallback,
            line.Image is { } live ? new(live.Revision, live.StackPower) : null,
            line.Refinements.All.Select(each => new RefinedRow(
                each.Number, each.Method, each.Start, RefineStart.InWords(each.Start, line.Unit), each.Converged, each.Iterations,
                each.StackPower, each.LivePower, each.Shots, line.ShotsSince(each), line.Cautions(each), line.Obstacle(each))));
    }

    internal sealed record MethodRow(string Name, string Summary, string Start);

    internal sealed record StartRow(string Value, string Words);

    internal sealed record RunRow(
        string Method, string Start, RunState State, string Stage, double Fraction, int? Number, string? Failure);

    internal sealed record LiveRow(int Revision, double StackPower);

    internal sealed record RefinedRow(
        int Number, string Method, string Start, string StartWords, bool Converged, int Iterations, double StackPower,
        double LiveStackPower, int Shots, int ShotsBehind, IEnumerable<string> Cautions, string? Obstacle);
}
