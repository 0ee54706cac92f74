namespace Field.Acquisition;

/// <summary>How a sweep's frequency runs from its start to its end. The names, in lower case, are settings and are stored.</summary>
internal enum SweepShape
{
    Linear,

    /// <summary>With time to the power of <see cref="Sweep.Boost"/>.</summary>
    TPower,

    /// <summary>It dwells so that the correlated wavelet's spectrum rises by <see cref="Sweep.Boost"/> decibels an octave.</summary>
    DbPerOctave,

    DbPerHertz,

    /// <summary>A header says only that it is none of the standard's.</summary>
    Unknown,
}

/// <summary>The names, in lower case, are settings and are stored.</summary>
internal enum TaperShape { Cosine, Linear }

/// <summary>A sweep as described, in hertz and seconds.</summary>
internal readonly record struct Sweep(double StartHz, double EndHz, double Seconds)
{
    /// <summary>The boost of a sweep that spends as long in each octave.</summary>
    public const double Exponential = -6;

    public SweepShape Shape { get; init; }

    public double Boost { get; init; }

    public double StartTaper { get; init; }

    public double EndTaper { get; init; }

    public TaperShape Taper { get; init; }

    /// <summary>Of a sine at the start.</summary>
    public double PhaseDegrees { get; init; }

    public bool HasBand => StartHz > 0 && EndHz > 0 && StartHz != EndHz;

    public bool IsWhole => HasBand && Seconds > 0 && Shape != SweepShape.Unknown;

    public override string ToString() => $"{StartHz:0} to {EndHz:0} Hz" + (Seconds > 0 ? $" in {Seconds:0.#} s" : "");
}

/// <summary>What a record's headers say of vibroseis. Any of it may be left over from another job.</summary>
internal readonly record struct VibroseisMarks
{
    /// <summary>The source is named as a vibrator, or the record as correlated.</summary>
    public bool IsVibrator { get; init; }

    /// <summary>Recorders of impulsive sources also say no.</summary>
    public bool? IsCorrelated { get; init; }

    /// <summary>Its parts are zero where they are not given.</summary>
    public Sweep Sweep { get; init; }
}

/// <summary>The band of a correlated record's zero-phase wavelet.</summary>
/// <param name="Evidence">How the box knows that it is vibroseis, worded to follow "vibroseis, ".</param>
internal sealed record SweptBand(double LowHz, double HighHz, string Evidence);
