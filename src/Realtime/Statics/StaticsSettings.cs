using System.ComponentModel.DataAnnotations;

namespace Field.Realtime.Statics;

/// <summary>The names, in lower case, are settings.</summary>
internal enum StaticsSource
{
    /// <summary>From the first breaks, tied to any upholes.</summary>
    Refraction,

    /// <summary>Those of the plan or the headers.</summary>
    Supplied,

    /// <summary>From elevations, hole depths and uphole times alone.</summary>
    Field,
}

/// <summary>The <c>[velocity.statics]</c> settings.</summary>
internal sealed record StaticsSettings
{
    public StaticsSource Use { get; init; }

    [Range(50.0, 3000.0)]
    public double? WeatheringMps { get; init; }

    public bool Residual { get; init; } = true;

    /// <summary>The elevation of the exports' flat datum. The model's own goes on floating.</summary>
    [Range(-1000.0, 9000.0)]
    public double? FlatDatumM { get; init; }
}
