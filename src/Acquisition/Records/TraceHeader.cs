namespace Field.Acquisition;

/// <summary>What the recorder's own tests say of a channel, and what the box saw before correlation. The values are stored.</summary>
[Flags]
internal enum SensorFaults
{
    None = 0,
    MarkedDead = 1,
    Resistance = 2,
    Tilt = 4,
    Capacitance = 8,
    CutOff = 16,
    Leakage = 32,
    Overscale = 64,

    /// <summary>A sensor test failed, and the recorder does not say which.</summary>
    FailedTest = 128,

    /// <summary>It was taken out of the raw sweep, as were the next two.</summary>
    RawSpike = 256,
    RawHum = 512,
    RawBias = 1024,

    /// <summary>Beside <see cref="RawHum"/>: it was louder than the noise that a sound trace may have.</summary>
    RawHumIsLoud = 2048,
}

/// <summary>What a trace measures. The values are stored in job folders.</summary>
internal enum TraceKind : byte
{
    /// <summary>It makes the fold and the model: the vertical component, or the only one.</summary>
    Main,
    Inline,
    Crossline,

    /// <summary>A hydrophone beside a geophone.</summary>
    Pressure,

    /// <summary>The file calls it seismic, but it lies outside the plan's spread.</summary>
    Auxiliary,
}

/// <summary>One seismic trace without its samples.</summary>
internal readonly record struct TraceHeader(int Channel, Site Receiver)
{
    /// <summary>The signed offset that the file states, in metres. Positions overrule it.</summary>
    public float? StatedOffset { get; init; }

    public int Cdp { get; init; }

    /// <summary>Seconds by which the file says that the samples have been shifted already. Negative is earlier.</summary>
    public float AppliedStatic { get; init; }

    public TraceKind Kind { get; init; }

    public SensorFaults SensorFaults { get; init; }
}
