using System.ComponentModel.DataAnnotations;
using Field.Acquisition;

namespace Field.Realtime.Sources;

/// <summary>The names, in lower case, are settings.</summary>
internal enum RecordKind { Auto, Impulsive, Correlated, Uncorrelated }

/// <summary>The <c>[vibroseis]</c> settings. What is left null is taken from the records.</summary>
internal sealed record VibroseisSettings
{
    public RecordKind Records { get; init; }

    /// <summary>An auxiliary trace's channel, or failing that a seismic one's.</summary>
    public int? PilotChannel { get; init; }

    /// <summary>For records with no pilot of their own. A relative path starts at the settings file.</summary>
    public string? PilotFile { get; init; }

    [Range(0.01, 120.0)]
    public double? ListenS { get; init; }

    public SweepSettings? Sweep { get; init; }

    public VibratorLimits Limits { get; init; } = new();
}

/// <summary>The sweep that the crew means to use.</summary>
internal sealed record SweepSettings : IValidatableObject
{
    [Range(0.1, 5000.0)]
    public double? StartHz { get; init; }

    [Range(0.1, 5000.0)]
    public double? EndHz { get; init; }

    [Range(0.5, 300.0)]
    public double? LengthS { get; init; }

    [DeniedValues(SweepShape.Unknown, ErrorMessage = "{0} must be \"linear\", \"t_power\", \"db_per_octave\" or \"db_per_hertz\"")]
    public SweepShape Shape { get; init; }

    /// <summary>The power of time, or the decibels, that the shape names.</summary>
    [Range(-24.0, 24.0)]
    public double Boost { get; init; }

    [Range(0.0, 60.0)]
    public double StartTaperS { get; init; } = 0.25;

    [Range(0.0, 60.0)]
    public double EndTaperS { get; init; } = 0.25;

    public TaperShape Taper { get; init; }

    [Range(-360.0, 360.0)]
    public double PhaseDegrees { get; init; }

    internal Sweep Described => new(StartHz ?? 0, EndHz ?? 0, LengthS ?? 0)
    {
        Shape = Shape,
        Boost = Boost,
        StartTaper = StartTaperS,
        EndTaper = EndTaperS,
        Taper = Taper,
        PhaseDegrees = PhaseDegrees,
    };

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (!Described.IsWhole)
            yield return new("start_hz, end_hz and length_s must all be set, and the two frequencies must differ");
        if (Shape == SweepShape.TPower && Boost <= 0)
            yield return new("a t_power sweep needs a boost above 0: the power of time");
        if (Shape == SweepShape.Linear && Boost != 0)
            yield return new("a linear sweep has no boost; set shape");
        if (Shape == SweepShape.DbPerHertz && Math.Abs(Boost * (Described.EndHz - Described.StartHz)) > 200)
            yield return new("boost is in decibels for each hertz, and this one comes to over 200 dB");
    }
}

/// <summary>What the contract allows a sweep, in the units of the vibrator's report.</summary>
internal sealed record VibratorLimits
{
    [Range(0.1, 180.0)]
    public double AveragePhaseDegrees { get; init; } = 5;

    [Range(0.1, 180.0)]
    public double PeakPhaseDegrees { get; init; } = 10;

    [Range(1.0, 1000.0)]
    public double AverageDistortionPercent { get; init; } = 25;

    [Range(1.0, 1000.0)]
    public double PeakDistortionPercent { get; init; } = 50;

    /// <summary>Null takes a share of the drive level, where the report gives one.</summary>
    [Range(1.0, 100.0)]
    public double? LeastForcePercent { get; init; }

    [Range(1.0, 200.0)]
    public double PeakForcePercent { get; init; } = 90;

    /// <summary>From the fleet's centre to the source's position in the plan or the headers.</summary>
    [Range(0.1, 10_000.0)]
    public double PositionMetres { get; init; } = 5;
}

/// <summary>The <c>[repeats]</c> settings.</summary>
internal sealed record RepeatSettings
{
    public StackMethod Stack { get; init; }

    /// <summary>Over which a diversity stack measures each repeat's power.</summary>
    [Range(4.0, 60_000.0)]
    public double WindowMs { get; init; } = 256;
}

/// <summary>The names, in lower case, are settings and are stored.</summary>
internal enum StackMethod { None, Sum, Diversity }
