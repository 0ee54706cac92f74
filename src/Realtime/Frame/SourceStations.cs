using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>The different stations at which some sources stood, whatever their order. A source with no place is one of its own.</summary>
internal sealed class SourceStations
{
    /// <summary>Receiver intervals by which a new hole may be set aside. A patch's source lines are farther apart.</summary>
    private const double LongestSkid = 2;

    private readonly StationIndex all, distinct;

    /// <summary>The numbers that more than one station bears.</summary>
    private readonly HashSet<long> sharedNumbers = [];

    private readonly double interval;

    /// <param name="interval">Metres between receivers, or NaN.</param>
    public SourceStations(IEnumerable<Site> sources, double interval)
    {
        this.interval = interval;
        StationId[] sorted = [.. sources.Select(source => StationId.Of(source, interval)).Order()];
        distinct = new(sorted.Length);
        foreach (StationId station in sorted)
        {
            int next = distinct.Count;
            if (distinct.Add(station) == next && station.NumberKey is { } number && distinct.FirstOf(number) != next)
                sharedNumbers.Add(number);
        }
        all = Count == sorted.Length ? distinct : StationIndex.Of(sorted);
    }

    public int Count => distinct.Count;

    /// <summary>A bare point number that only one of them bears is not stuck, so it also names a source that was set aside.</summary>
    public bool Includes(Site source)
    {
        StationId station = StationId.Of(source, interval);
        if (all.Contains(station))
            return true;
        int only = station.NumberKey is { } number && !sharedNumbers.Contains(number) ? distinct.FirstOf(number) : -1;
        return only >= 0 && distinct[only].DistanceTo(station) <= LongestSkid * interval;
    }
}
