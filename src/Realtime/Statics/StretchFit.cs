using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>How much of a stretch of midpoints one station's traces make up.</summary>
internal record struct StationReach(double Traces, double From, double To);

/// <summary>The refraction statics of one stretch. They depend on its shots alone, and not on the order in which those came.</summary>
internal sealed class StretchFit
{
    /// <summary>Fewer picks cannot part a delay from a velocity.</summary>
    private const int FewestPicks = 12;

    /// <summary>The weight of a station with no picks, which has only the smooth part of its neighbours'.</summary>
    private const float Unpicked = 1e-3f;

    /// <param name="stations">All that stand in the stretch.</param>
    public StretchFit(List<StationStatic> stations, IEnumerable<ShotBreaks> shots, StaticsTable table, double longest, double period)
    {
        Dictionary<StationKey, int> index =
            stations.Index().ToDictionary(one => table.KeyOf(one.Item.Site, one.Item.IsSource), one => one.Index);
        double[] places = [.. stations.Select(station => station.Along)];
        Reaches = [.. places.Select(place => new StationReach(0, double.MaxValue, double.MinValue))];
        List<Refraction> picks = [];
        foreach (ShotBreaks shot in shots)
        {
            if (!index.TryGetValue(shot.Source, out int source))
                continue;
            foreach ((StationKey key, float offset, float time, float weight) in shot.Traces)
            {
                if (!index.TryGetValue(key, out int receiver))
                    continue;
                double midpoint = (places[source] + places[receiver]) / 2;
                foreach (int end in (ReadOnlySpan<int>)[source, receiver])
                    Reaches[end] = new(
                        Reaches[end].Traces + shot.Stands, Math.Min(Reaches[end].From, midpoint), Math.Max(Reaches[end].To, midpoint));
                if (weight > 0)
                    picks.Add(new Refraction(source, receiver, offset, time, weight));
            }
        }

        NearSurface ground = table.Ground;
        DelayTimes? fit = picks.Count >= FewestPicks ? new(places, picks, longest, period) : null;
        // With no layer to show for it, a delay that all stations share is the wavelet's, and a small one is the picker's or a lens's.
        double common = fit is null || ground.HasLayer ? 0
            : Robust.Median(Enumerable.Range(0, places.Length).Where(i => fit.Weights[i] > 0).Select(fit.Delay));
        double Delay(int i) => ground.Believed(fit!.Delay(i) - common, period);
        double vertical = ground.Vertical(table.Datum.Velocity);
        Fits = [.. Enumerable.Range(0, places.Length).Select(i => fit is null ? new StationFit(0, 0, float.NaN, 0)
            : new StationFit((float)Delay(i), (float)(vertical * Delay(i)), (float)fit.Refractor(i),
            Unpicked + (float)fit.Weights[i]))];
        // Uphole times scatter by milliseconds, so they set the level over a spread, and first breaks give the shape within it.
        if (ground.HolesReachRock)
            Tie(stations, table.Datum.Velocity, fit is null ? table.Cell : longest);
    }

    public StationFit[] Fits { get; }

    public StationReach[] Reaches { get; }

    /// <summary>An uphole measures the weathering outright: its time, less what the hole's depth would take in rock.</summary>
    private void Tie(List<StationStatic> stations, double rock, double reach)
    {
        (double Along, double Miss)[] holes =
            [.. stations.Index().Where(one => one.Item is { IsSource: true, Site: { UpholeTime: > 0, Depth: > 0 } })
            .Select(one => (one.Item.Along,
            one.Item.Site.UpholeTime!.Value - (one.Item.Site.Depth!.Value / rock) - Fits[one.Index].Weathering))];
        for (int i = 0; i < Fits.Length && holes.Length > 0; i++)
        {
            double sum = 0, total = 0;
            foreach ((double along, double miss) in holes)
            {
                double away = (along - stations[i].Along) / reach, weight = 1 / ((1 + (away * away)) * (1 + (away * away)));
                (sum, total) = (sum + (weight * miss), total + weight);
            }
            Fits[i] = Fits[i] with { Weathering = Fits[i].Weathering + (float)(sum / total), Weight = Math.Max(Fits[i].Weight, Unpicked) };
        }
    }
}
