using Field.Realtime.Engine;
using Field.Realtime.Numerics;

namespace Field.Display.Web.Replies;

internal sealed record JobReply(
    ApplianceFacts Box, string? Lamps, bool NeedsToken, string ExportedModel, ImmutableArray<Inference> Inferred);

internal sealed record AlertsReply(int Total, IEnumerable<AlertReport> Alerts);

internal sealed record CorrectionsReply(IEnumerable<ListedCorrection> Corrections);

internal sealed record RevisionReply(long Revision);

internal sealed record LineReply(string Line);

internal sealed record FolderReply(string Folder);

internal sealed record FileReply(string File);

internal sealed record FilesReply(string[] Files);

internal sealed record DoneReply(bool Done = true);

internal sealed record ErrorReply(string Error);
