using System.Numerics;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// <c>output[k] = Σ pilot[n] trace[k + n]</c>, by fast Fourier transform. One is made for a pilot, and any thread may use it.
/// </summary>
/// <remarks>
/// A trace is read as M vectors of L samples, so that lane j holds the samples j, j + L, j + 2L and so on. The transform runs along the
/// vectors, with every lane alike and no shuffle. At each frequency the lanes are then mixed: C(i) = Σ X(j) G(j − i), where G(d) is the
/// conjugate spectrum of the pilot's samples d, d + L, d + 2L. The pilot is real, so two traces go at once, as the real and imaginary
/// parts. The spectrum is never put in order: the transform splits into parts, and each is taken back while it is in the cache.
/// </remarks>
internal sealed unsafe class Correlator
{
    private readonly float[] pilot, twiddles = [], spectra = [];
    private readonly KernelWidth width;
    private readonly int vectors;

    public Correlator(ReadOnlySpan<float> pilot, int lags, KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pilot.Length);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(lags);
        this.pilot = pilot.ToArray();
        Lags = lags;
        this.width = width;
        if (width == KernelWidth.Scalar)
            return;
        int lanes = (int)width;
        uint needed = (uint)((Reach + (2 * lanes) - 1) / lanes);
        vectors = (int)Math.Min(BitOperations.RoundUpToPowerOf2(needed), 3 * BitOperations.RoundUpToPowerOf2((needed + 2) / 3));
        twiddles = new float[2 * vectors];
        for (int k = 0; k < vectors; k++)
            (twiddles[(2 * k) + 1], twiddles[2 * k]) = ((float, float))double.SinCosPi(-2.0 * k / vectors);

        // For each frequency: the real parts of G(L − 1) down to G(−L), and then the imaginary parts.
        spectra = new float[4 * lanes * vectors];
        float[] work = new float[2 * lanes * vectors];
        for (int half = 0; half < 2; half++)
        {
            for (int i = 0; i < work.Length; i++)
            {
                int lane = i % (2 * lanes), sample = (((i / (2 * lanes)) + 1 - half) * lanes) - 1 - lane;
                work[i] = lane < lanes && (uint)sample < pilot.Length ? pilot[sample] / vectors : 0;
            }
            fixed (float* data = work)
                Transform(data, null);
            for (int i = 0; i < work.Length; i++)
                spectra[(2 * (i - (i % lanes))) + (half * lanes) + (i % lanes)] = i / lanes % 2 == 0 ? work[i] : -work[i];
        }
    }

    public int Lags { get; }

    /// <summary>Samples of a trace that are used. A shorter one goes on with zeros.</summary>
    public int Reach => Lags + pilot.Length - 1;

    /// <summary>Floats of room that <see cref="Apply"/> needs, with some to spare so that it can start on a cache line.</summary>
    public int Room => (2 * (int)width * vectors) + 16;

    public bool IsFor(ReadOnlySpan<float> other, int lags) => lags == Lags && other.SequenceEqual(pilot);

    /// <summary>
    /// Correlates two traces; the second may be empty. Each is scaled to a peak of 1 meanwhile, so that a loud one's rounding does not
    /// swamp a faint one. A trace with a sample that is not finite comes out as NaN, and leaves the other alone.
    /// </summary>
    public void Apply(ReadOnlySpan<float> one, ReadOnlySpan<float> other, Span<float> oneOut, Span<float> otherOut, Span<float> room)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(room.Length, Room);
        one = one[..Math.Min(one.Length, Reach)];
        other = other[..Math.Min(other.Length, Reach)];
        oneOut = oneOut[..Lags];
        otherOut = otherOut[..(otherOut.IsEmpty ? 0 : Lags)];
        fixed (float* start = room)
        {
            float* data = (float*)(((nint)start + 63) & ~63);
            switch (width)
            {
                case KernelWidth.Bits512: Apply<Lanes512>(one, other, oneOut, otherOut, data); return;
                case KernelWidth.Bits256: Apply<Lanes256>(one, other, oneOut, otherOut, data); return;
                case KernelWidth.Bits128: Apply<Lanes128>(one, other, oneOut, otherOut, data); return;
            }
        }
        Sum(one, oneOut);
        Sum(other, otherOut);
    }

    private void Sum(ReadOnlySpan<float> trace, Span<float> output)
    {
        bool isFinite = trace.IsEmpty || float.IsFinite(TraceStatistics.Peak(trace, width));
        for (int k = 0; k < output.Length; k++)
        {
            double sum = isFinite ? 0 : double.NaN;
            for (int n = 0; n < Math.Min(pilot.Length, trace.Length - k); n++)
                sum += (double)pilot[n] * trace[k + n];
            output[k] = (float)sum;
        }
    }

    private void Apply<T>(ReadOnlySpan<float> one, ReadOnlySpan<float> other, Span<float> oneOut, Span<float> otherOut, float* data)
        where T : struct, ILanes<T>
    {
        float oneScale = Put<T>(one, data), otherScale = Put<T>(other, data + T.Count);
        fixed (float* filter = spectra)
            Transform(data, filter);
        Take<T>(data, oneScale, oneOut);
        Take<T>(data + T.Count, otherScale, otherOut);
    }

    /// <summary>Fills every other vector, and gives the scale that was taken out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Put<T>(ReadOnlySpan<float> trace, float* data) where T : struct, ILanes<T>
    {
        float peak = trace.IsEmpty ? 0 : TraceStatistics.Peak(trace, width);
        int length = float.IsNormal(peak) ? trace.Length : 0, whole = length / T.Count;
        T gain = T.All(1 / peak);
        fixed (float* samples = trace)
        {
            for (int m = 0; m < whole; m++)
                (T.Load(samples + (m * T.Count)) * gain).Store(data + (2 * m * T.Count));
        }
        for (int m = whole; m < vectors; m++)
            default(T).Store(data + (2 * m * T.Count));
        for (int i = whole * T.Count; i < length; i++)
            data[(whole * T.Count) + i] = trace[i] / peak;
        return length > 0 ? peak : peak * 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Take<T>(float* data, float scale, Span<float> output) where T : struct, ILanes<T>
    {
        int whole = output.Length / T.Count;
        fixed (float* samples = output)
        {
            for (int m = 0; m < whole; m++)
                (T.Load(data + (2 * m * T.Count)) * T.All(scale)).Store(samples + (m * T.Count));
        }
        for (int i = whole * T.Count; i < output.Length; i++)
            output[i] = data[(whole * T.Count) + i] * scale;
    }

    private void Transform(float* data, float* filter)
    {
        fixed (float* turns = twiddles)
        {
            switch (width)
            {
                case KernelWidth.Bits512: LaneFourier<Lanes512>.Filter(data, vectors, turns, filter); break;
                case KernelWidth.Bits256: LaneFourier<Lanes256>.Filter(data, vectors, turns, filter); break;
                default: LaneFourier<Lanes128>.Filter(data, vectors, turns, filter); break;
            }
        }
    }
}
