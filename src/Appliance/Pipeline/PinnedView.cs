using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;

namespace Field.Appliance.Pipeline;

/// <summary>A job as one export sees it: the shots as they were when it began, and a failure in place of an answer that is short.</summary>
internal sealed class PinnedView(LineKeeper line, LineView live, ImmutableSortedDictionary<int, HeldShot> shots) : ILineView
{
    public LineSnapshot Snapshot => live.Snapshot;

    public TimeSpan? SinceLastShot => live.SinceLastShot;

    public IRefinery Refinery => live.Refinery;

    public Task<LineSnapshot> NextSnapshotAsync(long revision, CancellationToken cancel) => live.NextSnapshotAsync(revision, cancel);

    public CheckedShot? Read(int id) => FromJournal(id, shot => shot.Read(line.Folder.Journal));

    /// <summary>Null only for a shot whose loss the export's own alerts tell of.</summary>
    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id) => FromJournal(id, shot => shot.ReadHeaders(line.Folder.Journal))
        ?? (shots.GetValueOrDefault(id) is { HasLostSamples: false } unread
            ? throw new IOException($"record {unread.Summary.Ffid} could not be read from the job; export again")
            : null);

    public Task<SemblancePanel?> PanelAsync(double along, CancellationToken cancel) => AnswerAsync(live.PanelAsync(along, cancel));

    public Task<MidpointGather?> GatherAsync(double along, CancellationToken cancel) => AnswerAsync(live.GatherAsync(along, cancel));

    public Task<SemblanceSlice?> SliceAsync(double time, CancellationToken cancel) => AnswerAsync(live.SliceAsync(time, cancel));

    public Task ActAsync(OperatorAction action, CancellationToken cancel) => live.ActAsync(action, cancel);

    private IOException Closed() => new($"{line.Folder.Path}: this line has been closed");

    private async Task<T?> AnswerAsync<T>(Task<T?> asking) where T : class =>
        await asking ?? (line.Imaging is { Running.IsCompleted: true } ? throw Closed() : null);

    private T? FromJournal<T>(int id, Func<HeldShot, T?> read)
    {
        try
        {
            return live.ReadBack(shots.GetValueOrDefault(id), read);
        }
        catch (ObjectDisposedException)
        {
            throw Closed();
        }
    }
}
