using Field.Acquisition;

namespace Field.Realtime.Coverage;

/// <summary>
/// One CMP bin. <paramref name="Number"/> is the frame's bin number; offsets are of usable traces, in metres, NaN with none.
/// </summary>
/// <param name="Centre">On a 2D line with no plan, the mean of its midpoints.</param>
/// <param name="PlannedFold">Null where there is no plan.</param>
internal readonly record struct FoldBin(
    int Number, Point Centre, int RecordedFold, int Fold, int? PlannedFold, float NearOffset, float FarOffset)
{
    /// <summary>Across the receiver lines of a 3D patch; 0 on a 2D line.</summary>
    public int Row { get; init; }

    /// <summary>The widest step between its usable offsets, to about 2% of the longest; NaN with under two traces.</summary>
    public float OffsetGap { get; init; }

    /// <summary>The usable fold that it will end with if the shots to come are good; null where they cannot be foreseen.</summary>
    public int? ForecastFold { get; init; }
}

/// <summary>Fold as it stands, over every bin that has or is planned to have a trace, in order along the line, row by row.</summary>
internal sealed record CoverageMap(IReadOnlyList<FoldBin> Bins)
{
    public static CoverageMap Empty { get; } = new([]);

    /// <summary>The fold that the line is held to where it has no plan.</summary>
    public int NominalFold { get; init; }

    public int? PlannedShots { get; init; }

    /// <summary>Fewer than the shots, where a plan fires some stations more than once.</summary>
    public int? PlannedStations { get => field ?? PlannedShots; init; }

    /// <summary>Every receiver station that was used or is planned. Empty for a streamer.</summary>
    public IReadOnlyList<Site> Receivers { get; init; } = [];

    public IReadOnlyList<Site> PlannedSources { get; init; } = [];
}
