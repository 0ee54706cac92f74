namespace Field.Acquisition.Formats;

/// <summary>One format's way from bytes to traces. It does no I/O and never waits.</summary>
internal abstract class TraceParser(ByteWindow input, ReaderSettings settings)
{
    private const int MostWarnings = 32;
    private readonly List<string> warnings = [];
    private long blankAt;

    public abstract string Format { get; }

    /// <summary>Revision, sample format and byte order, in words.</summary>
    public string Variant { get; protected set; } = "";

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Why these traces are not shot records, once that is plain.</summary>
    public string? NotShots { get; protected set; }

    /// <summary>What the file header gives as the seismic traces of a record, often wrongly; 0 if nothing.</summary>
    public int StatedTraces { get; protected set; }

    /// <summary>A name that the recorder gave the record, to take a number from where it has none.</summary>
    public string? RecordName { get; protected set; }

    /// <summary>The data gave way to zeros: padding, or room set aside for what is not written yet.</summary>
    public bool ReachedBlank { get; private set; }

    /// <summary>Stop at such zeros without reading on to see whether anything follows them.</summary>
    public bool StopsAtBlank { get; set; }

    public bool IsFinished { get; protected set; }

    /// <summary>After damage: whether it lies beyond the record of the last trace given; null where nothing tells.</summary>
    public bool? StoppedBetweenRecords { get; protected set; }

    protected ByteWindow Input => input;

    protected ReaderSettings Settings => settings;

    /// <summary>False when more bytes are needed or <see cref="IsFinished"/>; throws when the bytes are malformed.</summary>
    public bool TryRead(Trace trace)
    {
        if (!IsFinished && !ReachedBlank && TryReadTrace(trace))
        {
            if (settings.SampleIntervalMs is { } interval)
                trace.SampleInterval = interval / 1000;
            if (settings.DelayMs is { } delay)
                trace.Delay = delay / 1000;
            if (settings.Unit is { } unit)
                trace.Unit = SurveyUnit.Of(unit);
            return true;
        }
        if (ReachedBlank && !IsFinished)
        {
            if (!StopsAtBlank && !input.ConsumeZeros())
                throw input.Invalid($"it is damaged: a header is blank at byte {blankAt}, and data resume at byte {input.Position}");
            IsFinished = StopsAtBlank || input.Sees(1);
        }
        return false;
    }

    protected abstract bool TryReadTrace(Trace trace);

    protected static bool IsBlank(ReadOnlySpan<byte> bytes) => !bytes.ContainsAnyExcept((byte)0);

    /// <summary>Always false, for returning from <see cref="TryReadTrace"/>.</summary>
    protected bool EnterBlank()
    {
        (ReachedBlank, blankAt) = (true, input.Position);
        return false;
    }

    /// <summary>Always false, for returning from <see cref="TryReadTrace"/>.</summary>
    protected bool Finish()
    {
        IsFinished = true;
        return false;
    }

    protected BadInputException Unwritten(string what) =>
        new(input.Origin, $"it is cut short: there are only zeros at byte {input.Position}, where {what} should be")
        {
            Kind = BadInputKind.CutShort,
        };

    protected void Warn(string warning)
    {
        if (warnings.Count < MostWarnings && !warnings.Contains(warning))
            warnings.Add(warning);
    }
}
