namespace Field.Realtime.Alerts;

/// <summary>What can happen to an alert.</summary>
internal enum AlertTrigger
{
    /// <summary>Its cause is worse or newer than what the observer was told: see <see cref="AlertRules.IsNews"/>.</summary>
    News,

    /// <summary>Its cause is found again or still, and is no news.</summary>
    Found,
    Gone,
    Acknowledge,
    Shelve,
    ShelfEnds,
}

/// <summary>What varies by degrees in a finding. It is held to what the observer was told, so that a slow growth adds up.</summary>
/// <param name="Size">A change of its sign is another fault, as fast ground is after slow.</param>
/// <param name="Span">Metres along and across its stretch.</param>
internal sealed record Extent(double Size, double Span)
{
    /// <summary>Half as much again, or 3.5 dB: more than an estimate wavers from shot to shot.</summary>
    public const double Growth = 1.5;

    public static Extent Of(Finding finding) => new(
        finding.Body?.ChangePercent ?? finding.Size,
        finding.Stretch is { } over ? over.ToAlong - over.FromAlong + over.ToAcross - over.FromAcross : 0);

    public bool Exceeds(Extent told) =>
        Math.Abs(Size) > Growth * Math.Abs(told.Size) || Size * told.Size < 0 || Span > Growth * told.Span;
}

/// <summary>The board's rules, after ISA-18.2. An action covers what the observer saw, and nothing worse or newer.</summary>
internal static class AlertRules
{
    /// <summary>The next state and its word in the history. Null where the state stays and there is nothing to tell.</summary>
    public static (AlertState State, string What)? Next(AlertState state, AlertTrigger trigger, bool holds) => (state, trigger) switch
    {
        (not AlertState.Raised, AlertTrigger.News) => (AlertState.Raised, "raised"),
        (AlertState.Returned, AlertTrigger.Found) => (AlertState.Raised, "raised"),
        (AlertState.Cleared, AlertTrigger.Found) => (AlertState.Acknowledged, "recurred"),
        (AlertState.Raised, AlertTrigger.Gone) => (AlertState.Returned, "returned"),
        (AlertState.Acknowledged, AlertTrigger.Gone) => (AlertState.Cleared, "cleared"),
        (AlertState.Raised, AlertTrigger.Acknowledge) => (AlertState.Acknowledged, "acknowledged"),
        (AlertState.Returned, AlertTrigger.Acknowledge) => (AlertState.Cleared, "acknowledged"),
        (not AlertState.Cleared, AlertTrigger.Shelve) => (AlertState.Shelved, "shelved"),
        (AlertState.Shelved, AlertTrigger.ShelfEnds) => holds ? (AlertState.Raised, "unshelved") : (AlertState.Cleared, "cleared"),
        _ => null,
    };

    /// <param name="isLongGone">Its cause has been away for longer than the hysteresis.</param>
    public static bool IsNews(Alert alert, Finding finding, bool isLongGone)
    {
        Finding before = alert.Finding;
        bool isWorse = finding.Severity > before.Severity || finding.Occurrences > before.Occurrences;

        // An earlier release kept neither cases nor sizes. If its alert still holds, the first that are found are those that it meant.
        bool isComparable = alert.Told is not null || !alert.Holds;
        bool hasGrown = isComparable
            && (finding.Cases.Except(before.Cases).Any() || Extent.Of(finding).Exceeds(alert.Told ?? Extent.Of(before)));

        // The box's own troubles come and go between shots: a second full disk is news. Only the shelf quietens one that chatters.
        bool isBack = !alert.Holds && (isLongGone || alert is { Source: AlertSource.Box, State: not AlertState.Shelved });
        return isWorse || hasGrown || isBack;
    }
}
