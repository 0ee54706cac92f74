using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Quality;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

/// <summary>
/// A line as a function of its events. <see cref="Judge"/> and its like propose an event and change nothing; <see cref="Apply"/> takes
/// it in once it is journalled, and again at every restart. One thread at a time, except for <see cref="Shots"/>.
/// </summary>
internal sealed partial class LineEngine
{
    private static readonly Comparer<ShotSummary> ById = Comparer<ShotSummary>.Create((a, b) => a.Id.CompareTo(b.Id));

    private readonly IShotStore store;
    private readonly LineSettings settings;
    private readonly Stages stages;
    private readonly LinePositions positions;
    private readonly ShotChecker checker;
    private readonly ShotJudge judge;
    private readonly QualityMonitor quality;
    private readonly CoverageTracker coverage;
    private readonly ArrivalLog arrivals;
    private readonly IntakeMonitor intake;
    private readonly VibratorMonitor vibrators;
    private readonly NodeMonitor nodes;
    private readonly IMonitor[] monitors;
    private volatile ImmutableSortedDictionary<int, HeldShot> shots = ImmutableSortedDictionary<int, HeldShot>.Empty;
    private LineSnapshot snapshot;
    private List<(int Id, HeldShot? Shot)> changedShots = [];
    private bool isImageCurrent, hasVelocityNews;

    /// <param name="failurePoint">Called with each stage's name before it runs, so that a test can make it fail.</param>
    public LineEngine(string name, LineSettings settings, IShotStore store, Action<string>? failurePoint = null)
    {
        this.store = store;
        this.settings = settings;
        snapshot = new LineSnapshot { Name = name, NoiseRiseDb = settings.Quality.NoiseRiseDb };
        Board = new AlertBoard(settings.Alerts);
        stages = new Stages(finding => intake!.Report(finding, isNews: false), failurePoint);
        positions = new LinePositions(stages);
        arrivals = new ArrivalLog(settings.Alerts);
        intake = new IntakeMonitor(settings.Alerts, positions, arrivals);
        checker = new ShotChecker(settings.Quality);
        judge = new ShotJudge(positions, checker, stages, settings);
        Func<int, (ShotHeader, ShotVerdict)?> readHeaders = id => shots.GetValueOrDefault(id)?.ReadHeaders(store);
        coverage = new CoverageTracker(settings.Coverage, readHeaders);
        vibrators = new VibratorMonitor(settings.Vibroseis.Limits, settings.Quality.ClearShots);
        AuxMonitor auxiliaries = new(settings.Vibroseis, settings.Quality.ClearShots);
        nodes = new NodeMonitor(positions, settings.Quality);
        monitors = [quality = new QualityMonitor(settings.Quality), auxiliaries, vibrators, nodes, coverage, intake];
        Surroundings = [store, stages, readHeaders];
    }

    /// <summary>What it refers to that is no part of its state. All the rest is saved for a restart, so it may hold no delegate.</summary>
    public object[] Surroundings { get; }

    public AlertBoard Board { get; }

    public ImmutableSortedDictionary<int, HeldShot> Shots => shots;

    public LineFrame? Frame => snapshot.Frame;

    public RefinedRevisions Refinements => snapshot.Refinements;

    /// <summary>How many records have been taken in, replaced ones too. It is also the newest one's id.</summary>
    public int Arrivals => arrivals.Count;

    public int? NewestFfid { get; private set; }

    public int ModelRevision => snapshot.ModelRevision?.Revision ?? 0;

    public bool Knows(ShotDigest digest) => arrivals.Knows(digest);

    /// <summary>Holds rows of a vibrator report, outside the line, until their records have come.</summary>
    public void Offer(string report, IEnumerable<SweepReport> rows) => stages.Run(vibrators.Stage, () => vibrators.Offer(report, rows));

    /// <summary>The offered rows whose records have come since this was last called.</summary>
    public IEnumerable<LineEvent.VibratorsReported> TakeDueReports() =>
        vibrators.TakeDue().Select(report => new LineEvent.VibratorsReported(report.Key, default, [.. report]));

    /// <summary>The shots that changed since this was last called, each as it then was; null for one that left the line.</summary>
    public List<(int Id, HeldShot? Shot)> TakeChangedShots()
    {
        (var changes, changedShots) = (changedShots, []);
        return changes;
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
                RecoverCorrections(moved);
                Replace(shot, shot with { Edition = positions.Edition, VerdictAt = position }, moved, position);
                listedLate.Remove(moved.Id);
                if (!moved.IsListedLate)
                    staleAfter = Math.Min(staleAfter ?? moved.Id, moved.Id);
                break;
            case LineEvent.Rejection rejection when shots.TryGetValue(rejection.ShotId, out HeldShot? shot):
                if (store.ReadJudged(shot.VerdictAt) is { } judged)
                    Replace(shot, shot.After(rejection), judged with { Failure = null }, position);
                break;
            case LineEvent.Corrected change:
                Overrule(change, position);
                break;
            case LineEvent.SamplesLost lost when shots.TryGetValue(lost.ShotId, out HeldShot? shot):
                shots = shots.SetItem(shot.Id, shot = shot with { HasLostSamples = true });
                // The same record, sent again, will mend the damaged one.
                arrivals.Forget(shot.Digest);
                intake.LoseSamples(shot);
                changedShots.Add((shot.Id, shot));
                break;
            case LineEvent.PlanChanged or LineEvent.PlanEdited:
                stages.Run("plan", () => Adopt(happened, position));
                break;
            case LineEvent.SettingsChanged changed:
                settingsAt = position;
                ChangeLimits(changed.Settings.Quality, position);
                break;
            case LineEvent.PlanApplied:
                EndReview();
                break;
            case LineEvent.HarvestBegun harvest:
                Begin(harvest);
                break;
            case LineEvent.HarvestEnded:
                EndHarvest(position);
                break;
            case LineEvent.Reported reported:
                intake.Report(reported.Finding, isNews: reported.Finding.Occurrences > 0);
                break;
            case LineEvent.VibratorsReported report:
                stages.Run(vibrators.Stage, () => vibrators.Add(report.Rows));
                break;
            case LineEvent.AlertChanged change:
                Board.Restore(new AlertChange(change.Alert, change.Event));
                break;
            case LineEvent.ShotNoted note:
                snapshot = snapshot with { Notes = snapshot.Notes.Add(note) };
                break;
            case LineEvent.Waived(var key, var note, _):
                ImmutableDictionary<string, Waiver> others = snapshot.Waivers.Remove(key);
                snapshot = snapshot with { Waivers = note is null ? others : others.Add(key, new Waiver(note, Arrivals, Board.News)) };
                break;
            case LineEvent.ModelRevised revised:
                snapshot = snapshot with { ModelRevision = revised, EditsAtModel = snapshot.Edits };
                break;
            case LineEvent.ModelRefined refined:
                snapshot = snapshot with { Refinements = Refinements with { All = Refinements.All.Add(refined.Model) } };
                break;
            case LineEvent.BodyChecked opinion:
                snapshot = snapshot with { Checks = snapshot.Checks.Add(opinion.Check) };
                hasVelocityNews = true;
                break;
            case LineEvent.ModelChosen chosen:
                snapshot = snapshot with { Refinements = Refinements with { Chosen = Refinements.Find(chosen.Number) } };
                break;
        }
        if (happened is LineEvent.ShotMoved or LineEvent.Rejection or LineEvent.Corrected)
            snapshot = snapshot with { Edits = snapshot.Edits + 1 };
        if (happened.IsForTheOffice())
            snapshot = snapshot with { Entries = snapshot.Entries + 1 };
    }

    public void Rename(string name) => snapshot = snapshot with { Name = name };

    public void SetLostModels(IEnumerable<int> numbers) =>
        snapshot = snapshot with { Refinements = Refinements with { Lost = [.. numbers] } };

    /// <summary>Brings the alerts into line with what the monitors find now. A monitor that fails leaves its alerts as they are.</summary>
    public void Reconcile(Moment now)
    {
        // The model's findings are in the frame that it was solved in, so they are read only when they are new.
        if (hasVelocityNews && isImageCurrent)
            Board.Reconcile(AlertSource.Velocity, (snapshot.Image?.Findings ?? []).Select(WithOpinion).Select(WithPicks), now);
        hasVelocityNews = false;
        if (Frame is { } frame && frame.Generation != boardGeneration)
        {
            Board.Reframe(frame);
            boardGeneration = frame.Generation;
        }

        // A line that is half moved to a new plan is not judged, except that a new shot's faults cannot wait.
        foreach (IMonitor monitor in monitors.Where(monitor => !isReplanning || (Arrivals > arrivalsAtPlan && !monitor.NeedsPositions)))
            stages.Run($"{monitor.Source} alerts".ToLowerInvariant(), () => Board.Reconcile(monitor.Source, FindingsOf(monitor), now));
        Board.Advance(now);

        Finding WithOpinion(Finding finding) => BodyCheck.Of(finding, snapshot.Checks, Frame)?.AddTo(finding) ?? finding;
    }

    /// <param name="isCurrent">False for a saved model that is older than the alerts, and must not take any of them back.</param>
    public void Show(LineImage? image, bool isCurrent)
    {
        snapshot = snapshot with { Image = image };
        isImageCurrent = isCurrent;
        hasVelocityNews = true;
    }

    public LineSnapshot Publish(TimeSpan runTime)
    {
        stages.Run("fold map", () => snapshot = snapshot with
        {
            Coverage = coverage.Map,
            BadSensors = [.. quality.BadSensors, .. nodes.Visits],
            Vibrators = vibrators.Log,
            UtmZone = positions.Grid,
            IsUnderReview = IsUnderReview,
            Inferred = [.. positions.Inferred, .. SourceInferred(), .. vibrators.Inferred, .. coverage.Inferred,
                .. snapshot.Image?.Inferred ?? [], .. StackInferred()],
        });
        return snapshot = snapshot with { Revision = snapshot.Revision + 1, Alerts = Board.Alerts, RunTime = runTime };
    }
}
