namespace Field.Realtime.Numerics.Kernels;

/// <summary>A trace with the squares of its offset, and of the times between which it is live.</summary>
internal readonly record struct BatchedTrace(ReadOnlyMemory<float> Samples, float Gain, double Offset, double From, double To);

/// <summary>Traces of one midpoint, waiting to be added in one pass over the accumulators. It is reused.</summary>
internal sealed class TraceBatch
{
    /// <summary>
    /// Enough to repay a pass over the accumulators, and few enough for one segment of each to stay in the core's own caches.
    /// </summary>
    public const int Capacity = 16;

    private readonly BatchedTrace[] traces = new BatchedTrace[Capacity];

    public TraceBatch(SquaredTimeGrid grid, PhasedPlanes planes)
    {
        Grid = grid;
        Planes = planes;
        int longest = 0;
        foreach (GridSegment segment in grid.Segments)
            longest = Math.Max(longest, segment.PlaneLength);
        Phased = new(((Capacity * planes.Count) + 1) * longest);
    }

    public SquaredTimeGrid Grid { get; }

    public PhasedPlanes Planes { get; }

    /// <summary>Room for one segment of each trace, and a plane more, since the kernel reads muted cells too.</summary>
    public AlignedFloats Phased { get; }

    public int Count { get; private set; }

    public bool IsFull => Count == Capacity;

    public ReadOnlySpan<BatchedTrace> Traces => traces.AsSpan(0, Count);

    /// <summary>Zeros at a trace's ends are its mutes; a trace of zeros is left out.</summary>
    /// <param name="trace">Finite samples, which must stay as they are until the batch is cleared.</param>
    public void Add(ReadOnlyMemory<float> trace, double offset, float gain = 1)
    {
        ReadOnlySpan<float> samples = trace.Span[..Grid.Time.Count];
        int first = 0, last = samples.Length - 1;
        while (first <= last && samples[first] == 0)
            first++;
        while (last > first && samples[last] == 0)
            last--;
        if (last <= first || Grid.Time[last] <= 0)
            return;
        double from = Math.Max(Grid.Time[first], 0), to = Grid.Time[last];
        traces[Count++] = new BatchedTrace(trace, gain, offset * offset, from * from, to * to);
    }

    public void Clear()
    {
        traces.AsSpan(0, Count).Clear();
        Count = 0;
    }
}
