using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// Divides each sample by the RMS of a window around it. The window slides inward at the ends, so a mute does not boost its neighbours.
/// </summary>
internal sealed unsafe class AutomaticGain(int mostSamples, int window, KernelWidth width)
{
    // The squares, then the sums of short runs of them, then each sample's level.
    private readonly float[] work = new float[3 * mostSamples];
    private readonly float[] ones = [.. Enumerable.Repeat(1f, (3 * (int)Math.Sqrt(window)) + 3)];

    public void Apply(Span<float> samples)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(samples.Length, mostSamples);
        if (samples.IsEmpty)
            return;
        int length = Math.Clamp(window, 1, samples.Length);
        switch (width)
        {
            case KernelWidth.Bits512: Apply<Lanes512>(samples, length); break;
            case KernelWidth.Bits256: Apply<Lanes256>(samples, length); break;
            case KernelWidth.Bits128: Apply<Lanes128>(samples, length); break;
            default: ApplyScalar(samples, length); break;
        }
    }

    private static double Floor(double energy, int samples) => (1e-10 * energy / samples) + 1e-30;

    private void ApplyScalar(Span<float> samples, int length)
    {
        double total = 0, inside = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            total += work[i] = samples[i] * samples[i];
            inside += i < length ? work[i] : 0;
        }
        for (int i = 0, first = 0; i < samples.Length; i++)
        {
            if (first < i - (length / 2) && first + length < samples.Length)
                inside += (double)work[first + length] - work[first++];
            samples[i] /= MathF.Sqrt((float)((inside / length) + Floor(total, samples.Length)));
        }
    }

    // A running sum in floats would lose quiet samples after loud ones. Sums of sums take 2√n additions, and nothing is subtracted.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply<T>(Span<float> samples, int length)
        where T : struct, ILanes<T>
    {
        int count = samples.Length, whole = count & -T.Count, run = (int)Math.Sqrt(length), runs = length / run;
        Span<int> lags = stackalloc int[runs + (length % run)];
        for (int k = 0; k < lags.Length; k++)
            lags[k] = k < runs ? count + (k * run) : (runs * run) + k - runs;
        Span<float> levels = work.AsSpan(2 * count, count), middle = levels.Slice(length / 2, count - length + 1);
        fixed (float* trace = samples, squares = work, level = levels)
        {
            T totals = default;
            for (nint i = 0; i < whole; i += T.Count)
            {
                T square = T.Load(trace + i) * T.Load(trace + i);
                square.Store(squares + i);
                totals += square;
            }
            float total = T.Sum(totals);
            for (int i = whole; i < count; i++)
                total += squares[i] = trace[i] * trace[i];

            Convolution.Apply(work.AsSpan(0, count), ones.AsSpan(0, run), work.AsSpan(count, count - run + 1), width);
            Convolution.Apply(work.AsSpan(0, 2 * count), ones.AsSpan(0, lags.Length), lags, middle, width);
            levels[..(length / 2)].Fill(middle[0]);
            levels[((length / 2) + middle.Length)..].Fill(middle[^1]);

            float floor = (float)Floor(total, count), share = 1f / length;
            T floors = T.All(floor), shares = T.All(share);
            for (nint i = 0; i < whole; i += T.Count)
                (T.Load(trace + i) / T.Sqrt(T.MultiplyAdd(T.Load(level + i), shares, floors))).Store(trace + i);
            for (int i = whole; i < count; i++)
                trace[i] /= MathF.Sqrt((level[i] * share) + floor);
        }
    }
}
