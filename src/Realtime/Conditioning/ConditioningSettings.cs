using System.ComponentModel.DataAnnotations;

namespace Field.Realtime.Conditioning;

/// <summary>The <c>[velocity.conditioning]</c> settings. What is left null is chosen from the records.</summary>
internal sealed record ConditioningSettings
{
    public DeconvolutionKind Deconvolution { get; init; }

    /// <summary>Of predictive deconvolution.</summary>
    [Range(0.1, 1000.0)]
    public double? GapMs { get; init; }

    public bool LinearNoise { get; init; } = true;

    /// <summary>The speed of the fastest linear noise, in place of those that were measured.</summary>
    [Range(30.0, 9000.0)]
    public double? LinearNoiseMps { get; init; }

    /// <summary>Whether a burst of noise counts for less than the quiet traces about it.</summary>
    public bool Bursts { get; init; } = true;
}
