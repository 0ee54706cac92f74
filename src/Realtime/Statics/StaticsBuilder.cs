using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>A way to part first breaks into the stations' delays.</summary>
internal interface IDelayFit
{
    /// <summary>Gives the stations that are new with a shot a first guess, before its traces are used.</summary>
    /// <param name="shot">With all its usable traces.</param>
    void Introduce(HashSet<StationKey> added, ShotBreaks shot);

    /// <summary>A shot with these midpoints has come, gone or changed.</summary>
    void Touch(Bounds midpoints);

    /// <summary>Fits again where shots have changed. If cancelled, it can be called again.</summary>
    /// <param name="shotsOver">Those with midpoints within some bounds.</param>
    /// <param name="isPause">What it then gives depends on the shots alone.</param>
    void Update(Func<Bounds, ShotBreaks[]> shotsOver, bool isPause, CancellationToken cancel);

    /// <summary>Pages whatever it keeps beside the table and has not used since the last call.</summary>
    void Shed(IPageStore pages)
    {
    }
}

/// <summary>Keeps the table of a line or a patch up to date with its shots: the stations, their delays and the floating datum.</summary>
internal sealed class StaticsBuilder
{
    /// <summary>A shot's picks leave memory when so many fits have had no use for them, since the crew has moved on.</summary>
    private const int FitsRemembered = 6;

    /// <summary>What so many shots in a row have not used is paged. That is more than lie between two fits of the same ground.</summary>
    private const int ShotsPerShedding = 128;

    private readonly IPageStore? pages;
    private readonly IDelayFit delays;
    private readonly FloatingDatum? datum;
    private int fits, registered;

    /// <param name="longest">The longest offset.</param>
    /// <param name="floats">False keeps the cube on the table's flat datum.</param>
    /// <param name="flat">The flat datum's elevation, where it is not to follow the floating one.</param>
    public StaticsBuilder(StaticsTable table, double longest, double period, bool floats, double? flat, IPageStore? pages)
    {
        this.pages = pages;
        Stations = new StationMap(table);
        delays = table.Datum.IsAreal ? new PatchDelayFit(Stations, longest, period) : new LineDelayFit(Stations, longest, period);
        datum = floats ? new FloatingDatum(Stations, period, flat) : null;
    }

    public StationMap Stations { get; }

    public StaticsTable Table => Stations.Table;

    /// <summary>By the shot's id. The archive can give them again.</summary>
    [field: Transient]
    private Dictionary<int, (ShotBreaks Breaks, int LastFit)> Picks => field ??= [];

    /// <summary>A shot with these midpoints has come, gone or changed.</summary>
    public void Touch(int id, Bounds midpoints)
    {
        Picks.Remove(id);
        if (Table.Ground.IsLand)
            delays.Touch(midpoints);
    }

    /// <summary>Takes in a shot's stations and picks. Call it before the shot is conditioned.</summary>
    public void Register(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        if (!Table.Ground.IsLand)
            return;
        int version = Table.Version;
        HashSet<StationKey> added = [];
        Bounds ground = Bounds.None;
        List<(int, StationKey)> receivers = [];
        foreach (int trace in ShotBreaks.Usable(id, header, verdict, frame))
            receivers.Add((trace, Place(header.Traces[trace].Receiver, isSource: false)));
        StationKey source = Place(header.Source, isSource: true);
        if (Table.Version != version)
            datum?.Cover(ground);
        if (added.Count > 0)
            delays.Introduce(added, ShotBreaks.Of(header, verdict, source, receivers, Table, most: int.MaxValue));
        Picks[id] = (ShotBreaks.Of(header, verdict, source, receivers, Table), fits);
        if (pages is not null && ++registered % ShotsPerShedding == 0)
        {
            Stations.Shed(pages);
            delays.Shed(pages);
        }

        StationKey Place(Site site, bool isSource)
        {
            StationKey key = Table.KeyOf(site, isSource);
            StationStatic? station = Table.Stations.GetValueOrDefault(key);
            if (station is null)
                added.Add(key);
            if (station?.Site != site)
            {
                Point place = frame.Local(site.Position!.Value);
                station ??= new(isSource, site, place.X, StationFit.None);
                station = station with { Site = site, Along = place.X, Across = place.Y };
                Stations.Set(key, station);
            }
            ground = ground.Join(station.Place);
            return key;
        }
    }

    /// <summary>Fits the delays again where shots have changed. If cancelled, it can be called again.</summary>
    /// <param name="idsOver">The shots with midpoints within some bounds.</param>
    public void Fit(Func<Bounds, List<int>> idsOver, IShotArchive archive, LineFrame frame, bool isPause, CancellationToken cancel) =>
        delays.Update(midpoints => BreaksOf(idsOver(midpoints), archive, frame, cancel), isPause, cancel);

    /// <inheritdoc cref="FloatingDatum.Update"/>
    public void Level(double wavelengths, bool isPause) => datum?.Update(wavelengths, isPause);

    private ShotBreaks[] BreaksOf(List<int> ids, IShotArchive archive, LineFrame frame, CancellationToken cancel)
    {
        fits++;
        List<ShotBreaks> breaks = [];
        foreach (int id in ids)
        {
            cancel.ThrowIfCancellationRequested();
            if (!Picks.ContainsKey(id) && archive.ReadHeaders(id) is var (header, verdict))
                Register(id, header, verdict, frame);
            if (!Picks.TryGetValue(id, out var known))
                continue;
            Picks[id] = known with { LastFit = fits };
            breaks.Add(known.Breaks);
        }
        foreach (int id in Picks.Keys.Where(id => Picks[id].LastFit < fits - FitsRemembered).ToList())
            Picks.Remove(id);
        return [.. breaks];
    }
}
