namespace Field.Realtime.Alerts;

/// <summary>After ISA-18.2. The names, in lower case, are stored and exported.</summary>
internal enum AlertState
{
    /// <summary>It holds and nobody has acknowledged it.</summary>
    Raised,
    Acknowledged,

    /// <summary>It returned to normal before anybody acknowledged it.</summary>
    Returned,
    Shelved,
    Cleared,
}

/// <summary>Who lists an alert's finding, and so who can say that it no longer holds. The names, in lower case, are stored.</summary>
internal enum AlertSource { Quality, Coverage, Velocity, Intake, Box, Flood, Auxiliary, Vibrators, Nodes }

/// <summary>One cause, followed from when it was first found. <paramref name="Finding"/> is its latest description.</summary>
/// <param name="RaisedAtFfid">The newest shot when it was first raised; null before the first shot.</param>
internal sealed record Alert(int Id, Finding Finding, AlertState State, int? RaisedAtFfid)
{
    /// <summary>What happened to it and what the operator did, oldest first.</summary>
    public ImmutableArray<AlertEvent> History { get; init; } = [];

    public AlertSource Source { get; init; }

    /// <summary>Whether its cause is still there, which the state does not say of a shelved alert.</summary>
    public bool Holds { get; init; } = true;

    /// <summary>By <see cref="Moment.RunTime"/>.</summary>
    public TimeSpan? ShelvedUntil { get; init; }

    /// <summary>The number of arrivals when its state last changed.</summary>
    public int ChangedAtShot { get; init; }

    /// <summary>The number of arrivals when its cause last went.</summary>
    public int? GoneAtShot { get; init; }

    /// <summary>The board numbers each piece of news. This is its latest, which an earlier action or waiver cannot have covered.</summary>
    public int News { get; init; }

    /// <summary>As it was at its latest news, acknowledgement or shelving. Null in the journals of releases that did not keep it.</summary>
    public Extent? Told { get; init; }

    public bool IsOpen => State != AlertState.Cleared;
}

/// <param name="What">A word such as "raised", "acknowledged", "shelved", "note" or "cleared".</param>
/// <param name="Note">The operator's text.</param>
/// <param name="At">By the box's clock, which may be wrong: for reading, never for order.</param>
internal sealed record AlertEvent(string What, int? AtFfid, DateTime? At, string? Note = null);
