using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// The stack of every CMP bin, with the model's stacking velocities. New shots are stacked in as they come, with the model as it stands.
/// Bins are stacked again from the archive: at once where their shots have changed, and when there is time where the model has moved.
/// </summary>
internal sealed class BruteStack(PagedRecords records, ShotIndex shots)
{
    /// <summary>
    /// Behind a moving spread, restacking waits for so many supergathers, so that each shot is read back only a few times.
    /// </summary>
    private const int FewestTogether = 12;

    private const int MostTogether = 64;

    private readonly Recipe recipe = records.Layout.Recipe;
    private readonly Conditioner conditioner = new(records.Layout.Recipe, KernelWidths.Widest);
    private readonly ShotStacker stacker = new(records.Layout.Recipe, records.Layout.Recipe.Ground.IsLand);
    private readonly PagedTable<StackedBin> bins = BinTable(records, records.Layout.Recipe.Ground.IsLand);

    /// <summary>The stacking slownesses that each supergather's bins were stacked with.</summary>
    private readonly PagedTable<float[]> stackedWith = records.Curves();

    private readonly NumberSet stale = [], drifted = [];

    /// <summary>Those that have drifted and are no longer filling.</summary>
    private readonly NumberSet due = [];

    private Pass? pass;

    public StackSection Section => new(recipe.Time, bins.Freeze(bin => bin.Trace, records.AlongOfBin));

    /// <summary>Supergathers whose bins hold shots that have changed, or lack some.</summary>
    public IEnumerable<int> Stale => stale;

    public bool HasRestacking => due.Count > 0;

    public StackTrace? TraceOf(int bin) => bins.GetValueOrDefault(bin)?.Trace;

    public void MarkStale(IEnumerable<int> gathers)
    {
        stale.UnionWith(gathers);
        pass = null;
    }

    public void Clear(IEnumerable<int> gathers)
    {
        MarkStale(gathers);
        foreach (int bin in bins.Keys.ToArray())
            bins.Remove(bin);
    }

    /// <summary>Decides what to stack again. Supergathers that are still filling wait.</summary>
    /// <param name="changed">The supergathers whose analyses are new since the last review.</param>
    public void Review(IEnumerable<int> changed, IReadOnlyDictionary<int, GatherAnalysis> analyses, Func<int, bool> isFilling)
    {
        drifted.UnionWith(changed.Where(number => HasDrifted(number, analyses)));
        int[] ready = [.. drifted.Where(number => !isFilling(number))];
        if (ready.Length < Math.Min(FewestTogether, drifted.Count))
            return;
        due.UnionWith(ready);
        drifted.ExceptWith(ready);
    }

    /// <summary>Stacks a new shot into the bins that are not stale.</summary>
    public void Add(ConditionedShot shot, GatherLayout layout, IReadOnlyDictionary<int, GatherAnalysis> analyses)
    {
        foreach ((int bin, StackedBin sum) in stacker.Stack(shot, layout, CurveOf, Before))
            bins[bin] = sum;

        float[]? CurveOf(int number)
        {
            pass = pass?.Curves.ContainsKey(number) is true ? null : pass;
            if (stale.Contains(number) || !analyses.TryGetValue(number, out GatherAnalysis? gather))
                return null;
            if (!stackedWith.ContainsKey(number))
                stackedWith[number] = gather.LogSlowness;
            return gather.LogSlowness;
        }

        // Snapshots hold the old trace, but never its counts.
        StackedBin? Before(int bin) => bins.GetValueOrDefault(bin) is { } old
            ? old with { Trace = old.Trace with { Samples = [.. old.Trace.Samples], Bare = old.Trace.Bare?.ToArray() } }
            : null;
    }

    /// <summary>Holds each trace of a stretch against the rest of its bin. The stack must be up to date there.</summary>
    public void Compare(int first, int last, GatherLayout layout, ResidualStatics residuals, CancellationToken cancel)
    {
        const int FewestOthers = 2;
        float[] others = new float[recipe.Time.Count];
        bool IsWanted(int gather) => gather >= first && gather <= last;
        foreach (CheckedShot shot in shots.Over(first, last, layout))
        {
            cancel.ThrowIfCancellationRequested();
            using ConditionedShot ready = new(shot, layout, conditioner, IsWanted);
            StationKey source = layout.Statics.KeyOf(ready.Header.Source, isSource: true);
            foreach ((ConditionedTrace trace, float[] samples) in stacker.Corrected(ready, layout, stackedWith.GetValueOrDefault))
            {
                if (bins.GetValueOrDefault(trace.Bin) is not ({ Samples: var mean, Along: var along }, var live, _))
                    continue;
                for (int n = 0; n < others.Length; n++)
                    others[n] = live[n] > FewestOthers && samples[n] != 0 ? ((mean[n] * live[n]) - samples[n]) / (live[n] - 1) : 0;
                residuals.Add(source, layout.Statics.KeyOf(ready.Header.Traces[trace.Index].Receiver, isSource: false), along,
                    samples, others);
            }
        }
    }

    /// <summary>
    /// Stacks all stale bins again. Every shot must have been added or have its bins stale. If cancelled, it loses nothing.
    /// </summary>
    /// <param name="withDrifted">Also those that the model has left behind.</param>
    public void Restack(GatherLayout layout, IReadOnlyDictionary<int, GatherAnalysis> analyses, bool withDrifted, CancellationToken cancel)
    {
        while (stale.Count > 0 || (withDrifted && HasRestacking))
        {
            cancel.ThrowIfCancellationRequested();
            Step(layout, analyses);
        }
    }

    /// <summary>One shot's worth of restacking. The old bins stand until the new ones are whole.</summary>
    public void Step(GatherLayout layout, IReadOnlyDictionary<int, GatherAnalysis> analyses)
    {
        if (pass is null)
        {
            int[] part = (stale.Count > 0 ? stale : due).Lowest(MostTogether);
            pass = new Pass(
                part.ToDictionary(number => number, number => analyses.GetValueOrDefault(number)?.LogSlowness),
                new Queue<int>(shots.IdsOver(part[0], part[^1], layout)),
                []);
        }
        if (!pass.Shots.TryDequeue(out int id))
        {
            Finish(pass, analyses);
            pass = null;
            return;
        }
        foreach (CheckedShot shot in shots.Read([id]))
        {
            using ConditionedShot ready = new(shot, layout, conditioner, pass.Curves.ContainsKey);
            foreach ((int bin, StackedBin sum) in stacker.Stack(ready, layout, pass.Curves.GetValueOrDefault, pass.Bins.GetValueOrDefault))
                pass.Bins[bin] = sum;
        }
    }

    public void Save(BinaryWriter writer)
    {
        bins.Save(writer);
        stackedWith.Save(writer);
        drifted.Save(writer);
        due.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        bins.Load(reader);
        stackedWith.Load(reader);
        drifted.Load(reader);
        due.Load(reader);
    }

    // The layout of a record is the checkpoint's too.
    public static PagedTable<StackedBin> BinTable(PagedRecords records, bool hasBare)
    {
        int samples = records.Layout.Recipe.Time.Count;
        return records.Table<StackedBin>(
            PagedRecords.UnderSpread / records.Layout.Frame.BinWidth,
            sizeof(int) + ((hasBare ? 2 : 1) * samples * (sizeof(float) + sizeof(ushort))),
            (bin, to) =>
            {
                to.One(bin.Trace.Fold);
                to.Many<float>(bin.Trace.Samples);
                to.Many<float>(bin.Trace.Bare);
                to.Many<ushort>(bin.Live);
                to.Many<ushort>(bin.BareLive);
            },
            (bin, from) => new StackedBin(
                new StackTrace(bin, records.AlongOfBin(bin), from.One<int>(), from.Many<float>(samples))
                {
                    Bare = hasBare ? from.Many<float>(samples) : null,
                },
                from.Many<ushort>(samples), hasBare ? from.Many<ushort>(samples) : null));
    }

    private void Finish(Pass done, IReadOnlyDictionary<int, GatherAnalysis> analyses)
    {
        foreach ((int number, float[]? curve) in done.Curves)
        {
            stackedWith.Remove(number);
            foreach (int bin in Enumerable.Range(number * recipe.BinsPerGather, recipe.BinsPerGather))
            {
                if (done.Bins.TryGetValue(bin, out StackedBin? sum))
                    (bins[bin], stackedWith[number]) = (sum, curve!);
                else
                    bins.Remove(bin);
            }
            stale.Remove(number);
            due.Remove(number);
            drifted.Remove(number);
            if (HasDrifted(number, analyses))
                due.Add(number);
        }
    }

    private bool HasDrifted(int number, IReadOnlyDictionary<int, GatherAnalysis> analyses) =>
        analyses.TryGetValue(number, out GatherAnalysis? gather) && stackedWith.TryGetValue(number, out float[]? old)
        && gather.Shows(row => gather.LogSlowness[row] - old[row], recipe);

    /// <summary>Some supergathers being stacked again: the slownesses for each, the shots still to read, and the bins so far.</summary>
    private sealed record Pass(Dictionary<int, float[]?> Curves, Queue<int> Shots, Dictionary<int, StackedBin> Bins);
}
