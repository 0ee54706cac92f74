using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Floats = System.Runtime.Intrinsics.Vector256<float>;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// Kirchhoff migration of one offset section to the rows under one place: f(row) = Σ width · (1 − u⁴)² · trace(t), where t is the time
/// from the source to the row and on to the receiver, and u is the midpoint's distance as a share of the aperture.
/// Where vectors have 128 bits, the runtime does each step in two halves.
/// </summary>
internal static unsafe class KirchhoffSum
{
    public const int Lanes = 8;

    /// <summary>Adds to the section's rows of an image gather.</summary>
    public static void Migrate(ImagePlan plan, int section, double along, PlaceTable table, Span<float> rows) =>
        Sum<Imaging>(plan, section, along, table, rows, table);

    /// <summary>From a gradient by the section's rows, adds to the gradient by the table.</summary>
    public static void Gradient(ImagePlan plan, int section, double along, PlaceTable table, Span<float> byRows, PlaceTable byTable) =>
        Sum<Differentiating>(plan, section, along, table, byRows, byTable);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum<TPass>(ImagePlan plan, int section, double along, PlaceTable table, Span<float> rows, PlaceTable byTable)
        where TPass : struct
    {
        int count = plan.Times.Count;
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(table.Rows, count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(byTable.MeanSlowness.Length, table.MeanSlowness.Length);
        (int first, int end) = plan.Live[section];
        if (end == 0 || table.Stations.Count < 2)
            return;
        Floats rate = Vector256.Create((float)(1 / plan.Recipe.Time.Step)), last = Vector256.Create((float)plan.Recipe.Time.Count);
        fixed (float* image = rows, depths = table.Depth, means = table.MeanSlowness, inverse = &plan.InverseAperture[section * count],
            byDepth = byTable.Depth, byMean = byTable.MeanSlowness)
        {
            foreach (SectionTrace trace in plan.Sections[section].Near(along, 1 / inverse[end - 1]))
            {
                float away = (float)(trace.Midpoint - along);
                int start = first;
                while (start + Lanes < end && Math.Abs(away) * inverse[start + Lanes - 1] >= 1)
                    start += Lanes;
                Leg down = new(away - trace.HalfOffset, table), up = new(away + trace.HalfOffset, table);
                Floats distance = Vector256.Create(away), width = Vector256.Create(trace.Width);
                fixed (float* samples = trace.Samples)
                {
                    for (int row = start; row < end; row += Lanes)
                    {
                        Floats depth = Vector256.Load(depths + row), u = distance * Vector256.Load(inverse + row);
                        Floats downPath = down.Path(depth), upPath = up.Path(depth);
                        Floats downMean = down.Mean(means + row, count), upMean = up.Mean(means + row, count);
                        Floats weight = Vector256.MaxNative(Floats.One - (u * u * (u * u)), Floats.Zero);
                        weight *= weight * width;

                        // The comparison also sends a time that is not a number to the zeros after the trace.
                        Floats time = Vector256.Abs(Vector256.MultiplyAddEstimate(downPath, downMean, upPath * upMean) * rate);
                        time = Vector256.ConditionalSelect(Vector256.LessThan(time, last), time, last);
                        Vector256<int> index = Vector256.ConvertToInt32Native(time);
                        (Floats before, Floats after) = Pairs(samples, index);
                        if (typeof(TPass) == typeof(Imaging))
                        {
                            Add(image + row, weight,
                                Vector256.MultiplyAddEstimate(time - Vector256.ConvertToSingle(index), after - before, before));
                            continue;
                        }
                        Floats byTime = Vector256.Load(image + row) * weight * rate * (after - before);
                        down.Spread(byMean + row, count, byTime * downPath);
                        up.Spread(byMean + row, count, byTime * upPath);
                        Add(byDepth + row, byTime * depth, ((downMean * upPath) + (upMean * downPath)) / (downPath * upPath));
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(float* target, Floats a, Floats b) => Vector256.MultiplyAddEstimate(a, b, Vector256.Load(target)).Store(target);

    // A sample and the next are one 64-bit load.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Floats Before, Floats After) Pairs(float* samples, Vector256<int> index)
    {
        Vector128<int> low = index.GetLower(), high = index.GetUpper();
        Floats a = Vector256.Create(Two(samples, low[0], low[1]), Two(samples, high[0], high[1]));
        Floats b = Vector256.Create(Two(samples, low[2], low[3]), Two(samples, high[2], high[3]));
        if (Avx.IsSupported)
            return (Avx.Shuffle(a, b, 0b10_00_10_00), Avx.Shuffle(a, b, 0b11_01_11_01));
        return (Vector256.Create(a[0], a[2], b[0], b[2], a[4], a[6], b[4], b[6]),
            Vector256.Create(a[1], a[3], b[1], b[3], a[5], a[7], b[5], b[7]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Two(float* samples, int first, int second) =>
        Vector128.Create(Unsafe.ReadUnaligned<double>(samples + (uint)first),
            Unsafe.ReadUnaligned<double>(samples + (uint)second)).AsSingle();

    /// <summary>The way from a source or receiver, which stands between two stations, to the rows.</summary>
    private readonly struct Leg
    {
        private readonly Floats squared;
        private readonly Floats share;
        private readonly int start;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Leg(float away, PlaceTable table)
        {
            double index = Math.Clamp(table.Stations.IndexOf(away), 0, table.Stations.Count - 1);
            int station = Math.Min((int)index, table.Stations.Count - 2);
            (squared, share, start) = (Vector256.Create(away * away), Vector256.Create((float)(index - station)), station * table.Rows);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Floats Path(Floats depth) => Vector256.Sqrt(Vector256.MultiplyAddEstimate(depth, depth, squared));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Floats Mean(float* means, int rows)
        {
            Floats before = Vector256.Load(means + start);
            return Vector256.MultiplyAddEstimate(share, Vector256.Load(means + start + rows) - before, before);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Spread(float* means, int rows, Floats value)
        {
            Add(means + start, Floats.One - share, value);
            Add(means + start + rows, share, value);
        }
    }

    private struct Imaging;

    private struct Differentiating;
}
