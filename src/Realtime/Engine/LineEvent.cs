using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

/// <summary>
/// Something that happened on the line. The journal is the list of them, and the line is a function of that list.
/// Their property names are stored in job folders: add to them, but never rename one.
/// </summary>
internal abstract record LineEvent
{
    /// <summary>It changes what an export says, and so makes another one worth sending.</summary>
    public bool IsForTheOffice() =>
        this is Judged or Rejection or ShotNoted or Waived or SamplesLost or PlanChanged or PlanEdited or PlanApplied
            or SettingsChanged or VibratorsReported or ModelChosen or BodyChecked or Corrected or HarvestEnded;

    /// <summary><paramref name="Header"/> is as recorded, so that a later plan can place it again.</summary>
    internal abstract record Judged(int Id, ShotHeader Header, ShotVerdict Verdict) : LineEvent
    {
        /// <summary>Why the checks could not be run, where they could not.</summary>
        public string? Failure { get; init; }

        /// <summary>Those that it was checked under. They hold for it together with this verdict, whatever has been asked since.</summary>
        public ImmutableArray<Correction> Corrections { get; init; } = [];
    }

    internal sealed record ShotTaken(int Id, ShotHeader Header, ShotVerdict Verdict, ShotDigest Digest) : Judged(Id, Header, Verdict)
    {
        public int? Replaces { get; init; }

        /// <summary>Where it joins earlier repeats. Its verdict is then the stack's, and the shot that it replaces their stack.</summary>
        public RepeatStack? Stack { get; init; }

        public ImmutableArray<string> Warnings { get; init; } = [];

        /// <inheritdoc cref="ShotRecord.Damage"/>
        public string? Damage { get; init; }
    }

    /// <summary>The shot now stands where the current plan puts it, and was checked there under the current limits.</summary>
    internal sealed record ShotMoved(int Id, ShotHeader Header, ShotVerdict Verdict) : Judged(Id, Header, Verdict)
    {
        /// <summary>It stood there already, and only the limits, its corrections or the shots before it have changed.</summary>
        public bool IsInPlace { get; init; }

        /// <summary>The plan has only now come to list it. No other shot's verdict is called into question.</summary>
        public bool IsListedLate { get; init; }
    }

    /// <summary>A new contract puts these shots outside it, or back within it. It is for the history: the settings decide.</summary>
    internal sealed record Regraded(ImmutableArray<int> ShotIds, bool IsOutside, DateTime? At) : LineEvent;

    /// <summary>The operator rejected or restored a shot, or one channel of it.</summary>
    internal sealed record Rejection(int ShotId, int? Channel, bool Rejected, DateTime? At) : LineEvent;

    /// <summary>A correction joins the list or leaves it. One that needs a check reaches its record with a new verdict.</summary>
    internal sealed record Corrected(Correction Correction, bool IsUndone, DateTime? At) : LineEvent;

    internal sealed record ShotNoted(int ShotId, string Text, DateTime? At) : LineEvent;

    /// <summary>An item of the to-do list is let go. With no note it is put back.</summary>
    internal sealed record Waived(string Key, string? Note, DateTime? At) : LineEvent;

    internal sealed record SamplesLost(int ShotId) : LineEvent;

    /// <summary>It holds for new shots at once, and for earlier ones as each is <see cref="ShotMoved"/>.</summary>
    internal sealed record PlanChanged(ImmutableArray<PlanFile> Files, GeometrySettings Geometry) : LineEvent;

    /// <summary>The same as <see cref="PlanChanged"/>, told by what differs.</summary>
    internal sealed record PlanEdited(PlanEdit Edit) : LineEvent;

    /// <summary>Every earlier shot has followed the current plan and limits.</summary>
    internal sealed record PlanApplied : LineEvent;

    /// <summary>The gathered shots from that key on are to be taken. Any that are held count for nothing until then.</summary>
    internal sealed record HarvestBegun(ShotKey From) : LineEvent;

    internal sealed record HarvestEnded : LineEvent;

    /// <summary>The last of these in a job holds for the whole of it.</summary>
    internal sealed record SettingsChanged(LineSettings Settings) : LineEvent;

    /// <summary>The crew changed one thing in the set-up. It is for the history: its effect has events of its own.</summary>
    internal sealed record SetUp(string Key, string? Value, DateTime? At) : LineEvent;

    /// <summary>A passing event that no shot bears witness to, such as a refused file.</summary>
    /// <param name="Finding">Its <c>Occurrences</c> is 1 where each repeat needs the operator again, and otherwise 0.</param>
    internal sealed record Reported(Finding Finding) : LineEvent;

    /// <summary>Rows of a vibrator report have found their records.</summary>
    /// <param name="Mark">Earlier releases need one. It is left at the file's start, which has them read it all again.</param>
    internal sealed record VibratorsReported(string File, ReportMark Mark, ImmutableArray<SweepReport> Rows) : LineEvent;

    internal sealed record AlertChanged(Alert Alert, AlertEvent? Event) : LineEvent;

    internal sealed record ModelRevised(int Revision, int NewestShotId, int? NewestFfid, string Method, double StackPower, DateTime? At)
        : LineEvent;

    internal sealed record ModelRefined(RefinedRevision Model) : LineEvent;

    /// <summary>The refined model that exports hold from now on; null for the live one.</summary>
    internal sealed record ModelChosen(int? Number, DateTime? At) : LineEvent;

    internal sealed record BodyChecked(BodyCheck Check) : LineEvent;
}
