using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Semblance;

/// <summary>The running sums of the supergathers that can still take traces. Those about the spread are open: in memory.</summary>
internal sealed class Accumulators
{
    /// <summary>Kept open beyond those under a shot, for the ends of a spread that come and go.</summary>
    private const int SpareGathers = 2;

    private const long LineBytes = 64 << 20, PatchBytes = 192 << 20;

    private readonly Dictionary<int, Sums> all = [], open = [];
    private readonly Stack<VelocityScan> spare = [];
    private readonly GatherLayout layout;
    private readonly IPageStore? pages;
    private readonly KernelWidth width;
    private readonly ImmutableArray<double> slownesses;
    private readonly TraceBatch[] batches;
    private readonly TimeWindows windows;
    private readonly float[] measured;
    private long clock;
    private int mostUnderShot;

    /// <param name="memoryBytes">What the open ones may hold, though never less than those under one shot.</param>
    public Accumulators(GatherLayout layout, IPageStore? pages, KernelWidth width, long? memoryBytes = null)
    {
        this.layout = layout;
        this.pages = pages;
        this.width = width;
        Recipe recipe = layout.Recipe;
        var grid = new SquaredTimeGrid(recipe.Time);
        slownesses = [.. Enumerable.Range(0, recipe.LogSlowness.Count).Select(i => Math.Exp(recipe.LogSlowness[i]))];
        batches = Cores.Each(() => new TraceBatch(grid, PhasedPlanes.Quarters));
        windows = new TimeWindows(grid, recipe.Rows, recipe.WindowLength);
        measured = new float[slownesses.Length * recipe.Rows.Count];
        spare.Push(NewScan());

        // A rolling spread needs its own length open, and a fixed one twice that.
        double needed = layout.IsAreal ? double.PositiveInfinity : 2 + (2 * recipe.MaxOffset / layout.Width);
        long allowed = (memoryBytes ?? (layout.IsAreal ? PatchBytes : LineBytes)) / spare.Peek().Bytes;
        MostOpen = (int)Math.Max(1, Math.Min(allowed, needed));
    }

    public int MostOpen { get; private set; }

    /// <summary>Those that are shot into in turn. All under each of them stay open.</summary>
    public int Spreads { get; set; } = 1;

    public int OpenCount => open.Count;

    /// <summary>Those that have had traces since they were last measured.</summary>
    public NumberSet Unmeasured { get; } = [];

    /// <summary>Null where it has no sums.</summary>
    public int? FoldOf(int gather) => all.GetValueOrDefault(gather)?.Census.Fold;

    /// <param name="takes">Whether a supergather is to have the shot's traces.</param>
    public void Add(ConditionedShot shot, Func<int, bool> takes)
    {
        clock++;
        List<(Sums Sums, Range Traces)> runs = [];
        for (int first = 0, end = 0; first < shot.Traces.Count; first = end)
        {
            int gather = shot.Traces[first].Gather;
            while (end < shot.Traces.Count && shot.Traces[end].Gather == gather)
                end++;
            if (!takes(gather))
                continue;
            runs.Add((Open(gather), first..end));
            runs[^1].Sums.TouchedAt = clock;
            Unmeasured.Add(gather);
        }

        // With fewer, each shot would put out a supergather that the next one needs.
        mostUnderShot = Math.Max(mostUnderShot, shot.GathersTouched + SpareGathers);
        MostOpen = Math.Max(MostOpen, mostUnderShot);
        Cores.For(runs.Count, (worker, run) => Add(shot, runs[run].Traces, runs[run].Sums, batches[worker]));
    }

    public GatherSpectrum Measure(int gather)
    {
        Sums sums = Open(gather);
        sums.Scan!.Measure(windows, CoherenceMeasure.CrossPower, measured);
        Unmeasured.Remove(gather);
        OffsetCensus census = new(layout.Recipe.MaxOffset) { Classes = [.. sums.Census.Classes] };
        return new GatherSpectrum(gather, layout.CentreOf(gather), census, GatherSpectrum.Compact(measured), sums.WaterDepth)
        {
            Azimuths = sums.Azimuths is { } azimuths ? new() { Sums = [.. azimuths.Sums] } : null,
        };
    }

    /// <summary>While too many are open, the one that has waited longest of those that may leave. Never one of the last shot's.</summary>
    public int? Surplus(Func<int, bool> mayLeave)
    {
        if (open.Count <= Math.Max(MostOpen, Spreads * mostUnderShot))
            return null;
        (long TouchedAt, int Gather) oldest = (clock, int.MinValue);
        foreach ((int gather, Sums sums) in open)
        {
            if ((sums.TouchedAt, gather).CompareTo(oldest) < 0 && mayLeave(gather))
                oldest = (sums.TouchedAt, gather);
        }
        return oldest.TouchedAt < clock ? oldest.Gather : null;
    }

    /// <summary>Moves an open one's sums to the page store until a trace needs them.</summary>
    public bool TryPark(int gather)
    {
        Sums sums = open[gather];
        sums.Page = pages?.Put(sums.Scan!.Raw, sums.Scan.Raw.Length);
        if (sums.Page is not null)
            Close(gather);
        return sums.Page is not null;
    }

    public void Drop(int gather)
    {
        Close(gather);
        all.Remove(gather);
        Unmeasured.Remove(gather);
    }

    private static void Add(ConditionedShot shot, Range traces, Sums sums, TraceBatch batch)
    {
        Site source = shot.Header.Source;
        LineFrame frame = shot.Layout.Frame;
        foreach (ConditionedTrace trace in CollectionsMarshal.AsSpan(shot.Traces)[traces])
        {
            Site receiver = shot.Header.Traces[trace.Index].Receiver;
            sums.Census.Add(trace.Offset, trace.Mute, trace.Height);
            sums.Azimuths?.Add(
                frame.Local(receiver.Position!.Value).Minus(frame.Local(source.Position!.Value)), sums.Census.ClassOf(trace.Offset));
            if (trace.Offset < sums.NearestSounding && (source.WaterDepth + receiver.WaterDepth) / 2 is > 0 and var depth)
            {
                sums.NearestSounding = trace.Offset;
                sums.WaterDepth = depth;
            }
            batch.Add(trace.Samples, trace.Offset);
            if (batch.IsFull)
                sums.Scan!.Take(batch);
        }
        sums.Scan!.Take(batch);
    }

    private VelocityScan NewScan() => new(batches[0].Grid, slownesses) { Width = width };

    private Sums Open(int gather)
    {
        if (!all.TryGetValue(gather, out Sums? sums))
            all[gather] = sums = new Sums(new OffsetCensus(layout.Recipe.MaxOffset), layout.IsAreal ? new AzimuthCensus() : null);
        if (sums.Scan is not null)
            return sums;
        VelocityScan scan = spare.TryPop(out VelocityScan? used) ? used : NewScan();
        if (sums.Page is null)
            scan.Clear();
        else
            sums.Page.Read(0, scan.Raw);
        sums.Page = null;
        sums.Scan = scan;
        open[gather] = sums;
        return sums;
    }

    private void Close(int gather)
    {
        if (!open.Remove(gather, out Sums? sums))
            return;
        spare.Push(sums.Scan!);
        sums.Scan = null;
    }

    /// <summary>It has a scan while it is open, and otherwise a page.</summary>
    private sealed record Sums(OffsetCensus Census, AzimuthCensus? Azimuths)
    {
        public VelocityScan? Scan { get; set; }

        public IPage? Page { get; set; }

        public long TouchedAt { get; set; }

        /// <summary>The offset of the trace that gave the water's depth.</summary>
        public double NearestSounding { get; set; } = double.PositiveInfinity;

        public double WaterDepth { get; set; }
    }
}
