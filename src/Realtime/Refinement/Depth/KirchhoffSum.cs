using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// Kirchhoff migration of one offset section to the rows under one place: f(row) = Σ width · (1 − u⁴)² · trace(t), where t is the time
/// from the source to the row and on to the receiver, and u is the midpoint's distance as a share of the aperture.
/// </summary>
internal static unsafe class KirchhoffSum
{
    /// <summary>Rows come in multiples of this, so 512-bit processors run the 256-bit code.</summary>
    public const int Lanes = 8;

    /// <summary>Adds to the section's rows of an image gather.</summary>
    public static void Migrate(ImagePlan plan, int section, double along, PlaceTable table, Span<float> rows, KernelWidth? width = null) =>
        Sum<Imaging>(plan, section, along, table, rows, table, width);

    /// <summary>From a gradient by the section's rows, adds to the gradient by the table.</summary>
    public static void Gradient(
        ImagePlan plan, int section, double along, PlaceTable table, Span<float> byRows, PlaceTable byTable, KernelWidth? width = null) =>
        Sum<Differentiating>(plan, section, along, table, byRows, byTable, width);

    /// <summary>The scalar twin of <see cref="Migrate"/>, for one row.</summary>
    public static double PlainRow(ImagePlan plan, int section, double along, PlaceTable table, int row)
    {
        float[] means = [.. Enumerable.Range(0, table.Stations.Count).Select(station => table.MeanSlowness[(station * table.Rows) + row])];
        var samples = new Axis(0, plan.Recipe.Time.Step, plan.Recipe.Time.Count + 2);
        double sum = 0;
        foreach (SectionTrace trace in plan.Sections[section].Traces)
        {
            double away = trace.Midpoint - along, u = away * plan.InverseAperture[(section * table.Rows) + row];
            double time = Leg(away - trace.HalfOffset) + Leg(away + trace.HalfOffset);
            sum += trace.Width * Math.Pow(Math.Max(0, 1 - Math.Pow(u, 4)), 2) * samples.Interpolate(trace.Samples, time);
        }
        return sum;

        double Leg(double away) => double.Hypot(away, table.Depth[row]) * table.Stations.Interpolate(means, away);
    }

    private static void Sum<TPass>(
        ImagePlan plan, int section, double along, PlaceTable table, Span<float> rows, PlaceTable byTable, KernelWidth? width)
        where TPass : struct
    {
        if ((width ?? KernelWidths.Widest) >= KernelWidth.Bits256)
            Sum<TPass, Lanes256>(plan, section, along, table, rows, byTable);
        else
            Sum<TPass, Lanes128>(plan, section, along, table, rows, byTable);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum<TPass, T>(ImagePlan plan, int section, double along, PlaceTable table, Span<float> rows, PlaceTable byTable)
        where TPass : struct
        where T : struct, ILanes<T>
    {
        int count = plan.Times.Count;
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(table.Rows, count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(byTable.MeanSlowness.Length, table.MeanSlowness.Length);
        (int first, int end) = plan.Live[section];
        if (end == 0 || table.Stations.Count < 2)
            return;
        int* indices = stackalloc int[T.Count];
        nint stop = (end + Lanes - 1) & -Lanes;
        T rate = T.All((float)(1 / plan.Recipe.Time.Step)), last = T.All(plan.Recipe.Time.Count);
        fixed (float* image = rows, depths = table.Depth, means = table.MeanSlowness, inverse = &plan.InverseAperture[section * count],
            byDepth = byTable.Depth, byMean = byTable.MeanSlowness)
        {
            foreach (SectionTrace trace in plan.Sections[section].Near(along, 1 / inverse[end - 1]))
            {
                float away = (float)(trace.Midpoint - along);
                int start = first;
                while (start + Lanes < end && Math.Abs(away) * inverse[start + Lanes - 1] >= 1)
                    start += Lanes;
                Leg<T> down = new(away - trace.HalfOffset, table), up = new(away + trace.HalfOffset, table);
                T distance = T.All(away), width = T.All(trace.Width);
                fixed (float* samples = trace.Samples)
                {
                    for (nint row = start; row < stop; row += T.Count)
                    {
                        T depth = T.Load(depths + row), u = distance * T.Load(inverse + row);
                        T downPath = down.Path(depth), upPath = up.Path(depth);
                        T downMean = down.Mean(means + row, count), upMean = up.Mean(means + row, count);
                        T weight = T.Max(T.All(1) - (u * u * (u * u)), default);
                        weight *= weight * width;

                        // The comparison also sends a time that is not a number to the zeros after the trace.
                        T time = T.Abs(T.MultiplyAdd(downPath, downMean, upPath * upMean) * rate);
                        time = T.Select(T.Less(time, last), time, last);
                        time.Store(indices);
                        T.LoadPairs(samples, indices, out T before, out T after);
                        if (typeof(TPass) == typeof(Imaging))
                        {
                            Add(image + row, weight, T.MultiplyAdd(time - T.Floor(time), after - before, before));
                            continue;
                        }
                        T byTime = T.Load(image + row) * weight * rate * (after - before);
                        down.Spread(byMean + row, count, byTime * downPath);
                        up.Spread(byMean + row, count, byTime * upPath);
                        Add(byDepth + row, byTime * depth, ((downMean * upPath) + (upMean * downPath)) / (downPath * upPath));
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<T>(float* target, T a, T b)
        where T : struct, ILanes<T> => T.MultiplyAdd(a, b, T.Load(target)).Store(target);

    /// <summary>The way from a source or receiver, which stands between two stations, to the rows.</summary>
    private readonly struct Leg<T>
        where T : struct, ILanes<T>
    {
        private readonly T squared;
        private readonly T share;
        private readonly int start;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Leg(float away, PlaceTable table)
        {
            double index = Math.Clamp(table.Stations.IndexOf(away), 0, table.Stations.Count - 1);
            int station = Math.Min((int)index, table.Stations.Count - 2);
            squared = T.All(away * away);
            share = T.All((float)(index - station));
            start = station * table.Rows;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Path(T depth) => T.Sqrt(T.MultiplyAdd(depth, depth, squared));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Mean(float* means, int rows)
        {
            T before = T.Load(means + start);
            return T.MultiplyAdd(share, T.Load(means + start + rows) - before, before);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Spread(float* means, int rows, T value)
        {
            Add(means + start, T.All(1) - share, value);
            Add(means + start + rows, share, value);
        }
    }

    private struct Imaging;

    private struct Differentiating;
}
