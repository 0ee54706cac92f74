using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Catalogues;

namespace Field.Appliance.Pipeline;

/// <summary>The one pipeline behind every command: an open job, with its parts started and stopped in order.</summary>
internal sealed class LineJob : IAsyncDisposable
{
    public static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly JournalledLine line;
    private readonly Checkpoint? checkpoint;
    private readonly Replanner replanner;
    private readonly SecondOpinions opinions;
    private readonly CancellationTokenSource closing = new();
    private Task[] background = [];
    private Task? finishing;

    // MathNet would share even small transforms and matrices among threads, which costs more than it saves.
    static LineJob() => MathNet.Numerics.Control.MaxDegreeOfParallelism = 1;

    private LineJob(JobFolder folder, Checkpoint? checkpoint, JobOptions options, LineSettings settings)
    {
        this.checkpoint = checkpoint;
        Settings = settings;
        line = new JournalledLine(folder, options, settings);
        replanner = new Replanner(line);
        opinions = new SecondOpinions(line);
        Refinery = new Refinery(line, opinions.GiveWay, closing.Token);
        View = new LineView(line, Refinery, replanner);
        Saver = new StateSaver(line);
        Harvester = new Harvester(line, TakeAsync, RefuseAsync);
    }

    public string Path => line.Folder.Path;

    public JobOptions Options => line.Options;

    public LineSettings Settings { get; }

    public LineView View { get; }

    public Refinery Refinery { get; }

    public StateSaver Saver { get; }

    public Harvester Harvester { get; }

    /// <summary>It was opened from its saved state, and not from the whole of its journal.</summary>
    public bool IsRestored => line.Folder.Journal.Start.Length > 0;

    public bool HasUnreadEntries => line.Folder.Journal.HasUnreadEntries;

    /// <summary>The line that was last started from this one, or was about to be.</summary>
    public string? Next => line.Folder.Next;

    public LineSnapshot Snapshot => line.Snapshot;

    public Catalogue Catalogue => line.Catalogue;

    /// <summary>Since the last shot, or else since it was opened.</summary>
    public TimeSpan Pause => line.Box.Pause;

    public Workload Workload => line.Box.Workload;

    public static async Task<LineJob> OpenAsync(string path, JobOptions options, CancellationToken cancel)
    {
        // The checkpoint is opened first: beside a running appliance, it could otherwise be newer than the journal as it was seen.
        Checkpoint? saved = options.HasModel ? new(options.Disk, path, options.Writes, BoxWatch.SpareBytes) : null;
        LineJob? job = null;
        try
        {
            // A replay works the whole job over, so it is the way to a line that owes nothing to a saved state.
            using SavedLine? state = options.Mode == JobMode.Replay ? null : SavedLine.Open(options.Disk, path);
            JobFolder folder = options.Writes
                ? JobFolder.OpenToWrite(options.Disk, path, state?.Place)
                : JobFolder.OpenToRead(options.Disk, path, state?.Place);

            // Only the box is in too much of a hurry to look for damage. A reader tells of it at once, as a replay finds it.
            if (!options.Writes && !folder.Journal.IsSoundBeforeStart())
                folder.Journal.Rewind();
            LineSettings kept = state?.SettingsInForce(folder.Journal) ?? folder.Journal.FindSettings() ?? new LineSettings();
            job = new LineJob(folder, saved, options, (options.Writes ? options.Settings : null) ?? kept);
            await job.ResumeAsync(state, kept, cancel);
            return job;
        }
        catch
        {
            if (job is not null)
                await job.DisposeAsync();
            saved?.Dispose();
            throw;
        }
    }

    /// <summary>Opens a line that the crew has left, to be read. A review that a stop cut short is finished first.</summary>
    public static async Task<LineJob> OpenFinishedAsync(string path, JobOptions box, CancellationToken cancel)
    {
        Task<LineJob> InAsync(JobMode mode) => OpenAsync(path, new JobOptions(mode) { Disk = box.Disk, Time = box.Time }, cancel);
        LineJob job = await InAsync(JobMode.Export);
        if (!job.Snapshot.IsUnderReview)
            return job;
        await job.DisposeAsync();
        await using (LineJob reviewed = await InAsync(JobMode.Replay))
            await reviewed.SettleAsync(cancel);
        return await InAsync(JobMode.Export);
    }

    /// <summary>Takes a shot, logs it and recycles its samples. False if the job already held it.</summary>
    public async Task<bool> AcceptAsync(ShotRecord shot, CancellationToken cancel)
    {
        ShotHeader header = shot.Header;
        int? id = await TakeAsync(shot, cancel);
        shot.Recycle();
        string record = StatusReport.Plain($"record {header.Ffid} from {header.Origin}");
        if (Snapshot.Replaced is [.., ReplacedShot last] && last.ReplacedBy == id)
            Options.Log.WriteLine($"{record} replaces the one from {StatusReport.Plain(last.Earlier.Origin)}");
        else if (Options.Mode == JobMode.Live)
            Options.Log.WriteLine(record + (id is null ? " is already in the job" : $": {Words.Count(header.Traces.Length, "trace")}"));
        return id is not null;
    }

    public Task RefuseAsync(BadInputException refusal, CancellationToken cancel)
    {
        Options.Log.WriteLine($"refused {StatusReport.Plain(refusal.Message)}");
        Finding finding = new(
            RecentEvents.KeyOf("refused", refusal.Cause),
            AlertKind.Intake,
            Severity.Warning,
            $"Could not take in {Words.Sentence(refusal.Message)}",
            "If it is a shot, have the recorder write it again. Whole shots before the fault were kept.");
        return NoteAsync(new LineEvent.Reported(finding with { Occurrences = 1 }), cancel);
    }

    /// <summary>Gives the shot's id once it is safe on disk, or null if the job already held it.</summary>
    /// <exception cref="IOException">It cannot be stored now, and nothing has changed.</exception>
    public async Task<int?> TakeAsync(ShotRecord record, CancellationToken cancel)
    {
        opinions.GiveWay();
        ShotDigest digest = ShotDigest.Of(record);
        long began = 0;
        int? id = await line.ChangeAsync(turn =>
        {
            began = Options.Time.GetTimestamp();
            // The harvester alone knows whether a gathered shot is needed again.
            bool isHeld = record.Header.Gathered is null && turn.Engine.Knows(digest);
            return isHeld ? Task.FromResult<int?>(null) : TakeAsync(turn, record, digest, isRetry: false, cancel);
        }, cancel);
        if (id is not null)
        {
            line.Guard.ClearStrikes(Lane.Intake, key => key == digest.Samples);
            Workload.Add(Lane.Intake, began);
        }
        return id;
    }

    /// <summary>Takes an event that holds even if the disk cannot take it just now: a refusal, or how far a file was read.</summary>
    public Task NoteAsync(LineEvent happened, CancellationToken cancel) => line.ChangeAsync(turn => turn.Note(happened), cancel);

    /// <summary>Completes once the events are safe on disk.</summary>
    public Task KeepAsync(IReadOnlyList<LineEvent> events, CancellationToken cancel) =>
        line.ChangeAsync(turn => turn.Commit([.. events]), cancel);

    /// <summary>Raises an alert about the box itself, or with null says that it no longer holds. Any thread may call it.</summary>
    public void SetCondition(string key, Finding? finding)
    {
        line.Box.Set(key, finding);
        line.Inbox.Wake();
    }

    /// <summary>Each row is journalled once the line has its record, and never if it is another line's.</summary>
    public Task OfferAsync(string report, ImmutableArray<SweepReport> rows, CancellationToken cancel) =>
        line.ChangeAsync(turn => turn.Engine.Offer(report, rows), cancel);

    public Task SetPlanAsync(ImmutableArray<PlanFile> files, CancellationToken cancel) => replanner.SetPlanAsync(files, cancel);

    /// <summary>Brings the model up to date as for a finished line.</summary>
    public async Task SettleAsync(CancellationToken cancel)
    {
        // Solving may show that samples are lost, and that changes the line again.
        for (object? solved = null; line.Imaging is { } imaging && solved != line.Published.Shots;)
        {
            solved = line.Published.Shots;
            await imaging.SettleAsync(cancel);
            await TickAsync(cancel);
        }
    }

    /// <summary>For a line that gets no more shots: stops its idle work, and finishes its review and its model, once.</summary>
    public Task FinishAsync(CancellationToken cancel)
    {
        return finishing ??= RunAsync();

        async Task RunAsync()
        {
            line.IsFinished = true;
            await StopBackgroundAsync();
            if (Options.Writes)
                await replanner.ReviewAsync(cancel);
            await SettleAsync(cancel);
        }
    }

    /// <summary>Takes in the imaging's results and lets the timers run. A live job does this by itself.</summary>
    public Task TickAsync(CancellationToken cancel) => line.TickAsync(cancel);

    /// <summary>Throws whatever fault has stopped one of the job's own threads.</summary>
    public void ThrowIfFailed() =>
        background.Append(line.Imaging?.Running).FirstOrDefault(task => task is { IsFaulted: true })?.GetAwaiter().GetResult();

    /// <summary>The next line is shot with this one's settings, wherever they came from.</summary>
    public JobOptions OptionsForNextLine() => Options with { Settings = Settings, Geometry = line.Plan.Geometry };

    /// <summary>Sends a restart on to the folder of that name beside this one, once there is a job in it.</summary>
    public void ContinueIn(string? name) => line.Folder.ContinueIn(name);

    public async ValueTask DisposeAsync()
    {
        await StopBackgroundAsync();
        await Saver.SaveAtCloseAsync();
        await line.CloseAsync();
        opinions.Dispose();
        Harvester.Dispose();
        checkpoint?.Dispose();
        line.Dispose();
    }

    private async Task StopBackgroundAsync()
    {
        await closing.CancelAsync();
        await Refinery.CancelAsync(CancellationToken.None);
        await Task.WhenAll(background).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <param name="isRetry">The job holds the record uncorrelated, and takes it again only if it can now be correlated.</param>
    private async Task<int?> TakeAsync(
        JournalledLine.Turn turn, ShotRecord record, ShotDigest digest, bool isRetry, CancellationToken cancel)
    {
        bool setAside = line.Guard.IsPoison(Lane.Intake, digest.Samples);
        LineEvent.ShotTaken taken;
        ShotRecord kept;
        using (line.Guard.Take(Lane.Intake, digest.Samples))
            (taken, kept) = turn.Engine.Judge(record, digest, setAside);
        if (isRetry && (setAside || taken.Verdict.Attributes.Lack is not null))
            return null;

        // A replay checks one shot while it images the one before.
        await turn.CatchUpAsync(cancel);
        turn.Blame(digest.Samples);
        turn.Commit(taken, kept, setAside);
        if (kept.Samples != record.Samples)
            kept.Recycle();
        return taken.Id;
    }

    private async Task CorrelateHeldAsync(CancellationToken cancel)
    {
        HeldShot[] held = await line.ChangeAsync(turn => Task.FromResult(turn.Engine.Releasable.ToArray()), cancel);
        using Progress progress = new(Options.Log, "Correlating the held records", held.Length);
        foreach ((int done, HeldShot shot) in held.Index())
        {
            if (line.Folder.Journal.ReadJudged(shot.VerdictAt) is not { } old
                || shot.ReadSamples(line.Folder.Journal, old.Header) is not { } raw)
                continue;
            try
            {
                await line.ChangeAsync(turn => TakeAsync(turn, raw, shot.Digest, isRetry: true, cancel), cancel);
            }
            catch (IOException) when (Options.Mode == JobMode.Live)
            {
                // The disk has an alert of its own, and the records stay held until the next start.
                return;
            }
            raw.Recycle();
            progress.Report(done + 1);
        }
    }

    private async Task ResumeAsync(SavedLine? state, LineSettings kept, CancellationToken cancel)
    {
        Recovery recovery = new(line);
        await line.ChangeAsync(turn => recovery.Resume(turn, state, kept, Settings, cancel), cancel);
        if (checkpoint is not null)
            await line.ChangeAsync(turn => StartImaging(turn, checkpoint), cancel);
        if (Options.Writes)
        {
            await replanner.ResumeAsync(cancel);
            await CorrelateHeldAsync(cancel);
        }
        if (Options.Mode == JobMode.Live)
        {
            background =
            [
                Task.Run(KeepTimeAsync, cancel),
                Task.Run(() => replanner.RunAsync(closing.Token), cancel),
                Task.Run(() => recovery.VerifyOlderSamplesAsync(closing.Token), cancel),
                Task.Run(() => Harvester.RunAsync(closing.Token), cancel),
                Task.Run(() => Saver.RunAsync(closing.Token), cancel),
                Task.Run(() => opinions.RunAsync(View, closing.Token), cancel),
            ];
        }
    }

    private void StartImaging(JournalledLine.Turn turn, Checkpoint saved)
    {
        (HeldShot[] held, var frame) = ([.. turn.Engine.Shots.Values], turn.Engine.Frame);
        ImagingStage stage = new(line.Folder, saved, Settings.Velocity, line.Guard, line.Inbox, Options.FailurePoint);
        stage.Steer(turn.Engine.Corrections);
        turn.StartImaging(new ImagingThread(stage, Options, line.Box, cancel => stage.Restore(held, frame, cancel)));
    }

    private async Task KeepTimeAsync()
    {
        using Timer timer = new(_ => line.Inbox.Wake(), null, Tick, Tick);
        while (await line.Inbox.WaitAsync(closing.Token))
        {
            await TickAsync(closing.Token);
            Catalogue.Flush();
        }
    }
}
