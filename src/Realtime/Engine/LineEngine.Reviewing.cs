using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

// How the verdicts follow the plan, the limits and the corrections in force.
internal sealed partial class LineEngine
{
    /// <summary>As the journal last gave them, which for the entries before a change are not those in force.</summary>
    private QualitySettings limits = new();

    /// <summary>Where the journal holds the newest change of plan or limits, or correction that needs a check.</summary>
    private long changedAt;

    /// <summary>Each verdict rests on those before it, so every shot after this one is checked again. Null while all stand.</summary>
    private int? staleAfter;

    /// <summary>The plan, the limits or a correction have changed, and earlier shots may not have followed yet.</summary>
    public bool IsUnderReview => IsReviewDue || listedLate.Count > 0;

    /// <summary>It takes a <see cref="Review"/> of the whole line to have them follow.</summary>
    public bool IsReviewDue => isReplanning || staleAfter is not null;

    /// <summary>Who passes into the contract or out of it, where it has just taken the place of another.</summary>
    public IEnumerable<LineEvent.Regraded> RegradedSince(ContractSettings? former, DateTime? at) =>
        from shot in snapshot.Shots
        let isOutside = shot.Faults.HasFlag(ShotFaults.Contract)
        where isOutside != ContractSettings.Fails(former, shot.Attributes)
        group shot.Id by isOutside into regraded
        select new LineEvent.Regraded([.. regraded], regraded.Key, at);

    private void ChangeLimits(QualitySettings changed, long position)
    {
        if (!shots.IsEmpty && !changed.GivesSameVerdictsAs(limits))
        {
            changedAt = position;
            staleAfter = 0;
        }
        limits = changed;
    }

    private void EndReview()
    {
        // Those that were not moved stand alike under either plan, and the older one can now leave memory.
        shots = shots.SetItems(shots.Where(shot => shot.Value.Edition != positions.Edition && !listedLate.Contains(shot.Key))
            .Select(shot => KeyValuePair.Create(shot.Key, shot.Value with { Edition = positions.Edition })));
        if (staleAfter is not null)
            stages.Run("checks", Relearn);
        isReplanning = false;
        staleAfter = null;
    }

    /// <summary>What the checks had learnt of the ground and the sensors came from verdicts that no longer stand.</summary>
    private void Relearn()
    {
        checker.Forget();
        quality.Forget();
        nodes.Forget();
        foreach (HeldShot shot in shots.Values.Where(shot => shot.IsChecked && !gathered.Outgrown.Contains(shot.Id)))
        {
            if (store.ReadJudged(shot.VerdictAt) is not { } judged)
                continue;
            ShotHeader header = positions.Place(judged.Header, judged.Corrections).Header;
            if (judged.Failure is null)
                checker.Learn(header, judged.Verdict);
            ShotVerdict verdict = shot.AsItStands(header, judged.Verdict);
            quality.Add(shot.Id, header, verdict);
            if (header.Gathered is not null && shot.Summary.IsPlaced && new Component(header) is var main)
                nodes.Add(shot.Id, main.Header, main.Of(verdict));
        }
    }

    private Judgement JudgeAgain(
        ShotJudge by, HeldShot shot, LineEvent.Judged old, Placement placement, ImmutableArray<Correction> corrections)
    {
        if (shot.ReadSamples(store, old.Header) is not { } record)
            return new(old.Header, placement, by.WithNoiseRecords(old.Verdict, placement), old.Failure);
        Judgement found = by.Judge(record, corrections, () => HeaderOf(shot.Id - 1));
        record.Recycle();
        return shot.Stack is null ? found : found.WithPolarityOf(old.Verdict);
    }

    /// <summary>
    /// One pass over the line, oldest shot first, with checks that start from nothing. Each shot thereby gets the verdict that it would
    /// have had with this plan and these limits from the start. It only proposes events, so a pass that is cut short is simply begun again.
    /// </summary>
    internal sealed class Review
    {
        private readonly LineEngine line;
        private readonly long changedAt;
        private readonly ShotChecker checker;
        private readonly ShotJudge judge;
        private readonly List<int> spoilt = [];

        public Review(LineEngine line)
        {
            this.line = line;
            changedAt = line.changedAt;
            checker = new ShotChecker(line.settings.Quality);
            judge = new ShotJudge(line.positions, checker, line.stages, line.settings);
        }

        /// <summary>The id of the last shot that it has passed.</summary>
        public int Reached { get; private set; }

        /// <summary>The plan or the limits have changed again.</summary>
        public bool IsOvertaken => changedAt != line.changedAt;

        /// <summary>Null at the end of the line, which moves on as shots arrive.</summary>
        public HeldShot? Next => Enumerable.Range(Reached + 1, line.Arrivals - Reached)
            .Select(line.shots.GetValueOrDefault).FirstOrDefault(shot => shot is not null);

        /// <summary>The events that end it.</summary>
        public LineEvent[] End() => spoilt.Count == 0 ? [new LineEvent.PlanApplied()] : [new LineEvent.PlanApplied(), TellOfSpoilt()];

        /// <summary>Passes <see cref="Next"/>. Null where it stands as it is.</summary>
        public LineEvent.ShotMoved? Pass(HeldShot shot)
        {
            Reached = shot.Id;
            if (!shot.CanBeJudgedAgain || line.store.ReadJudged(shot.VerdictAt) is not { } old)
                return null;
            Placement was = line.positions.Place(old.Header, shot.Plan);
            Placement now = line.positions.Place(old.Header);
            bool hasMoved = !was.IsSameAs(now);
            bool isReviewed = shot.VerdictAt > changedAt && shot.VerdictAt != shot.SamplesAt;
            bool isCorrected = line.AwaitsCheck(shot);
            bool isStale = hasMoved || isCorrected || (shot.Id > line.staleAfter && !isReviewed);
            ImmutableArray<Correction> corrections = line.CheckedUnder(shot.Id);
            now = line.positions.Place(old.Header, corrections);
            Judgement found = isStale ? line.JudgeAgain(judge, shot, old, now, corrections)
                : new(old.Header, now, old.Verdict, old.Failure);
            if (found is { Failure: null, Verdict.IsTest: false })
            {
                judge.Band = found.Recorded.Band;
                line.stages.Run("checks", () => checker.Learn(found.Placement.Header, found.Verdict), shot.Summary.Ffid);
            }
            if (!isStale)
                return null;
            if (old.Verdict.IsUsable && !found.Verdict.IsUsable && !shot.IsRejected && !isCorrected)
                spoilt.Add(shot.Summary.Ffid);
            return new LineEvent.ShotMoved(shot.Id, found.Recorded, found.Verdict)
            {
                Failure = found.Failure,
                IsInPlace = !hasMoved,
                Corrections = corrections,
            };
        }

        /// <summary>The alerts about shots follow the newest few, and would pass over these.</summary>
        private LineEvent.Reported TellOfSpoilt()
        {
            bool isCorrection = changedAt == line.correctedAt;
            string message = $"{(isCorrection ? "The correction makes" : "The new plan or limits make")} {Words.Records(spoilt)} unusable.";
            string action = "Look at them under To do. If they are sound, "
                + (isCorrection ? "the correction is wrong." : "the plan or the limits are wrong.");
            Finding finding = new("reviewed", AlertKind.Intake, Severity.Warning, message, action) { Ffids = [.. spoilt], Occurrences = 1 };
            return new(finding);
        }
    }
}
