using Field.Acquisition;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>Where the weathering's velocity came from.</summary>
internal enum VelocityEvidence { Assumed, Setting, DirectArrivals }

/// <summary>What a few sample shots say of the ground under a whole line. Seconds, and metres a second.</summary>
internal sealed record NearSurface
{
    /// <summary>The weathering is never taken to be faster than this share of the rock.</summary>
    public const double MostOfRock = 0.7;

    private const double WanderPeriods = 1 / 16.0;

    public StaticsSource Use { get; init; }

    /// <summary>At sea there is no weathering, and receivers have no stations.</summary>
    public bool IsLand { get; init; }

    public double WeatheringVelocity { get; init; } = TimeCurve.AssumedSoil;

    public VelocityEvidence Evidence { get; init; }

    public string EvidenceWords => Evidence switch
    {
        VelocityEvidence.Setting => "from the settings",
        VelocityEvidence.DirectArrivals => "from the direct arrivals",
        _ => "assumed",
    };

    /// <summary>The refractions come later than through rock alone. Otherwise only differences between stations are taken out.</summary>
    public bool HasLayer { get; init; }

    /// <inheritdoc cref="TimeCurve.Lead"/>
    public double Lead { get; init; }

    /// <summary>The offset beyond which the first arrivals have been down to the rock.</summary>
    public double Crossover { get; init; }

    /// <summary>The shot holes go through the weathering, so their uphole times measure all of it.</summary>
    public bool HolesReachRock { get; init; }

    /// <summary>
    /// A refraction's delay is z √(1/v₀² − 1/v₁²), and a vertical ray is late by z (1/v₀ − 1/v₁). This is the second over the first.
    /// </summary>
    public double Vertical(double rock) => Math.Sqrt(Math.Max(0, rock - WeatheringVelocity) / (rock + WeatheringVelocity));

    /// <summary>Where there is no layer, picks still wander with offset and noise, and a delay counts by what it exceeds that.</summary>
    public double BeyondWander(double delay, double period) =>
        HasLayer ? delay : Math.CopySign(Math.Max(0, Math.Abs(delay) - (WanderPeriods * period)), delay);

    /// <summary>Nearer, a ray is too far from level for the uphole time to stand for the hole.</summary>
    public static bool IsPastHole(Site source, double offset) => offset > 2 * (source.Depth ?? 0);

    /// <summary>Seconds from a buried source or receiver to the surface. With no uphole time the hole counts as rock.</summary>
    public static double UpTheHole(Site site, bool isSource, double rock) =>
        isSource && site.UpholeTime is > 0 and var uphole ? uphole : Math.Max(site.Depth ?? 0, 0) / rock;
}
