using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>
/// A patch's columns and delays. Each cell has a column from its own times against offset. A new station has a delay from its first shot,
/// and the shots about the newest are then fitted together.
/// </summary>
/// <param name="longest">The longest offset.</param>
internal sealed class PatchDelayFit(StationMap stations, double longest, double period) : IDelayFit
{
    /// <summary>A cell with fewer picks has no column.</summary>
    private const int FewestPicks = 100;

    /// <summary>Of the rock's velocity in a column, which takes the ground as level and the picks as right.</summary>
    private const double ColumnDeviation = 0.03;

    private Bounds unfitted = Bounds.None;
    private RefractorCurve? refractor;

    private StaticsTable Table => stations.Table;

    /// <summary>A station that has only far picks gets a few milliseconds wrong, which is worth it only on a layer.</summary>
    private double Reach => Table.Ground.HasLayer ? double.PositiveInfinity : Pick.HalfWeight * longest;

    public void Introduce(HashSet<StationKey> added, ShotBreaks shot)
    {
        if (refractor is null)
            return;
        Site source = Table.Stations[shot.Source].Site;
        var picks = shot.Traces.Where(pick => pick.Weight > 0 && IsRefracted(source, pick.Offset)).OrderBy(pick => pick.Offset)
            .Select(pick => (pick.Receiver, Delays: pick.Time + ToSurface(source) - refractor.At(pick.Offset))).ToArray();

        // The nearest known receivers give a new source's delay, and the source then gives the new receivers'.
        double[] ofSource = [.. picks.Where(pick => !added.Contains(pick.Receiver)).Take(1 + (picks.Length / 8))
            .Select(pick => pick.Delays - Table.Stations[pick.Receiver].RawDelay)];
        if (added.Contains(shot.Source) && ofSource.Length > 0)
            stations.Set(shot.Source, WithDelay(shot.Source, Robust.Median(ofSource.AsSpan()), 0));
        foreach ((StationKey receiver, double delays) in picks.Where(pick => added.Contains(pick.Receiver)))
            stations.Set(receiver, WithDelay(receiver, delays - Table.Stations[shot.Source].RawDelay, 0));
    }

    public void Touch(Bounds midpoints) => unfitted = unfitted.Join(midpoints);

    public void Update(Func<Bounds, ShotBreaks[]> shotsOver, bool isPause, CancellationToken cancel)
    {
        if (unfitted.IsEmpty)
            return;
        NodeGrid places = Table.Section.Places;
        CellBox cells = new(CellOf(unfitted.From), CellOf(unfitted.To));
        ShotBreaks[] shots = shotsOver(places.BoundsOf(cells, margin: 0.5));
        unfitted = Bounds.None;
        PickSet set = PickSet.Of([.. shots.SelectMany(shot => shot.Stations).Distinct()], Table, shots);
        FitColumns(set, cells);
        FitDelays(set with
        {
            Picks =
            [
                .. from pick in set.Picks
                   let source = set.Stations[pick.Source].Site
                   where IsRefracted(source, pick.Offset)
                   select pick with { Time = pick.Time + (float)ToSurface(source) },
            ],
        });
    }

    private Cell CellOf(Point place) => Table.Section.Places.NodeAt(place.Plus(Table.Section.Places.Step, 0.5));

    private bool IsRefracted(Site source, double offset) =>
        NearSurface.IsPastHole(source, offset) && offset > Table.Ground.Crossover && offset < Reach;

    private double ToSurface(Site source) => NearSurface.UpTheHole(source, isSource: true, Table.Datum.Velocity) - Table.Ground.Lead;

    private void FitColumns(PickSet set, CellBox cells)
    {
        NearSurfaceSection section = Table.Section;
        var columns = cells.Cells.Select(section.Places.KeyOf).Aggregate(section.PagedColumns, (kept, key) => kept.Remove(key));
        foreach (var cell in set.Picks.GroupBy(pick => CellOf(set.Stations[pick.Source].Place.Midway(set.Stations[pick.Receiver].Place))))
        {
            if (!cells.Holds(cell.Key) || cell.Count() < FewestPicks || set.CurveOf(cell, Table) is not { } curve)
                continue;

            // Without near offsets, as at the edge of the patch, the top of the column is a guess.
            if (cell.Min(pick => pick.Offset) > section.Places.Step.X / 2)
                continue;
            StartingColumn ground = StartingColumn.Of(curve, section.Grid, period);
            double elevation = cell.Average(pick => set.Stations[pick.Receiver].Site.Elevation ?? 0);
            SectionColumn column = new(elevation, ground.Rock, ground.Weathering, new float[section.Grid.Rows])
            {
                Reach = curve.Depth,
                Deviation = ColumnDeviation,
                Lead = curve.Lead,
            };
            columns = columns.SetItem(section.Places.KeyOf(cell.Key), column);
        }
        stations.Set(section with { PagedColumns = columns });
    }

    private void FitDelays(PickSet set)
    {
        if (ArealDelays.Fit(set, longest, period, Table.Ground.HasLayer) is not { } fit)
            return;
        refractor = fit.Refractor;
        foreach ((int i, StationKey key) in set.Keys.Index())
            stations.Revise(key, WithDelay(key, fit.Delays[i], fit.Weights[i]), set.Reaches[i]);
    }

    private StationStatic WithDelay(StationKey key, double delay, double weight)
    {
        StationStatic station = Table.Stations[key];
        double rock = 1 / Table.Section.At(station.Place)?.Rock[0] ?? Table.Datum.Velocity;
        double counted = Table.Ground.BeyondWander(delay, period);
        return station with
        {
            RawDelay = delay,
            Fit = Table.FitOf(counted, counted * Table.Ground.Vertical(rock), weight) with { Refractor = (float)rock },
        };
    }
}
