using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>A first break, with its source and receiver as indices into a list of stations.</summary>
internal readonly record struct Pick(int Source, int Receiver, float Offset, float Time, float Weight)
{
    /// <summary>The offset, in longest offsets, at which a pick has half weight. Farther rays have dived below the refractor.</summary>
    public const double HalfWeight = 0.4;

    /// <summary>Deviations at which a pick has half weight. None is taken to be under this share of a period.</summary>
    private const double Outlier = 2.5, FinestPeriods = 0.02;

    /// <summary>Its weight before any fit.</summary>
    public double Trust(double longest) => Weight / (1 + Math.Pow(Offset / (HalfWeight * longest), 4));

    /// <summary>Weighs picks by what a fit has left of them, by Cauchy's rule.</summary>
    public static void Reweigh(double[] trust, double[] left, double period, double[] weights)
    {
        double scale = Outlier * Math.Max(Robust.Deviation(left.Where((_, k) => k % 7 == 0)), FinestPeriods * period);
        for (int k = 0; k < weights.Length; k++)
            weights[k] = trust[k] / (1 + (left[k] * left[k] / (scale * scale)));
    }
}

/// <summary>How many traces a station has, and where their midpoints lie.</summary>
internal readonly record struct StationReach(double Traces, Bounds Midpoints)
{
    public static StationReach None { get; } = new(0, Bounds.None);

    public StationReach With(double traces, Point midpoint) => new(Traces + traces, Midpoints.Join(midpoint));
}

/// <summary>The first breaks that some shots have between some stations. The arrays have an item for each station.</summary>
internal sealed record PickSet(StationKey[] Keys, StationStatic[] Stations, StationReach[] Reaches, List<Pick> Picks)
{
    public static PickSet Of(StationKey[] keys, StaticsTable table, IEnumerable<ShotBreaks> shots)
    {
        PickSet set = new(keys, Array.ConvertAll(keys, key => table.Stations[key]), Array.ConvertAll(keys, _ => StationReach.None), []);
        Dictionary<StationKey, int> index = keys.Index().ToDictionary(one => one.Item, one => one.Index);
        foreach (ShotBreaks shot in shots)
        {
            if (!index.TryGetValue(shot.Source, out int source))
                continue;
            foreach ((StationKey key, float offset, float time, float weight) in shot.Traces)
            {
                if (!index.TryGetValue(key, out int receiver))
                    continue;
                Point midpoint = set.Stations[source].Place.Midway(set.Stations[receiver].Place);
                set.Reaches[source] = set.Reaches[source].With(shot.Stands, midpoint);
                set.Reaches[receiver] = set.Reaches[receiver].With(shot.Stands, midpoint);
                if (weight > 0)
                    set.Picks.Add(new Pick(source, receiver, offset, time, weight));
            }
        }
        return set;
    }

    /// <summary>Of some of its picks, as from sources at the surface. Null where they have too few offsets.</summary>
    public TimeCurve? CurveOf(IEnumerable<Pick> picks, StaticsTable table) => TimeCurve.Of(
        from pick in picks
        let source = Stations[pick.Source].Site
        where NearSurface.IsPastHole(source, pick.Offset)
        select ((double)pick.Offset, pick.Time + NearSurface.UpTheHole(source, isSource: true, table.Datum.Velocity)),
        table.Ground.Evidence == VelocityEvidence.Setting ? table.Ground.WeatheringVelocity : null);
}
