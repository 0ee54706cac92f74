using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>
/// A line's delays. The line is cut into overlapping windows of fixed place and length, and only those that a shot touches are fitted
/// again, so a shot costs the same however long the line.
/// </summary>
/// <param name="longest">The longest offset.</param>
internal sealed class LineDelayFit(StationMap stations, double longest, double period) : IDelayFit
{
    /// <summary>A shot touches about so many windows, and each may have a core.</summary>
    private const int FittedTogether = 4;

    private readonly NumberSet unfitted = [];

    /// <summary>From one window's middle to the next.</summary>
    private double Spacing => 2 * longest;

    /// <summary>From a window's middle to the farthest station that it fits.</summary>
    private double Reach => 2.5 * longest;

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
        double reach = Reach + (longest / 2);
        for (int window = (int)Math.Ceiling((midpoints.From.X - reach) / Spacing); window * Spacing <= midpoints.To.X + reach; window++)
            unfitted.Add(window);
    }

    public void Update(Func<Bounds, ShotBreaks[]> shotsOver)
    {
        foreach (int[] windows in unfitted.Chunk(FittedTogether).ToList())
        {
            PickSet[] sets = Array.ConvertAll(windows, window => PicksOf(window * Spacing, shotsOver));
            var fits = new StationFit[sets.Length][];
            Cores.For(sets.Length, (_, i) => fits[i] = WindowFit.Of(sets[i], stations.Table, longest, period));
            foreach ((int i, int window) in windows.Index())
                Adopt(sets[i], fits[i], window * Spacing);
            unfitted.ExceptWith(windows);
        }
    }

    /// <param name="ahead">The share of the way from the middle of the window before to that of the one after.</param>
    private static StationFit Blend(StationFit before, StationFit after, double ahead)
    {
        double total = ((1 - ahead) * before.Weight) + (ahead * after.Weight);
        float share = total > 0 ? (float)(ahead * after.Weight / total) : Math.Sign(after.Weight);
        return new(
            Mix(before.Delay, after.Delay), Mix(before.Weathering, after.Weathering), Mix(before.Refractor, after.Refractor),
            Mix(before.Weight, after.Weight));

        float Mix(float one, float other)
        {
            if (float.IsNaN(other) || share == 0)
                return one;
            return float.IsNaN(one) || share == 1 ? other : float.Lerp(one, other, share);
        }
    }

    private PickSet PicksOf(double middle, Func<Bounds, ShotBreaks[]> shotsOver)
    {
        // Reading the shots may add stations, so it comes first.
        ShotBreaks[] shots = shotsOver(Bounds.Along(middle - Reach, middle + Reach));
        return PickSet.Of(stations.Between(middle - Reach, middle + Reach), stations.Table, shots);
    }

    private void Adopt(PickSet set, StationFit[] fits, double middle)
    {
        foreach ((int i, StationKey key) in set.Keys.Index())
        {
            StationStatic station = stations.Table.Stations[key];
            double past = (station.Along - middle) / Spacing;
            if (past is < -1 or >= 1)
                continue;
            station = past >= 0 ? station with { Before = fits[i] } : station with { After = fits[i] };
            StationFit blend = Blend(station.Before, station.After, ahead: past >= 0 ? past : 1 + past);
            stations.Revise(key, station with { Fit = blend }, set.Reaches[i]);
        }
    }
}
