using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>Names a source's or a receiver's station from shot to shot, once a table has given it out.</summary>
internal readonly record struct StationKey(bool IsSource, StationId Id) : IComparable<StationKey>
{
    public int CompareTo(StationKey other) => IsSource == other.IsSource ? Id.CompareTo(other.Id) : IsSource.CompareTo(other.IsSource);
}

/// <summary>What one fit says of a station. Times are one-way seconds.</summary>
/// <param name="Delay">The delay time of the refraction.</param>
/// <param name="Weathering">By which a vertical ray is later than through rock.</param>
/// <param name="Refractor">Its velocity.</param>
/// <param name="Weight">Zero where the fit has nothing to say.</param>
internal readonly record struct StationFit(float Delay, float Weathering, float Refractor, float Weight)
{
    public static StationFit None { get; } = new(0, 0, float.NaN, 0) { Misfit = float.NaN };

    /// <summary>Metres of weathering.</summary>
    public float Thickness { get; init; }

    /// <summary>The median size of its picks' misses; NaN where it has none.</summary>
    public float Misfit { get; init; }

    /// <summary>A figure that one of them lacks is the other's.</summary>
    public StationFit Towards(StationFit other, float share)
    {
        return new(Mix(Delay, other.Delay), Mix(Weathering, other.Weathering), Mix(Refractor, other.Refractor), Mix(Weight, other.Weight))
        {
            Thickness = Mix(Thickness, other.Thickness),
            Misfit = Mix(Misfit, other.Misfit),
        };

        float Mix(float own, float its)
        {
            if (float.IsNaN(its) || share == 0)
                return own;
            return float.IsNaN(own) || share == 1 ? its : float.Lerp(own, its, share);
        }
    }
}

/// <summary>A station's statics.</summary>
/// <param name="Fit">Until it has been fitted, a first guess with no weight.</param>
internal sealed record StationStatic(bool IsSource, Site Site, double Along, StationFit Fit)
{
    public double Across { get; init; }

    public Point Place => new(Along, Across);

    /// <summary>The elevation of the weathering's base; NaN where no first break tells of it.</summary>
    public double Base => Fit.Weight > 0 ? (Site.Elevation ?? 0) - Fit.Thickness : double.NaN;

    /// <summary>On a line, the fits of the windows before and after it. They are blended, so that there is no seam between them.</summary>
    public StationFit Before { get; init; }

    public StationFit After { get; init; }

    /// <summary>On a patch, its delay with the picks' wander still in it. The next fit goes on from there.</summary>
    public double RawDelay { get; init; }

    /// <summary>Seconds to add, as the stack power asks.</summary>
    public float Residual { get; init; }
}

/// <summary>The statics of a line at one moment. It never changes. A static is seconds to add to a trace's times.</summary>
/// <param name="BinWidth">Half the receiver interval, by which to tell one station from the next.</param>
internal sealed record StaticsTable(Datum Datum, NearSurface Ground, double BinWidth)
{
    /// <summary>Grows with every change.</summary>
    public int Version { get; init; }

    public IReadOnlyDictionary<StationKey, StationStatic> Stations => PagedStations;

    public NearSurfaceSection Section { get; init; } = new(SectionGrid.For(1, 1), NodeGrid.Line(1));

    private PagedMap<StationKey, StationStatic> PagedStations { get; init; } = PagedMap<StationKey, StationStatic>.Empty;

    private StationSet Sources { get; init; } = StationSet.Empty;

    private StationSet Receivers { get; init; } = StationSet.Empty;

    public IEnumerable<StationStatic> AlongLine(bool isSource) =>
        Stations.Values.Where(station => station.IsSource == isSource).OrderBy(station => station.Along);

    /// <summary>The box's own static to the flat datum.</summary>
    public double Own(StationStatic station) => Own(Datum.Flat ?? 0, station.Site, station.IsSource);

    /// <inheritdoc cref="SectionColumn.IsUnreversed"/>
    public bool MayDrift(Point place) => Ground.Use == StaticsSource.Refraction && Section.At(place) is { IsUnreversed: true };

    /// <summary>How the supplied statics differ from ours, in words; null where there are none.</summary>
    public string? Comparison() => AgainstSupplied() is var (mean, scatter)
        ? $"The supplied statics differ from the box's by {1000 * mean:+0.0;-0.0} ms, and by {1000 * scatter:0.0} ms RMS about that."
        : null;

    /// <summary>The supplied statics less ours: their mean, which another datum would explain, and the RMS about it.</summary>
    public (double Mean, double Scatter)? AgainstSupplied()
    {
        double[] apart = [.. Stations.Values.Select(station => station.Site.Static - Own(station)).OfType<double>()];
        if (apart.Length == 0)
            return null;
        double mean = apart.Average();
        return (mean, Math.Sqrt(apart.Average(one => Math.Pow(one - mean, 2))));
    }

    public StationKey KeyOf(Site site, bool isSource)
    {
        StationId id = StationId.Of(site, 2 * BinWidth);
        return new(isSource, (isSource ? Sources : Receivers).Find(id) ?? id);
    }

    public StationStatic? Find(Site site, bool isSource)
    {
        if (Stations.Count == 0 || site.Position is null)
            return null;

        // Most records give a station exactly as the first did, which spares the search among its neighbours.
        return Stations.GetValueOrDefault(new(isSource, StationId.Of(site, 2 * BinWidth)))
            ?? Stations.GetValueOrDefault(KeyOf(site, isSource));
    }

    /// <inheritdoc cref="PagedMap{TKey, TValue}.Shed"/>
    public void Shed(IPageStore pages)
    {
        PagedStations.Shed(pages);
        Section.PagedColumns.Shed(pages);

        // Numbers are filed by their hashes, so no part of those is ever out of use.
        Sources.BySquare.Shed(pages);
        Receivers.BySquare.Shed(pages);
    }

    /// <summary>With a new station, or in place of the same one.</summary>
    public StaticsTable With(StationKey key, StationStatic station)
    {
        StaticsTable changed = this with { PagedStations = PagedStations.SetItem(key, station), Version = Version + 1 };
        if (changed.Stations.Count == Stations.Count)
            return changed;
        return key.IsSource ? changed with { Sources = Sources.With(key.Id) } : changed with { Receivers = Receivers.With(key.Id) };
    }

    /// <summary>
    /// The shift that takes one end of a trace to an elevation: up its hole to the surface, down through the weathering, and on through
    /// rock. Only a source's uphole time counts. A receiver's says how the ground was measured, and not that it is buried.
    /// </summary>
    public double To(double elevation, Site site, bool isSource) => Ground.Use == StaticsSource.Supplied && site.Static is { } supplied
        ? supplied + ((elevation - (Datum.Flat ?? 0)) / Datum.Velocity)
        : Own(elevation, site, isSource);

    /// <summary>The same by the box's own statics, whichever are in use.</summary>
    public double Own(double elevation, Site site, bool isSource) =>
        ByElevation(elevation, site, isSource) + (Find(site, isSource) is { } station ? station.Residual - station.Fit.Weathering : 0);

    /// <summary>The part of the statics in use that is not for elevation, which is the same to any datum.</summary>
    public double Weathering(Site site, bool isSource)
    {
        double level = site.Elevation ?? 0;
        return To(level, site, isSource) - ByElevation(level, site, isSource);
    }

    /// <summary>The shift as if there were no weathering.</summary>
    public double ByElevation(double elevation, Site site, bool isSource) =>
        NearSurface.UpTheHole(site, isSource, Datum.Velocity)
            - (((Datum.Flat is null ? null : site.Elevation - elevation) ?? 0) / Datum.Velocity);

    /// <summary>Metres by which a source or receiver stands above an elevation.</summary>
    public double Height(double elevation, Site site) =>
        ((Datum.Flat is null ? null : site.Elevation - elevation) ?? 0) - Math.Max(site.Depth ?? 0, 0);

    /// <summary>For one even layer on the rock, with these delays of a refraction and of a vertical ray.</summary>
    public StationFit FitOf(double delay, double vertical, double weight) => StationFit.None with
    {
        Delay = (float)delay,
        Weathering = (float)vertical,
        Weight = (float)weight,
        Thickness = (float)(Math.Max(0, vertical) / ((1 / Ground.WeatheringVelocity) - (1 / Datum.Velocity))),
    };
}
