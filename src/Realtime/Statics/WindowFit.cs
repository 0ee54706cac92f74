using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>The refraction statics of one window of a line. They depend on its shots alone, and not on the order of those.</summary>
internal static class WindowFit
{
    /// <summary>Fewer picks cannot part a delay from a velocity.</summary>
    private const int FewestPicks = 12;

    /// <summary>The weight of a station with no picks, which has only the smooth part of its neighbours'.</summary>
    private const float Unpicked = 1e-3f;

    /// <summary>A fit for each of the stations.</summary>
    public static StationFit[] Of(PickSet set, StaticsTable table, double longest, double period)
    {
        bool hasPicks = set.Picks.Count >= FewestPicks;
        StationFit[] fits = hasPicks
            ? FromPicks(set, table, longest, period)
            : Array.ConvertAll(set.Stations, _ => new StationFit(0, 0, float.NaN, 0));

        // Uphole times scatter by milliseconds, so they set the level over a spread, and first breaks give the shape within it.
        if (table.Ground.HolesReachRock)
            Tie(set.Stations, fits, table.Datum.Velocity, hasPicks ? longest : table.BinWidth);
        return fits;
    }

    private static StationFit[] FromPicks(PickSet set, StaticsTable table, double longest, double period)
    {
        DelayTimes fit = new(Array.ConvertAll(set.Stations, station => station.Along), set.Picks, longest, period);
        IEnumerable<int> all = Enumerable.Range(0, set.Stations.Length);

        // With no layer to show for it, a delay that all stations share is the wavelet's, and a small one is the picker's or a lens's.
        double common = table.Ground.HasLayer ? 0 : Robust.Median(all.Where(i => fit.Weights[i] > 0).Select(fit.Delay));
        return [.. all.Select(i => table.FitOf(fit.Delay(i) - common, period, fit.Refractor(i), Unpicked + (float)fit.Weights[i]))];
    }

    /// <summary>An uphole measures the weathering outright: its time, less what the hole's depth would take in rock.</summary>
    private static void Tie(StationStatic[] stations, StationFit[] fits, double rock, double reach)
    {
        List<(double Along, double Miss)> holes = [];
        foreach ((int i, StationStatic station) in stations.Index())
        {
            if (station is { IsSource: true, Site: { UpholeTime: > 0 and var uphole, Depth: > 0 and var depth } })
                holes.Add((station.Along, uphole - (depth / rock) - fits[i].Weathering));
        }
        for (int i = 0; i < fits.Length && holes.Count > 0; i++)
        {
            double sum = 0, total = 0;
            foreach ((double along, double miss) in holes)
            {
                double away = (along - stations[i].Along) / reach;
                double weight = 1 / ((1 + (away * away)) * (1 + (away * away)));
                sum += weight * miss;
                total += weight;
            }
            fits[i] = fits[i] with { Weathering = fits[i].Weathering + (float)(sum / total), Weight = Math.Max(fits[i].Weight, Unpicked) };
        }
    }
}
