namespace Field.Acquisition.Geometry;

/// <summary>A record's header with the positions that could be found for it.</summary>
/// <param name="Missing">What it still needs, worded to follow "Record 12 has no geometry: "; null once it is placed.</param>
/// <param name="Warnings">Sentences for the crew. They name no record, so that a repeat of one can be told and left out.</param>
internal sealed record Placement(ShotHeader Header, string? Missing, ImmutableArray<string> Warnings)
{
    /// <summary>The source and at least half of the receivers have positions.</summary>
    public bool IsPlaced => Missing is null;

    /// <summary>The positions are the plan's, and not the headers'.</summary>
    public bool IsByPlan { get; init; }

    /// <summary>Metres to a plan that was not used because it is another line's.</summary>
    public double? PlanDistance { get; init; }

    /// <summary>The plan gives the record's number to another source than its header does.</summary>
    public bool IsDisputed { get; init; }
}
