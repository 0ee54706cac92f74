using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// The stack of every CMP bin, with the model's stacking velocities. New shots are stacked in with the model as it stands. Bins are
/// stacked again from the archive where their shots have changed, and when there is time where the model has moved.
/// </summary>
internal sealed class BruteStack(GatherLayout layout, IPageStore? pages)
{
    /// <summary>Behind a moving spread, restacking waits for so many supergathers, so that each shot is seldom read back.</summary>
    private const int FewestTogether = 12;

    /// <summary>In one pass over a line. A patch's pass reads hundreds of shots, so it takes all that wait.</summary>
    private const int MostTogether = 64;

    /// <summary>A shot's midpoints span one longest offset. A line's bins are the largest of its records, so few more are kept.</summary>
    private const double ResidentOffsets = 1.25;

    private readonly PagedTable<StackedBin> bins = NewBins(layout, pages);

    /// <summary>The stacking slownesses that each supergather's bins were first stacked with.</summary>
    private readonly PagedTable<float[]> stackedWith = layout.NewTable<float[]>(pages, GatherLayout.UnderUpdate, layout.Width);

    /// <summary>Supergathers that the model has left behind, while they are still filling and once they are not.</summary>
    private readonly NumberSet drifted = [], due = [];

    /// <summary>The bins whose samples no snapshot holds, which may therefore be changed in place.</summary>
    private readonly NumberSet unshared = [];

    /// <summary>The bins of the pass. The old ones stand until these are whole.</summary>
    private PagedTable<StackedBin> coming = NewBins(layout, pages);

    /// <summary>The pass is of supergathers that were stale, and not only left behind by the model.</summary>
    private bool isMending;

    private Guidance mutes = Guidance.None;

    public Backlog Backlog { get; } = new();

    public bool HasRestacking => !Backlog.IsEmpty || due.Count > 0;

    /// <summary>Some bins hold shots that have changed, or lack some.</summary>
    public bool IsStale => Backlog.Stale.Count > 0 || (isMending && Backlog.IsUnderWay);

    [field: Transient]
    private ShotStacker Stacker => field ??= new(layout);

    public StackTrace? TraceOf(int bin) => bins.GetValueOrDefault(bin)?.Trace;

    /// <summary>The traces behind one sample of a bin.</summary>
    public int FoldOf(int bin, int sample) => bins.GetValueOrDefault(bin)?.Live[sample] ?? 0;

    /// <summary>A patch's tables already hold far more than one spread.</summary>
    public void KeepRoomFor(int spreads) => bins.Places = layout.IsAreal ? 1 : spreads;

    /// <summary>The bins as they are now, for any thread to read.</summary>
    public PagedTable<StackedBin> Snapshot()
    {
        unshared.Clear();
        return bins.Fork();
    }

    /// <summary>Empties it, so that nothing of it reaches the next model.</summary>
    public void Clear(IEnumerable<int> gathers)
    {
        foreach (int gather in gathers)
            Backlog.MarkStale(gather);
        foreach (int bin in bins.Keys.ToArray())
            bins.Remove(bin);
    }

    /// <summary>Takes the geophysicist's mutes. If they are new, the supergathers are stacked again.</summary>
    public void Steer(Guidance given, IEnumerable<int> gathers)
    {
        foreach (int gather in given.HasMutesOf(mutes) ? [] : gathers)
            Backlog.MarkStale(gather);
        mutes = given;
    }

    /// <summary>Decides what to stack again now that the model has changed. Supergathers that are still filling wait.</summary>
    public void Review(LiveModel model, Func<int, bool> isFilling)
    {
        drifted.UnionWith(model.Analysed.Where(gather => HasDrifted(gather, model)));
        model.Analysed.Clear();
        int[] ready = [.. drifted.Where(gather => !isFilling(gather))];
        if (ready.Length < Math.Min(FewestTogether, drifted.Count))
            return;
        due.UnionWith(ready);
        drifted.ExceptWith(ready);
    }

    /// <summary>Stacks a shot into the bins that are not stale.</summary>
    public void Add(ConditionedShot shot, LiveModel model)
    {
        foreach ((ConditionedTrace trace, float[] samples) in Stacker.Corrected(shot, gather => Adopt(gather, model), mutes))
        {
            if (Backlog.Building.Contains(trace.Gather))
                coming[trace.Bin] = Stacker.Blend(coming.GetValueOrDefault(trace.Bin), trace, samples);
            else
                bins[trace.Bin] = Stacker.Blend(Unshare(trace.Bin), trace, samples);
        }
    }

    /// <summary>Takes the stale supergathers, or else the due ones. Every shot must have been added, or have its bins stale.</summary>
    /// <inheritdoc cref="Backlog.Begin"/>
    public void BeginPass(Func<NumberSet, IEnumerable<int>> shotsOver)
    {
        isMending = Backlog.Stale.Count > 0;
        int[] gathers = (isMending ? Backlog.Stale : due).Lowest(layout.IsAreal ? int.MaxValue : MostTogether);
        Backlog.Begin(gathers, shotsOver);
        coming = NewBins(layout, pages);
        due.ExceptWith(gathers);
        drifted.ExceptWith(gathers);
        foreach (int gather in gathers)
            stackedWith.Remove(gather);
    }

    public void FinishPass()
    {
        foreach (int bin in Backlog.Building.SelectMany(layout.BinsOf))
        {
            if (coming.TryGetValue(bin, out StackedBin? sum))
                bins[bin] = sum;
            else
                bins.Remove(bin);
        }
        Backlog.Building.Clear();
        coming = NewBins(layout, pages);
    }

    /// <summary>Holds each trace of a shot against the rest of its bin. The stack must be up to date there.</summary>
    public void Compare(ConditionedShot shot, ResidualStatics residuals)
    {
        const int FewestOthers = 2;
        float[] others = new float[layout.Recipe.Time.Count];
        StaticsTable statics = shot.Layout.Statics;
        StationKey source = statics.KeyOf(shot.Header.Source, isSource: true);
        foreach ((ConditionedTrace trace, float[] samples) in Stacker.Corrected(shot, stackedWith.GetValueOrDefault, mutes))
        {
            if (bins.GetValueOrDefault(trace.Bin) is not { Trace.Samples: var mean, Live: var live } bin)
                continue;
            for (int n = 0; n < others.Length; n++)
                others[n] = live[n] > FewestOthers && samples[n] != 0 ? ((mean[n] * live[n]) - samples[n]) / (live[n] - 1) : 0;
            StationKey receiver = statics.KeyOf(shot.Header.Traces[trace.Index].Receiver, isSource: false);
            residuals.Add(source, receiver, bin.Trace.Along, samples, others);
        }
    }

    private static PagedTable<StackedBin> NewBins(GatherLayout layout, IPageStore? pages) =>
        layout.NewTable<StackedBin>(pages, layout.IsAreal ? GatherLayout.UnderSpread : ResidentOffsets, layout.Frame.BinWidth);

    /// <summary>The slownesses to stack a supergather's traces with, or null to pass them over until it is stacked again.</summary>
    private float[]? Adopt(int gather, LiveModel model)
    {
        if (Backlog.Stale.Contains(gather))
            return null;
        float[]? curve = model.Analyses.GetValueOrDefault(gather)?.LogSlowness;
        if (curve is null)
            drifted.Add(gather);
        else if (!stackedWith.ContainsKey(gather))
            stackedWith[gather] = curve;
        return curve;
    }

    // Snapshots hold a bin's samples, but never read its counts.
    private StackedBin? Unshare(int bin)
    {
        StackedBin? sum = bins.GetValueOrDefault(bin);
        bool isShared = sum is not null && !unshared.Contains(bin);
        unshared.Add(bin);
        return isShared ? sum! with { Trace = sum.Trace.Changed(samples => [.. samples]) } : sum;
    }

    private bool HasDrifted(int gather, LiveModel model) =>
        model.Analyses.TryGetValue(gather, out GatherAnalysis? now) && stackedWith.TryGetValue(gather, out float[]? old)
        && now.Shows(row => now.LogSlowness[row] - old[row], layout.Recipe);
}
