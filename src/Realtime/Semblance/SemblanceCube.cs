using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Shots;

namespace Field.Realtime.Semblance;

/// <summary>
/// S(midpoint, time, slowness), kept by adding each shot to the accumulators of the supergathers that it touches.
/// Accumulators that the spread has left behind are given up and only their spectra stay. A supergather that changes
/// after that, or that loses a shot, is stale until <see cref="Rebuild"/> makes it again from the shots that touch it.
/// </summary>
internal sealed class SemblanceCube
{
    /// <summary>Kept open beyond those under a shot, for the ends of a spread that come and go.</summary>
    private const int SpareGathers = 2;

    private readonly Dictionary<int, OpenGather> open = [];
    private readonly PagedTable<GatherSpectrum> spectra;
    private readonly NumberSet stale = [];
    private readonly NumberSet changed = [];
    private readonly Stack<VelocityScan> spare = [];
    private readonly ImmutableArray<double> slownesses;
    private readonly TraceBatch[] batches;
    private readonly TimeWindows windows;
    private readonly Conditioner conditioner;
    private readonly KernelWidth width;
    private readonly float[] measured;
    private int mostOpen;
    private long clock;

    /// <param name="spectra">Those that it starts with, and where it keeps the rest.</param>
    /// <param name="memoryBytes">What the accumulators may hold, though never less than those under one shot.</param>
    public SemblanceCube(GatherLayout layout, KernelWidth width, PagedTable<GatherSpectrum> spectra, long memoryBytes = 64 << 20)
    {
        (Layout, this.width, this.spectra) = (layout, width, spectra);
        Recipe recipe = layout.Recipe;
        var grid = new SquaredTimeGrid(recipe.Time);
        slownesses = [.. Enumerable.Range(0, recipe.LogSlowness.Count).Select(i => Math.Exp(recipe.LogSlowness[i]))];
        batches = Cores.Each(() => new TraceBatch(grid));
        windows = new TimeWindows(grid, recipe.Rows, recipe.WindowLength);
        conditioner = new Conditioner(recipe, width);
        measured = new float[slownesses.Length * recipe.Rows.Count];
        spare.Push(new VelocityScan(grid, slownesses) { Width = width });

        // A rolling spread needs its own length open, and a fixed one twice that.
        mostOpen = (int)Math.Max(1, Math.Min(memoryBytes / spare.Peek().Bytes, 2 + (2 * recipe.MaxOffset / layout.Width)));
    }

    /// <summary>Its frame may grow, within one generation.</summary>
    public GatherLayout Layout { get; set; }

    public PagedTable<GatherSpectrum> Spectra => spectra;

    public int OpenGathers => open.Count;

    public ConditionedShot Condition(CheckedShot shot, Func<int, bool>? wanted = null) => new(shot, Layout, conditioner, wanted);

    public void Add(ConditionedShot shot)
    {
        clock++;
        Add(shot, gather =>
        {
            if (!open.ContainsKey(gather) && spectra.ContainsKey(gather))
                stale.Add(gather);
            return !stale.Contains(gather);
        });
        Shed();
    }

    public void MarkStale(int first, int last)
    {
        for (int gather = first; gather <= last; gather++)
        {
            stale.Add(gather);
            if (open.Remove(gather, out OpenGather? old))
                spare.Push(old.Scan);
        }
    }

    public IEnumerable<int> Stale => stale;

    public bool IsStale(int gather) => stale.Contains(gather);

    /// <summary>Makes the stale supergathers again, as many at a time as memory allows. A cancelled rebuild loses nothing.</summary>
    /// <param name="shotsOver">The shots that may touch a range of supergathers.</param>
    public void Rebuild(Func<int, int, IEnumerable<CheckedShot>> shotsOver, CancellationToken cancel)
    {
        while (stale.Count > 0)
        {
            int[] part = stale.Lowest(mostOpen);
            MarkStale(part[0], part[^1]);
            clock++;
            Shed(room: part[^1] - part[0] + 1);
            foreach (CheckedShot shot in shotsOver(part[0], part[^1]))
            {
                cancel.ThrowIfCancellationRequested();
                using ConditionedShot conditioned = Condition(shot, IsInPart);
                Add(conditioned, IsInPart);
            }
            for (int gather = part[0]; gather <= part[^1]; gather++)
            {
                stale.Remove(gather);
                if (!open.ContainsKey(gather) && spectra.Remove(gather))
                    changed.Add(gather);
            }

            bool IsInPart(int gather) => gather >= part[0] && gather <= part[^1];
        }
    }

    /// <summary>Brings <see cref="Spectra"/> up to date with the accumulators.</summary>
    public void Measure()
    {
        foreach ((int number, OpenGather gather) in open)
            Measure(number, gather);
    }

    /// <summary>The supergathers whose spectra changed since this was last called.</summary>
    public int[] TakeChanged()
    {
        int[] numbers = [.. changed];
        changed.Clear();
        return numbers;
    }

    private void Add(ConditionedShot shot, Func<int, bool> wanted)
    {
        (Acquisition.ShotHeader header, List<ConditionedTrace> traces) = (shot.Header, shot.Traces);

        // With fewer, each shot would put out a supergather that the next one needs, and the line would be read back for every shot.
        mostOpen = Math.Max(mostOpen, traces.DistinctBy(trace => Layout.GatherOfBin(trace.Bin)).Count() + SpareGathers);
        List<(OpenGather Gather, int First, int End)> runs = [];
        for (int first = 0, end; first < traces.Count; first = end)
        {
            (int number, bool isLive) = (Layout.GatherOfBin(traces[first].Bin), false);
            for (end = first; end < traces.Count && Layout.GatherOfBin(traces[end].Bin) == number; end++)
                isLive |= traces[end].Mute is not null;
            if (wanted(number) && isLive)
                runs.Add((Open(number), first, end));
        }
        Cores.For(runs.Count, (worker, run) =>
        {
            ((OpenGather gather, int first, int end), TraceBatch batch) = (runs[run], batches[worker]);
            for (int next = first; next < end; next++)
            {
                if (traces[next] is not (_, int trace, double offset, double mute, var samples))
                    continue;
                Acquisition.Site receiver = header.Traces[trace].Receiver;
                gather.Census.Add(offset, mute, traces[next].Height);
                if (offset < gather.NearestSounding && (header.Source.WaterDepth + receiver.WaterDepth) / 2 is > 0 and var depth)
                    (gather.NearestSounding, gather.WaterDepth) = (offset, depth);
                batch.Add(samples.Span, offset);
                if (batch.IsFull)
                    gather.Scan.Take(batch);
            }
            gather.Scan.Take(batch);
        });
    }

    private OpenGather Open(int number)
    {
        if (!open.TryGetValue(number, out OpenGather? gather))
        {
            if (spare.TryPop(out VelocityScan? scan))
                scan.Clear();
            open[number] = gather = new OpenGather(
                scan ?? new VelocityScan(batches[0].Grid, slownesses) { Width = width }, new OffsetCensus(Layout.Recipe.MaxOffset));
        }
        (gather.TouchedAt, gather.IsMeasured) = (clock, false);
        return gather;
    }

    private void Measure(int number, OpenGather gather)
    {
        if (gather.IsMeasured || stale.Contains(number))
            return;
        gather.Scan.Measure(windows, CoherenceMeasure.CrossPower, measured);
        var census = new OffsetCensus(Layout.Recipe.MaxOffset);
        census.Add(gather.Census, 1);
        spectra[number] = new GatherSpectrum(number, Layout.CentreOf(number), census, GatherSpectrum.Compact(measured), gather.WaterDepth);
        gather.IsMeasured = true;
        changed.Add(number);
    }

    private void Shed(int room = 0)
    {
        while (open.Count + room > mostOpen && open.Count > 0)
        {
            (int number, OpenGather gather) = open.MinBy(pair => (pair.Value.TouchedAt, pair.Key));
            if (gather.TouchedAt == clock)
                return;
            Measure(number, gather);
            open.Remove(number);
            spare.Push(gather.Scan);
        }
    }

    private sealed record OpenGather(VelocityScan Scan, OffsetCensus Census)
    {
        public long TouchedAt { get; set; }

        public bool IsMeasured { get; set; }

        public double NearestSounding { get; set; } = double.PositiveInfinity;

        public double WaterDepth { get; set; }
    }
}
