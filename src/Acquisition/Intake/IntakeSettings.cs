using System.ComponentModel.DataAnnotations;

namespace Field.Acquisition.Intake;

/// <summary>The <c>[intake]</c> section.</summary>
internal sealed record IntakeSettings
{
    [Range(0.01, 60.0)]
    public double PollSeconds { get; init; } = 0.25;

    /// <summary>How long a file must stand unchanged before its last shot is taken, when that shot has all its traces.</summary>
    [Range(0.0, 600.0)]
    public double SettleSeconds { get; init; } = 0.5;

    /// <summary>The same where nothing says whether the shot is whole, and before a damaged file is reported.</summary>
    [Range(0.0, 3600.0)]
    public double DoubtSeconds { get; init; } = 5;

    /// <summary>The same where the file is visibly unfinished: after this its writer is taken to have stopped.</summary>
    [Range(0.0, 86_400.0)]
    public double StallSeconds { get; init; } = 20;

    /// <summary>How long no node's file must have come before the harvest is gathered into shots. It doubles while more follow.</summary>
    [Range(0.0, 86_400.0)]
    public double HarvestSeconds { get; init; } = 10;

    /// <summary>The pause after a shot could not be stored or a file could not be opened.</summary>
    [Range(0.01, 600.0)]
    public double RetrySeconds { get; init; } = 2;

    /// <summary>Senders served at once; more wait their turn.</summary>
    [Range(1, 1000)]
    public int MaxConnections { get; init; } = 32;

    /// <summary>A sender that is silent for this long is dropped.</summary>
    [Range(0.1, 86_400.0)]
    public double IdleSeconds { get; init; } = 60;
}
