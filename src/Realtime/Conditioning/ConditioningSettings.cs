namespace Field.Realtime.Conditioning;

/// <summary>The <c>[velocity.conditioning]</c> settings. What is left null is chosen from the records.</summary>
internal sealed record ConditioningSettings
{
    /// <summary>Whether a burst of noise counts for less than the quiet traces about it.</summary>
    public bool Bursts { get; init; } = true;
}
