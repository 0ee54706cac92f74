using Field.Acquisition;

namespace Field.Realtime.Shots;

/// <summary>The values are stored in job folders, and the names, in lower case, are exported.</summary>
[Flags]
internal enum TraceFaults
{
    None = 0,
    Dead = 1,
    Weak = 2,
    Noisy = 4,
    Reversed = 8,
    Hum = 16,
    Spike = 32,
    Clipped = 64,
    Bias = 128,
    Nan = 256,
    Sensor = 512,

    /// <summary>By the operator.</summary>
    Rejected = 1024,

    /// <summary>It repeats another channel.</summary>
    Copy = 2048,

    /// <summary>It is one of a run of channels that is reversed, swapped or shifted.</summary>
    Miswired = 4096,

    /// <summary>The receiver is not at its station.</summary>
    Misplaced = 8192,

    /// <summary>It is one of a run of channels that record the ground's noise, and no shot.</summary>
    Silent = 16384,

    /// <summary>The settings list the channel as not in use.</summary>
    Unused = 32768,
}

/// <summary>The values are stored in job folders, and the names, in lower case, are exported.</summary>
[Flags]
internal enum ShotFaults
{
    None = 0,
    Misfire = 1,
    Timing = 2,
    Position = 4,
    Noise = 8,

    /// <summary>It breaks a contract rule for bad records.</summary>
    Contract = 16,

    /// <summary>By the operator.</summary>
    Rejected = 32,

    /// <summary>
    /// One measurement blames the source and no other does, so the shot is used. See <see cref="ShotAttributes.Suspicion"/>.
    /// </summary>
    Suspect = 64,

    /// <summary>A run of its channels is copied or miswired, and is left out.</summary>
    Cabling = 128,

    /// <summary>It is a test or a noise record, which is kept and listed, and counts for nothing.</summary>
    Test = 256,

    /// <summary>It is a raw sweep that waits for a pilot, and counts for nothing until then.</summary>
    Uncorrelated = 512,

    /// <summary>The whole record is reversed. It is flipped and used.</summary>
    Polarity = 1024,
}

/// <summary>What the checks found on one trace. Times are seconds after the time break; NaN means not measured.</summary>
/// <param name="Usable">It counts in the usable fold and joins the cube; a usable reversed trace is flipped first.</param>
/// <param name="ExpectedBreak">The model's first break, moved as far as the neighbours' picks are unless the shot is spoilt.</param>
/// <param name="Noise">RMS of the ambient noise.</param>
internal readonly record struct TraceVerdict(TraceFaults Faults, bool Usable, float FirstBreak, float ExpectedBreak, float Rms,
    float Noise)
{
    public static TraceVerdict Unchecked => new(TraceFaults.None, true, float.NaN, float.NaN, float.NaN, float.NaN);

    /// <summary>Of the first break, from 0 to 1.</summary>
    public float Weight { get; init; }

    /// <summary>The mean time of the samples, weighted by their fourth powers; NaN where the shot does not stand out.</summary>
    public float PeakTime { get; init; } = float.NaN;

    /// <summary>Σx³ / (Σx⁴)^¾, which changes sign with the trace and not with its gain or delay.</summary>
    public float Skew { get; init; } = float.NaN;

    /// <summary>Stations along its cable to where the sensor really is; for a copy, channels to the original.</summary>
    public float Displacement { get; init; }

    /// <summary>By which its first rise is later than its neighbours'. Only a gathered shot has it, for the nodes' clocks.</summary>
    public float Lag { get; init; } = float.NaN;
}

/// <summary>A shot's measured attributes. NaN means not measured.</summary>
internal sealed record ShotAttributes
{
    private const double LeastRepeatLikeness = 0.6;

    /// <summary>Amplitude against recent shots at like offsets; 1 is usual.</summary>
    public double Strength { get; init; } = double.NaN;

    public double Rms { get; init; } = double.NaN;

    public double Noise { get; init; } = double.NaN;

    public double SignalToNoiseDb { get; init; } = double.NaN;

    /// <summary>The median RMS of the traces in the first third of their time after the first break. The next two follow it.</summary>
    public double ShallowRms { get; init; } = double.NaN;

    public double MiddleRms { get; init; } = double.NaN;

    public double DeepRms { get; init; } = double.NaN;

    public double DominantHz { get; init; } = double.NaN;

    public double BandwidthHz { get; init; } = double.NaN;

    /// <summary>Seconds by which the first breaks are late.</summary>
    public double TimeShift { get; init; } = double.NaN;

    /// <summary>Seconds by which this shot shows the line's first to have been late, which had nothing to be compared with.</summary>
    public double EarlierTimeShift { get; init; } = double.NaN;

    /// <summary>Metres from the stated source position to where the first breaks put it, along the grid's x.</summary>
    public double SourceErrorX { get; init; } = double.NaN;

    /// <summary>The same along the grid's y.</summary>
    public double SourceErrorY { get; init; } = double.NaN;

    /// <summary>Metres by which the source is off to one side of a single line of receivers, which cannot tell which side.</summary>
    public double SourceErrorAcross { get; init; } = double.NaN;

    /// <summary>Of the first arrivals in metres a second, where no ground has it.</summary>
    public double ImpossibleSpeed { get; init; } = double.NaN;

    /// <summary>What a suspect shot is charged with.</summary>
    public ShotFaults Suspicion { get; init; }

    /// <summary>From −1 to 1: how like the first blow at the same point it is.</summary>
    public double RepeatLikeness { get; init; } = double.NaN;

    /// <summary>
    /// The first blow's mirror image, as from a shear source struck from its other side. It is flipped before it is summed.
    /// </summary>
    public bool IsOpposed => RepeatLikeness < -LeastRepeatLikeness;

    /// <summary>As a whole, against the shots around it.</summary>
    public bool IsReversed { get; init; }

    public bool IsFlipped => IsOpposed || IsReversed;

    /// <summary>
    /// The mean phase of the first arrivals on the nearer traces, as recorded. It is a vector, as long as they agree, up to 1.
    /// </summary>
    public Point NearPhase { get; init; }

    /// <summary>The same on the farther traces.</summary>
    public Point FarPhase { get; init; }

    /// <summary>Null where the record has no auxiliary traces.</summary>
    public AuxReadings? Aux { get; init; }

    /// <summary>What an uncorrelated record lacks, worded to follow "it is uncorrelated, and".</summary>
    public string? Lack { get; init; }

    /// <summary>Ambient noise against the line's usual.</summary>
    public double NoiseRiseDb { get; init; } = double.NaN;

    /// <summary>The share of traces with a first break.</summary>
    public double PickedPercent { get; init; } = double.NaN;

    /// <summary>The share of traces that briefly reach the recorder's full scale, and are used all the same.</summary>
    public double OverloadedPercent { get; init; } = double.NaN;

    /// <summary>The share of traces that the contract counts as dead.</summary>
    public double BadPercent { get; init; } = double.NaN;

    /// <summary>The most such traces side by side.</summary>
    public double BadInRow { get; init; } = double.NaN;

    /// <summary>How many checks broke down on this record. The others' results stand.</summary>
    public double FailedChecks { get; init; }

    /// <summary>Each of them by name, with its cause.</summary>
    public string? Failures { get; init; }

    /// <summary>Its waveforms bear out that it is another blow at the last one's point.</summary>
    public bool IsRepeatBlow() => Math.Abs(RepeatLikeness) > LeastRepeatLikeness;

    /// <summary>Metres from the stated source to where the first breaks put it, in whichever direction.</summary>
    public double SourceError() => double.Hypot(double.Hypot(SourceErrorX, SourceErrorY), double.MaxNumber(SourceErrorAcross, 0));
}

/// <summary>What the checks found on one shot; <c>Traces[i]</c> belongs to the record's trace i.</summary>
internal sealed record ShotVerdict(ShotFaults Faults, ShotAttributes Attributes, ImmutableArray<TraceVerdict> Traces)
{
    public const ShotFaults Spoiling = ShotFaults.Misfire | ShotFaults.Timing | ShotFaults.Position | ShotFaults.Rejected;

    /// <summary>Such a record is kept and listed, and is neither good nor bad.</summary>
    public const ShotFaults Idle = ShotFaults.Test | ShotFaults.Uncorrelated;

    public bool IsUsable => (Faults & (Spoiling | Idle)) == 0;

    public bool IsTest => Faults.HasFlag(ShotFaults.Test);

    /// <summary>The checks of a shot mean nothing on a test, so only the levels are kept.</summary>
    public ShotVerdict AsTest() => new(ShotFaults.Test, new ShotAttributes { Rms = Attributes.Rms },
        [.. Traces.Select(trace => TraceVerdict.Unchecked with { Rms = trace.Rms, Noise = trace.Noise })]);

    public bool IsTraceUsable(int trace) => IsUsable && Traces[trace].Usable;
}
