using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>
/// Keeps a patch's refraction statics up to date. A new station has a delay from its first shot, before its trace is used, and the
/// shots about the newest are then fitted together.
/// </summary>
internal sealed class PatchStatics(StaticsTable table, PatchGrid grid, double longest, double period)
{
    /// <summary>A cell is worth making again when its traces' statics have moved by so many radians, RMS.</summary>
    private const double Tolerance = 0.15;

    private readonly Dictionary<StationKey, StationDelay> stations = [];
    private readonly Dictionary<int, ArealPick[]> picks = [];
    private Func<double, double>? curve;

    public StaticsTable Table { get; private set; } = table;

    private bool IsWanted => Table.Ground is { IsLand: true };

    /// <summary>A station that has only far picks gets a few milliseconds wrong, which is worth it only on a layer.</summary>
    private double Reach => Table.Ground.HasLayer ? double.PositiveInfinity : ArealDelays.HalfWeight * longest;

    /// <summary>Call it before the shot is conditioned.</summary>
    public void Register(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        if (!IsWanted)
            return;
        List<StationDelay> added = [];
        StationDelay source = Station(header.Source, isSource: true, added);
        foreach (int i in ShotBreaks.Usable(id, header, verdict, frame))
            Station(header.Traces[i].Receiver, isSource: false, added);
        if (curve is not null && added.Count > 0)
        {
            var all = ShotBreaks.Of(id, header, verdict, frame, Table, longest, int.MaxValue).Traces
                .Where(pick => pick.Weight > 0 && pick.Offset < Reach)
                .Select(pick => (Station: stations[pick.Receiver], pick.Offset, Left: pick.Time - curve(pick.Offset))).ToArray();
            HashSet<StationDelay> isNew = [.. added];
            double[] known = [.. all.Where(pick => !isNew.Contains(pick.Station)).OrderBy(pick => pick.Offset).Take(1 + (all.Length / 8))
                .Select(pick => pick.Left - pick.Station.Delay)];
            source.Delay = isNew.Contains(source) && known.Length > 0 ? Robust.Median(known.AsSpan()) : source.Delay;
            foreach (var pick in all.Where(pick => isNew.Contains(pick.Station)))
                pick.Station.Delay = pick.Left - source.Delay;
            added.ForEach(Publish);
        }
        picks[id] = [.. ShotBreaks.Of(id, header, verdict, frame, Table, longest).Traces.Select(pick =>
        {
            StationDelay receiver = stations[pick.Receiver];
            return new ArealPick(
                source, receiver, grid.CellAt(source.Local.Midway(receiver.Local)), pick.Offset, pick.Time, pick.Weight,
                Static(source) + Static(receiver));
        })];
    }

    public void Forget(int id) => picks.Remove(id);

    /// <param name="ids">The shots to fit together.</param>
    public void Fit(IReadOnlyList<int> ids, IShotArchive archive, LineFrame frame, CancellationToken cancel)
    {
        foreach (int id in ids.Where(id => IsWanted && !picks.ContainsKey(id)))
        {
            cancel.ThrowIfCancellationRequested();
            if (archive.ReadHeaders(id) is var (header, verdict))
                Register(id, header, verdict, frame);
        }
        ArealPick[] some = [.. ids.SelectMany(id => picks.GetValueOrDefault(id, [])).Where(pick => pick.Weight > 0 && pick.Offset < Reach)];
        curve = ArealDelays.Fit(some, longest, period, Table.Ground.HasLayer) ?? curve;
        foreach (StationDelay station in some.Select(pick => pick.Source).Concat(some.Select(pick => pick.Receiver)).Distinct())
            Publish(station);
    }

    /// <summary>The cells whose traces were added with statics that have since moved too far.</summary>
    public IEnumerable<int> Outdated()
    {
        Dictionary<StationDelay, float> now = stations.Values.ToDictionary(station => station, Static);
        double most = Math.Pow(Tolerance * period / Math.Tau, 2);
        double Excess(ArealPick pick) => Math.Pow(now[pick.Source] + now[pick.Receiver] - pick.Applied, 2) - most;
        return picks.Values.SelectMany(shot => shot).AggregateBy(pick => pick.Cell, 0.0, (sum, pick) => sum + Excess(pick))
            .Where(cell => cell.Value > 0).Select(cell => cell.Key.Key);
    }

    /// <summary>These cells are being made again, with the statics as they stand.</summary>
    public void Apply(HashSet<int> cells)
    {
        foreach (ArealPick[] shot in picks.Values)
        {
            foreach (ref ArealPick pick in shot.AsSpan())
                pick.Applied = cells.Contains(pick.Cell.Key) ? Static(pick.Source) + Static(pick.Receiver) : pick.Applied;
        }
    }

    public void Load(BinaryReader reader)
    {
        (int version, _, StationStatic[] saved) = StaticsBytes.Read(reader, Table.Datum);
        foreach (StationStatic one in saved)
        {
            StationDelay station = Station(one.Site, one.IsSource, []);
            (station.Delay, station.Weight) = (one.Before.Delay, one.Fit.Weight);
            Table = Table with { Stations = Table.Stations.SetItem(station.Key, one), Version = version };
        }
    }

    private float Static(StationDelay station) => Table.Stations[station.Key] is var known
        && Table.Ground.Use == StaticsSource.Supplied && known.Site.Static is not null ? 0 : known.Fit.Weathering;

    private StationDelay Station(Site site, bool isSource, List<StationDelay> added)
    {
        StationKey key = Table.KeyOf(site, isSource);
        if (!stations.TryGetValue(key, out StationDelay? station))
            added.Add(stations[key] = station = new(key, grid.Local(site.Position!.Value)));
        if (Table.Stations.GetValueOrDefault(key) is var known && known?.Site != site)
            Set(key, (known ?? new(isSource, site, station.Local.X, new(0, 0, float.NaN, 0))) with { Site = site });
        return station;
    }

    private void Publish(StationDelay station)
    {
        double delay = Table.Ground.Believed(station.Delay, period);
        StationFit fit = new((float)delay, (float)(delay * Table.Ground.Vertical(Table.Datum.Velocity)), float.NaN, (float)station.Weight);

        // The delay as it was fitted is kept too, for a restart to go on from.
        Set(station.Key, Table.Stations[station.Key] with { Fit = fit, Before = fit with { Delay = (float)station.Delay } });
    }

    private void Set(StationKey key, StationStatic station) =>
        Table = Table with { Stations = Table.Stations.SetItem(key, station), Version = Table.Version + 1 };
}
