using Field.Acquisition.Intake;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage.Journals;
using LiteDB;

namespace Field.Storage.Catalogues;

/// <summary>One line of a job's history.</summary>
/// <param name="At">In UTC by the box's clock, or for a shot by the recorder's; null where nothing says.</param>
/// <param name="Ffid">The newest record when it happened.</param>
internal sealed record HistoryRow(DateTime? At, int? Ffid, string What, string Detail);

/// <summary>Events as documents. They are built by hand because LiteDB's mapper trims strings and shifts times.</summary>
internal sealed class CatalogueRows
{
    public const string Files = "files", History = "history", Models = "models";

    private readonly Dictionary<int, int> ffidOf = [];
    private int? newestFfid;

    public List<ulong> Digests { get; } = [];

    public static FileMark ToMark(BsonDocument row) => new(row["path"], row["length"], row["modified"], row["bookmark"]);

    public static HistoryRow ToHistory(BsonDocument row) =>
        new(row["at"].IsNull ? null : new DateTime(row["at"].AsInt64), row["ffid"].IsNull ? null : row["ffid"].AsInt32, row["what"],
            row["detail"]);

    /// <summary>An index key has at most 1,023 bytes, and a path may have more.</summary>
    public static string KeyOf(string path) =>
        Convert.ToHexString(System.IO.Hashing.XxHash128.Hash(System.Text.Encoding.UTF8.GetBytes(path)));

    /// <summary>Null for an event that is not catalogued. Events must come in the journal's order, from its start.</summary>
    public (string Collection, BsonDocument Row)? Of(LineEvent happened)
    {
        switch (happened)
        {
            case FileTaken { Mark: var mark }:
                return (Files, new BsonDocument
                {
                    ["_id"] = KeyOf(mark.Path),
                    ["path"] = mark.Path,
                    ["length"] = mark.Length,
                    ["modified"] = mark.ModifiedTicks,
                    ["bookmark"] = mark.Bookmark,
                });
            case LineEvent.ShotTaken shot:
                newestFfid = ffidOf[shot.Id] = shot.Header.Ffid;
                Digests.Add(shot.Digest.Samples);
                string what = shot.Replaces is null ? "taken" : "replaced";
                return (History, Row(shot.Header.RecordedAt, what, $"from {shot.Header.Origin}: {Verdict(shot)}", shot.Id));
            case LineEvent.ShotMoved { IsInPlace: true } again:
                return (History, Row(null, "checked",
                    $"again, after a correction or a change of plan or limits: {Verdict(again)}", again.Id));
            case LineEvent.Regraded regraded:
                string standing = regraded.IsOutside ? "outside the new contract" : "no longer outside the contract";
                return (History, Row(regraded.At, "graded", $"{Words.Records(FfidsOf(regraded.ShotIds))}: {standing}", regraded.ShotIds));
            case LineEvent.ShotMoved moved:
                return (History, Row(null, "placed", $"by a new plan: {Verdict(moved)}", moved.Id));
            case LineEvent.Rejection edit:
                string part = edit.Channel is { } channel ? $"channel {channel}" : "the whole shot";
                return (History, Row(edit.At, edit.Rejected ? "rejected" : "restored", part, edit.ShotId));
            case LineEvent.Corrected { Correction: var given } change:
                string subject = given.Ffid is { } ffid ? $"record {ffid}, " : "";
                return (History, Row(change.At, change.IsUndone ? "undone" : "corrected",
                    $"correction {given.Number}: {subject}{given.Text}", given.ShotId is { } id ? [id] : []));
            case LineEvent.SetUp setUp:
                return (History, Row(setUp.At, "set up", $"{setUp.Key}: {setUp.Value ?? "as in the settings file"}"));
            case LineEvent.SamplesLost lost:
                return (History, Row(null, "damaged", "the job's copy of the samples could not be read back", lost.ShotId));
            case LineEvent.AlertChanged { Alert: var alert, Event: { } step }:
                BsonDocument row = Row(step.At, step.What, $"alert {alert.Id}: {step.Note ?? alert.Finding.Message}");
                row["alert"] = alert.Id;
                row["records"] = new BsonArray(alert.Finding.Ffids.Distinct().Select(ffid => new BsonValue(ffid)));
                return (History, row);
            case LineEvent.ModelRefined { Model: var made }:
                return (Models, Row(made.At, $"refined {made.Number}", $"{made.Method}, start {made.Start}, "
                    + $"up to record {made.NewestFfid}, stack power {made.StackPower:0.000}"
                    + (made.Converged ? "" : ", not converged")));
            case LineEvent.ModelChosen chosen:
                return (Models, Row(chosen.At, "chosen", chosen.Number is { } number ? $"refined model {number}" : "the live model"));
            case LineEvent.ModelRevised model:
                string detail = $"{model.Method}, up to record {model.NewestFfid}, stack power {model.StackPower:0.000}";
                return (Models, Row(model.At, $"revision {model.Revision}", detail));
            default:
                return null;
        }
    }

    private static string Verdict(LineEvent.Judged shot)
    {
        string faults = shot.Verdict.Faults == 0 ? "good" : shot.Verdict.Faults.ToString().ToLowerInvariant();
        return $"{faults}, {shot.Verdict.Traces.Count(trace => trace.Faults != 0)} of {shot.Verdict.Traces.Length} traces flagged";
    }

    private IEnumerable<int> FfidsOf(IEnumerable<int> shotIds) => shotIds.Where(ffidOf.ContainsKey).Select(id => ffidOf[id]);

    private BsonDocument Row(DateTime? at, string what, string detail, params IEnumerable<int> shotIds) => new()
    {
        ["at"] = at is { } time ? time.Ticks : BsonValue.Null,
        ["ffid"] = newestFfid is { } newest ? newest : BsonValue.Null,
        ["what"] = what,
        ["detail"] = detail,
        ["records"] = new BsonArray(FfidsOf(shotIds).Select(ffid => new BsonValue(ffid))),
    };
}
