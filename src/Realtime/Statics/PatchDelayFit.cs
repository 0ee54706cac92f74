using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Statics;

/// <summary>A patch's delays. A new station has one from its first shot, and the shots about the newest are then fitted together.</summary>
/// <param name="longest">The longest offset.</param>
internal sealed class PatchDelayFit(StationMap stations, double longest, double period) : IDelayFit
{
    private Bounds unfitted = Bounds.None;
    private RefractorCurve? refractor;

    private StaticsTable Table => stations.Table;

    /// <summary>A station that has only far picks gets a few milliseconds wrong, which is worth it only on a layer.</summary>
    private double Reach => Table.Ground.HasLayer ? double.PositiveInfinity : Refraction.HalfWeight * longest;

    public void Introduce(HashSet<StationKey> added, ShotBreaks shot)
    {
        if (refractor is null)
            return;
        var picks = shot.Traces.Where(pick => pick.Weight > 0 && pick.Offset < Reach).OrderBy(pick => pick.Offset)
            .Select(pick => (pick.Receiver, Delays: pick.Time - refractor.At(pick.Offset))).ToArray();

        // The nearest known receivers give a new source's delay, and the source then gives the new receivers'.
        double[] ofSource = [.. picks.Where(pick => !added.Contains(pick.Receiver)).Take(1 + (picks.Length / 8))
            .Select(pick => pick.Delays - Table.Stations[pick.Receiver].RawDelay)];
        if (added.Contains(shot.Source) && ofSource.Length > 0)
            stations.Set(shot.Source, WithDelay(shot.Source, Robust.Median(ofSource.AsSpan()), 0));
        foreach ((StationKey receiver, double delays) in picks.Where(pick => added.Contains(pick.Receiver)))
            stations.Set(receiver, WithDelay(receiver, delays - Table.Stations[shot.Source].RawDelay, 0));
    }

    public void Touch(Bounds midpoints) => unfitted = unfitted.Join(midpoints);

    public void Update(Func<Bounds, ShotBreaks[]> shotsOver)
    {
        if (unfitted.IsEmpty)
            return;
        ShotBreaks[] shots = shotsOver(unfitted);
        unfitted = Bounds.None;
        PickSet set = PickSet.Of([.. shots.SelectMany(shot => shot.Stations).Distinct()], Table, shots);
        set.Picks.RemoveAll(pick => pick.Offset >= Reach);
        if (ArealDelays.Fit(set, longest, period, Table.Ground.HasLayer) is not { } fit)
            return;
        refractor = fit.Refractor;
        foreach ((int i, StationKey key) in set.Keys.Index())
            stations.Revise(key, WithDelay(key, fit.Delays[i], fit.Weights[i]), set.Reaches[i]);
    }

    private StationStatic WithDelay(StationKey key, double delay, double weight) =>
        Table.Stations[key] with { RawDelay = delay, Fit = Table.FitOf(delay, period, double.NaN, weight) };
}
