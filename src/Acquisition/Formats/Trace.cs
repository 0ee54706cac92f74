namespace Field.Acquisition.Formats;

/// <summary>What a file says its coordinates are.</summary>
internal enum CoordinateKind { Length, ArcSeconds, Degrees, DegreesMinutesSeconds }

/// <summary>
/// The trace that a <see cref="TraceReader"/> stands on, with its values as the file gives them: scalars are applied, but lengths
/// are in the file's own unit and samples are not descaled. The next read overwrites it.
/// </summary>
internal sealed class Trace
{
    private float[] samples = [];

    /// <summary>Asks the parser not to trouble with sites, the time of day or where records start, which are then meaningless.</summary>
    public bool SkipsSites { get; set; }

    /// <summary>0 where the file gives none.</summary>
    public int Ffid { get; set; }

    public int Channel { get; set; }

    public int Cdp { get; set; }

    /// <summary>Signed, as it stands in the header.</summary>
    public double Offset { get; set; }

    /// <summary>Seconds; 0 where the file gives none.</summary>
    public double SampleInterval { get; set; }

    public double Delay { get; set; }

    public double AppliedStatic { get; set; }

    public int SampleCount { get; private set; }

    public ReadOnlySpan<float> Samples => samples.AsSpan(0, SampleCount);

    /// <summary>Stored values times this are the recorder's physical unit, usually millivolts.</summary>
    public float Descale { get; set; } = 1;

    public bool IsAuxiliary { get; set; }

    public AuxRole Role { get; set; }

    public VibroseisMarks Marks { get; set; }

    public TraceKind Kind { get; set; }

    /// <summary>It is of a test or a noise record.</summary>
    public bool IsTest { get; set; }

    public SensorFaults SensorFaults { get; set; }

    public Site Source { get; set; }

    public Site Receiver { get; set; }

    public CoordinateKind Coordinates { get; set; }

    /// <summary>What the stored coordinates were multiplied by.</summary>
    public double CoordinateScale { get; set; } = 1;

    public SurveyUnit? Unit { get; set; }

    public DateTime? RecordedAt { get; set; }

    public bool StartsRecord { get; set; }

    /// <summary>The byte at which its record begins.</summary>
    public long RecordStart { get; set; }

    /// <summary>Whether the format itself proves that no trace of this record follows.</summary>
    public bool EndsRecord { get; set; }

    /// <summary>One that the next read leaves alone.</summary>
    public Trace Copy()
    {
        var copy = (Trace)MemberwiseClone();
        copy.samples = Samples.ToArray();
        return copy;
    }

    /// <summary>Hands over the array that starts with the samples, which saves a copy, and takes other room for the next trace.</summary>
    public float[] Exchange(float[] room)
    {
        (room, samples) = (samples, room);
        SampleCount = 0;
        return room;
    }

    /// <summary>Room for the samples, to be filled by the parser.</summary>
    public Span<float> Resize(int count)
    {
        if (samples.Length < count)
            samples = new float[count];
        SampleCount = count;
        return samples.AsSpan(0, count);
    }
}
