using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Semblance;

/// <summary>
/// The semblance of a patch's cells. The next swath comes back to most of them, so accumulators that the patch has left are not given
/// up as on a line, but go to the page store until a trace needs them.
/// </summary>
internal sealed class PatchCube
{
    private readonly Dictionary<int, Sums> cells = [];
    private readonly HashSet<Sums> open = [];
    private readonly NumberSet unmeasured = [];
    private readonly Stack<VelocityScan> spare = [];
    private readonly PatchGrid grid;
    private readonly Recipe recipe;
    private readonly IPageStore? pages;
    private readonly ImmutableArray<double> slownesses;
    private readonly TraceBatch[] batches;
    private readonly TimeWindows windows;
    private readonly float[] measured;
    private readonly long memoryBytes;
    private long clock;

    /// <param name="memoryBytes">What the accumulators may hold, though never less than those under one shot.</param>
    public PatchCube(PatchLayout layout, PagedTable<GatherSpectrum> spectra, IPageStore? pages, long memoryBytes = 192 << 20)
    {
        (grid, recipe, Spectra, this.pages, this.memoryBytes) = (layout.Grid, layout.Recipe, spectra, pages, memoryBytes);
        SquaredTimeGrid times = new(recipe.Time);
        batches = Cores.Each(() => new TraceBatch(times));
        slownesses = [.. Enumerable.Range(0, recipe.LogSlowness.Count).Select(i => Math.Exp(recipe.LogSlowness[i]))];
        windows = new TimeWindows(times, recipe.Rows, recipe.WindowLength);
        measured = new float[slownesses.Length * recipe.Rows.Count];
    }

    public PagedTable<GatherSpectrum> Spectra { get; }

    /// <summary>Cells that take no traces, and keep their old spectra, until they have been cleared and given all their shots.</summary>
    public NumberSet Stale { get; } = [];

    /// <summary>Cells whose spectra are new. The model takes them out.</summary>
    public NumberSet Changed { get; } = [];

    public void Add(ConditionedShot shot)
    {
        clock++;
        Point source = grid.Local(shot.Header.Source.Position!.Value);
        var runs = shot.Traces.Where(trace => trace.Mute is not null).GroupBy(trace => grid.CellOf(Cell.Of(trace.Bin)).Key)
            .Select(run => (Sums: Open(run.Key), Traces: run)).ToArray();
        Cores.For(runs.Length, (worker, i) =>
        {
            if (runs[i].Sums is not { } sums)
                return;
            TraceBatch batch = batches[worker];
            foreach (ConditionedTrace trace in runs[i].Traces)
            {
                Site receiver = shot.Header.Traces[trace.Index].Receiver;
                sums.Census.Add(trace.Offset, trace.Mute!.Value, trace.Height);
                sums.Azimuths.Add(grid.Local(receiver.Position!.Value).Minus(source), sums.Census.ClassOf(trace.Offset));
                sums.WaterDepth = (shot.Header.Source.WaterDepth + receiver.WaterDepth) / 2 ?? sums.WaterDepth;
                batch.Add(trace.Samples.Span, trace.Offset);
                if (batch.IsFull)
                    sums.Scan!.Take(batch);
            }
            sums.Scan!.Take(batch);
        });
        Shed();
    }

    /// <summary>Empties stale cells for their shots to be added again.</summary>
    public void Clear(IEnumerable<int> keys)
    {
        foreach (int key in keys)
        {
            if (cells.GetValueOrDefault(key) is { Scan: { } scan } old && open.Remove(old))
                spare.Push(scan);
            cells[key] = new Sums(new OffsetCensus(recipe.MaxOffset));
            Stale.Remove(key);
            unmeasured.Add(key);
        }
    }

    /// <param name="isWhole">False for a cell that is being made again.</param>
    public void Measure(Func<int, bool> isWhole)
    {
        foreach (int key in unmeasured.Where(key => isWhole(key) && !Stale.Contains(key)).ToArray())
        {
            clock++;
            if (cells[key].Census.Fold == 0)
            {
                cells.Remove(key);
                Changed.UnionWith(Spectra.Remove(key) ? [key] : []);
            }
            else if (Open(key) is { } sums)
            {
                sums.Scan!.Measure(windows, CoherenceMeasure.CrossPower, measured);
                OffsetCensus census = new(recipe.MaxOffset) { Classes = [.. sums.Census.Classes] };
                Spectra[key] = new GatherSpectrum(key, 0, census, GatherSpectrum.Compact(measured), sums.WaterDepth)
                {
                    Azimuths = new() { Sums = [.. sums.Azimuths.Sums] },
                };
                Changed.Add(key);
                Shed();
            }
            unmeasured.Remove(key);
        }
    }

    /// <summary>Null for a stale cell. One whose spectrum came from a checkpoint has no accumulators, and becomes stale here.</summary>
    private Sums? Open(int key)
    {
        if (!cells.ContainsKey(key) && Spectra.ContainsKey(key))
            Stale.Add(key);
        if (Stale.Contains(key))
            return null;
        Sums sums = cells.GetValueOrDefault(key) ?? (cells[key] = new Sums(new OffsetCensus(recipe.MaxOffset)));
        if (open.Add(sums))
        {
            sums.Scan = spare.TryPop(out VelocityScan? scan) ? scan : new VelocityScan(batches[0].Grid, slownesses);
            sums.Scan.Clear();
            sums.Page?.Read(0, sums.Scan.Raw);
            sums.Page = null;
        }
        unmeasured.Add(key);
        sums.TouchedAt = clock;
        return sums;
    }

    private void Shed()
    {
        while (open.Count > 0 && open.Count * open.First().Scan!.Bytes > memoryBytes)
        {
            Sums oldest = open.MinBy(sums => sums.TouchedAt)!;
            if (oldest.TouchedAt == clock || (oldest.Page = pages?.Put(oldest.Scan!.Raw, oldest.Scan.Raw.Length)) is null)
                return;
            spare.Push(oldest.Scan!);
            oldest.Scan = null;
            open.Remove(oldest);
        }
    }

    private sealed class Sums(OffsetCensus census)
    {
        public OffsetCensus Census => census;

        public AzimuthCensus Azimuths { get; } = new();

        public VelocityScan? Scan { get; set; }

        public IPage? Page { get; set; }

        public long TouchedAt { get; set; }

        public double WaterDepth { get; set; }
    }
}
