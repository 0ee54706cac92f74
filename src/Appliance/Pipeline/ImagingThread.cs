using System.Collections.Concurrent;
using System.Threading.Channels;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Refinement;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>Runs the imaging beside the intake, and decides when the model is updated and saved.</summary>
internal sealed class ImagingThread : IAsyncDisposable
{
    /// <summary>
    /// A waiting shot is only its place in the journal, so a whole line can wait while the imager looks over a long one again.
    /// Beyond this many, the intake waits too.
    /// </summary>
    private const int Backlog = 32_768;

    private static readonly TimeSpan Nap = TimeSpan.FromSeconds(0.5), Stale = TimeSpan.FromSeconds(5), SaveEvery = TimeSpan.FromSeconds(30);

    private readonly ImagingStage stage;
    private readonly BoxWatch box;
    private readonly TimeProvider time;
    private readonly bool isLive;
    private readonly Channel<Action> work = Channel.CreateBounded<Action>(Backlog);
    private readonly ConcurrentQueue<Action> questions = [];
    private readonly AutoResetEvent wake = new(false);
    private readonly CancellationTokenSource stop = new();
    private CancellationTokenSource pause = new();
    private long changedAt, updatedAt, savedAt;
    private TimeSpan saveTook;

    /// <summary>Somebody is at the screen to see what a correction does, so the long search does not wait for a pause.</summary>
    private bool isAwaited;

    /// <param name="restore">The thread's first piece of work.</param>
    public ImagingThread(ImagingStage stage, JobOptions options, BoxWatch box, Action<CancellationToken> restore)
    {
        this.stage = stage;
        this.box = box;
        time = options.Time;
        isLive = options.Mode == JobMode.Live;
        changedAt = updatedAt = savedAt = time.GetTimestamp();
        Running = Task.Factory.StartNew(() => Run(restore), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public Task Running { get; }

    public async Task ChangeAsync(IReadOnlyList<(int Id, HeldShot? Shot)> changes, LineFrame? frame)
    {
        await PostAsync(() => Change(changes, frame));
        await Interlocked.Exchange(ref pause, new CancellationTokenSource()).CancelAsync();
    }

    public async Task SteerAsync(ImmutableList<Correction> corrections)
    {
        await PostAsync(() =>
        {
            stage.Steer(corrections);
            isAwaited = true;
        });
        await Interlocked.Exchange(ref pause, new CancellationTokenSource()).CancelAsync();
    }

    /// <summary>Completes once everything posted so far has been done.</summary>
    public Task CatchUpAsync(CancellationToken cancel) => AfterWorkAsync(() => { }, cancel);

    public Task SettleAsync(CancellationToken cancel) => AfterWorkAsync(() => stage.Settle(stop.Token), cancel);

    /// <summary>The line with every change posted so far, for another thread to work on. Null while there is no model.</summary>
    public async Task<RefineSnapshot?> SnapshotAsync(CancellationToken cancel)
    {
        RefineSnapshot? snapshot = null;
        await AfterWorkAsync(Take, cancel);
        return snapshot;

        void Take()
        {
            if (stage.HasNews)
                Update(lineIsQuiet: false, stop.Token);
            snapshot = stage.Snapshot();
        }
    }

    public async Task<T?> AskAsync<T>(Func<Imager, T?> question, CancellationToken cancel) where T : class
    {
        TaskCompletionSource<T?> answer = new(TaskCreationOptions.RunContinuationsAsynchronously);
        questions.Enqueue(Answer);
        Wake();
        return await Task.WhenAny(answer.Task, Running).WaitAsync(cancel) == answer.Task ? await answer.Task : null;

        void Answer()
        {
            try
            {
                answer.SetResult(cancel.IsCancellationRequested ? null : stage.Ask(question));
            }
            catch (IOException unreadable)
            {
                answer.SetException(unreadable);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        Wake();
        await Running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.Dispose();
        wake.Dispose();
    }

    private async Task AfterWorkAsync(Action action, CancellationToken cancel)
    {
        TaskCompletionSource done = new(TaskCreationOptions.RunContinuationsAsynchronously);
        await PostAsync(() =>
        {
            action();
            done.SetResult();
        });
        await await Task.WhenAny(done.Task, Running).WaitAsync(cancel);
    }

    private async Task PostAsync(Action action)
    {
        while (await work.Writer.WaitToWriteAsync() && !work.Writer.TryWrite(action))
        {
        }
        Wake();
    }

    private void Wake()
    {
        try
        {
            wake.Set();
        }
        catch (ObjectDisposedException)
        {
            // A browser may still ask about a line that has been closed.
        }
    }

    private void Run(Action<CancellationToken> restore)
    {
        try
        {
            restore(stop.Token);
            while (!stop.IsCancellationRequested)
            {
                // One of each in turn, so that neither a busy screen nor a burst of shots starves the other.
                bool asked = questions.TryDequeue(out Action? question);
                question?.Invoke();
                if (!Step() && !asked)
                    wake.WaitOne(Nap);
            }
            stage.Save();
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // An update was cut short, so the checkpoint on disk is the last good one.
        }
        finally
        {
            work.Writer.Complete();
        }
    }

    private void Change(IReadOnlyList<(int Id, HeldShot? Shot)> changes, LineFrame? frame)
    {
        long began = time.GetTimestamp();
        stage.Change(changes, frame);
        box.Workload.Add(Lane.Imaging, began);
        changedAt = time.GetTimestamp();
        isAwaited = false;

        // Live, the model waits for a pause in the shots, but not for ever.
        if (stage.IsUpdateDue && (!isLive || time.GetElapsedTime(updatedAt) > Stale))
            Update(lineIsQuiet: false, stop.Token);
    }

    /// <summary>Does the most pressing piece of work. False where there was none.</summary>
    private bool Step()
    {
        // Read before the queue is, so that a shot which is posted in between still cancels the search.
        CancellationToken nextShot = Volatile.Read(ref pause).Token;
        if (work.Reader.TryRead(out Action? action))
            action();
        else if (isLive && stage.HasNews)
            Update(lineIsQuiet: false, stop.Token);
        else if (isLive && !stage.IsSettled && (isAwaited || time.GetElapsedTime(changedAt) > box.QuietAfter))
            SettleUntil(nextShot);
        else
            return UseSpareTime();
        return true;
    }

    private bool UseSpareTime()
    {
        bool hasRestacking = isLive && stage.HasRestacking;
        if (hasRestacking)
            stage.RestackOneShot();
        else
            SaveIfDue();
        return hasRestacking;
    }

    // The long search of a pause gives way to the next shot, and goes on from the same part in the next pause.
    private void SettleUntil(CancellationToken nextShot)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop.Token, nextShot);
        try
        {
            Update(lineIsQuiet: true, either.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
        }
    }

    private void Update(bool lineIsQuiet, CancellationToken cancel)
    {
        stage.Update(lineIsQuiet, cancel);
        updatedAt = time.GetTimestamp();
        SaveIfDue();
    }

    private void SaveIfDue()
    {
        // A checkpoint takes longer with the spread and the line, so it is held to a fiftieth of the time.
        TimeSpan since = time.GetElapsedTime(savedAt);
        if (!stage.IsUnsaved || stage.HasNews || since < 50 * saveTook || (since < SaveEvery && !(isLive && stage.IsSettled)))
            return;
        long began = time.GetTimestamp();
        stage.Save();
        savedAt = time.GetTimestamp();
        saveTook = time.GetElapsedTime(began);
    }
}
