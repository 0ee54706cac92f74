using Field.Acquisition;

namespace Field.Realtime.Frame;

/// <summary>The different stations at which some sources stood, whatever their order. A source with no place is one of its own.</summary>
internal sealed class SourceStations
{
    /// <summary>Receiver intervals by which a new hole may be set aside. A patch's source lines are farther apart.</summary>
    private const double LongestSkid = 2;

    private readonly StationIndex all;
    private readonly ILookup<long?, StationId> byNumber;
    private readonly double interval;

    /// <param name="interval">Metres between receivers, or NaN.</param>
    public SourceStations(IEnumerable<Site> sources, double interval)
    {
        this.interval = interval;
        StationId[] sorted = [.. sources.Select(source => StationId.Of(source, interval)).Order()];
        StationIndex distinct = new();
        foreach (StationId station in sorted)
            distinct.Add(station);
        Count = distinct.Count;
        all = StationIndex.Of(sorted);
        byNumber = Enumerable.Range(0, Count).Select(i => distinct[i]).ToLookup(station => station.NumberKey);
    }

    public int Count { get; }

    /// <summary>A bare point number that only one of them bears is not stuck, so it also names a source that was set aside.</summary>
    public bool Includes(Site source)
    {
        StationId station = StationId.Of(source, interval);
        return all.Contains(station) || (station.NumberKey is not null && byNumber[station.NumberKey].Take(2).ToArray() is [var only]
            && only.DistanceTo(station) <= LongestSkid * interval);
    }
}
