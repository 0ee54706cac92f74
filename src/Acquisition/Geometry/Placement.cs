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

    /// <summary>Its source, or most of its receivers, stand where the plan has none, as they do with another job's geometry.</summary>
    public bool AreHeadersAstray { get; init; }

    public bool IsSameAs(Placement other) =>
        (Missing, IsDisputed, Header.Source) == (other.Missing, other.IsDisputed, other.Header.Source)
        && Header.Traces.SequenceEqual(other.Header.Traces);

    /// <summary>Both have the same kinds of trace at nearly the same places, whatever they call them.</summary>
    public bool IsWithin(double metres, Placement other)
    {
        bool AreNear(Site one, Site two) => (one.Position, two.Position) is ({ } a, { } b) ? a.DistanceTo(b) <= metres
            : one.Position == two.Position;
        return (IsPlaced, IsDisputed) == (other.IsPlaced, other.IsDisputed) && AreNear(Header.Source, other.Header.Source)
            && Header.Traces.Zip(other.Header.Traces)
                .All(pair => pair.First.Kind == pair.Second.Kind && AreNear(pair.First.Receiver, pair.Second.Receiver));
    }
}
