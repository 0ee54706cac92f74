namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// A stretch of the grid with one step in t². Its sample n lies at <c>Start + (n + 0.5) Step</c>, and four samples make a cell.
/// A trace is held as four planes, one for each sample of a cell, so that a vector covers the same sample of neighbouring cells.
/// </summary>
/// <param name="FirstCell">Where its output begins among all the grid's cells.</param>
/// <param name="FirstInput">Where its four planes begin in a resampled trace.</param>
/// <param name="PlaneLength">Longer than <paramref name="Cells"/>, since moveout reads later times than it writes.</param>
internal readonly record struct GridSegment(double Start, double Step, int Cells, int FirstCell, int FirstInput, int PlaneLength);

/// <summary>
/// Time as t², on which normal moveout t² = t₀² + x²w² is a plain shift: no square root and no gather.
/// An even step in t² oversamples late times, so the step grows from segment to segment.
/// </summary>
internal sealed class SquaredTimeGrid
{
    public const int CellSamples = 4;

    /// <summary>Segments hold whole blocks of cells, so that the widest vector never straddles two.</summary>
    public const int BlockCells = 16;

    /// <summary>Samples that moveout stretches by more than this are muted.</summary>
    public const double StretchLimit = 1.5;

    /// <summary>The stretch mute as a limit on offset times slowness, over zero-offset time.</summary>
    public static readonly double StretchOffset = Math.Sqrt((StretchLimit * StretchLimit) - 1);

    private const double SegmentRatio = 1.6;

    // Before this many samples the grid is coarser than the trace. Only zero offset survives the stretch mute there.
    private const double FirstFullSample = 4;

    private const double FineHeadSamples = 100;
    private const double FineTailSamples = 20;

    /// <param name="hasFineEnds">
    /// Smaller cells at early times and at the end of the record. Few traces are live there, so plain semblance depends on just where
    /// each begins and ends, and for the same reason it costs little.
    /// </param>
    public SquaredTimeGrid(Axis time, bool hasFineEnds = false)
    {
        Time = time;
        var segments = new List<GridSegment>();
        double start = Math.Pow(Math.Max(time.First, 0), 2), last = Math.Pow(Math.Max(time.Last + (time.Step / 2), time.Step), 2);
        double tail = hasFineEnds ? Math.Pow(Math.Max(time.Last - (FineTailSamples * time.Step), 0), 2) : last;
        do
        {
            double sample = Math.Max(Math.Sqrt(start) / time.Step, FirstFullSample);
            double step = 2 * sample * time.Step * time.Step * (hasFineEnds ? Math.Clamp(sample / FineHeadSamples, 0.3, 1) : 1);
            double stop = start + step < tail ? tail : last, wanted = Math.Min(start * SegmentRatio * SegmentRatio, stop) - start;
            int cells = Math.Max(1, (int)Math.Ceiling(wanted / (CellSamples * step) / BlockCells)) * BlockCells;
            double end = start + (cells * CellSamples * step);
            if (end >= stop - step)
            {
                end = stop;
                step = (stop - start) / (cells * CellSamples);
            }
            double cell = CellSamples * step, reach = Math.Min(end * StretchLimit * StretchLimit, last);

            // With an odd number of cache lines, the same cell of each plane falls in another set of the cache.
            int plane = ((int)Math.Ceiling((((reach - start) / cell) + 3) / BlockCells) | 1) * BlockCells;
            segments.Add(new GridSegment(start, step, cells, Cells, TraceLength, plane));
            Cells += cells;
            TraceLength += CellSamples * plane;
            start = end;
        }
        while (start < last);
        Segments = [.. segments];
        Places = FindPlaces();
    }

    /// <summary>Of the traces that go in.</summary>
    public Axis Time { get; }

    public ImmutableArray<GridSegment> Segments { get; }

    public int Cells { get; }

    /// <summary>Floats in a resampled trace.</summary>
    public int TraceLength { get; }

    /// <summary>Puts a trace into its planes, segment after segment.</summary>
    public Interpolation Places { get; }

    /// <summary>The zero-offset times between cells, one more than there are cells.</summary>
    public double[] CellEdges()
    {
        double[] edges = new double[Cells + 1];
        foreach (GridSegment segment in Segments)
        {
            for (int cell = 0; cell <= segment.Cells; cell++)
                edges[segment.FirstCell + cell] = Math.Sqrt(segment.Start + (cell * CellSamples * segment.Step));
        }
        return edges;
    }

    private Interpolation FindPlaces()
    {
        var table = new Interpolation(Math.Max(Time.Count, 2), TraceLength);
        foreach (GridSegment segment in Segments)
        {
            for (int n = 0; n < CellSamples * segment.PlaneLength; n++)
            {
                table.Set(
                    segment.FirstInput + (n % CellSamples * segment.PlaneLength) + (n / CellSamples),
                    Time.IndexOf(Math.Sqrt(segment.Start + ((n + 0.5) * segment.Step))));
            }
        }
        return table;
    }
}
