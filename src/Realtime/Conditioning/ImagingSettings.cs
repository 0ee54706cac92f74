using System.ComponentModel.DataAnnotations;
using Field.Realtime.Statics;

namespace Field.Realtime.Conditioning;

/// <summary>The <c>[velocity]</c> settings. What is left null is chosen from the records.</summary>
internal sealed record ImagingSettings : IValidatableObject
{
    [Range(0.0, 5000.0)]
    public double? LowCutHz { get; init; }

    [Range(1.0, 20000.0)]
    public double? HighCutHz { get; init; }

    [Range(30.0, 9000.0)]
    public double? SlowestMps { get; init; }

    [Range(50.0, 12000.0)]
    public double? FastestMps { get; init; }

    [Range(1.0, 50000.0)]
    public double? MaxOffsetM { get; init; }

    [Range(0.01, 2000.0)]
    public double? SupergatherM { get; init; }

    /// <summary>A flat datum for the cube and the model too, in place of the floating one.</summary>
    [Range(-1000.0, 9000.0)]
    public double? DatumM { get; init; }

    [Range(50.0, 9000.0)]
    public double? ReplacementMps { get; init; }

    public StaticsSettings Statics { get; init; } = new();

    public ConditioningSettings Conditioning { get; init; } = new();

    /// <summary>For records whose headers do not give it.</summary>
    [Range(0.0, 11000.0)]
    public double? WaterDepthM { get; init; }

    [Range(1400.0, 1600.0)]
    public double WaterMps { get; init; } = 1500;

    /// <summary>The smallest change of interval velocity that is reported.</summary>
    [Range(0.5, 100.0)]
    public double AnomalyPercent { get; init; } = 4;

    /// <summary>The smallest departure from the office's stacking velocities that is reported.</summary>
    [Range(0.5, 100.0)]
    public double DeparturePercent { get; init; } = 5;

    /// <summary>The office's functions: the starting model, and what the line is expected to show.</summary>
    public ImmutableArray<VelocityFunction> Expected { get; init; } = [];

    /// <summary>With <see cref="ExpectedMps"/>, one expected function for the whole line, written in the settings.</summary>
    public double[] ExpectedTimesS { get; init; } = [];

    public double[] ExpectedMps { get; init; } = [];

    public StackVelocities StackWith { get; init; }

    internal IReadOnlyList<VelocityFunction> Expectations => Expected.Length > 0 || ExpectedMps.Length == 0
        ? Expected
        : [new(null, null, [.. ExpectedTimesS.Select(time => (float)time)], [.. ExpectedMps.Select(speed => (float)speed)])];

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (LowCutHz >= HighCutHz)
            yield return new("low_cut_hz must be below high_cut_hz", [nameof(LowCutHz)]);
        if (SlowestMps >= FastestMps)
            yield return new("slowest_mps must be below fastest_mps", [nameof(SlowestMps)]);
        if (ExpectedTimesS.Length != ExpectedMps.Length)
            yield return new("expected_times_s and expected_mps must be lists of one length", [nameof(ExpectedMps)]);
        if (ExpectedTimesS.Where((time, i) => time is not (>= 0 and <= 60) || (i > 0 && time <= ExpectedTimesS[i - 1])).Any())
            yield return new("expected_times_s must be increasing times in seconds, from 0 to 60", [nameof(ExpectedTimesS)]);
        if (ExpectedMps.Any(speed => speed is not (>= 30 and <= 12000)))
            yield return new("expected_mps must be velocities from 30 to 12000 m/s", [nameof(ExpectedMps)]);
    }
}
