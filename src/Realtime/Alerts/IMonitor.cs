using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Alerts;

/// <summary>Follows a line's shots and says what is wrong with it now. The engine gives every monitor the same calls.</summary>
internal interface IMonitor
{
    AlertSource Source { get; }

    /// <summary>Its work, as an alert about its failure names it: "The box's fold failed".</summary>
    string Stage { get; }

    /// <summary>It is given only the traces that make the fold, and is not asked while shots are being moved to a new plan.</summary>
    bool NeedsPositions => false;

    /// <summary>A shot whose verdict or place has changed is removed, and added again under the same id.</summary>
    void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
    }

    void Remove(int id)
    {
    }

    ImmutableArray<Finding> Findings();
}
