namespace Field.Realtime.Numerics.Kernels;

/// <summary>Squares of a trace's offset, and of the times between which it is live.</summary>
internal readonly record struct SquaredExtent(double Offset, double From, double To);

/// <summary>Traces of one midpoint on the t² grid, waiting to be added in one pass over the accumulators. It is reused.</summary>
internal sealed class TraceBatch(SquaredTimeGrid grid)
{
    /// <summary>
    /// Enough to repay a pass over the accumulators, and few enough for one segment of each to stay in the nearest cache.
    /// </summary>
    public const int Capacity = 16;

    private readonly SquaredExtent[] extents = new SquaredExtent[Capacity];

    public SquaredTimeGrid Grid { get; } = grid;

    /// <summary>With room at the end, since the kernel reads muted cells too.</summary>
    public AlignedFloats Planes { get; } = new((Capacity * grid.TraceLength) + grid.Cells + 1);

    public KernelWidth Width { get; init; } = KernelWidths.Widest;

    public int Count { get; private set; }

    public bool IsFull => Count == Capacity;

    public ReadOnlySpan<SquaredExtent> Extents => extents.AsSpan(0, Count);

    /// <summary>Adds a trace of finite samples. Zeros at its ends are its mutes; a trace of zeros is left out.</summary>
    public void Add(ReadOnlySpan<float> samples, double offset, float gain = 1)
    {
        samples = samples[..Grid.Time.Count];
        int first = 0, last = samples.Length - 1;
        while (first <= last && samples[first] == 0)
            first++;
        while (last > first && samples[last] == 0)
            last--;
        if (last <= first || Grid.Time[last] <= 0)
            return;
        Grid.Resample(samples, gain, Planes.Span.Slice(Count * Grid.TraceLength, Grid.TraceLength), Width);
        double from = Math.Max(Grid.Time[first], 0), to = Grid.Time[last];
        extents[Count++] = new SquaredExtent(offset * offset, from * from, to * to);
    }

    public void Clear() => Count = 0;
}
