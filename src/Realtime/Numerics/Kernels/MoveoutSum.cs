using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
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

    // The rows of a trace's plan, each with a lane for each slowness: the byte at which it is read, and its live cells.
    private const int Start = 0, First = 1, End = 2, PlanRows = 3;

    /// <summary>The accumulators are fetched from memory so many floats ahead of their use.</summary>
    private const int Ahead = 6 * Rows * BlockCells;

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
        float[] resampled = new float[batch.Grid.TraceLength];
        int phases = batch.Planes.Phases;
        foreach (BatchedTrace trace in batch.Traces)
        {
            batch.Grid.Places.Read(trace.Samples.Span, trace.Gain, resampled, KernelWidth.Scalar);
            foreach (GridSegment segment in batch.Grid.Segments)
            {
                ReadOnlySpan<float> planes = resampled.AsSpan(segment.FirstInput);
                var place = new Place(segment, trace);
                for (int w = 0; w < squares.Length; w++)
                {
                    float shift = place.Shift * squares[w], cells = shift / CellSamples;
                    int first = (int)Math.Clamp(Math.Max((shift * MuteShare) + place.Zero, place.From - cells), 0, segment.Cells);
                    int end = (int)Math.Clamp(place.To - cells, 0, segment.Cells);
                    float rounded = MathF.Floor((shift * phases) + 0.5f) / phases, share = rounded - MathF.Floor(rounded);
                    for (int cell = first; cell < end; cell++)
                    {
                        int at = IndexOf(segment, squares.Length, w, cell), n = (CellSamples * cell) + (int)rounded;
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
        Place* places = stackalloc Place[TraceBatch.Capacity];
        float* plans = stackalloc float[TraceBatch.Capacity * PlanRows * T.Count];
        int* bounds = stackalloc int[4 * T.Count];
        float* phased = batch.Phased.Pointer;
        PhasedPlanes planes = batch.Planes;
        float least = float.MaxValue, most = 0;
        for (int w = 0; w < slownesses; w++)
        {
            least = float.MinNative(least, squares[w]);
            most = float.MaxNative(most, squares[w]);
        }
        foreach (GridSegment segment in batch.Grid.Segments)
        {
            nint sample = planes.Phases * segment.PlaneLength, toEnergy = planes.FirstEnergy * segment.PlaneLength;
            int traces = 0;
            foreach (ref readonly BatchedTrace trace in batch.Traces)
            {
                var place = new Place(segment, trace);
                (int from, int to) = place.CellsRead(segment, least, most);
                if (from >= to)
                    continue;
                planes.Fill<T>(trace, batch.Grid.Places, segment, from, to, phased + (traces * planes.Count * segment.PlaneLength));
                places[traces++] = place;
            }
            for (int w = 0; w < slownesses && traces > 0; w += T.Count)
            {
                Plan<T>(segment, planes, places, traces, squares + w, plans, bounds);
                for (int lane = 0; lane < Math.Min(T.Count, slownesses - w); lane++)
                {
                    float* row = sums + IndexOf(segment, slownesses, w + lane, 0);
                    if (bounds[lane] < bounds[lane + (3 * T.Count)])
                        AddRow<T>(phased, sample, toEnergy, plans + lane, traces, bounds + lane, row);
                }
            }
        }
    }

    /// <summary>Works out the indices for a vector of slownesses at once. Done one by one, they cost more than the sums.</summary>
    /// <param name="bounds">Four rows: the cells at which some trace is live, all are, not all are, and none is.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Plan<T>(
        in GridSegment segment, PhasedPlanes planes, Place* places, int traces, float* squares, float* plan, int* bounds)
        where T : struct, ILanes<T>
    {
        T cells = T.All(segment.Cells), plane = T.All(segment.PlaneLength), slownesses = T.Load(squares);
        T some = cells, all = default, notAll = cells, none = default, origin = default;
        T length = T.All(planes.Count * segment.PlaneLength), perSample = T.All(planes.Phases);
        T perCell = T.All(planes.CellPhases), toCells = T.All(1f / planes.CellPhases);
        for (Place* place = places; place < places + traces; place++, plan += PlanRows * T.Count, origin += length)
        {
            T shift = T.All(place->Shift) * slownesses, moved = shift * T.All(1f / CellSamples);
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
            T phases = isLive & T.Floor((shift * perSample) + T.All(0.5f)), cell = T.Floor(phases * toCells);
            T at = origin + ((phases - (cell * perCell)) * plane) + cell;
            (at * T.All(sizeof(float))).Store((int*)plan + (Start * T.Count));
        }
        some.Store(bounds);
        all.Store(bounds + T.Count);
        notAll.Store(bounds + (2 * T.Count));
        none.Store(bounds + (3 * T.Count));
    }

    // A vector of cells stays in registers while every trace of the batch is added to it. Where a trace is muted it is read all the
    // same, up to a segment's length beyond its plane, and masked.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddRow<T>(float* phased, nint sample, nint toEnergy, float* plans, int traces, int* bounds, float* row)
        where T : struct, ILanes<T>
    {
        float* plansEnd = plans + (traces * PlanRows * T.Count);
        T everyTrace = T.All(traces);
        for (nint cell = bounds[0] & -T.Count; cell < bounds[3 * T.Count]; cell += T.Count)
        {
            float* at = row + InBlocks(cell), energies = phased + cell + toEnergy;
            float* v0 = phased + cell, v1 = v0 + sample, v2 = v1 + sample, v3 = v2 + sample;
            Prefetch<T>(row + (Rows * cell) + Ahead);
            T s0 = default, s1 = default, s2 = default, s3 = default, energy = default, count = default;
            if (cell >= bounds[T.Count] && cell + T.Count <= bounds[2 * T.Count])
            {
                count = everyTrace;
                for (float* plan = plans; plan < plansEnd; plan += PlanRows * T.Count)
                {
                    uint start = ((uint*)plan)[Start * T.Count];
                    s0 += Load<T>(v0, start);
                    s1 += Load<T>(v1, start);
                    s2 += Load<T>(v2, start);
                    s3 += Load<T>(v3, start);
                    energy += Load<T>(energies, start);
                }
            }
            else
            {
                T cells = T.Indices + T.All((int)cell), one = T.All(1);
                for (float* plan = plans; plan < plansEnd; plan += PlanRows * T.Count)
                {
                    T live = T.LessOrEqual(T.All(plan[First * T.Count]), cells) & T.Less(cells, T.All(plan[End * T.Count]));
                    uint start = ((uint*)plan)[Start * T.Count];
                    count += live & one;
                    s0 += live & Load<T>(v0, start);
                    s1 += live & Load<T>(v1, start);
                    s2 += live & Load<T>(v2, start);
                    s3 += live & Load<T>(v3, start);
                    energy += live & Load<T>(energies, start);
                }
            }
            AddTo(at, s0);
            AddTo(at + BlockCells, s1);
            AddTo(at + (2 * BlockCells), s2);
            AddTo(at + (3 * BlockCells), s3);
            AddTo(at + (EnergyRow * BlockCells), energy);
            AddTo(at + (CountRow * BlockCells), count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Load<T>(float* plane, uint bytes) where T : struct, ILanes<T> => T.Load((float*)((byte*)plane + bytes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo<T>(float* sums, T values) where T : struct, ILanes<T> => (values + T.Load(sums)).Store(sums);

    /// <summary>As many cache lines as a vector of cells takes. .NET has no such hint for NEON, where the processor must guess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch<T>(float* sums) where T : struct, ILanes<T>
    {
        for (int line = 0; Sse.IsSupported && line < Rows * T.Count; line += BlockCells)
            Sse.Prefetch0(sums + line);
    }

    /// <summary>A trace as one segment sees it. Times are in cells, half a cell on, so that a cell is live if its centre is.</summary>
    private readonly struct Place
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Place(in GridSegment segment, in BatchedTrace trace)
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

        /// <summary>The cells of its planes that some squared slowness between two may read, with two to spare at each end.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (int From, int To) CellsRead(in GridSegment segment, float least, float most)
        {
            if ((Shift * least * MuteShare) + Zero >= segment.Cells)
                return default;
            float from = float.MaxNative(From, Shift * least / CellSamples);
            float to = float.MinNative(To, segment.Cells + (Shift * most / CellSamples));
            return ((int)float.ClampNative(from - 2, 0, segment.PlaneLength), (int)float.ClampNative(to + 3, 0, segment.PlaneLength));
        }
    }
}
