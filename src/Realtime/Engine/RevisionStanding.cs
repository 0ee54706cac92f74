using Field.Realtime.Alerts;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;

namespace Field.Realtime.Engine;

/// <summary>How a refined model stands to the line as it is now, worded once for the commands, the screen and the exports.</summary>
internal static class RevisionStanding
{
    public const string Lost = "its file is missing or damaged";

    public const string NoModel = "there is no velocity model to refine yet";

    extension(LineSnapshot line)
    {
        /// <summary>The refined model that an export holds; null for the live one.</summary>
        public RefinedRevision? Exported => line.Refinements.Chosen is { } chosen && line.Obstacle(chosen) is null ? chosen : null;

        /// <summary>Why an export holds the live model although another was chosen.</summary>
        public string? Fallback => line.Refinements.Chosen is { } chosen && line.Obstacle(chosen) is { } obstacle
            ? $"refined model {chosen.Number} ({chosen.Method}) was chosen, but {obstacle}"
            : null;

        /// <summary>Which model an export holds and what to know of it, to follow "holds" in a sentence.</summary>
        public string ExportedModel => line.Exported is { } refined ? line.Describe(refined)
            : $"the live model{(line.Fallback is { } cause ? $": {cause}" : "")}";

        /// <summary>Why no method can be run on it; null where one can.</summary>
        public string? RefineObstacle => line switch
        {
            { Shots.IsEmpty: true } => "there are no shots to refine a model from",
            { Frame: null } => "no shot has its geometry yet; give the job a plan",
            { Frame.IsAreal: true } => "this is a 3D patch, and these methods are for 2D lines only",
            { Image: null } => NoModel,
            _ => null,
        };

        /// <summary>Why it can no longer be shown or exported; null where it can.</summary>
        public string? Obstacle(RefinedRevision revision) => line.Refinements.Lost.Contains(revision.Number) ? Lost
            : revision.Fits(line.Frame) ? null
            : "the line's bins have changed since";

        public int ShotsSince(RefinedRevision revision) => line.Shots.Count(shot => shot.IsPlaced && shot.Id > revision.NewestShotId);

        /// <summary>What whoever uses it must know, as clauses.</summary>
        public IEnumerable<string> Cautions(RefinedRevision revision)
        {
            if (!revision.Converged)
                yield return $"it did not converge{(revision.Shortfall is { } cause ? $": {cause}" : "")}";
            if (line.ShotsSince(revision) is > 0 and var since)
            {
                yield return since == 1 ? "1 shot has arrived since, and its model and stack lack it"
                    : $"{since:N0} shots have arrived since, and its model and stack lack them";
            }
            if (line.Edits != revision.Edits)
                yield return "shots or channels have been rejected, restored, moved or corrected since";
        }

        /// <summary>Such as "refined model 2 (flatten, start layered, 120 shots); it did not converge".</summary>
        public string Describe(RefinedRevision revision) => string.Join("; ", line.Cautions(revision).Prepend(
            $"refined model {revision.Number} ({revision.Method}, start {RefineStart.InWords(revision.Start, line.Unit)}, "
                + $"{Words.Count(revision.Shots, "shot")})"));

        /// <summary>The line with the chosen model in the live one's place.</summary>
        public LineSnapshot ForExport(IRefinery? refinery) => line.Exported is not { } chosen ? line
            : refinery?.Read(chosen) is { } model
            ? line with { Image = model.Image with { Statics = line.Image?.Statics }, Refined = model }
            : line with { Refinements = line.Refinements.WithLost(chosen.Number) };
    }
}
