using System.Threading.Channels;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Catalogues;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Appliance.Pipeline;

// Opening a job is replaying its journal, and then mending whatever a cut left half done. A new job is one with nothing to replay.
internal sealed partial class LineJob
{
    /// <summary>A power cut can spoil what a card wrote shortly before it, so the newest samples are verified at every opening.</summary>
    private const long VerifiedAtOnce = 64 << 20;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1), LeastQuiet = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource closing = new();
    private readonly Channel<bool> nudges = Channel.CreateBounded<bool>(1);
    private readonly LineSettings? keptSettings;
    private Task[] background = [];
    private bool isOpen;

    private LineJob(JobFolder folder, JobOptions options)
    {
        (this.folder, this.options) = (folder, options);
        (opened, ranBefore) = (options.Time.GetTimestamp(), folder.Journal.RunTime);
        keptSettings = folder.Journal.FindSettings();
        Settings = (options.Writes ? options.Settings : null) ?? keptSettings ?? new LineSettings();
        engine = new LineEngine(folder.Name, Settings, folder.Journal, options.FailurePoint);
        guard = new CrashGuard(folder);
        box = new BoxWatch(folder, Settings.Alerts, options.Time);
        Catalogue = new Catalogue(folder, keepFile: options.Disk is SystemDisk);
    }

    public static async Task<LineJob> OpenAsync(string path, JobOptions options, CancellationToken cancel)
    {
        // The checkpoint is opened first: beside a running appliance, it could otherwise be newer than the journal as it was seen.
        Checkpoint? saved = options.HasModel ? Checkpoint.Open(options.Disk, path) : null;
        LineJob? job = null;
        try
        {
            job =
                new LineJob(options.Writes ? JobFolder.OpenToWrite(options.Disk, path) : JobFolder.OpenToRead(options.Disk, path), options);
            await job.ResumeAsync(saved, cancel);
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

    /// <summary>Throws whatever fault has stopped one of the job's own threads.</summary>
    public void ThrowIfFailed() =>
        background.Append(imaging?.Running).FirstOrDefault(task => task is { IsFaulted: true })?.GetAwaiter().GetResult();

    /// <summary>The next line is shot with this one's settings, wherever they came from.</summary>
    public JobOptions OptionsForNextLine() => options with { Settings = Settings, Geometry = engine.PlanInUse.Geometry };

    /// <summary>Sends a restart on to the folder of that name beside this one.</summary>
    public void ContinueIn(string name) => folder.ContinueIn(name);

    private async Task ResumeAsync(Checkpoint? saved, CancellationToken cancel)
    {
        ReportDamage(Replay(cancel));
        KeepSettings();
        VerifyRefinedModels();
        List<HeldShot> unverified = [];
        foreach (HeldShot shot in engine.Shots.Values.Where(shot => !shot.HasLostSamples))
        {
            if (shot.SamplesAt < Journal.Length - VerifiedAtOnce)
                unverified.Add(shot);
            else if (!Journal.AreSamplesSound(shot.SamplesAt))
                Note(new LineEvent.SamplesLost(shot.Id));
        }

        box.ExpectShotsOf(engine.Arrivals == 0 ? 0 : Journal.Length / engine.Arrivals);
        using (guard.Take(Lane.Intake, engine.Shots.Values.LastOrDefault(shot => !shot.IsSetAside)?.Digest.Samples ?? 0))
            Conclude(saveAll: true);
        isOpen = true;
        if (options.HasModel)
            StartImaging(saved);
        if (options.Writes)
            await ResumePlanAsync(cancel);
        if (options.Mode == JobMode.Live)
        {
            background =
            [
                Task.Run(KeepTimeAsync, cancel), Task.Run(KeepPlacingAsync, cancel), Task.Run(() => VerifyAsync(unverified), cancel),
                Task.Run(CheckBodiesAsync, cancel),
            ];
        }
    }

    /// <summary>Gives the damage that the crew has been told of.</summary>
    private HashSet<DamageReported> Replay(CancellationToken cancel)
    {
        HashSet<DamageReported> known = [];
        using Progress progress = new(options.Log, "Reading the journal", Journal.Length);
        foreach ((LineEvent happened, long position) in Journal.Replay())
        {
            cancel.ThrowIfCancellationRequested();
            if (happened is LineEvent.ShotTaken { Digest.Samples: var key })
            {
                using (guard.Take(Lane.Intake, key))
                    engine.Apply(happened, position, guard.IsPoison(Lane.Intake, key));
            }
            else
            {
                engine.Apply(happened, position);
            }
            Catalogue.Recall(happened);
            if (happened is DamageReported damage)
                known.Add(damage);
            revision = happened is LineEvent.ModelRevised revised ? revised.Revision : revision;
            progress.Report(position);
        }
        return known;
    }

    private void ReportDamage(HashSet<DamageReported> known)
    {
        foreach (Damage damage in Journal.Damage)
        {
            // To a reader, a tail is most likely the entry that the appliance is writing.
            DamageReported reported = new(damage.Position, damage.Length);
            if (damage.IsTail ? !options.Writes : known.Contains(reported))
                continue;
            Note(new LineEvent.Reported(DamageFindings.Of(damage)));
            if (!damage.IsTail)
                Note(reported);
        }
    }

    // Twice, as the plan is.
    private void KeepSettings()
    {
        if (LineSettings.AreAlike(Settings, keptSettings ?? new LineSettings()))
            return;
        if (engine.Arrivals > 0)
            options.Log.WriteLine("settings: these differ from the job's and take their place; earlier shots keep their verdicts");
        for (int copy = 0; copy < 2; copy++)
            Journal.Append([new LineEvent.SettingsChanged(Settings)], RunTime);
    }

    private void StartImaging(Checkpoint? saved)
    {
        (HeldShot[] held, var frame) = ([.. engine.Shots.Values], engine.Frame);
        imagedGeneration = frame?.Generation;
        engine.ShotChanged += (id, shot) => changedShots.Add((id, shot));
        stage = new ImagingStage(folder, Settings.Velocity, guard, mailbox, options.FailurePoint);
        imaging = new ImagingThread(stage, options, Workload, Restore, Nudge, QuietAfter);

        void Restore(CancellationToken cancel)
        {
            using (saved)
                stage.Restore(held, frame, saved, cancel);
        }
    }

    // The older samples are read through at an easy pace, so that damage is known while the recorder still has the files.
    private async Task VerifyAsync(List<HeldShot> shots)
    {
        foreach (HeldShot shot in shots)
        {
            await Task.Delay(Tick / 2, closing.Token);
            if (!Journal.AreSamplesSound(shot.SamplesAt))
                mailbox.Enqueue(new LineEvent.SamplesLost(shot.Id));
        }
    }

    private void Nudge() => nudges.Writer.TryWrite(true);

    private async Task KeepTimeAsync()
    {
        using Timer timer = new(_ => Nudge(), null, Tick, Tick);
        await foreach (bool _ in nudges.Reader.ReadAllAsync(closing.Token))
        {
            await TickAsync(closing.Token);
            Catalogue.Flush();
        }
    }

    private async Task StopBackgroundAsync()
    {
        await closing.CancelAsync();
        await CancelAsync(CancellationToken.None);
        await Task.WhenAll(background).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
