using System.Collections.Concurrent;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Refinement;
using Field.Realtime.Shots;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>
/// The imager with its checkpoint and its guards. It runs behind the engine, so it keeps its own list of the shots: what the imager
/// reads back is the line as it has been told of it. One thread at a time. Its results go to the inbox.
/// </summary>
internal sealed class ImagingStage : IShotArchive
{
    private const string Stage = "velocity model";

    private readonly JobFolder job;
    private readonly ImagingSettings own;
    private readonly CrashGuard guard;
    private readonly Inbox inbox;
    private readonly Stages stages;
    private readonly Action<string>? failurePoint;
    private readonly ConcurrentDictionary<int, HeldShot> shots = [];

    /// <summary>
    /// Shots that the imager counts on and could not read. The next start may read them, so nothing is saved until the engine has taken
    /// them out: a checkpoint would claim to hold them.
    /// </summary>
    private readonly HashSet<int> unread = [];

    private readonly Checkpoint checkpoint;
    private readonly bool isOff;
    private ImmutableList<Correction> corrections = [];
    private Imager imager;
    private LineFrame? frame;
    private HeldShot? newest;
    private LineImage? last;
    private int failures, changesBeforeRetry;

    public ImagingStage(
        JobFolder job, Checkpoint checkpoint, ImagingSettings settings, CrashGuard guard, Inbox inbox, Action<string>? failurePoint)
    {
        this.job = job;
        this.checkpoint = checkpoint;
        own = settings;
        this.guard = guard;
        this.inbox = inbox;
        this.failurePoint = failurePoint;
        stages = new Stages(Report, failurePoint);
        imager = NewImager();

        // Setting shots aside has not helped, so the fault is not in one shot.
        isOff = guard.PoisonCount(Lane.Imaging) >= CrashGuard.Strikes;
        if (isOff)
            Report(Stages.Failure(Stage, "it stopped the box again and again, and is switched off for this line", null));
    }

    public bool HasNews => IsWilling && imager.HasNews;

    public bool IsUpdateDue => IsWilling && imager.IsUpdateDue;

    public bool IsSettled => !IsWilling || imager.IsSettled;

    public bool HasRestacking => IsWilling && imager.HasRestacking;

    /// <summary>There is a model that the checkpoint does not have.</summary>
    public bool IsUnsaved { get; private set; }

    private bool IsWilling => changesBeforeRetry == 0;

    public void Restore(IEnumerable<HeldShot> held, LineFrame? along, CancellationToken cancel)
    {
        frame = along;
        Recall(held, cancel);
        Load();
        if (last is not null)
            inbox.Post(new ImageNews(last, IsSaved: true, IsCurrent: imager.IsSettled));
    }

    /// <param name="changes">Shots' new versions; null for one that has left the line.</param>
    public void Change(IReadOnlyList<(int Id, HeldShot? Shot)> changes, LineFrame? along)
    {
        bool reframed = along?.Generation != frame?.Generation;
        frame = along;
        changesBeforeRetry = Math.Max(changesBeforeRetry - 1, 0);

        // The imager learns of a frame only with a shot.
        if (reframed && newest is not null && !changes.Any(change => change.Shot is { BelongsInCube: true }))
            changes = [(newest.Id, newest), .. changes];
        foreach ((int id, HeldShot? shot) in changes)
        {
            Remove(id);
            if (shot is not null)
                Add(shot, withSamples: true);
        }
    }

    /// <summary>Follows the line's corrections. Those that stand for settings need a new cube.</summary>
    public void Steer(ImmutableList<Correction> given)
    {
        corrections = given;
        changesBeforeRetry = 0;
        if (LineSettings.AreAlike(given.Over(own), imager.Settings))
            imager.Steer(given.ToGuidance());
        else
            Reset();
    }

    public void Update(bool lineIsQuiet, CancellationToken cancel)
    {
        LineImage? made = null;
        bool worked;
        using (guard.Take(Lane.Imaging, newest?.Digest.Samples ?? 0))
            worked = stages.Run(Stage, () => made = imager.Update(lineIsQuiet, cancel), newest?.Summary.Ffid);
        if (!worked)
        {
            StartAfresh();
            return;
        }
        guard.ClearStrikes(Lane.Imaging, _ => true);
        failures = 0;
        IsUnsaved = made is not null;
        if (!ReferenceEquals(made, last))
            inbox.Post(new ImageNews(last = made, IsSaved: false, IsCurrent: true));
    }

    public void RestackOneShot()
    {
        if (!stages.Run(Stage, imager.RestackOneShot, newest?.Summary.Ffid))
            StartAfresh();
    }

    /// <summary>Solves as for a finished line, unless that has been done.</summary>
    public void Settle(CancellationToken cancel)
    {
        changesBeforeRetry = 0;
        if (!IsSettled)
            Update(lineIsQuiet: true, cancel);
    }

    public void Save()
    {
        if (!job.IsWritable || !IsUnsaved || imager.HasNews || unread.Count > 0)
            return;
        IsUnsaved = false;

        // Trouble with the disk shows on the journal, and the checkpoint can be done without.
        if (job.Disk.FreeBytes(job.Path) is not < BoxWatch.SpareBytes)
            stages.Run("checkpoint", Write);

        void Write()
        {
            if (imager.State() is { } state)
                checkpoint.Save(state, imager.Surroundings);
        }
    }

    /// <exception cref="IOException">The answer cannot be read now, which does not mean that there is none.</exception>
    public T? Ask<T>(Func<Imager, T?> question) where T : class
    {
        T? answer = null;
        if (newest is not null && !Run("semblance display", () => answer = question(imager), null, out IOException? unreadable))
            return unreadable is null ? null : throw unreadable;
        return answer;
    }

    /// <summary>It reads the shots as they are now, whatever becomes of them.</summary>
    public RefineSnapshot? Snapshot()
    {
        RefineSnapshot? snapshot = null;
        stages.Run("refining", () => snapshot = RefineSnapshot.Of(imager, new FrozenArchive(this, shots.ToDictionary())));
        return snapshot;
    }

    public CheckedShot? Read(int id) => Noted(id, Read(shots.GetValueOrDefault(id)));

    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id)
    {
        HeldShot? held = shots.GetValueOrDefault(id);
        return Noted(id, Reported(held, held?.ReadHeaders(job.Journal)));
    }

    private CheckedShot? Read(HeldShot? held) => Reported(held, held?.Read(job.Journal));

    private T? Reported<T>(HeldShot? held, T? read)
    {
        if (held is not null && read is null)
            inbox.Post(new LineEvent.SamplesLost(held.Id));
        return read;
    }

    private T? Noted<T>(int id, T? read)
    {
        if (read is null && shots.ContainsKey(id))
            unread.Add(id);
        return read;
    }

    // After a failure the imager's state cannot be trusted. This costs the whole line, so each further try waits twice as long.
    private void StartAfresh()
    {
        changesBeforeRetry = 1 << Math.Min(failures++, 10);
        Reset();
    }

    private Imager NewImager()
    {
        Imager made = new(corrections.Over(own), this, checkpoint);
        made.Steer(corrections.ToGuidance());
        return made;
    }

    private void Reset()
    {
        HeldShot[] held = [.. shots.Values.OrderBy(shot => shot.Id)];
        shots.Clear();
        unread.Clear();
        imager = NewImager();
        IsUnsaved = false;
        Recall(held, CancellationToken.None);
    }

    // One that cannot be used is no fault, since the journal gives the model again.
    private void Load()
    {
        using (guard.Take(Lane.Imaging, newest?.Digest.Samples ?? 0))
        {
            ImagerState? saved = null;
            stages.Try("checkpoint", () => saved = checkpoint.Load<ImagerState>(imager.Surroundings));
            if (saved is not null && newest is not null && stages.Try("checkpoint", () => last = imager.Resume(saved)) is not null)
                Reset();
        }
    }

    private void Recall(IEnumerable<HeldShot> held, CancellationToken cancel)
    {
        foreach (HeldShot shot in held)
        {
            cancel.ThrowIfCancellationRequested();
            Add(shot, withSamples: false);
        }
    }

    private void Add(HeldShot shot, bool withSamples)
    {
        if (isOff || frame is null || !shot.BelongsInCube)
            return;
        if (guard.IsPoison(Lane.Imaging, shot.Digest.Samples))
        {
            Report(Stages.SetAside(shot.Summary.Ffid));
            return;
        }
        HeldShot? before = newest;
        shots[shot.Id] = shot;
        newest = before?.Id > shot.Id ? before : shot;
        using CrashGuard.InHand inHand = guard.Take(Lane.Imaging, shot.Digest.Samples);
        if (Run("semblance cube", Give, shot.Summary.Ffid, out IOException? unreadable))
            return;

        // A page that would not read is no fault of this shot's, so the shot stays, and the journal gives the cube again.
        if (unreadable is not null && withSamples)
            StartAfresh();
        else
            Remove(shot.Id);

        void Give()
        {
            if (withSamples && Read(shot.Id) is { } whole)
            {
                imager.Add(whole, frame);
                whole.Record.Recycle();
            }
            else if (ReadHeaders(shot.Id) is var (header, verdict))
            {
                imager.Recall(shot.Id, header, verdict, frame);
            }
        }
    }

    private void Remove(int id)
    {
        if (!shots.TryGetValue(id, out HeldShot? shot))
            return;
        stages.Run("semblance cube", () => imager.Remove(id), shot.Summary.Ffid);
        shots.TryRemove(id, out _);
        unread.Remove(id);
        if (newest == shot)
            newest = shots.Values.MaxBy(other => other.Id);
    }

    /// <param name="unreadable">Its failure, if that was the disk's.</param>
    private bool Run(string stage, Action work, int? ffid, out IOException? unreadable)
    {
        IOException? caught = null;
        bool worked = new Stages(Report, null).Run(stage, Watched, ffid);
        unreadable = caught;
        return worked;

        void Watched()
        {
            try
            {
                failurePoint?.Invoke(stage);
                work();
            }
            catch (IOException failure)
            {
                caught = failure;
                throw;
            }
        }
    }

    private void Report(Finding finding) => inbox.Post(new LineEvent.Reported(finding));

    private sealed class FrozenArchive(ImagingStage stage, Dictionary<int, HeldShot> held) : IShotArchive
    {
        public CheckedShot? Read(int id) => stage.Read(held.GetValueOrDefault(id));
    }
}
