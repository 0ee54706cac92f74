using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>
/// A line's section and delays. The line is cut into overlapping windows of fixed place and length, and only those that a shot touches are
/// fitted again, so a shot costs the same however long the line. Neighbouring windows are blended, so that there is no seam between them.
/// </summary>
/// <param name="longest">The longest offset.</param>
internal sealed class LineDelayFit(StationMap stations, double longest, double period) : IDelayFit
{
    /// <summary>A shot touches about so many windows, and each may have a core.</summary>
    private const int FittedTogether = 4;

    /// <summary>While the crew shoots, a window is fitted again once its shots have changed by this share.</summary>
    private const double WorthFitting = 0.35;

    /// <summary>The share of the way between two windows' middles over which they are blended.</summary>
    private const double Overlap = 0.25;

    /// <summary>
    /// Of each window that no thorough fit has seen as it is: its shots at its last fit, and those that have changed since.
    /// </summary>
    private readonly SortedDictionary<int, (int Fitted, int Changed)> unsettled = [];

    /// <summary>Each window's own columns where two are blended.</summary>
    private PagedMap<(int Window, int Column), SectionColumn> overlapping = PagedMap<(int, int), SectionColumn>.Empty;

    /// <summary>From one window's middle to the next, and to the farthest station that it fits.</summary>
    private double Spacing => 2 * longest;

    /// <summary>Each gets the statics of the nearest station that the shot had before.</summary>
    public void Introduce(HashSet<StationKey> added, ShotBreaks shot)
    {
        StationStatic[] known = [.. shot.Stations.Where(key => !added.Contains(key)).Select(key => stations.Table.Stations[key])];
        foreach (StationKey key in added)
        {
            StationStatic station = stations.Table.Stations[key];
            if (known.MinBy(other => Math.Abs(other.Along - station.Along)) is { } nearest)
                stations.Set(key, station with { Fit = nearest.Fit with { Weight = 0 } });
        }
    }

    public void Touch(Bounds midpoints)
    {
        // Its stations stand up to half an offset beyond its midpoints.
        double reach = Spacing + (longest / 2);
        for (int window = (int)Math.Ceiling((midpoints.From.X - reach) / Spacing); window * Spacing <= midpoints.To.X + reach; window++)
        {
            (int fitted, int changed) = unsettled.GetValueOrDefault(window);
            unsettled[window] = (fitted, changed + 1);
        }
    }

    public void Update(Func<Bounds, ShotBreaks[]> shotsOver, bool isPause, CancellationToken cancel)
    {
        int[] due = [.. unsettled.Where(window => isPause || window.Value.Changed > WorthFitting * window.Value.Fitted)
            .Select(window => window.Key)];
        foreach (int[] windows in due.Chunk(FittedTogether))
        {
            // Reading the shots may add stations, so it comes first.
            ShotBreaks[][] shots =
                Array.ConvertAll(windows, window => shotsOver(Bounds.Along((window - 1) * Spacing, (window + 1) * Spacing)));
            PickSet[] sets = [.. windows.Zip(shots, PicksOf)];
            var fits = new WindowFit[sets.Length];
            Cores.For(sets.Length, (_, i) => fits[i] = new WindowFit(sets[i], stations.Table, period, isPause, cancel));
            foreach ((int i, int window) in windows.Index())
            {
                AdoptStatics(sets[i], fits[i], window);
                AdoptColumns(sets[i], fits[i], window);
                if (isPause)
                    unsettled.Remove(window);
                else
                    unsettled[window] = (shots[i].Length, 0);
            }
        }
    }

    public void Shed(IPageStore pages) => overlapping.Shed(pages);

    /// <param name="ahead">The share that the one after would have if they were as well known.</param>
    private static StationFit Blend(StationFit before, StationFit after, double ahead)
    {
        double total = ((1 - ahead) * before.Weight) + (ahead * after.Weight);
        return total > 0 ? before.Towards(after, (float)(ahead * after.Weight / total)) : StationFit.None;
    }

    /// <summary>A window's share of a place: all near its middle, and none from a little past half way to the next.</summary>
    private double ShareOf(int window, double along) => Math.Clamp(0.5 + ((0.5 - Math.Abs((along / Spacing) - window)) / Overlap), 0, 1);

    /// <summary>A window with no share of any station has nothing to fit.</summary>
    private PickSet PicksOf(int window, ShotBreaks[] shots)
    {
        StationKey[] keys = stations.Between((window - 1) * Spacing, (window + 1) * Spacing);
        bool isNeeded = Array.Exists(keys, key => ShareOf(window, stations.Table.Stations[key].Along) > 0);
        return PickSet.Of(isNeeded ? keys : [], stations.Table, shots);
    }

    private void AdoptStatics(PickSet set, WindowFit fit, int window)
    {
        foreach ((int i, StationKey key) in set.Keys.Index())
        {
            StationStatic station = stations.Table.Stations[key];
            double share = ShareOf(window, station.Along);
            if (share == 0)
                continue;
            bool isPast = station.Along >= window * Spacing;
            station = isPast ? station with { Before = fit.Fits[i] } : station with { After = fit.Fits[i] };
            StationFit blend = Blend(station.Before, station.After, ahead: isPast ? 1 - share : share);
            stations.Revise(key, station with { Fit = blend }, set.Reaches[i]);
        }
    }

    private void AdoptColumns(PickSet set, WindowFit fit, int window)
    {
        NearSurfaceSection section = stations.Table.Section;
        var columns = section.PagedColumns;
        for (int number = section.Grid.ColumnAt((window - 1) * Spacing); number * section.Grid.Spacing < (window + 1) * Spacing; number++)
        {
            double along = number * section.Grid.Spacing, share = ShareOf(window, along);
            if (share == 0)
                continue;
            SectionColumn? column = fit.Columns.ElementAtOrDefault(number - fit.FirstColumn);
            if (share < 1)
                overlapping = column is null ? overlapping.Remove((window, number)) : overlapping.SetItem((window, number), column);
            if (overlapping.TryGetValue((window + Math.Sign(along - (window * Spacing)), number), out SectionColumn? other))
                column = column is null ? other : other.Towards(column, share);
            columns = column is null ? columns.Remove(number) : columns.SetItem(number, column);
        }
        double[] own = [.. set.Stations.Select(station => station.Along).Where(along => ShareOf(window, along) >= 0.5)];
        var parts = own.Length == 0 ? section.Parts.Remove(window)
            : section.Parts.SetItem(window, new FittedPart(own[0], own[^1], set.Picks.Count, fit.Misfit, fit.IsUsed));
        stations.Set(section with { PagedColumns = columns, Parts = parts });
    }
}
