using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Semblance;

/// <summary>
/// S(midpoint, time, slowness), kept by adding each shot to the accumulators of the supergathers that it touches. A supergather that
/// loses a shot, or gets one when only its spectrum is left, is stale until a pass over the archive has made it again.
/// </summary>
internal sealed class SemblanceCube(GatherLayout layout, IPageStore? pages)
{
    public PagedTable<GatherSpectrum> Spectra { get; init; } =
        layout.NewTable<GatherSpectrum>(pages, GatherLayout.UnderSpread, layout.Width);

    public Backlog Backlog { get; } = new();

    /// <summary>The supergathers whose spectra are new or gone. The model takes them out.</summary>
    public NumberSet Changed { get; } = [];

    /// <summary>A checkpoint has none, as the archive can give them again.</summary>
    [field: Transient]
    public Accumulators Sums { get => field ??= new(layout, pages, KernelWidths.Widest); init; }

    /// <summary>Of the spectra that were asked about. Until a pause each update asks about all, and most are on disk.</summary>
    [field: Transient]
    private Dictionary<int, int> Folds => field ??= [];

    /// <summary>The traces that a supergather has.</summary>
    public int FoldOf(int gather)
    {
        if (Sums.FoldOf(gather) is { } open)
            return open;
        if (!Folds.TryGetValue(gather, out int fold))
            Folds[gather] = fold = Spectra.GetValueOrDefault(gather)?.Census.Fold ?? 0;
        return fold;
    }

    /// <summary>Otherwise each fleet's shot would put out the sums that the next fleet's needs.</summary>
    public void KeepRoomFor(int spreads)
    {
        Sums.Spreads = spreads;
        Spectra.Places = layout.IsAreal ? 1 : spreads;
    }

    public void Add(ConditionedShot shot)
    {
        Sums.Add(shot, Takes);
        Shed();
    }

    public void MarkStale(int gather)
    {
        Backlog.MarkStale(gather);
        Sums.Drop(gather);
    }

    /// <summary>A patch's pass reads hundreds of shots, so it takes all that are stale. A line's takes as many as memory allows.</summary>
    /// <inheritdoc cref="Backlog.Begin"/>
    public void BeginPass(Func<NumberSet, IEnumerable<int>> shotsOver) =>
        Backlog.Begin(Backlog.Stale.Lowest(layout.IsAreal ? int.MaxValue : Sums.MostOpen), shotsOver);

    public void FinishPass()
    {
        foreach (int gather in Backlog.Building.Where(gather => Sums.FoldOf(gather) is null))
        {
            Folds.Remove(gather);
            if (Spectra.Remove(gather))
                Changed.Add(gather);
        }
        Backlog.Building.Clear();
    }

    /// <summary>Brings <see cref="Spectra"/> up to date with the accumulators, but for those that a pass is still filling.</summary>
    public void Measure()
    {
        foreach (int gather in Sums.Unmeasured.Where(IsWhole).ToArray())
        {
            Keep(Sums.Measure(gather));
            Shed();
        }
    }

    private bool Takes(int gather)
    {
        bool hasOnlySpectrum = Sums.FoldOf(gather) is null && Spectra.ContainsKey(gather);
        if (hasOnlySpectrum && IsWhole(gather))
            Backlog.MarkStale(gather);
        return !Backlog.Stale.Contains(gather);
    }

    private bool IsWhole(int gather) => !Backlog.Building.Contains(gather);

    // A patch's next swath comes back to most of what it has left, so its accumulators wait on disk. A line's are given up.
    private void Shed()
    {
        while (Sums.Surplus(gather => layout.IsAreal || IsWhole(gather)) is { } gather)
        {
            if (layout.IsAreal)
            {
                if (!Sums.TryPark(gather))
                    return;
                continue;
            }
            if (Sums.Unmeasured.Contains(gather))
                Keep(Sums.Measure(gather));
            Sums.Drop(gather);
        }
    }

    private void Keep(GatherSpectrum spectrum)
    {
        Spectra[spectrum.Number] = spectrum;
        Folds.Remove(spectrum.Number);
        Changed.Add(spectrum.Number);
    }
}
