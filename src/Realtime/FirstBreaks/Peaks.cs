using System.Buffers;
using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// Finds the peak of a correlated trace's first wavelet. Side lobes come from the sweep's sharp ends, so the trace goes through a
/// band-pass that falls smoothly towards both. The filter is complex, and gives the envelope, whose peak does not move with the
/// wavelet's phase or sign.
/// </summary>
internal sealed class Peaks : IArrivals
{
    // All lengths are in widths of the wavelet, which are one over its band.

    /// <summary>Half the filter's length, which puts its first zeros just outside the band.</summary>
    private const double FilterWidths = 1.6;

    /// <summary>
    /// The noise is measured over so long a stretch, ending so long before a peak. The trace's quiet level counts as some more.
    /// </summary>
    private const double NoiseWidths = 16, GapWidths = 2.4, QuietWidths = 2;

    /// <summary>
    /// What is left of the side lobes of a later peak has at most this share of its energy, and falls off beyond this lag.
    /// </summary>
    private const double SideLobe = 0.04, SideLobeWidths = 1.5, MaskWidths = 12;

    private readonly Gather gather;
    private readonly double width;
    private readonly float[] real, imaginary, mask;

    public Peaks(Gather gather, SweptBand band)
    {
        this.gather = gather;
        double interval = gather.Header.SampleInterval, cycles = (band.LowHz + band.HighHz) / 2 * interval;
        width = Math.Clamp(1 / ((band.HighHz - band.LowHz) * interval), 2, Math.Max(2, gather.Length / 8));
        int half = (int)Math.Round(FilterWidths * width);
        float[] Taps(Func<double, double> wave) => [.. Enumerable.Range(-half, (2 * half) + 1)
            .Select(lag => (float)(2 * Math.Pow(double.CosPi(lag / (2.0 * (half + 1))), 2) * wave(2 * cycles * lag) / (half + 1)))];
        (real, imaginary) = (Taps(double.CosPi), Taps(double.SinPi));
        mask = [.. Enumerable.Range(1, (int)(MaskWidths * width))
            .Select(lag => (float)(SideLobe * Math.Min(1, Math.Pow(SideLobeWidths * width / lag, 2))))];
    }

    public (double Sample, double Rise) Find(int trace, double from, double to, double least, bool isAhead)
    {
        // Padding or a mute at the start is not quiet ground.
        ReadOnlySpan<float> raw = gather.Record.Samples[trace].Span[..gather.Length];
        int stretch = (int)(NoiseWidths * width), gap = (int)(GapWidths * width);
        int start = (int)Math.Max(raw.IndexOfAnyExcept(raw[0]) - 1, from - stretch - gap);
        int end = (int)Math.Min(gather.Length, to + 2 + mask.Length);
        if (start < 0 || end - start < 3)
            return (double.NaN, 0);
        Span<float> energy = Envelope(trace, start, end - start);
        ref TraceState state = ref gather.Traces[trace];
        double quiet = Math.Min(Quietest(energy), 2 * Math.Pow(state.Quiet / state.Scale, 2)) + 1e-30, before = 0;
        for (int n = 0; n + 1 < energy.Length && start + n <= to; n++)
        {
            before += (n >= gap ? energy[n - gap] : 0) - (double)(n >= gap + stretch ? energy[n - gap - stretch] : 0);
            if (start + n < from || n == 0 || energy[n] < energy[n - 1] || energy[n] <= energy[n + 1])
                continue;
            double noise = (Math.Max(before, 0) + (QuietWidths * width * quiet))
                / (Math.Clamp(n + 1 - gap, 0, stretch) + (QuietWidths * width));
            if (energy[n] <= least * noise || IsSideLobe(energy[n..]))
                continue;
            // The top of the parabola through three samples.
            double bend = (2.0 * energy[n]) - energy[n - 1] - energy[n + 1];
            return (start + n + ((energy[n + 1] - energy[n - 1]) / (2 * bend)), energy[n] / noise);
        }
        return (double.NaN, 0);
    }

    public double Sharpen(int trace, double found) => found;

    private Span<float> Envelope(int trace, int start, int length)
    {
        // Several cores pick at once, so each call has room of its own.
        float[] padded = ArrayPool<float>.Shared.Rent(length + real.Length);
        Span<float> input = gather.Load(trace, start - (real.Length / 2), padded.AsSpan(0, length + real.Length - 1));
        Span<float> energy = gather.Buffer[..length], other = gather.Spare[..length];
        Convolution.Apply(input, real, energy, Samples.Width);
        Convolution.Apply(input, imaginary, other, Samples.Width);
        ArrayPool<float>.Shared.Return(padded);
        TensorPrimitives.Multiply(energy, energy, energy);
        TensorPrimitives.MultiplyAdd(other, other, energy, energy);
        return energy;
    }

    private double Quietest(ReadOnlySpan<float> energy)
    {
        double least = double.MaxValue;
        for (int n = 0, each = (int)(NoiseWidths * width / 2); n + each <= energy.Length; n += each)
            least = Math.Min(least, Samples.Mean(energy.Slice(n, each)));
        return least;
    }

    private bool IsSideLobe(ReadOnlySpan<float> fromPeak)
    {
        for (int lag = 1; lag < Math.Min(fromPeak.Length, mask.Length + 1); lag++)
        {
            if (mask[lag - 1] * fromPeak[lag] > fromPeak[0])
                return true;
        }
        return false;
    }
}
