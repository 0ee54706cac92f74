using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Quality;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>
/// A line as a function of its events. <see cref="Judge"/> and its like propose an event and change nothing; <see cref="Apply"/> takes
/// it in once it is journalled, and again at every restart. One thread at a time, except for <see cref="Shots"/>.
/// </summary>
internal sealed partial class LineEngine
{
    private static readonly Comparer<ShotSummary> ById = Comparer<ShotSummary>.Create((a, b) => a.Id.CompareTo(b.Id));

    private readonly IShotStore store;
    private readonly Stages stages;
    private readonly ShotChecker checker;
    private readonly QualityMonitor quality;
    private readonly CoverageTracker coverage;
    private readonly IntakeMonitor intake;
    private volatile ImmutableSortedDictionary<int, HeldShot> shots = ImmutableSortedDictionary<int, HeldShot>.Empty;
    private SurveyPlan plan = SurveyPlan.Empty;
    private LineSnapshot snapshot;
    private bool isImageCurrent;

    /// <param name="failurePoint">Called with each stage's name before it runs, so that a test can make it fail.</param>
    public LineEngine(string name, LineSettings settings, IShotStore store, Action<string>? failurePoint = null)
    {
        this.store = store;
        snapshot = new LineSnapshot { Name = name };
        Board = new AlertBoard(settings.Alerts);
        intake = new IntakeMonitor(settings.Alerts);
        stages = new Stages(finding => intake.Report(finding, isNews: false), failurePoint);
        checker = new ShotChecker(settings.Quality);
        quality = new QualityMonitor(settings.Quality);
        coverage = new CoverageTracker(settings.Coverage, id => shots.GetValueOrDefault(id)?.ReadHeaders(store));
    }

    /// <summary>Raised with a shot's id and its new version, or null where it has left the line.</summary>
    public event Action<int, HeldShot?>? ShotChanged;

    public AlertBoard Board { get; }

    public ImmutableSortedDictionary<int, HeldShot> Shots => shots;

    public LineFrame? Frame => snapshot.Frame;

    public RefinedRevisions Refinements => snapshot.Refinements;

    /// <summary>How many records have been taken in, replaced ones too. It is also the newest one's id.</summary>
    public int Arrivals => intake.Arrivals;

    public int? NewestFfid { get; private set; }

    public LineEvent.PlanChanged PlanInUse { get; private set; } = new([], new GeometrySettings());

    /// <summary>The plan has changed, and earlier shots may still stand where an older one put them.</summary>
    public bool IsReplanning { get; private set; }

    public bool Knows(ShotDigest digest) => intake.Knows(digest);

    /// <param name="setAside">Give the record to no stage.</param>
    public LineEvent.ShotTaken Judge(ShotRecord record, ShotDigest digest, bool setAside = false)
    {
        if (setAside)
            return new LineEvent.ShotTaken(Arrivals + 1, record.Header, Unchecked(record), digest) { Failure = "it was set aside" };
        Placement placement = Place(record.Header);
        (ShotVerdict verdict, string? failure) = Check(record with { Header = placement.Header });
        double reach = Frame?.BinWidth ?? 0.25;
        return new LineEvent.ShotTaken(Arrivals + 1, record.Header, verdict, digest)
        {
            Replaces = intake.Replaced(placement.Header, digest, reach, shots)?.Id,
            Warnings = record.Warnings,
            Failure = failure,
        };
    }

    /// <summary>Null where the current plan leaves the shot as it stands.</summary>
    public LineEvent.ShotMoved? Rejudge(int id)
    {
        if (!shots.TryGetValue(id, out HeldShot? shot) || shot.Plan == plan || shot.IsSetAside
            || store.ReadJudged(shot.VerdictAt) is not { } old)
            return null;
        Placement was = Place(old.Header, shot.Plan), now = Place(old.Header);
        if (now.IsPlaced == shot.Summary.IsPlaced && now.Missing == was.Missing && now.Header.Source == was.Header.Source
            && now.Header.Traces.SequenceEqual(was.Header.Traces))
            return null;
        if ((!now.IsPlaced && !was.IsPlaced) || store.ReadSamples(shot.SamplesAt, old.Header) is not { } samples)
            return new LineEvent.ShotMoved(id, old.Header, old.Verdict);
        (ShotVerdict verdict, string? failure) = Check(new ShotRecord(now.Header, samples));
        return new LineEvent.ShotMoved(id, old.Header, verdict) { Failure = failure };
    }

    /// <summary>Null where the shot or channel already is as asked.</summary>
    public LineEvent.Rejection? Reject(int id, int? channel, bool rejected, DateTime? at)
    {
        HeldShot shot = shots.GetValueOrDefault(id)
            ?? throw new BadInputException($"Shot {id}", "it is not on the line; a reshoot may have replaced it");
        string record = $"Record {shot.Summary.Ffid}";
        ShotHeader header = store.ReadJudged(shot.VerdictAt)?.Header ?? throw new BadInputException(record, "the job's copy is damaged");
        if (channel is { } number && !header.Traces.Any(trace => trace.Channel == number))
            throw new BadInputException(record, $"it has no channel {number}");
        bool already = channel is { } one ? shot.RejectedChannels.Contains(one) : shot.IsRejected;
        return already == rejected ? null : new LineEvent.Rejection(id, channel, rejected, at);
    }

    /// <param name="position">Where the journal holds the event.</param>
    /// <param name="setAside">Count the shot, but give it to no stage.</param>
    public void Apply(LineEvent happened, long position, bool setAside = false)
    {
        // An event may name a shot that was lost to damage.
        switch (happened)
        {
            case LineEvent.ShotTaken taken when !shots.ContainsKey(taken.Id):
                Take(taken, position, setAside);
                break;
            case LineEvent.ShotMoved moved when shots.TryGetValue(moved.Id, out HeldShot? shot):
                Replace(shot, shot with { Plan = plan, VerdictAt = position }, moved, position);
                break;
            case LineEvent.Rejection rejection when shots.TryGetValue(rejection.ShotId, out HeldShot? shot):
                if (store.ReadJudged(shot.VerdictAt) is { } judged)
                    Replace(shot, shot.After(rejection), judged with { Failure = null }, position);
                break;
            case LineEvent.SamplesLost lost when shots.TryGetValue(lost.ShotId, out HeldShot? shot):
                shots = shots.SetItem(shot.Id, shot = shot with { HasLostSamples = true });
                intake.LoseSamples(shot);
                ShotChanged?.Invoke(shot.Id, shot);
                break;
            case LineEvent.PlanChanged changed when !changed.IsSameAs(PlanInUse):
                stages.Run("plan", () => Adopt(changed));
                break;
            case LineEvent.PlanApplied:
                // They stand alike under either plan, and the older one can now leave memory.
                shots = shots.SetItems(shots.Where(shot => shot.Value.Plan != plan)
                    .Select(shot => KeyValuePair.Create(shot.Key, shot.Value with { Plan = plan })));
                IsReplanning = false;
                break;
            case LineEvent.Reported reported:
                intake.Report(reported.Finding, isNews: reported.Finding.Occurrences > 0);
                break;
            case LineEvent.AlertChanged change:
                Board.Restore(new AlertChange(change.Alert, change.Event));
                break;
            case LineEvent.ModelRevised revised:
                snapshot = snapshot with { ModelRevision = revised };
                break;
            case LineEvent.ModelRefined refined:
                snapshot = snapshot with { Refinements = Refinements with { All = Refinements.All.Add(refined.Model) } };
                break;
            case LineEvent.BodyChecked opinion:
                snapshot = snapshot with { Checks = snapshot.Checks.Add(opinion.Check) };
                break;
            case LineEvent.ModelChosen chosen:
                snapshot = snapshot with { Refinements = Refinements with { Chosen = Refinements.Find(chosen.Number) } };
                break;
        }
        if (happened is LineEvent.ShotMoved or LineEvent.Rejection)
            snapshot = snapshot with { Edits = snapshot.Edits + 1 };
    }

    public void LoseRefinedModel(int number) => snapshot = snapshot with { Refinements = Refinements.WithLost(number) };

    /// <summary>Brings the alerts into line with what the monitors find now. A monitor that fails leaves its alerts as they are.</summary>
    public void Reconcile(Moment now)
    {
        if (Frame is { } frame && frame.Generation != boardGeneration)
        {
            Board.Reframe(frame);
            boardGeneration = frame.Generation;
        }

        // A line that is half moved to a new plan is not judged, except that a new shot's faults cannot wait.
        if (!IsReplanning || Arrivals > arrivalsAtPlan)
        {
            stages.Run("quality alerts", () => Board.Reconcile(AlertSource.Quality, [.. quality.Findings()], now));
            if (!IsReplanning)
                stages.Run("coverage alerts", () => Board.Reconcile(AlertSource.Coverage, [.. coverage.Findings()], now));
            Board.Reconcile(AlertSource.Intake, [.. intake.Findings()], now);
        }
        Board.Advance(now);
    }

    /// <param name="isCurrent">False for a saved model that is older than the alerts, and must not take any of them back.</param>
    public void Show(LineImage? image, bool isCurrent, Moment now)
    {
        snapshot = snapshot with { Image = image };
        isImageCurrent = isCurrent;
        ReconcileVelocity(now);
    }

    /// <summary>Brings the velocity alerts into line with the model and with the second opinions.</summary>
    public void ReconcileVelocity(Moment now)
    {
        if (isImageCurrent)
            Board.Reconcile(AlertSource.Velocity, (snapshot.Image?.Findings ?? []).Select(WithOpinion), now);

        Finding WithOpinion(Finding finding) => BodyCheck.Of(finding, snapshot.Checks, Frame)?.AddTo(finding) ?? finding;
    }

    public LineSnapshot Publish(TimeSpan runTime)
    {
        stages.Run("fold map", () => snapshot = snapshot with
        {
            Coverage = coverage.Map,
            Inferred = [.. coverage.Inferred, .. snapshot.Image?.Inferred ?? []],
        });
        return snapshot = snapshot with { Revision = snapshot.Revision + 1, Alerts = Board.Alerts, RunTime = runTime };
    }

    private Placement Place(ShotHeader header, SurveyPlan? by = null)
    {
        Placement? placement = null;
        stages.Run("geometry", () => placement = (by ?? plan).Place(header), header.Ffid);
        return placement ?? new Placement(header, "the box failed to place it", []);
    }

    private (ShotVerdict Verdict, string? Failure) Check(ShotRecord placed)
    {
        ShotVerdict? verdict = null;
        string? failure = stages.Try("checks", () => verdict = checker.Check(placed));
        return (verdict ?? Unchecked(placed), failure);
    }

    private static ShotVerdict Unchecked(ShotRecord record)
    {
        TraceVerdict sound = new(TraceFaults.None, true, float.NaN, float.NaN, float.NaN, float.NaN);
        TraceVerdict spoiled = sound with { Faults = TraceFaults.Nan, Usable = false };
        return new ShotVerdict(
            ShotFaults.None,
            new ShotAttributes(),
            [.. record.Samples.Select(trace => TensorPrimitives.IsFiniteAll(trace.Span) ? sound : spoiled)]);
    }
}
