using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Numerics;

namespace Field.Realtime.Engine;

// How the line takes a new plan. One that has only grown, as a recorder's own does with each shot, costs no more than what it adds.
internal sealed partial class LineEngine
{
    /// <summary>The shots that the plan has come to list since they were taken, and that have not followed it yet.</summary>
    private readonly SortedSet<int> listedLate = [];
    private SurveyPlan followed = SurveyPlan.Empty;
    private PlanText planText = new([], new GeometrySettings());
    private int arrivalsAtPlan;

    /// <summary>The plan has changed, and earlier shots may still stand where an older one put them.</summary>
    private bool isReplanning;

    /// <summary>A plan that has just been read to propose it is not read again when it is applied.</summary>
    [Transient]
    private (LineEvent Change, SurveyPlan Plan)? proposed;

    /// <summary>Whole, with all its edits made.</summary>
    public LineEvent.PlanChanged PlanInUse => new(planText.Files(), planText.Geometry);

    /// <summary>Null where that plan is in use already.</summary>
    /// <param name="geometry">Null keeps the settings in use.</param>
    /// <returns>The event, and those of the plan's warnings that may be new.</returns>
    /// <exception cref="BadInputException">It cannot be read.</exception>
    public (LineEvent Change, ImmutableArray<string> Warnings)? Propose(ImmutableArray<PlanFile> files, GeometrySettings? geometry)
    {
        geometry ??= planText.Geometry;
        PlanText text = new(files, geometry);
        if (IsInUse(text))
            return null;
        PlanEdit? edit = LineSettings.AreAlike(geometry, planText.Geometry) ? planText.EditTo(text) : null;
        LineEvent change = edit is null ? new LineEvent.PlanChanged(files, geometry) : new LineEvent.PlanEdited(edit);
        SurveyPlan plan = Read(change, text);
        proposed = (change, plan);
        return (change, plan.HasGrownFrom(positions.Plan) ? [] : plan.Warnings);
    }

    /// <summary>The next shot that was listed late, where the plan puts it. Null once there is none, and while a review is due.</summary>
    public LineEvent.ShotMoved? FollowListing(Action<HeldShot> begin)
    {
        foreach (HeldShot shot in listedLate.Where(_ => !IsReviewDue).Select(id => shots[id]))
        {
            if (store.ReadJudged(shot.VerdictAt) is not { } old)
                continue;
            begin(shot);

            // One that had a place has hardly moved, and the checks have learnt from it, so they could not judge it afresh.
            Judgement found = shot.Summary.IsPlaced ? new(old.Header, positions.Place(old.Header), old.Verdict, old.Failure)
                : JudgeAgain(judge, shot, old, positions.Place(old.Header, old.Corrections), old.Corrections);
            return new(shot.Id, found.Recorded, found.Verdict)
            {
                Failure = found.Failure,
                Corrections = old.Corrections,
                IsListedLate = true,
            };
        }
        return null;
    }

    private bool IsInUse(PlanText text) => text.Sum == planText.Sum && LineSettings.AreAlike(text.Geometry, planText.Geometry);

    private SurveyPlan Read(LineEvent change, PlanText text) =>
        (change is LineEvent.PlanEdited(var edit) && planText.Appended(edit) is { } appended ? positions.Plan.With(appended) : null)
        ?? SurveyPlan.Parse(text.Files(), text.Geometry);

    private void Adopt(LineEvent change, long position)
    {
        PlanText? text = change is LineEvent.PlanChanged(var files, var geometry)
            ? new(files, geometry)
            : planText.After(((LineEvent.PlanEdited)change).Edit);
        if (text is null || IsInUse(text))
            return;
        SurveyPlan earlier = positions.Plan;
        SurveyPlan plan = proposed is var (known, read) && ReferenceEquals(known, change) ? read : Read(change, text);
        proposed = null;
        planText = text;
        if (!plan.HasGrownFrom(earlier) || !TryListLate(earlier, plan))
        {
            changedAt = position;
            isReplanning = !shots.IsEmpty;
            arrivalsAtPlan = Arrivals;
            listedLate.Clear();
        }
        positions.Adopt(plan);
        FollowPlan();
        ReadFrame();
    }

    /// <summary>
    /// Leaves the shots that a grown plan places otherwise with the plan that they had. False where one of them had stood elsewhere,
    /// since the verdicts after it then rest on a wrong place.
    /// </summary>
    private bool TryListLate(SurveyPlan earlier, SurveyPlan grown)
    {
        Func<int, Site, bool> concerns = grown.ConcernsSince(earlier);
        PlanEdition outgrown = new(earlier);
        bool isSound = true;
        foreach (HeldShot shot in shots.Values.Where(shot => concerns(shot.Summary.Ffid, shot.Summary.Source)))
        {
            if (!shot.CanBeJudgedAgain || store.ReadJudged(shot.VerdictAt) is not { } judged)
                continue;
            Placement was = positions.Place(judged.Header, shot.Plan), now = positions.Place(judged.Header, grown);
            if (was.IsSameAs(now))
                continue;
            if (shot.Edition == positions.Edition)
                shots = shots.SetItem(shot.Id, shot with { Edition = outgrown });
            listedLate.Add(shot.Id);
            isSound &= !was.IsPlaced || was.IsWithin(grown.Tolerance, now);
        }
        return isSound;
    }

    private void FollowPlan()
    {
        if (followed != positions.Followed)
            coverage.SetPlan(followed = positions.Followed);
    }
}
