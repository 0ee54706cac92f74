namespace Field.Realtime.Imaging;

/// <summary>The <c>[velocity]</c> settings. What is left null is chosen from the records.</summary>
internal sealed record ImagingSettings
{
    public double? LowCutHz { get; init; }

    public double? HighCutHz { get; init; }

    public double? SlowestMps { get; init; }

    public double? FastestMps { get; init; }

    public double? MaxOffsetM { get; init; }

    public double? SupergatherM { get; init; }

    public double? DatumM { get; init; }

    public double? ReplacementMps { get; init; }

    /// <summary>For records whose headers do not give it.</summary>
    public double? WaterDepthM { get; init; }

    public double WaterMps { get; init; } = 1500;

    /// <summary>The smallest change of interval velocity that is reported.</summary>
    public double AnomalyPercent { get; init; } = 4;

    /// <summary>The smallest departure from the office's stacking velocities that is reported.</summary>
    public double DeparturePercent { get; init; } = 5;

    /// <summary>The office's functions: the starting model, and what the line is expected to show.</summary>
    public ImmutableArray<VelocityFunction> Expected { get; init; } = [];
}
