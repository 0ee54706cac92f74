using System.Runtime.CompilerServices;
using static Field.Realtime.Numerics.Kernels.SquaredTimeGrid;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// The semblance kernel: adds traces, moved out at each trial slowness, to accumulators. These run segment by segment, then
/// slowness by slowness, then in blocks of 16 cells with six rows: the four sample sums, the energy, and the number of live traces.
/// </summary>
internal static unsafe class MoveoutSum
{
    public const int EnergyRow = CellSamples;
    public const int CountRow = CellSamples + 1;
    public const int Rows = CellSamples + 2;

    private const float MuteShare = (float)(1 / ((StretchLimit * StretchLimit) - 1) / CellSamples);

    // The rows of a trace's plan, each with a lane for each slowness: the byte at which each plane is read, weights, and live cells.
    private const int Early = CellSamples, Late = Early + 1, First = Late + 1, End = First + 1, PlanRows = End + 1;

    /// <summary>Where the first row of a segment's cell lies; each further row is a block's width on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(in GridSegment segment, int slownesses, int slowness, int cell) =>
        (Rows * ((segment.FirstCell * slownesses) + (slowness * segment.Cells))) + (int)InBlocks(cell);

    public static void Add(TraceBatch batch, ReadOnlySpan<double> slownesses, AlignedFloats sums, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sums.Length, Rows * batch.Grid.Cells * slownesses.Length);
        if (batch.Count == 0)
            return;
        Span<float> squares = stackalloc float[slownesses.Length + BlockCells];
        for (int w = 0; w < slownesses.Length; w++)
            squares[w] = Bounded(slownesses[w] * slownesses[w]);
        fixed (float* padded = squares)
        {
            switch (width)
            {
                case KernelWidth.Bits512: Add<Lanes512>(batch, padded, slownesses.Length, sums.Pointer); break;
                case KernelWidth.Bits256: Add<Lanes256>(batch, padded, slownesses.Length, sums.Pointer); break;
                case KernelWidth.Bits128: Add<Lanes128>(batch, padded, slownesses.Length, sums.Pointer); break;
                default: AddScalar(batch, squares[..slownesses.Length], sums.Span); break;
            }
        }
        GC.KeepAlive(sums);
        GC.KeepAlive(batch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint InBlocks(nint cell) => ((cell & -BlockCells) * Rows) + (cell & (BlockCells - 1));

    // An infinite factor times a zero one would give no index at all.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Bounded(double value) => value < 1e30 ? (float)value : 1e30f;

    private static void AddScalar(TraceBatch batch, ReadOnlySpan<float> squares, Span<float> sums)
    {
        foreach (GridSegment segment in batch.Grid.Segments)
        {
            for (int trace = 0; trace < batch.Count; trace++)
            {
                ReadOnlySpan<float> planes = batch.Planes.Span[((trace * batch.Grid.TraceLength) + segment.FirstInput)..];
                var place = new Place(segment, batch.Extents[trace]);
                for (int w = 0; w < squares.Length; w++)
                {
                    float shift = place.Shift * squares[w], share = shift - MathF.Floor(shift), cells = shift / CellSamples;
                    int first = (int)Math.Clamp(Math.Max((shift * MuteShare) + place.Zero, place.From - cells), 0, segment.Cells);
                    int end = (int)Math.Clamp(place.To - cells, 0, segment.Cells);
                    for (int cell = first; cell < end; cell++)
                    {
                        int at = IndexOf(segment, squares.Length, w, cell), n = (CellSamples * cell) + (int)shift;
                        // Sample n is in plane n mod 4, at cell n / 4.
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
    private static void Add<T>(TraceBatch batch, float* squares, int slownesses, float* sums)
        where T : struct, ILanes<T>
    {
        int traces = batch.Count;
        Place* places = stackalloc Place[TraceBatch.Capacity];
        float* plans = stackalloc float[TraceBatch.Capacity * PlanRows * T.Count];
        int* bounds = stackalloc int[4 * T.Count];
        foreach (GridSegment segment in batch.Grid.Segments)
        {
            for (int trace = 0; trace < traces; trace++)
                places[trace] = new Place(segment, batch.Extents[trace]);
            float* planes = batch.Planes.Pointer + segment.FirstInput;
            for (int w = 0; w < slownesses; w += T.Count)
            {
                Plan<T>(segment, places, traces, squares + w, plans, bounds);
                for (int lane = 0; lane < Math.Min(T.Count, slownesses - w); lane++)
                {
                    if (bounds[lane] < bounds[lane + (3 * T.Count)])
                    {
                        AddRow<T>(planes, batch.Grid.TraceLength, plans + lane, plans + (traces * PlanRows * T.Count), bounds + lane,
                            sums + IndexOf(segment, slownesses, w + lane, 0));
                    }
                }
            }
        }
    }

    /// <summary>Works out the indices for a vector of slownesses at once. Done one by one, they cost more than the sums.</summary>
    /// <param name="bounds">Four rows: the cells at which some trace is live, all are, not all are, and none is.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Plan<T>(in GridSegment segment, Place* places, int traces, float* squares, float* plan, int* bounds)
        where T : struct, ILanes<T>
    {
        T cells = T.All(segment.Cells), plane = T.All(segment.PlaneLength), wrap = T.All((CellSamples * segment.PlaneLength) - 1);
        T some = cells, all = default, notAll = cells, none = default, quarter = T.All(1f / CellSamples);
        for (Place* place = places; place < places + traces; place++, plan += PlanRows * T.Count)
        {
            T shift = T.All(place->Shift) * T.Load(squares), moved = shift * quarter;
            T first = T.Max((shift * T.All(MuteShare)) + T.All(place->Zero), T.All(place->From) - moved);
            first = T.Floor(T.Min(T.Max(first, default), cells));
            T end = T.Floor(T.Min(T.Max(T.All(place->To) - moved, default), cells)), isLive = T.Less(first, end);
            first.Store(plan + (First * T.Count));
            end.Store(plan + (End * T.Count));
            some = T.Min(some, T.Select(isLive, first, cells));
            all = T.Max(all, first);
            notAll = T.Min(notAll, end);
            none = T.Max(none, isLive & end);

            // A trace with no live cell gets no shift, so that its reads stay inside the batch.
            shift &= isLive;
            T whole = T.Floor(shift), cell = T.Floor(whole * quarter);
            (T.All(1) - (shift - whole)).Store(plan + (Early * T.Count));
            (shift - whole).Store(plan + (Late * T.Count));
            T at = ((whole - (cell * T.All(CellSamples))) * plane) + cell;
            for (int sample = 0; sample < CellSamples; sample++)
            {
                (at * T.All(sizeof(float))).Store((int*)plan + (sample * T.Count));

                // The next sample is in the next plane, or after the last plane in the first, one cell on: wrap is all the planes
                // less that cell. A comparison sets every bit of a lane or none, so the & subtracts wrap only where at has passed it.
                at += plane;
                at -= T.Less(wrap, at) & wrap;
            }
        }
        some.Store(bounds);
        all.Store(bounds + T.Count);
        notAll.Store(bounds + (2 * T.Count));
        none.Store(bounds + (3 * T.Count));
    }

    // A vector of cells stays in registers while every trace of the batch is added to it. Where a trace is muted it is read all the
    // same, up to a segment's length beyond its plane, and given no weight.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddRow<T>(float* planes, nint traceLength, float* plans, float* plansEnd, int* bounds, float* row)
        where T : struct, ILanes<T>
    {
        T traces = T.All(((int)(plansEnd - plans) + T.Count - 1) / (PlanRows * T.Count));
        for (nint cell = bounds[0] & -T.Count; cell < bounds[3 * T.Count]; cell += T.Count)
        {
            float* at = row + InBlocks(cell), trace = planes + cell, plan = plans;
            T s0 = T.Load(at), s1 = T.Load(at + BlockCells), s2 = T.Load(at + (2 * BlockCells)), s3 = T.Load(at + (3 * BlockCells));
            T energy = T.Load(at + (EnergyRow * BlockCells)), count = T.Load(at + (CountRow * BlockCells));
            if (cell >= bounds[T.Count] && cell + T.Count <= bounds[2 * T.Count])
            {
                count += traces;
                for (; plan < plansEnd; plan += PlanRows * T.Count, trace += traceLength)
                {
                    T early = T.All(plan[Early * T.Count]), late = T.All(plan[Late * T.Count]);
                    Step(trace, (uint*)plan, early, late, ref s0, ref s1, ref s2, ref s3, ref energy);
                }
            }
            else
            {
                T cells = T.Indices + T.All((int)cell);
                for (; plan < plansEnd; plan += PlanRows * T.Count, trace += traceLength)
                {
                    T live = T.LessOrEqual(T.All(plan[First * T.Count]), cells) & T.Less(cells, T.All(plan[End * T.Count]));
                    count += live & T.All(1);
                    T early = live & T.All(plan[Early * T.Count]), late = live & T.All(plan[Late * T.Count]);
                    Step(trace, (uint*)plan, early, late, ref s0, ref s1, ref s2, ref s3, ref energy);
                }
            }
            s0.Store(at);
            s1.Store(at + BlockCells);
            s2.Store(at + (2 * BlockCells));
            s3.Store(at + (3 * BlockCells));
            energy.Store(at + (EnergyRow * BlockCells));
            count.Store(at + (CountRow * BlockCells));
        }
    }

    // Five loads give a cell's four interpolated samples, because the fifth input is the first of the next cell.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<T>(float* trace, uint* plan, T early, T late, ref T s0, ref T s1, ref T s2, ref T s3, ref T energy)
        where T : struct, ILanes<T>
    {
        float* first = At(trace, plan[0]);
        T b = T.Load(At(trace, plan[T.Count])), value = T.MultiplyAdd(late, b, early * T.Load(first)), squares = value * value;
        s0 += value;
        T c = T.Load(At(trace, plan[2 * T.Count]));
        value = T.MultiplyAdd(late, c, early * b);
        s1 += value;
        squares = T.MultiplyAdd(value, value, squares);
        T d = T.Load(At(trace, plan[3 * T.Count]));
        value = T.MultiplyAdd(late, d, early * c);
        s2 += value;
        squares = T.MultiplyAdd(value, value, squares);
        value = T.MultiplyAdd(late, T.Load(first + 1), early * d);
        s3 += value;
        energy += T.MultiplyAdd(value, value, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float* At(float* trace, uint bytes) => (float*)((byte*)trace + bytes);

    /// <summary>A trace as one segment sees it. Times are in cells, half a cell on, so that a cell is live if its centre is.</summary>
    private readonly struct Place
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Place(in GridSegment segment, in SquaredExtent trace)
        {
            double perCell = 1 / (CellSamples * segment.Step), zero = 0.5 - (segment.Start * perCell);
            Shift = Bounded(trace.Offset * CellSamples * perCell);
            Zero = (float)zero;
            From = (float)(zero + (trace.From * perCell));
            To = (float)(zero + (trace.To * perCell));
        }

        /// <summary>Samples of moveout for each unit of squared slowness.</summary>
        public float Shift { get; }

        public float Zero { get; }

        public float From { get; }

        public float To { get; }
    }
}
