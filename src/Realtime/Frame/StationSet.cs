using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Frame;

/// <summary>A <see cref="StationIndex"/> that never changes, for a table that other threads read.</summary>
internal sealed record StationSet(PagedMap<long, StationId> ByNumber, PagedMap<long, StationId[]> BySquare)
{
    public static StationSet Empty { get; } = new(PagedMap<long, StationId>.Empty, PagedMap<long, StationId[]>.Empty);

    /// <summary>Itself, if it holds the same station already.</summary>
    public StationSet With(StationId station) => Find(station) is not null ? this : new(
        station.NumberKey is { } number && !ByNumber.ContainsKey(number) ? ByNumber.SetItem(number, station) : ByNumber,
        station.SquareKey is { } square ? BySquare.SetItem(square, [.. BySquare.GetValueOrDefault(square, []), station]) : BySquare);

    /// <summary>The id under which it holds the same station by number, or else the nearest by distance.</summary>
    public StationId? Find(StationId station)
    {
        if (station.NumberKey is { } number && ByNumber.TryGetValue(number, out StationId named) && station.IsSameAs(named))
            return named;
        StationId? nearest = null;
        foreach (long square in station.SquaresInReach(stackalloc long[4]))
        {
            foreach (StationId other in BySquare.GetValueOrDefault(square, []))
            {
                if (station.IsSameAs(other) && (nearest is not { } best || station.DistanceTo(other) < station.DistanceTo(best)))
                    nearest = other;
            }
        }
        return nearest;
    }
}
