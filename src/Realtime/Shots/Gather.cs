using System.Buffers;
using Field.Acquisition;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Shots;

/// <summary>What the checks know of one trace so far. Amplitudes are in the record's unit, and times in samples.</summary>
internal struct TraceState
{
    /// <summary>A trace whose loudest block is not this many times its quiet ones shows no shot.</summary>
    public const double Featureless = 3;

    public TraceFaults Faults;

    /// <summary>The largest magnitude recorded. Samples are worked on as shares of it, so that no square overflows.</summary>
    public double Scale;

    /// <summary>The steady offset, as a share of <see cref="Scale"/>.</summary>
    public float Baseline;

    /// <summary>The scaled samples without their hum and spikes, where they had any.</summary>
    public ReadOnlyMemory<float> Mended;

    public double Rms;

    /// <summary>RMS of the quieter blocks, and of the loudest.</summary>
    public double Quiet, Loud;

    public int LoudBlock;

    /// <summary>From its first flat top to its last; zero where it has none.</summary>
    public int ClippedSpan;

    /// <summary>Of the loudest block.</summary>
    public double Period;

    /// <summary>The first clear rise, where the neighbours bear it out. It may be of a later wave than the first arrival.</summary>
    public double Onset;

    /// <summary>The picker has shown that the first arrival died out before it, and that its onset is of a later wave.</summary>
    public bool IsLaterWave;

    /// <summary>The energy after the onset or the break over that before it.</summary>
    public double Rise;

    /// <summary>As in <see cref="TraceVerdict"/>.</summary>
    public double Break, Expected, Weight, Peak, Skew, Displacement;

    /// <summary>Those of its faults that leave it fit to use: faint hum, and what was taken out before correlation.</summary>
    public TraceFaults Harmless;

    /// <summary>RMS before the first break; NaN where that is too short.</summary>
    public double Ambient;

    public readonly bool IsLive => (Faults & (TraceFaults.Dead | TraceFaults.Nan | TraceFaults.Unused)) == 0 && Rms > 0;

    /// <summary>Its amplitudes are fit to judge its neighbours by.</summary>
    public readonly bool IsSound =>
        IsLive && (Faults & (TraceFaults.Weak | TraceFaults.Noisy | TraceFaults.Copy | TraceFaults.Silent)) == 0;

    /// <summary>Its sensor is not where the headers say.</summary>
    public readonly bool IsMiswired => (Faults & (TraceFaults.Copy | TraceFaults.Miswired | TraceFaults.Misplaced)) != 0;

    public readonly double Signal => SignalOf(Rms, Noise);

    public readonly bool ShowsShot => Loud > Featureless * Quiet;

    public readonly double Noise => double.IsNaN(Ambient) ? Quiet : Ambient;

    /// <summary>The RMS of the shot, noise apart. Under a tenth of the whole it cannot be told.</summary>
    public static double SignalOf(double rms, double noise) => rms * Math.Sqrt(Math.Max(0.01, 1 - Math.Pow(noise / rms, 2)));
}

/// <summary>One shot while it is being checked: each check reads what the earlier ones measured, and adds its own.</summary>
internal sealed class Gather : IDisposable
{
    public const int MostBlocks = 32;

    /// <summary>Metres per second.</summary>
    private const double SoundInAir = 340;

    [ThreadStatic]
    private static float[]? scratch;

    private readonly double[] levels;
    private readonly PooledFloats room = new();

    /// <param name="traces">Room for the state of each trace. What it holds is overwritten.</param>
    public Gather(ShotRecord record, TraceState[] traces)
    {
        Record = record;
        Spread = new Spread(record.Header);
        Length = record.Header.SampleCount;
        Blocks = Math.Clamp(Length / 12, 1, MostBlocks);
        Traces = traces;
        TraceState unmeasured = default;
        unmeasured.Onset = unmeasured.Break = unmeasured.Expected = unmeasured.Peak = unmeasured.Skew = double.NaN;
        unmeasured.Ambient = unmeasured.Period = double.NaN;
        Array.Fill(Traces, unmeasured);
        levels = ArrayPool<double>.Shared.Rent(Traces.Length * Blocks);
        levels.AsSpan(0, Traces.Length * Blocks).Clear();
    }

    public ShotRecord Record { get; }

    public ShotHeader Header => Record.Header;

    public Spread Spread { get; }

    public TraceState[] Traces { get; }

    public int Length { get; }

    public bool IsRawSweep { get; init; }

    /// <summary>Its first breaks are the peaks of a zero-phase wavelet, and not onsets.</summary>
    public bool IsZeroPhase => Header.Band is not null;

    /// <summary>Traces are compared with their neighbours in this many blocks of time.</summary>
    public int Blocks { get; }

    /// <summary>The wavelet's period in samples, which sizes every window.</summary>
    public double Period { get; set; } = 8;

    /// <summary>The period of the first arrivals in samples.</summary>
    public double BreakPeriod { get; set; } = 8;

    /// <summary>Samples by which two onsets may differ and still be of one lobe of one wave.</summary>
    public double Tolerance => Math.Max(1.5, 0.3 * BreakPeriod);

    /// <summary>Traces whose first arrivals reach the recorder's full scale, and that recover in time to be used.</summary>
    public int Overloaded { get; set; }

    /// <summary>Room for one trace, which is the calling thread's own.</summary>
    public Span<float> Buffer => Scratch.AsSpan(0, Length);

    /// <summary>Room for another.</summary>
    public Span<float> Spare => Scratch.AsSpan(Length, Length);

    private float[] Scratch => scratch?.Length >= 2 * Length ? scratch : scratch = new float[2 * Length];

    public int BlockStart(int block) => (int)((long)block * Length / Blocks);

    /// <summary>A trace's RMS in each block.</summary>
    public Span<double> Levels(int trace) => levels.AsSpan(trace * Blocks, Blocks);

    public double Seconds(double sample) => Header.Delay + sample * Header.SampleInterval;

    public double Sample(double seconds) => (seconds - Header.Delay) / Header.SampleInterval;

    /// <summary>The sample at which the sound of the blow reaches a trace; NaN with no offset.</summary>
    public double AirWave(int trace) => Sample(Spread.Offsets[trace] / SoundInAir);

    /// <summary>What is known of a trace so far. Any fault makes it unusable.</summary>
    public TraceVerdict Verdict(int index)
    {
        ref TraceState trace = ref Traces[index];
        bool isNan = trace.Faults.Has(TraceFaults.Nan), isPicked = trace.IsSound && trace.Break >= 0;
        float Size(double size) => isNan ? float.NaN : (float)Math.Min(size, float.MaxValue);
        return new TraceVerdict(trace.Faults, trace.Faults == TraceFaults.None, isPicked ? (float)Seconds(trace.Break) : float.NaN,
            (float)Seconds(trace.Expected), Size(trace.Rms), Size(trace.Noise))
        {
            Weight = isPicked ? (float)trace.Weight : 0,
            PeakTime = trace.ShowsShot ? (float)Seconds(trace.Peak) : float.NaN,
            Skew = trace.ShowsShot ? (float)trace.Skew : float.NaN,
            Displacement = (float)trace.Displacement,
        };
    }

    /// <summary>
    /// Fills <paramref name="into"/> with scaled, mended samples from <paramref name="first"/> on; zero outside the record.
    /// </summary>
    public Span<float> Load(int trace, int first, Span<float> into)
    {
        ref var state = ref Traces[trace];
        int from = Math.Clamp(-first, 0, into.Length), to = Math.Clamp(Length - first, from, into.Length);
        into[..from].Clear();
        into[to..].Clear();
        if (to == from)
            return into;
        var part = into[from..to];
        ReadOnlySpan<float> samples = (state.Mended.IsEmpty ? Record.Samples[trace] : state.Mended).Span;
        float gain = state.Mended.IsEmpty ? (float)(1 / state.Scale) : 1;
        Scaling.Apply(samples.Slice(first + from, part.Length), gain, state.Baseline, part, Samples.Width);
        return into;
    }

    /// <summary>A copy that lasts as long as this does. Under a power line every trace needs one, so the room is pooled.</summary>
    public ReadOnlyMemory<float> Keep(ReadOnlySpan<float> samples)
    {
        Memory<float> copy;
        lock (room)
            copy = room.Take(samples.Length);
        samples.CopyTo(copy.Span);
        return copy;
    }

    public void Dispose()
    {
        Array.Clear(Traces);
        room.Recycle();
        ArrayPool<double>.Shared.Return(levels);
    }
}
