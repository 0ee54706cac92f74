using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Appliance.Pipeline;

// What readers see. None of it takes the gate.
internal sealed partial class LineJob
{
    private volatile Published? published;

    public LineSnapshot Snapshot => published!.Snapshot;

    public TimeSpan? SinceLastShot => box.SinceLastShot;

    public async Task<LineSnapshot> NextSnapshotAsync(long revision, CancellationToken cancel)
    {
        Published now = published!;
        if (now.Snapshot.Revision == revision)
            await now.Replaced.Task.WaitAsync(cancel);
        return Snapshot;
    }

    public CheckedShot? Read(int id) => FromJournal(id, shot => shot.Read(Journal));

    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id) => FromJournal(id, shot => shot.ReadHeaders(Journal));

    public Task<SemblancePanel?> PanelAsync(double along, CancellationToken cancel) => AskAsync(imager => imager.Panel(along), cancel);

    public Task<MidpointGather?> GatherAsync(double along, CancellationToken cancel) => AskAsync(imager => imager.Gather(along), cancel);

    public Task<SemblanceSlice?> SliceAsync(double time, CancellationToken cancel) => AskAsync(imager => imager.Slice(time), cancel);

    /// <summary>Completes once the imaging thread has finished whatever it has in hand.</summary>
    public Task PingImagingAsync(CancellationToken cancel) => AskAsync<object>(_ => null, cancel);

    private Task<T?> AskAsync<T>(Func<Imager, T?> question, CancellationToken cancel) where T : class =>
        imaging?.AskAsync(question, cancel) ?? Task.FromResult<T?>(null);

    private T? FromJournal<T>(int id, Func<HeldShot, T?> read)
    {
        if (!published!.Shots.TryGetValue(id, out HeldShot? shot))
            return default;
        try
        {
            T? result = read(shot);
            if (result is null && !shot.HasLostSamples)
                mailbox.Enqueue(new LineEvent.SamplesLost(id));
            return result;
        }
        catch (ObjectDisposedException)
        {
            // The crew has gone on to the next line.
            return default;
        }
    }

    private void Publish(LineSnapshot snapshot)
    {
        Published? before = published;
        published = new Published(snapshot, engine.Shots);
        before?.Replaced.SetResult();
    }

    private sealed record Published(LineSnapshot Snapshot, ImmutableSortedDictionary<int, HeldShot> Shots)
    {
        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
