using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>The traces of a reach have had their statics changed by so many seconds.</summary>
internal readonly record struct StaticsChange(StationReach Reach, double Seconds);

/// <summary>The table as it is being changed: it finds stations by their place, and lists what each change means for the traces.</summary>
internal sealed class StationMap(StaticsTable table)
{
    /// <summary>The stations by the datum's node before them, and then by the table's version when they came there.</summary>
    private PagedMap<(int Column, int Row, int Version), StationKey> squares = PagedMap<(int, int, int), StationKey>.Empty;

    public StaticsTable Table { get; private set; } = table;

    /// <summary>Whoever acts on them takes them out.</summary>
    public List<StaticsChange> Changes { get; } = [];

    private NodeGrid Grid => Table.Datum.Grid;

    /// <summary>The stations between two distances on a line, in order along it.</summary>
    public StationKey[] Between(double start, double end) =>
    [
        .. from square in new CellBox(Grid.NodeAt(new(start, 0)), Grid.NodeAt(new(end, 0))).Cells
           from key in In(square)
           let along = Table.Stations[key].Along
           where along >= start && along <= end
           orderby along, key.IsSource
           select key,
    ];

    /// <summary>Of the stations that have one, from a node of the datum to the next.</summary>
    public (double Sum, int Count) Elevations(Cell square)
    {
        double[] known = [.. In(square).Select(key => Table.Stations[key].Site.Elevation ?? double.NaN).Where(double.IsFinite)];
        return (known.Sum(), known.Length);
    }

    public void Set(StationKey key, StationStatic station)
    {
        StationStatic? old = Table.Stations.GetValueOrDefault(key);
        if (station == old)
            return;
        if (old?.Place != station.Place)
        {
            if (old is not null)
                squares = squares.Remove(Entries(Grid.NodeAt(old.Place)).First(entry => entry.Value == key).Key);
            Cell square = Grid.NodeAt(station.Place);
            squares = squares.SetItem((square.Column, square.Row, Table.Version), key);
        }
        Table = Table.With(key, station);
    }

    /// <summary>Sets a station whose traces have already been used with its old statics.</summary>
    public void Revise(StationKey key, StationStatic station, StationReach reach)
    {
        StationStatic old = Table.Stations[key];
        Set(key, station);
        double seconds = (station.Residual - old.Residual) - (station.Fit.Weathering - old.Fit.Weathering);
        bool isSupplied = Table.Ground.Use == StaticsSource.Supplied && old.Site.Static is not null;
        if (seconds != 0 && reach.Traces > 0 && !isSupplied)
            Changes.Add(new StaticsChange(reach, seconds));
    }

    public void Set(NearSurfaceSection section) => Table = Table with { Section = section, Version = Table.Version + 1 };

    public void Set(Datum datum) => Table = Table with { Datum = datum, Version = Table.Version + 1 };

    /// <inheritdoc cref="PagedMap{TKey, TValue}.Shed"/>
    public void Shed(IPageStore pages)
    {
        squares.Shed(pages);
        Table.Shed(pages);
    }

    private IEnumerable<StationKey> In(Cell square) => Entries(square).Select(entry => entry.Value);

    private IEnumerable<KeyValuePair<(int, int, int), StationKey>> Entries(Cell square) =>
        squares.Between((square.Column, square.Row, int.MinValue), (square.Column, square.Row, int.MaxValue));
}
