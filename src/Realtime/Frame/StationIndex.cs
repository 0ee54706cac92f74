namespace Field.Realtime.Frame;

/// <summary>
/// A list of stations that finds the same one again. Which records share a station depends on their order only where places form a
/// chain, each within reach of the next. To be free of that too, sort them first.
/// </summary>
/// <param name="room">For how many, where that is known.</param>
internal sealed class StationIndex(int room = 0)
{
    private readonly List<(StationId Station, int EarlierInSquare)> entries = new(room);
    private readonly Dictionary<long, int> firstOfNumber = new(room), lastInSquare = new(room);

    public int Count => entries.Count;

    public StationId this[int index] => entries[index].Station;

    /// <summary>Each in its turn, even if it is the same as an earlier one.</summary>
    public static StationIndex Of(IEnumerable<StationId> stations)
    {
        StationIndex index = new(stations.TryGetNonEnumeratedCount(out int count) ? count : 0);
        foreach (StationId station in stations)
            index.Append(station);
        return index;
    }

    /// <summary>Its index, which is a new one unless it is the same as an earlier station.</summary>
    public int Add(StationId station) => IndexOf(station) is >= 0 and var known ? known : Append(station);

    public bool Contains(StationId station) => IndexOf(station) >= 0;

    /// <summary>The first that has a <see cref="StationId.NumberKey"/>; -1 with none.</summary>
    public int FirstOf(long number) => firstOfNumber.GetValueOrDefault(number, -1);

    /// <summary>The id under which it is listed, or itself if it is not.</summary>
    public StationId KeyOf(StationId station) => IndexOf(station) is >= 0 and var known ? this[known] : station;

    /// <summary>Of the same station by number, or else of the nearest by distance; -1 with none.</summary>
    public int IndexOf(StationId station)
    {
        if (entries.Count == 0)
            return -1;
        if (station.NumberKey is { } number && firstOfNumber.TryGetValue(number, out int named) && station.IsSameAs(this[named]))
            return named;
        int nearest = -1;
        foreach (long square in station.SquaresInReach(stackalloc long[4]))
        {
            for (int i = lastInSquare.GetValueOrDefault(square, -1); i >= 0; i = entries[i].EarlierInSquare)
            {
                if (station.IsSameAs(this[i]) && (nearest < 0 || station.DistanceTo(this[i]) <= station.DistanceTo(this[nearest])))
                    nearest = i;
            }
        }
        return nearest;
    }

    private int Append(StationId station)
    {
        int index = entries.Count, earlier = -1;
        if (station.NumberKey is { } number)
            firstOfNumber.TryAdd(number, index);
        if (station.SquareKey is { } square)
        {
            earlier = lastInSquare.GetValueOrDefault(square, -1);
            lastInSquare[square] = index;
        }
        entries.Add((station, earlier));
        return index;
    }
}
