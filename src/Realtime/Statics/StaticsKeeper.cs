using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>So many traces over a stretch of midpoints have had their statics changed by so many seconds.</summary>
internal readonly record struct StaticsChange(StationReach Reach, double Seconds);

/// <summary>
/// Keeps a line's table up to date with its shots. The line is cut into overlapping stretches of fixed place and length, and only those
/// that a shot touches are fitted again, so a shot costs the same however long the line.
/// </summary>
/// <param name="longest">The line's longest offset.</param>
/// <param name="floats">False keeps the cube on the table's flat datum.</param>
internal sealed class StaticsKeeper(StaticsTable table, double longest, double period, bool floats, double? flat)
{
    /// <summary>
    /// In longest offsets: from one stretch's middle to the next, and from its middle to the farthest station that it fits.
    /// </summary>
    private const double StretchSpacing = 2, StretchReach = 2.5;

    /// <summary>
    /// The floating datum has two nodes to a longest offset, and is the surface smoothed with a deviation of so many nodes. A hill that
    /// is narrower than the spread thus stands on it, and does not bend the beds under it into an anomaly.
    /// </summary>
    private const double Smoothing = 1.5;

    /// <summary>
    /// In wavelengths: how far a node must be out before it is moved, in a hurry and in a pause. Any smooth datum is as good as another,
    /// and moving one makes its stretch of the cube stale.
    /// </summary>
    private const double LooseDatum = 0.25, TightDatum = 0.02;

    /// <summary>A shot touches about so many stretches, and each may have a core.</summary>
    private const int FittedTogether = 4;

    /// <summary>The stations by the datum's node before them.</summary>
    private readonly Dictionary<int, List<StationKey>> cells = [];
    private readonly Dictionary<int, ShotBreaks> breaks = [];
    private readonly NumberSet unfitted = [], unlevelled = [];

    public StaticsTable Table { get; private set; } = table with { Datum = table.Datum with { Spacing = longest / 2 } };

    private double Spacing => longest / 2;

    /// <summary>Gives a new shot's stations their neighbours' statics, until the next fit.</summary>
    public void Register(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        if (!Table.Ground.IsLand)
            return;
        IEnumerable<(Site Site, bool IsSource)> ends =
            ShotBreaks.Usable(id, header, verdict, frame).Select(i => (header.Traces[i].Receiver, false)).Append((header.Source, true));
        StationStatic? Known((Site Site, bool IsSource) end) => Table.Stations.GetValueOrDefault(Table.KeyOf(end.Site, end.IsSource));
        StationStatic[]? known = null;
        List<int> nodes = [];
        foreach (var end in ends)
        {
            StationStatic? station = Known(end);
            if (station?.Site == end.Site)
                continue;
            double along = station?.Along ?? frame.Along(end.Site.Position!.Value);
            known ??= [.. ends.Select(Known).OfType<StationStatic>()];
            Set(station is not null ? station with { Site = end.Site }
                : new(end.IsSource, end.Site, along,
                (known.MinBy(other => Math.Abs(other.Along - along))?.Fit ?? default) with { Weight = 0 }));
            nodes.Add(Node(along));
        }
        // The datum must reach under every midpoint before a trace is moved to it.
        if (nodes.Count > 0 && floats)
        {
            int source = Node(frame.Along(header.Source.Position!.Value)), first = Math.Min(source, nodes.Min()),
                last = Math.Max(source, nodes.Max()) + 1;
            Level(Enumerable.Range(first, last - first + 1), double.PositiveInfinity);
        }
    }

    /// <summary>A shot with midpoints over this stretch has come, gone or changed.</summary>
    public void Touch(int id, double from, double to)
    {
        breaks.Remove(id);
        double reach = (StretchReach + 0.5) * longest, spacing = StretchSpacing * longest;
        for (int stretch = (int)Math.Ceiling((from - reach) / spacing); stretch * spacing <= to + reach && Table.Ground.IsLand; stretch++)
            unfitted.Add(stretch);
    }

    /// <summary>Fits the stretches that have changed. If cancelled, it has told of every change that it made.</summary>
    /// <param name="idsOver">The shots with midpoints in a stretch.</param>
    /// <param name="changed">Is told of each change. One of the datum has no end of traces.</param>
    public void Update(
        Func<double, double, List<int>> idsOver, IShotArchive archive, LineFrame frame, bool isThorough, Action<StaticsChange> changed,
            CancellationToken cancel)
    {
        foreach (int[] together in unfitted.Chunk(FittedTogether).ToList())
        {
            (List<StationStatic> Stations, ShotBreaks[] Shots)[] given = Array.ConvertAll(together, Gather);
            var fits = new StretchFit[given.Length];
            Cores.For(fits.Length, (_, i) => fits[i] = new StretchFit(given[i].Stations, given[i].Shots, Table, longest, period));
            foreach ((int i, int stretch) in together.Index())
            {
                (double from, double to) = Ends(stretch);
                Adopt(fits[i], stretch * StretchSpacing * longest, given[i].Stations, changed);
                unfitted.Remove(stretch);
                unlevelled.UnionWith(Enumerable.Range(Node(from), Node(to) - Node(from) + 1).Where(Table.Datum.Nodes.ContainsKey));
            }

            // Only the picks of the few stretches about the crew stay in memory.
            foreach (int id in breaks.Keys.Except(idsOver(Ends(together[^1] - 3).From, Ends(together[^1] + 1).To)).ToList())
                breaks.Remove(id);
        }
        foreach (int node in Level(unlevelled, (isThorough ? TightDatum : LooseDatum) * Table.Datum.Velocity * period))
            changed(new(new(double.PositiveInfinity, (node - 1) * Spacing, (node + 1) * Spacing), period));
        if (isThorough)
            unlevelled.Clear();

        (List<StationStatic>, ShotBreaks[]) Gather(int stretch)
        {
            cancel.ThrowIfCancellationRequested();
            (double from, double to) = Ends(stretch);
            List<int> ids = idsOver(from, to);
            foreach (int id in ids.Where(id => !breaks.ContainsKey(id)))
            {
                if (archive.ReadHeaders(id) is not var (header, verdict))
                    continue;
                Register(id, header, verdict, frame);
                breaks[id] = ShotBreaks.Of(id, header, verdict, frame, Table, longest);
            }
            return ([.. Within(from, to)], [.. ids.Select(breaks.GetValueOrDefault).OfType<ShotBreaks>()]);
        }
    }

    /// <summary>The stations of a stretch, in order along it.</summary>
    public IEnumerable<StationStatic> Within(double from, double to) => Enumerable.Range(Node(from), Node(to) - Node(from) + 1)
        .SelectMany(node => cells.GetValueOrDefault(node, [])).Select(key => Table.Stations[key])
        .Where(station => station.Along >= from && station.Along <= to).OrderBy(station => (station.Along, station.IsSource));

    public void Set(StationStatic station)
    {
        StationKey key = Table.KeyOf(station.Site, station.IsSource);
        if (!Table.Stations.ContainsKey(key) && !cells.TryAdd(Node(station.Along), [key]))
            cells[Node(station.Along)].Add(key);
        Table = Table with { Stations = Table.Stations.SetItem(key, station), Version = Table.Version + 1 };
    }

    public void Save(BinaryWriter writer)
    {
        StaticsBytes.Write(writer, Table);
        unfitted.Save(writer);
        unlevelled.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        (int version, Datum datum, StationStatic[] stations) = StaticsBytes.Read(reader, Table.Datum);
        Array.ForEach(stations, Set);
        Table = Table with { Version = version, Datum = datum };
        unfitted.Load(reader);
        unlevelled.Load(reader);
    }

    private int Node(double along) => (int)Math.Floor(along / Spacing);

    private (double From, double To) Ends(int stretch) =>
        (((stretch * StretchSpacing) - StretchReach) * longest, ((stretch * StretchSpacing) + StretchReach) * longest);

    private void Adopt(StretchFit fit, double middle, List<StationStatic> stations, Action<StaticsChange> changed)
    {
        foreach ((int i, StationStatic fitted) in stations.Index())
        {
            StationStatic old = Table.Stations[Table.KeyOf(fitted.Site, fitted.IsSource)];
            double past = (old.Along - middle) / (StretchSpacing * longest);
            if (past is < -1 or >= 1)
                continue;
            StationStatic station = past >= 0 ? old with { Before = fit.Fits[i] } : old with { After = fit.Fits[i] };
            (StationFit before, StationFit after) = (station.Before, station.After);
            double ahead = past >= 0 ? past : 1 + past, total = ((1 - ahead) * before.Weight) + (ahead * after.Weight);
            float share = total > 0 ? (float)(ahead * after.Weight / total) : after.Weight > 0 ? 1 : 0;
            float Blend(float one, float other) =>
                float.IsNaN(other) || share == 0 ? one : float.IsNaN(one) || share == 1 ? other : float.Lerp(one, other, share);
            station = station with
            {
                Fit = new(Blend(before.Delay, after.Delay), Blend(before.Weathering, after.Weathering),
                    Blend(before.Refractor, after.Refractor), Blend(before.Weight, after.Weight)),
            };
            if (station != old)
                Set(station);
            if (fit.Reaches[i].Traces > 0 && station.Fit.Weathering != old.Fit.Weathering
                && !(Table.Ground.Use == StaticsSource.Supplied && old.Site.Static is not null))
                changed(new(fit.Reaches[i], station.Fit.Weathering - old.Fit.Weathering));
        }
    }

    /// <summary>Sets the nodes that are new or are out by more than a tolerance, and gives those that moved.</summary>
    private List<int> Level(IEnumerable<int> numbers, double tolerance)
    {
        const int Reach = 5;
        Datum datum = Table.Datum;
        Dictionary<int, double> means = [];
        double Mean(int cell) => means.TryGetValue(cell, out double mean) ? mean : means[cell] = cells.GetValueOrDefault(cell, [])
            .Select(key => (double?)Table.Stations[key].Site.Elevation).Average() ?? double.NaN;
        List<int> moved = [];
        foreach (int node in numbers.Where(node => double.IsFinite(tolerance) || !datum.Nodes.ContainsKey(node)).ToList())
        {
            (double Weight, double Elevation)[] near = [.. Enumerable.Range(node - Reach, 2 * Reach)
                .Select(cell => (Math.Exp(-Math.Pow((cell + 0.5 - node) / Smoothing, 2) / 2), Mean(cell)))
                .Where(one => double.IsFinite(one.Item2))];
            // Rounded, so that level ground gives a level datum.
            double elevation = near.Length == 0 ? datum.At(node * Spacing)
                : Math.Round(near.Sum(one => one.Weight * one.Elevation) / near.Sum(one => one.Weight), 2);
            bool isKnown = datum.Nodes.TryGetValue(node, out double was);
            if (isKnown && Math.Abs(elevation - was) <= tolerance)
                continue;
            datum = datum with { Nodes = datum.Nodes.SetItem(node, elevation) };
            moved.AddRange(isKnown ? [node] : []);
        }
        if (datum != Table.Datum)
            Table = Table with { Datum = datum with { Flat = flat ?? FlatOf(datum) }, Version = Table.Version + 1 };
        return moved;
    }

    /// <summary>Near the surface if it can be, but high enough not to cut off more than the muted top of any trace.</summary>
    private double FlatOf(Datum datum)
    {
        double middle = Robust.Median(datum.Nodes.Values), highest = datum.Nodes.Values.Max(), wavelength = datum.Velocity * period;
        return highest - middle > wavelength ? 10 * Math.Ceiling(highest / 10) : Math.Round(middle, wavelength < 20 ? 1 : 0);
    }
}
