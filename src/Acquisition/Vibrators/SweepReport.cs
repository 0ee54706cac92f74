using System.Text.Json.Serialization;

namespace Field.Acquisition.Vibrators;

/// <summary>
/// One row of a vibrator report: a sweep of one vibrator, or with none named the fleet's centre. Phases are degrees, and distortion and
/// forces percent. NaN means not given. The property names are stored in job folders.
/// </summary>
internal sealed record SweepReport(Station Station)
{
    public int? Vibrator { get; init; }

    public int? Ffid { get; init; }

    /// <summary>Among the sweeps at its point.</summary>
    public int? Number { get; init; }

    public float Drive { get; init; } = float.NaN;

    /// <summary>The median of the average forces at its point, once the sweep has been matched with the rest of its fleet.</summary>
    [JsonIgnore]
    public float FleetForce { get; init; } = float.NaN;

    public float AveragePhase { get; init; } = float.NaN;

    public float PeakPhase { get; init; } = float.NaN;

    public float AverageDistortion { get; init; } = float.NaN;

    public float PeakDistortion { get; init; } = float.NaN;

    public float AverageForce { get; init; } = float.NaN;

    public float PeakForce { get; init; } = float.NaN;

    /// <summary>Of the ground, in the controller's own unit, as is <see cref="Viscosity"/>.</summary>
    public float Stiffness { get; init; } = float.NaN;

    public float Viscosity { get; init; } = float.NaN;

    /// <summary>On the survey's grid, in its own unit.</summary>
    public Point? Grid { get; init; }

    /// <summary>Longitude and latitude on WGS 84.</summary>
    public Point? Degrees { get; init; }

    /// <summary>Metres from the fleet's centre to the planned point.</summary>
    public float Distance { get; init; } = float.NaN;

    /// <summary>The controller's overloads and sensor warnings, in words; null for none.</summary>
    public string? Warnings { get; init; }

    /// <summary>A crew may give both the short report and the long one, which alone numbers the sweeps and has the warnings.</summary>
    public bool IsSameSweep(SweepReport other) => Number is null || other.Number is null
        ? this with { Number = null, Warnings = null } == other with { Number = null, Warnings = null }
        : this == other;
}
