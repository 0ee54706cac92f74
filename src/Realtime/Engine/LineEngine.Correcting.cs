using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;

namespace Field.Realtime.Engine;

// How the geophysicist's corrections enter the line and leave it.
internal sealed partial class LineEngine
{
    private int lastCorrection;

    /// <summary>Where the journal holds the newest that needs a check.</summary>
    private long? correctedAt;

    /// <summary>Those in force, oldest first.</summary>
    public ImmutableList<Correction> Corrections => snapshot.Corrections;

    /// <summary>The events that do as asked, to be journalled as one entry.</summary>
    /// <exception cref="BadInputException">Some of it cannot be done, so none of it is.</exception>
    public LineEvent.Corrected[] Correct(CorrectionRequest request, DateTime? at)
    {
        RecordCorrector records = new(snapshot, shots, store);
        LineCorrector imaging =
            new(snapshot, Corrections.Over(settings.Velocity), shots.Values.LastOrDefault(shot => shot.IsChecked)?.Time);
        LineEvent.Corrected Undo(Correction correction) => new(correction, IsUndone: true, at);
        if (request.Undo)
            return [.. Undone(request, records, imaging).Select(Undo)];
        Correction[] made = [.. records.Make(request), .. imaging.Make(request)];
        if (made.Length == 0 || request.Number is not null)
            throw new BadInputException("Correction", made.Length == 0 ? "it asks for nothing" : "only an undoing gives a number");

        // An error is measured against the corrections that the record was last checked under.
        bool adopts = request.Adopt || request.Alert is not null;
        if (adopts && Array.Find(made, correction => correction.ShotId is { } id && AwaitsCheck(shots[id])) is { } early)
            throw new BadInputException($"Record {early.Ffid}", "its last correction is still being checked; try again in a moment");
        return
        [
            .. made.OfType<Correction.Velocity>().SelectMany(given => imaging.Superseded(given.Pick)).Select(Undo),
            .. made.Select(correction => correction with { Number = lastCorrection + 1, At = at })
                .Select(correction => new LineEvent.Corrected(correction, IsUndone: false, at)),
        ];
    }

    /// <summary>A request narrows what it takes back by a number, by records, and by the kinds of correction that it gives.</summary>
    private Correction[] Undone(CorrectionRequest request, RecordCorrector records, LineCorrector imaging)
    {
        HashSet<int?> named = [.. records.Named(request).Concat(records.Picked(request).Select(one => one.Shot)).Select(shot => shot.Id)];
        Correction[] picks = request.Velocity is { } row ? [.. imaging.Superseded(imaging.PickOf(row))] : [];
        bool IsOfKind(Correction correction) => correction switch
        {
            Correction.TimeShift => request.TimeShiftMs is not null || request.Adopt,
            Correction.SourceMove => request.Source is not null || request.Adopt,
            Correction.Rewiring => request.Adopt,
            Correction.Use => request.As is not null,
            Correction.FirstBreaks => request.Picks is not null,
            Correction.Velocity => picks.Contains(correction),
            Correction.Mute mute => (mute.IsInner ? request.InnerMute : request.TopMute) is not null,
            Correction.Band => request.Band is not null,
            Correction.SpeedLimits => request.Limits is not null,
            _ => request.StackWith is not null,
        };
        bool hasKinds = !LineSettings.AreAlike(request with { Undo = false, Number = null, Shot = null, Records = [] }, new());
        bool IsOfRecords(Correction correction) =>
            named.Count > 0 ? named.Contains(correction.ShotId) : request.Number is not null || (hasKinds && correction.ShotId is null);
        Correction[] meant = [.. Corrections.Where(correction =>
            correction.Number == (request.Number ?? correction.Number) && IsOfRecords(correction) && (!hasKinds || IsOfKind(correction)))];
        return meant.Length > 0 ? meant : throw new BadInputException("Undo", "no such correction is in force");
    }

    /// <summary>The model bends to a pick, and the crew must not take that bend for the ground's without a look.</summary>
    private Finding WithPicks(Finding finding)
    {
        bool IsUnder(VelocityPick pick) => Frame?.Local(pick.Place) is { } at
            && finding.Stretch?.Overlaps(new(default, default, at.X, at.X) { FromAcross = at.Y, ToAcross = at.Y }) is true;
        return finding.Body is not null && Corrections.ToGuidance().Picks.Any(IsUnder)
            ? finding with { Action = $"A velocity pick was given there, and may be the cause. {finding.Action}" }
            : finding;
    }

    private Inference[] StackInferred() => Corrections.Over(settings.Velocity) is { StackWith: StackVelocities.Expected } asked
        ? [new("Stacking velocities", asked.Expectations.Count > 0 ? "the expected ones" : "the model's, since no expected ones are given")]
        : [];

    /// <summary>Those that a record is to be checked under.</summary>
    private ImmutableArray<Correction> CheckedUnder(int id) => [.. Corrections.Of(id).Where(correction => correction.NeedsCheck())];

    /// <summary>The id of the corrected shot that a record repeats, which it can only where that has lost its samples.</summary>
    private int? CorrectedAs(ShotDigest digest) =>
        Corrections.Find(correction => correction.ShotId is { } id && shots[id].Digest == digest)?.ShotId;

    private bool AwaitsCheck(HeldShot shot) =>
        IsUnderReview && !shot.Corrections.Select(Identity).SequenceEqual(CheckedUnder(shot.Id).Select(Identity));

    private static (int, Type) Identity(Correction correction) => (correction.Number, correction.GetType());

    private ImmutableArray<GivenBreak> BreaksOf(int id) =>
        [.. Corrections.Of(id).OfType<Correction.FirstBreaks>().SelectMany(given => given.Breaks)];

    private void Overrule(LineEvent.Corrected change, long position)
    {
        Correction correction = change.Correction;
        lastCorrection = Math.Max(lastCorrection, correction.Number);
        HeldShot? shot = correction.ShotId is { } id ? shots.GetValueOrDefault(id) : null;
        if (correction.ShotId is not null && shot is null)
            return;
        ImmutableList<Correction> others = Corrections.RemoveAll(correction.IsSameAs);
        snapshot = snapshot with { Corrections = change.IsUndone ? others : others.Add(correction) };
        if (shot is null)
            return;
        if (correction.NeedsCheck())
        {
            changedAt = position;
            correctedAt = position;
            staleAfter = Math.Min(staleAfter ?? int.MaxValue, shot.Id - 1);
        }
        else if (store.ReadJudged(shot.VerdictAt) is { } judged)
        {
            Replace(shot, shot with { Breaks = BreaksOf(shot.Id) }, judged with { Failure = null }, position);
        }
    }

    /// <summary>A record is checked under the corrections then in force, so its verdict stands in for a damaged entry of theirs.</summary>
    private void RecoverCorrections(LineEvent.ShotMoved moved)
    {
        if (moved.Corrections.Select(Identity).SequenceEqual(CheckedUnder(moved.Id).Select(Identity)))
            return;
        IEnumerable<Correction> others = Corrections.Where(correction => correction.ShotId != moved.Id || !correction.NeedsCheck());
        snapshot = snapshot with { Corrections = [.. others.Concat(moved.Corrections).OrderBy(correction => correction.Number)] };
        lastCorrection = Corrections.Select(correction => correction.Number).Append(lastCorrection).Max();
    }

    /// <summary>The very record, sent again to mend its samples, keeps its corrections. Any other in its place starts with none.</summary>
    private void PassOnCorrections(HeldShot replaced, LineEvent.ShotTaken taken)
    {
        IEnumerable<Correction> kept = replaced.Digest == taken.Digest
            ? Corrections.Select(correction => correction.ShotId == replaced.Id ? correction with { ShotId = taken.Id } : correction)
            : Corrections.Where(correction => correction.ShotId != replaced.Id);
        if (Corrections.Of(replaced.Id).Any())
            snapshot = snapshot with { Corrections = [.. kept] };
    }
}
