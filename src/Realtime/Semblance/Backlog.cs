using Field.Realtime.Numerics;

namespace Field.Realtime.Semblance;

/// <summary>
/// The supergathers of a cube or a stack that must be made again from the archive, and the pass over it that is making some of them. A
/// pass goes on one shot at a time, so new shots may come in between.
/// </summary>
internal sealed class Backlog
{
    /// <summary>They take no traces, and keep what they had, until a pass makes them again.</summary>
    public NumberSet Stale { get; } = [];

    /// <summary>Those of the pass. They were emptied when it began, and take new shots too.</summary>
    public NumberSet Building { get; } = [];

    /// <summary>The ids of the earlier shots that the pass has still to read.</summary>
    public NumberSet Unread { get; } = [];

    public bool IsUnderWay => Building.Count > 0;

    public bool IsEmpty => Stale.Count == 0 && !IsUnderWay;

    public void MarkStale(int gather)
    {
        Stale.Add(gather);
        Building.Remove(gather);
    }

    /// <param name="shotsOver">The ids of the shots that may touch some supergathers.</param>
    public void Begin(int[] gathers, Func<NumberSet, IEnumerable<int>> shotsOver)
    {
        Stale.ExceptWith(gathers);
        Building.UnionWith(gathers);
        Unread.Clear();
        Unread.UnionWith(shotsOver(Building));
    }
}
