using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>Where an input trace stands to an output trace. Times are in the input's samples, and lengths in metres.</summary>
/// <param name="Distance">From one to the other.</param>
/// <param name="Width">The length of line that the input stands for.</param>
/// <param name="Start">The time of the input's first sample.</param>
/// <param name="Lift">The two-way time by which the input's datum lies above the output's.</param>
internal readonly record struct Diffraction(float Distance, float Width, float Start, float Lift, float Gain);

/// <summary>
/// One input trace's part in one output trace of 2D Kirchhoff time migration. With s = 2 / v, a row at vertical time τ takes the input at
/// t = √(τ² + x² s²), times Δx s cos θ / √(2π t), where cos θ = τ / t. Against aliasing the input is smoothed by a triangle that reaches
/// as far as the curve moves from one trace to the next. Any triangle is a second difference of the input's double integral.
/// </summary>
internal static unsafe class DiffractionSum
{
    /// <summary>The sine of 70 degrees. Dips of 30 degrees keep 0.99 of their amplitude, and those of 45 keep 0.8.</summary>
    private const float SteepestSine = 0.94f;

    /// <summary>From 1 down to 0 as a share of the aperture reaches 1.</summary>
    public static float Taper(float share)
    {
        float fourth = share * share * (share * share);
        float rest = Math.Max(0, 1 - (fourth * fourth));
        return rest * rest;
    }

    /// <summary>Makes samples into what <see cref="Add"/> takes: F, such that 2F[i] − F[i − 1] − F[i + 1] is sample i.</summary>
    public static void Integrate(Span<float> samples)
    {
        // F is made to end at 0 as it starts, which keeps it small enough for floats.
        double slope = 0;
        for (int i = 0; i < samples.Length; i++)
            slope += samples[i] * (samples.Length - 1.0 - i) / samples.Length;
        double sum = 0;
        foreach (ref float sample in samples)
        {
            slope -= sample;
            sample = (float)sum;
            sum += slope;
        }
    }

    /// <param name="times">Each row's τ.</param>
    /// <param name="slownesses">Each row's s.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(
        ReadOnlySpan<float> integral, Diffraction path, ReadOnlySpan<float> times, ReadOnlySpan<float> slownesses, Span<float> rows,
        KernelWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(integral.Length, 2);
        times = times[..rows.Length];
        slownesses = slownesses[..rows.Length];
        path = path with { Gain = path.Gain * path.Width / MathF.Sqrt(MathF.Tau) };
        int done = width switch
        {
            KernelWidth.Bits512 => Add<Lanes512>(integral, path, times, slownesses, rows),
            KernelWidth.Bits256 => Add<Lanes256>(integral, path, times, slownesses, rows),
            KernelWidth.Bits128 => Add<Lanes128>(integral, path, times, slownesses, rows),
            _ => 0,
        };
        for (int i = done; i < rows.Length; i++)
        {
            float down = times[i] + path.Lift;
            float across = path.Distance * slownesses[i];
            float time = MathF.Sqrt((down * down) + (across * across));
            float inverse = 1 / time;
            float sine = across * inverse;
            float reach = Math.Max(1, path.Width * slownesses[i] * sine);
            float place = time - path.Start;
            if (!(down > 0 && sine < SteepestSine && reach <= place && place + reach < integral.Length - 1))
                continue;
            float weight = path.Gain * slownesses[i] * down * inverse * MathF.Sqrt(inverse) * Taper(sine / SteepestSine);
            float centre = At(integral, place);
            rows[i] += weight * (centre - At(integral, place - reach) + (centre - At(integral, place + reach))) / (reach * reach);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float At(ReadOnlySpan<float> samples, float place)
    {
        int below = (int)place;
        return samples[below] + ((place - below) * (samples[below + 1] - samples[below]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Add<T>(
        ReadOnlySpan<float> integral, Diffraction path, ReadOnlySpan<float> times, ReadOnlySpan<float> slownesses, Span<float> rows)
        where T : struct, ILanes<T>
    {
        int length = rows.Length & -T.Count; // Rounds down to whole vectors.
        int* indices = stackalloc int[T.Count];
        T one = T.All(1), last = T.All(integral.Length - 1);
        fixed (float* samples = integral, taus = times, slow = slownesses, image = rows)
        {
            for (nint i = 0; i < length; i += T.Count)
            {
                T slowness = T.Load(slow + i);
                T down = T.Load(taus + i) + T.All(path.Lift);
                T across = T.All(path.Distance) * slowness;
                T time = T.Sqrt((down * down) + (across * across));
                T inverse = one / time;
                T sine = across * inverse;
                T reach = T.Max(one, T.All(path.Width) * slowness * sine);
                T place = time - T.All(path.Start);

                // What is not a number fails these too, so no lane reads outside the trace.
                T isLive = T.Less(default, down) & T.Less(sine, T.All(SteepestSine))
                    & T.LessOrEqual(reach, place) & T.Less(place + reach, last);
                if (!T.Any(isLive))
                    continue;
                T share = sine * T.All(1 / SteepestSine);
                T fourth = share * share * (share * share);
                T rest = one - (fourth * fourth);
                T weight = T.All(path.Gain) * slowness * down * inverse * T.Sqrt(inverse) * rest * rest;
                T centre = At(samples, indices, isLive & place);
                T before = At(samples, indices, isLive & (place - reach));
                T after = At(samples, indices, isLive & (place + reach));
                (T.Load(image + i) + (isLive & (weight * (centre - before + (centre - after)) / (reach * reach)))).Store(image + i);
            }
        }
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T At<T>(float* samples, int* indices, T place)
        where T : struct, ILanes<T>
    {
        place.Store(indices);
        T.LoadPairs(samples, indices, out T before, out T after);
        return T.MultiplyAdd(place - T.Floor(place), after - before, before);
    }
}
