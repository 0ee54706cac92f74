using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Storage;
using Field.Storage.Catalogues;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Appliance.Pipeline;

/// <summary>The line as readers see it. It never changes.</summary>
internal sealed record PublishedLine(LineSnapshot Snapshot, ImmutableSortedDictionary<int, HeldShot> Shots)
{
    public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>
/// Owns a job's gate, journal and engine. The only way to them is <see cref="ChangeAsync{T}"/>, which always ends by bringing the
/// alerts up to date, journalling them, publishing the line and telling the imaging.
/// </summary>
internal sealed class JournalledLine : IDisposable
{
    private readonly SemaphoreSlim gate = new(1);
    private readonly LineSettings settings;
    private readonly long opened;
    private readonly TimeSpan ranBefore;

    // Already in force, and not yet journalled: alerts must show even while the disk takes nothing.
    private readonly List<LineEvent> unsaved = [];
    private LineEngine engine;
    private volatile PublishedLine? published;
    private CrashGuard.InHand? inHand;
    private int? imagedGeneration;
    private ImmutableList<Correction>? imagedCorrections;
    private int revision;
    private bool hasChanged, hasMovedShots, mustSaveAll, isClosed;

    public JournalledLine(JobFolder folder, JobOptions options, LineSettings settings)
    {
        Folder = folder;
        Options = options;
        this.settings = settings;
        opened = options.Time.GetTimestamp();
        ranBefore = folder.Journal.RunTime;
        engine = NewEngine();
        Guard = new CrashGuard(folder);
        Box = new BoxWatch(folder, settings.Alerts, options.Time);
        Catalogue = new Catalogue(folder, keepFile: options.Disk is SystemDisk);
    }

    public JobFolder Folder { get; }

    public JobOptions Options { get; }

    public CrashGuard Guard { get; }

    public BoxWatch Box { get; }

    public Catalogue Catalogue { get; }

    public Inbox Inbox { get; } = new();

    /// <summary>Null in a job without a model.</summary>
    public ImagingThread? Imaging { get; private set; }

    public PublishedLine Published => published!;

    public LineSnapshot Snapshot => Published.Snapshot;

    public LineEvent.PlanChanged Plan => engine.PlanInUse;

    /// <summary>It has been read to the end of its journal, and has not been closed.</summary>
    public bool IsOpen => published is not null && !isClosed;

    /// <summary>The crew has left it, so a silence is no fault.</summary>
    public bool IsFinished { get; set; }

    /// <summary>The journal could not take the latest changes of the alerts.</summary>
    public bool HasUnsavedAlerts { get; private set; }

    /// <summary>Since the state was last saved. Any other event counts as one.</summary>
    public long TracesToReplay { get; private set; }

    private Journal Journal => Folder.Journal;

    private bool IsLive => Options.Mode == JobMode.Live;

    private TimeSpan RunTime => IsLive ? ranBefore + Options.Time.GetElapsedTime(opened) : ranBefore;

    private Moment Now => new(engine.Arrivals, engine.NewestFfid, RunTime, IsLive ? Options.Time.GetUtcNow().UtcDateTime : null);

    /// <summary>Makes one change, in its turn. Whatever it has done when it ends or throws is concluded.</summary>
    public async Task<T> ChangeAsync<T>(Func<Turn, Task<T>> change, CancellationToken cancel)
    {
        await gate.WaitAsync(cancel);
        try
        {
            if (isClosed)
                throw new BadInputException(Folder.Path, "this line has been closed");
            try
            {
                return await change(new Turn(this));
            }
            finally
            {
                // A job that failed half way through its journal must not write alerts about half a line.
                if (published is not null || mustSaveAll)
                    Conclude();
                inHand?.Dispose();
                inHand = null;
                await TellImagingAsync();
            }
        }
        finally
        {
            gate.Release();
        }
    }

    public Task ChangeAsync(Action<Turn> change, CancellationToken cancel) => ChangeAsync(turn =>
    {
        change(turn);
        return Task.FromResult(true);
    }, cancel);

    /// <summary>Takes in what other threads have found, lets the timers run, and journals all that waits.</summary>
    public Task TickAsync(CancellationToken cancel) => ChangeAsync(turn =>
    {
        Collect();
        turn.SaveAll();
    }, cancel);

    public async Task CloseAsync()
    {
        if (Imaging is not null)
            await Imaging.DisposeAsync();
        await gate.WaitAsync();
        try
        {
            if (IsOpen && Options.Writes)
            {
                Collect();
                mustSaveAll = true;
                Conclude();
                if (!HasUnsavedAlerts)
                    Catalogue.Seal(Journal.Length);
            }
            isClosed = true;
        }
        finally
        {
            gate.Release();
        }
    }

    public void Dispose()
    {
        Catalogue.Dispose();
        Guard.Dispose();
        Folder.Dispose();
    }

    private LineEngine NewEngine() => new(Folder.Name, settings, Journal, Options.FailurePoint);

    private void Enter(LineEvent happened, long position, bool setAside)
    {
        engine.Apply(happened, position, setAside);
        TracesToReplay += happened is LineEvent.Judged judged ? judged.Header.Traces.Length : 1;
    }

    private void Apply(LineEvent happened, long position, bool setAside = false)
    {
        Enter(happened, position, setAside);
        Catalogue.Add(happened);

        // Counting the fold again after each shot that a plan moves would take the whole line each time, so that waits for a tick.
        hasMovedShots |= happened is LineEvent.ShotMoved;
        hasChanged |= happened is not (LineEvent.ShotMoved or FileTaken);
    }

    private void Note(LineEvent happened)
    {
        unsaved.Add(happened);
        Apply(happened, Journal.Length);
    }

    private long Write(Func<long> append)
    {
        try
        {
            return append();
        }
        catch (IOException fault) when (Box.HasRoomForShot())
        {
            Box.WriteFailed(fault);
            throw;
        }
    }

    private void Collect()
    {
        (List<LineEvent> events, ImageNews? news) = Inbox.Take();
        foreach (LineEvent happened in events)
        {
            if (happened is not LineEvent.SamplesLost lost || engine.Shots.GetValueOrDefault(lost.ShotId) is { HasLostSamples: false })
                Note(happened);
        }
        if (news is null)
            return;
        LineImage? image = news.Image;
        if (image is not null)
        {
            // A restart from an older checkpoint would otherwise count some revisions twice.
            revision = Math.Max(Math.Max(revision, engine.ModelRevision) + (news.IsSaved ? 0 : 1), image.Revision);
            image = image with { Revision = revision };
            int? ffid = engine.Shots.GetValueOrDefault(image.NewestShotId)?.Summary.Ffid;
            if (!news.IsSaved)
                Note(new LineEvent.ModelRevised(revision, image.NewestShotId, ffid, image.Method, image.StackPower, Now.At));
        }
        engine.Show(image, news.IsCurrent);
        hasChanged = true;
    }

    private void Conclude()
    {
        foreach (LineEvent report in engine.TakeDueReports())
            Note(report);
        bool mustPublish = hasChanged || published is null || (hasMovedShots && mustSaveAll);
        if (mustPublish)
            engine.Reconcile(Now);
        mustPublish |= ReconcileBox();
        bool mustSave = unsaved.Exists(happened => mustSaveAll || happened is LineEvent.AlertChanged or LineEvent.Reported);
        if (Options.Writes && mustSave)
        {
            try
            {
                Journal.Append(unsaved, RunTime);
                unsaved.Clear();
                HasUnsavedAlerts = false;
            }
            catch (IOException fault)
            {
                Box.WriteFailed(fault);
                mustPublish |= ReconcileBox();
                HasUnsavedAlerts = true;
            }
        }
        hasChanged = mustSaveAll = false;
        if (!mustPublish)
            return;
        (PublishedLine? before, hasMovedShots) = (published, false);
        published = new PublishedLine(engine.Publish(RunTime), engine.Shots);
        before?.Replaced.SetResult();
    }

    /// <summary>Adds the box's own conditions to the alerts. True where any alert has changed since this was last called.</summary>
    private bool ReconcileBox()
    {
        // A reader cannot see the box's conditions, and leaves those alerts as the appliance journalled them.
        if (Options.Writes)
        {
            if (published is null)
                Box.Resume(engine.Board.Alerts);
            bool keepsPace = IsLive && !engine.HasGatheredShots;
            bool awaitsShots = keepsPace && !IsFinished && published?.Snapshot is { Shots.Count: > 0, IsShotOut: false };
            engine.Board.Reconcile(AlertSource.Box, Box.Findings(awaitsShots, keepsPace), Now);
        }
        engine.Board.Advance(Now);
        List<AlertChange> changes = engine.Board.TakeChanges();
        foreach ((Alert alert, AlertEvent? happened) in changes)
        {
            LineEvent.AlertChanged change = new(alert, happened);
            unsaved.Add(change);
            Catalogue.Add(change);
            if (Options.Writes && happened?.What == "raised")
                Options.Log.WriteLine(StatusReport.Line(alert));
        }
        return changes.Count > 0;
    }

    private async Task TellImagingAsync()
    {
        List<(int, HeldShot?)> changes = engine.TakeChangedShots();
        if (Imaging is null)
            return;
        if (changes.Count > 0 || imagedGeneration != engine.Frame?.Generation)
            await Imaging.ChangeAsync(changes, engine.Frame);
        imagedGeneration = engine.Frame?.Generation;
        if (imagedCorrections != engine.Corrections)
            await Imaging.SteerAsync(engine.Corrections);
        imagedCorrections = engine.Corrections;
    }

    /// <summary>What a change may do while it holds the gate.</summary>
    internal sealed class Turn(JournalledLine line)
    {
        /// <summary>To read, and to ask for events. They take effect through <see cref="Commit(LineEvent[])"/>.</summary>
        public LineEngine Engine => line.engine;

        public Moment Now => line.Now;

        /// <summary>Journals events as one entry, and then applies them.</summary>
        /// <exception cref="IOException">They cannot be stored now, and nothing has changed.</exception>
        public void Commit(params LineEvent[] events)
        {
            long position = line.Write(() => line.Journal.Append(events, line.RunTime));
            foreach (LineEvent happened in events)
                line.Apply(happened, position);
        }

        public void Commit(LineEvent.ShotMoved moved)
        {
            line.Apply(moved, line.Write(() => line.Journal.Append(moved, line.RunTime)));
        }

        public void Commit(LineEvent.ShotTaken taken, ShotRecord record, bool setAside)
        {
            line.Box.ExpectShotsOf(Journal.LengthOf(record.Header));
            if (!line.Box.HasRoomForShot())
                throw new IOException($"{line.Folder.Path}: the disk is full");
            long position = line.Write(() => line.Journal.Append(taken, record, line.RunTime));
            line.Box.ShotWritten();
            line.Apply(taken, position, setAside);
        }

        /// <summary>Applies an event at once, whatever the state of the disk. It is journalled with the next alerts.</summary>
        public void Note(LineEvent happened) => line.Note(happened);

        /// <summary>Applies an event that the journal already holds.</summary>
        public void Recall(LineEvent happened, long position, bool setAside)
        {
            line.Enter(happened, position, setAside);
            line.Catalogue.Recall(happened);
        }

        /// <summary>Takes up a saved line in place of the new one, unless that is to be had only from the journal.</summary>
        public bool Restore(SavedLine saved, Predicate<LineEngine> isRight)
        {
            LineEngine restored = line.NewEngine();
            if (!LineSettings.AreAlike(saved.Settings, line.settings) || !saved.TryRestore(restored) || !isRight(restored))
                return false;
            restored.Rename(line.Folder.Name);
            saved.Restore(line.Catalogue);
            line.engine = restored;
            return true;
        }

        /// <exception cref="IOException">The journal does not have all that the line has.</exception>
        public void WriteState(Stream stream)
        {
            line.Collect();
            SaveAll();
            line.Conclude();
            if (line.HasUnsavedAlerts)
                throw new IOException("the journal cannot be written");
            SavedLine.Write(stream, line.Journal, line.settings, Engine, line.Catalogue);
            line.TracesToReplay = 0;
        }

        /// <summary>Also journals what could wait for the next alert, such as a model's revision.</summary>
        public void SaveAll() => line.mustSaveAll = true;

        /// <summary>If the process dies from here to the turn's end, that counts against the shot with these samples.</summary>
        public void Blame(ulong samples) => line.inHand = line.Guard.Take(Lane.Intake, samples);

        /// <summary>A replay takes in the imaging's results at fixed points, so that the same shots give the same job.</summary>
        public async Task CatchUpAsync(CancellationToken cancel)
        {
            if (line.Options.Mode != JobMode.Replay || line.Imaging is null)
                return;
            await line.Imaging.CatchUpAsync(cancel);
            line.Collect();
            if (line.hasChanged)
                line.Conclude();
        }

        /// <summary>The thread starts from the line as it stands, and is told of each change from here on.</summary>
        public void StartImaging(ImagingThread imaging)
        {
            line.Imaging = imaging;
            line.imagedGeneration = Engine.Frame?.Generation;
            line.imagedCorrections = Engine.Corrections;
        }
    }
}
