using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// Finds where one trace first rises out of its own noise. A refraction may be far fainter than the ground roll behind it, and fainter
/// than the traffic under it, but it is higher in frequency than both. So the trace goes through four causal band-passes, an octave
/// apart from the dominant frequency upward, and in each the short-term energy is held against that band's noise.
/// </summary>
internal sealed class Onsets : IArrivals
{
    /// <summary>Rises of energy. In one band Gaussian noise exceeds a rise r with a chance of about exp(−r).</summary>
    public const double Clear = 12, Faint = 4;

    /// <summary>The lengths of the running means of energy and of noise, and of the quiet stretch that starts them, in periods.</summary>
    private const float ShortPeriods = 0.35f, NoisePeriods = 8, QuietPeriods = 3;

    /// <summary>A record that opens with more than this share of the loudest block's energy opens with the shot.</summary>
    private const double ModestOpening = 0.03;

    /// <summary>Energy counts towards the noise only up to this many times it, so that an arrival does not hide itself.</summary>
    private const float NoiseClip = 3f;

    /// <summary>Samples. A band nearer to the Nyquist frequency would ring.</summary>
    private const float ShortestPeriod = 3;

    /// <summary>
    /// Energy, as a share of the peak's, that counts as silence in sharpening. It ties the pick to the wavelet's shape; without it the pick
    /// would creep earlier as the noise falls.
    /// </summary>
    private const double Silence = 0.0005;

    /// <summary>
    /// Shares of the loudest block's energy. A rise under the first may be the hammer's swing, a knock before the blow, or its sound.
    /// Where it can be none of them, one under the second is a filter's precursor, or rounding.
    /// </summary>
    private const double Faintest = 2e-5, FaintestAhead = 1e-7;

    private readonly Gather gather;
    private readonly Vector128<float> periods, shortTerm;
    private readonly FourBands filters;

    public Onsets(Gather gather)
    {
        this.gather = gather;
        periods = Vector128.Max(Vector128.Create(1, 0.5f, 0.25f, 0.125f) * (float)gather.Period, Vector128.Create(ShortestPeriod));
        filters = new FourBands(periods);
        shortTerm = Vector128<float>.One / (Vector128<float>.One + ShortPeriods * periods);
    }

    /// <summary>The arrival is where some band's energy first rises so far, and its rise the most that it comes to just after.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Sample, double Rise) Find(int trace, double from, double to, double least, bool isAhead)
    {
        ref var state = ref gather.Traces[trace];
        // Padding or a mute at the start is not quiet ground.
        var raw = gather.Record.Samples[trace].Span[..gather.Length];
        int start = (int)Math.Max(raw.IndexOfAnyExcept(raw[0]) - 1, from - NoisePeriods * gather.Period), after = (int)(gather.Period / 2);
        int end = (int)Math.Min(gather.Length, to + 1);
        if (start < 0 || start >= end)
            return (double.NaN, 0);
        var noise = FirstNoise(trace, start);
        var floor = Vector128.Create((float)((isAhead ? FaintestAhead : Faintest) * Math.Pow(state.Loud / state.Scale, 2)) + 1e-30f);
        var samples = gather.Load(trace, start, gather.Buffer[..(Math.Min(gather.Length, end + after) - start)]);
        Vector128<float> energy = noise, memory = QuietPeriods * periods, longest = NoisePeriods * periods;
        Vector128<float> clip = Vector128.Create(NoiseClip), clippedFloor = clip * floor;
        FourBands bands = filters.RestingOn(samples[0]);
        for (int n = 0; n < end - start; n++)
        {
            energy = Vector128.MultiplyAddEstimate(shortTerm, bands.Energy(samples[n]) - energy, energy);
            if (start + n >= from && Vector128.GreaterThanAny(energy, (float)least * (noise + floor)))
            {
                var most = energy;
                foreach (float sample in samples[(n + 1)..Math.Min(samples.Length, n + 1 + after)])
                    most = Vector128.MaxNative(most, energy += shortTerm * (bands.Energy(sample) - energy));
                most /= noise + floor;
                return (start + n, Math.Max(Math.Max(most[0], most[1]), Math.Max(most[2], most[3])));
            }

            // Each sample waits for the noise of the one before, so that is given the fewest steps: the division needs no noise.
            memory = Vector128.MinNative(memory + Vector128<float>.One, longest);
            Vector128<float> share = Vector128<float>.One / memory;
            Vector128<float> clipped = Vector128.MinNative(energy, Vector128.MultiplyAddEstimate(clip, noise, clippedFloor));
            noise = Vector128.MultiplyAddEstimate(share, clipped, noise - (share * noise));
        }
        return (double.NaN, 0);
    }

    /// <summary>The first loud sample, where Akaike's criterion parts the window around a rise into a quiet and a loud stretch.</summary>
    public double Sharpen(int trace, double found)
    {
        int rough = (int)found;
        // In the slowest soil the sound of the blow comes first. It is faint, so a window that takes in the ground's wave passes it over.
        bool isSound = Math.Abs(rough - gather.AirWave(trace)) < gather.Tolerance / 2;
        int half = (int)Math.Ceiling(gather.BreakPeriod / 2);
        // The window is two periods before the rise and half a period after. At the very start, silence is put before the record, or a
        // wavelet that began earlier would break at its second lobe.
        int first = rough < half
            ? -half : Math.Max(0, rough - 4 * half), end = Math.Min(gather.Length, rough + (isSound ? 2 : 1) * half + 1);
        int length = Math.Min(gather.Length, end - first), quiet = rough - first - half;
        var samples = gather.Load(trace, first, gather.Buffer[..length]);
        if (quiet >= half && first >= 0)
            Scaling.Apply(samples, 1, Samples.Mean(samples[..quiet]), samples, Samples.Width);
        double whole = Samples.Energy(samples), peak = TraceStatistics.Peak(samples, Samples.Width);
        double floor = Silence * peak * peak + 1e-30, before = 0, least = double.MaxValue;
        int best = 0;
        for (int k = 0; k < length - 1; k++)
        {
            // k ln(variance before k) + (n − k) ln(variance from k on).
            double cost = (k == 0 ? 0 : k * Math.Log(before / k + floor))
                + (length - k) * Math.Log(Math.Max(0, whole - before) / (length - k) + floor);
            if (cost < least && (k >= half || first <= 0))
            {
                least = cost;
                best = k;
            }
            before += samples[k] * samples[k];
        }
        return Math.Max(0, first + best);
    }

    /// <summary>Each band's energy in the quietest stretch of the trace. It stands in for the time before the record.</summary>
    private Vector128<float> FirstNoise(int trace, int start)
    {
        var levels = gather.Levels(trace);
        int blocks = (int)Math.Clamp(Math.Ceiling(QuietPeriods * gather.Period * gather.Blocks / gather.Length), 1, gather.Blocks),
            best = 0;
        double least = double.MaxValue;
        for (int b = 0; b + blocks <= levels.Length; b++)
        {
            double loudest = 0;
            foreach (double level in levels.Slice(b, blocks))
                loudest = level > 0 ? double.MaxNative(loudest, level) : double.MaxValue;
            if (loudest < least)
            {
                least = loudest;
                best = b;
            }
        }
        // With no quiet stretch at all, as in a short record beside the source, a quiet block is the better guess.
        ref var state = ref gather.Traces[trace];
        var quiet = Vector128.Min(MeanEnergy(trace, gather.BlockStart(best), gather.BlockStart(best + blocks)),
            Vector128.Create((float)Math.Pow(state.Quiet / state.Scale, 2)));
        // Modest energy that is there from the start is noise too, though it may die away later.
        var opening = MeanEnergy(trace, start, Math.Min(gather.Length, start + (int)(gather.Period / 2)));
        return Vector128.Sum(opening) < ModestOpening * Math.Pow(state.Loud / state.Scale, 2) ? Vector128.Max(quiet, opening) : quiet;
    }

    private Vector128<float> MeanEnergy(int trace, int first, int end)
    {
        var samples = gather.Load(trace, first, gather.Buffer[..(end - first)]);
        FourBands bands = filters.RestingOn(samples[0]);
        var sum = Vector128<float>.Zero;
        foreach (float sample in samples)
            sum += bands.Energy(sample);
        return sum / samples.Length;
    }
}
