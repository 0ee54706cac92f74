using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Field.Realtime.Kernels.SquaredTimeGrid;

namespace Field.Realtime.Kernels;

/// <summary>
/// The semblance kernel: adds traces, moved out at each trial slowness, to accumulators. These run segment by segment, then
/// slowness by slowness, then in blocks of 16 cells with six rows: the four sample sums, the energy, and the number of live traces.
/// </summary>
internal static unsafe class MoveoutSum
{
    public const int EnergyRow = CellSamples;
    public const int CountRow = CellSamples + 1;
    public const int Rows = CellSamples + 2;

    private const double MuteShare = 1 / ((StretchLimit * StretchLimit) - 1);

    // A window on these gives a vector that is 0 up to some lane and 1 after it, or the reverse.
    private static ReadOnlySpan<float> Ramps =>
    [
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
        1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    ];

    /// <summary>Where the first row of a segment's cell lies; each further row is a block's width on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(in GridSegment segment, int slownesses, int slowness, int cell) =>
        (Rows * ((segment.FirstCell * slownesses) + (slowness * segment.Cells))) + (int)InBlocks(cell);

    public static void Add(TraceBatch batch, ReadOnlySpan<double> slownesses, AlignedFloats sums, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sums.Length, Rows * batch.Grid.Cells * slownesses.Length);
        switch (width)
        {
            case KernelWidth.Bits512: Add<Lanes512, Vector512<float>>(batch, slownesses, sums.Pointer); break;
            case KernelWidth.Bits256: Add<Lanes256, Vector256<float>>(batch, slownesses, sums.Pointer); break;
            case KernelWidth.Bits128: Add<Lanes128, Vector128<float>>(batch, slownesses, sums.Pointer); break;
            default: AddScalar(batch, slownesses, sums.Span); break;
        }
        GC.KeepAlive(sums);
        GC.KeepAlive(batch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint InBlocks(nint cell) => ((cell & -BlockCells) * Rows) + (cell & (BlockCells - 1));

    /// <summary>The cells whose centres escape the stretch mute and fall on the trace's live part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int First, int End) LiveCells(in GridSegment segment, double perCell, in SquaredExtent trace, double moveout)
    {
        double from = double.MaxNative(moveout * MuteShare, trace.From - moveout), to = trace.To - moveout;
        return (Nearest((from - segment.Start) * perCell, segment.Cells), Nearest((to - segment.Start) * perCell, segment.Cells));

        static int Nearest(double cell, int most) =>
            double.ConvertToIntegerNative<int>(double.MinNative(double.MaxNative(cell + 0.5, 0), most));
    }

    private static void AddScalar(TraceBatch batch, ReadOnlySpan<double> slownesses, Span<float> sums)
    {
        foreach (GridSegment segment in batch.Grid.Segments)
        {
            for (int w = 0; w < slownesses.Length; w++)
            {
                for (int trace = 0; trace < batch.Count; trace++)
                {
                    ReadOnlySpan<float> planes = batch.Planes.Span[((trace * batch.Grid.TraceLength) + segment.FirstInput)..];
                    double moveout = batch.Extents[trace].Offset * (slownesses[w] * slownesses[w]), shift = moveout / segment.Step;
                    (int first, int end) = LiveCells(segment, 1 / (CellSamples * segment.Step), batch.Extents[trace], moveout);
                    float share = (float)(shift - Math.Floor(shift));
                    for (int cell = first; cell < end; cell++)
                    {
                        int at = IndexOf(segment, slownesses.Length, w, cell), n = (CellSamples * cell) + (int)shift;
                        float before = planes[((n & 3) * segment.PlaneLength) + (n >> 2)], energy = 0;
                        for (int sample = 0; sample < CellSamples; sample++)
                        {
                            n++;
                            float after = planes[((n & 3) * segment.PlaneLength) + (n >> 2)], value = before + (share * (after - before));
                            sums[at + (sample * BlockCells)] += value;
                            energy += value * value;
                            before = after;
                        }
                        sums[at + (EnergyRow * BlockCells)] += energy;
                        sums[at + (CountRow * BlockCells)]++;
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<TLanes, TVector>(TraceBatch batch, ReadOnlySpan<double> slownesses, float* sums)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        ReadOnlySpan<SquaredExtent> extents = batch.Extents;
        int traceLength = batch.Grid.TraceLength;
        fixed (float* ramps = Ramps)
        {
            foreach (GridSegment segment in batch.Grid.Segments)
            {
                double perSample = 1 / segment.Step, perCell = 1 / (CellSamples * segment.Step);
                float* inputs = batch.Planes.Pointer + segment.FirstInput;
                for (int w = 0; w < slownesses.Length; w++)
                {
                    float* row = sums + IndexOf(segment, slownesses.Length, w, 0);
                    for (int trace = 0; trace < extents.Length; trace++)
                    {
                        double moveout = extents[trace].Offset * (slownesses[w] * slownesses[w]);
                        (int first, int end) = LiveCells(segment, perCell, extents[trace], moveout);
                        if (first < end)
                            AddRun<TLanes, TVector>(
                                inputs + (trace * traceLength), segment.PlaneLength, moveout * perSample, first, end, row, ramps);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddRun<TLanes, TVector>(
        float* planes, nint planeLength, double shift, nint first, nint end, float* row, float* ramps)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint n = double.ConvertToIntegerNative<int>(shift);
        TVector late = TLanes.All((float)(shift - n)), early = TLanes.All((float)(1 - (shift - n))), one = TLanes.All(1);
        float* p0 = Plane(n), p1 = Plane(n + 1), p2 = Plane(n + 2), p3 = Plane(n + 3);

        nint cell = first & -TLanes.Count, last = (end - 1) & -TLanes.Count;
        TVector live = TLanes.Load(ramps + BlockCells - (first - cell));
        if (cell < last)
        {
            Step<TLanes, TVector>(p0, p1, p2, p3, cell, TLanes.Multiply(early, live), TLanes.Multiply(late, live), live, row);
            for (cell += TLanes.Count; cell < last; cell += TLanes.Count)
                Step<TLanes, TVector>(p0, p1, p2, p3, cell, early, late, one, row);
            live = one;
        }
        live = TLanes.Multiply(live, TLanes.Load(ramps + (2 * BlockCells) - (end - last)));
        Step<TLanes, TVector>(p0, p1, p2, p3, last, TLanes.Multiply(early, live), TLanes.Multiply(late, live), live, row);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        float* Plane(nint sample) => planes + ((sample & 3) * planeLength) + (sample >> 2);
    }

    // Five loads give a cell's four interpolated samples, because the fifth input is the first of the next cell.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TLanes, TVector>(
        float* p0, float* p1, float* p2, float* p3, nint cell, TVector early, TVector late, TVector live, float* row)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        float* at = row + InBlocks(cell);
        TVector b = TLanes.Load(p1 + cell), c = TLanes.Load(p2 + cell), d = TLanes.Load(p3 + cell);
        TVector v0 = TLanes.MultiplyAdd(late, b, TLanes.Multiply(early, TLanes.Load(p0 + cell)));
        TVector v1 = TLanes.MultiplyAdd(late, c, TLanes.Multiply(early, b));
        TVector v2 = TLanes.MultiplyAdd(late, d, TLanes.Multiply(early, c));
        TVector v3 = TLanes.MultiplyAdd(late, TLanes.Load(p0 + cell + 1), TLanes.Multiply(early, d));
        TLanes.Store(TLanes.Add(v0, TLanes.Load(at)), at);
        TLanes.Store(TLanes.Add(v1, TLanes.Load(at + BlockCells)), at + BlockCells);
        TLanes.Store(TLanes.Add(v2, TLanes.Load(at + (2 * BlockCells))), at + (2 * BlockCells));
        TLanes.Store(TLanes.Add(v3, TLanes.Load(at + (3 * BlockCells))), at + (3 * BlockCells));
        TVector energy = TLanes.MultiplyAdd(v1, v1, TLanes.MultiplyAdd(v0, v0, TLanes.Load(at + (EnergyRow * BlockCells))));
        TLanes.Store(TLanes.MultiplyAdd(v3, v3, TLanes.MultiplyAdd(v2, v2, energy)), at + (EnergyRow * BlockCells));
        TLanes.Store(TLanes.Add(live, TLanes.Load(at + (CountRow * BlockCells))), at + (CountRow * BlockCells));
    }
}
