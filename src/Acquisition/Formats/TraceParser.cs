namespace Field.Acquisition.Formats;

/// <summary>Damage that a parser has read on past.</summary>
/// <param name="SpoilsLastTrace">It may have begun within the samples of the trace before.</param>
internal sealed record Skipped(string Warning, bool SpoilsLastTrace);

/// <summary>Why a file's traces are not shot records.</summary>
/// <param name="CanBeGathered">They are the traces of shots, in another order.</param>
internal sealed record NotShots(string Reason, bool CanBeGathered = false);

/// <summary>One format's way from bytes to traces. It does no I/O and never waits.</summary>
internal abstract class TraceParser(ByteWindow input, ReaderSettings settings)
{
    private const int MostWarnings = 32;

    /// <summary>Bytes by which any format's header is known. It may begin with nearly as many zeros.</summary>
    private const int HeaderReach = 240;

    private readonly List<string> warnings = [];
    private long blankAt;
    private (long At, string Cause, BadInputException? IfLast)? damage;

    public abstract string Format { get; }

    /// <summary>Revision, sample format and byte order, in words.</summary>
    public string Variant { get; protected set; } = "";

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Null until that is plain.</summary>
    public NotShots? NotShots { get; protected set; }

    /// <summary>Its maker numbers the slices of a continuous recording as if they were source points.</summary>
    public bool HasFalseSources { get; protected set; }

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

    /// <summary>The first damage that the reading went on past.</summary>
    public BadInputException? FirstDamage { get; private set; }

    /// <summary>Damage that has been passed since its reader last cleared this.</summary>
    public Skipped? Skipped { get; set; }

    protected ByteWindow Input => input;

    /// <summary>Enough has been read to know a sound header among damaged bytes.</summary>
    protected virtual bool CanResume => false;

    protected ReaderSettings Settings => settings;

    /// <summary>False when more bytes are needed or <see cref="IsFinished"/>; throws when the bytes are malformed.</summary>
    public bool TryRead(Trace trace)
    {
        while (!IsFinished && (!ReachedBlank || TryLeaveBlank()) && (damage is null || TryResume()))
        {
            if (!TryReadTrace(trace))
            {
                if (damage is null && !ReachedBlank)
                    break;
                continue;
            }
            if (settings.SampleIntervalMs is { } interval)
                trace.SampleInterval = interval / 1000;
            if (settings.DelayMs is { } delay)
                trace.Delay = delay / 1000;
            if (settings.Unit is { } unit)
                trace.Unit = SurveyUnit.Of(unit);
            return true;
        }
        return false;
    }

    protected abstract bool TryReadTrace(Trace trace);

    /// <summary>Whether a header that can be read on from begins here. The bytes may end anywhere.</summary>
    protected virtual bool IsSound(ReadOnlySpan<byte> bytes) => false;

    /// <summary>
    /// Whether damage of this length overwrote whole traces. If bytes were lost or added, that may have been in the trace before.
    /// </summary>
    protected virtual bool KeptStep(long skipped) => true;

    /// <summary>Always false, for returning from <see cref="TryReadTrace"/>. The next sound header is then sought.</summary>
    /// <param name="ifLast">The refusal if none is found, where that is not the damage itself.</param>
    protected bool Damaged(string cause, long? at = null, BadInputException? ifLast = null)
    {
        damage = (at ?? input.Position, cause, ifLast);
        return CanResume ? false : throw Refusal();
    }

    /// <summary>Takes note of damage that has been passed.</summary>
    protected void Passed(long at, string cause, bool spoilsLastTrace = false)
    {
        FirstDamage ??= input.Invalid($"it is damaged from byte {at}: {cause}");
        Skipped = new Skipped(Skipped?.Warning
            ?? $"The file is damaged from byte {at}: {cause}. The sound traces after that were taken.",
            Skipped?.SpoilsLastTrace ?? spoilsLastTrace);
    }

    protected static bool IsBlank(ReadOnlySpan<byte> bytes) => !bytes.ContainsAnyExcept((byte)0);

    /// <summary>Always false, for returning from <see cref="TryReadTrace"/>.</summary>
    protected bool EnterBlank()
    {
        ReachedBlank = true;
        blankAt = input.Position;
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

    private BadInputException Refusal() => damage?.IfLast ?? input.Invalid($"it is damaged from byte {damage?.At}: {damage?.Cause}");

    /// <summary>True where data follow the zeros, which were then damage.</summary>
    private bool TryLeaveBlank()
    {
        if (StopsAtBlank || input.ConsumeZeros(keep: HeaderReach))
        {
            IsFinished = StopsAtBlank || input.IsEnd;
            return false;
        }
        ReachedBlank = false;
        return !Damaged("a header is blank there, and data resume after it", blankAt);
    }

    private bool TryResume()
    {
        const int Stride = 4096;
        while (input.Sees(Stride + HeaderReach))
        {
            ReadOnlySpan<byte> rest = input.PeekUpTo(0, Stride + HeaderReach);
            var (from, cause, _) = damage.GetValueOrDefault();
            for (int at = input.Position == from ? 1 : 0; at < Math.Min(rest.Length, Stride); at++)
            {
                if (!IsSound(rest[at..]))
                    continue;
                input.Consume(at);
                Passed(from, cause, spoilsLastTrace: !KeptStep(input.Position - from));
                damage = null;
                return true;
            }
            if (rest.Length <= Stride)
                throw Refusal();
            input.Consume(Stride);
        }
        return false;
    }
}
