using System.ComponentModel.DataAnnotations;

namespace Field.Realtime.Coverage;

internal enum SurveyLayout { Auto, Line, Patch }

/// <summary>The <c>[coverage]</c> section.</summary>
internal sealed record CoverageSettings
{
    public SurveyLayout Layout { get; init; } = SurveyLayout.Auto;

    /// <summary>Fleets that take turns. More than these are found from the shots, once each has had three turns.</summary>
    [Range(1, 100)]
    public int Fleets { get; init; } = 1;

    /// <summary>Half the receiver interval if not given.</summary>
    [Range(0.01, 1000.0)]
    public double? BinWidthM { get; init; }

    /// <summary>
    /// The share of the planned or nominal fold that must be usable, whatever the cause of the loss. 0 turns the rule off.
    /// </summary>
    [Range(0.0, 100.0)]
    public double MinFoldPercent { get; init; } = 70;

    /// <summary>The share of that fold that skipped shots may take. 100 turns the rule off.</summary>
    [Range(0.0, 100.0)]
    public double MaxSkippedPercent { get; init; } = 10;

    /// <summary>The share of a bin's near traces, and of its far ones, that must be usable. 0 turns the rule off.</summary>
    [Range(0.0, 100.0)]
    public double MinNearFarPercent { get; init; } = 25;
}
