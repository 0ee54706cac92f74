using Field.Realtime.Numerics;
using Field.Realtime.Refraction;

namespace Field.Realtime.Statics;

/// <summary>
/// The section and the statics of one window of a line. They depend on its shots alone, and not on the order of those or on an earlier fit.
/// </summary>
internal sealed class WindowFit
{
    /// <summary>Fewer picks cannot part a delay from a velocity.</summary>
    private const int FewestPicks = 12;

    /// <summary>The weight of a station with no picks, which has only the section under it.</summary>
    private const float Unpicked = 1e-3f;

    /// <summary>
    /// A vertical ray's delay over a refraction's, √((v₁ − v₀) / (v₁ + v₀)), for soil that is a quarter as fast as its rock.
    /// </summary>
    private const double VerticalShare = 0.8;

    /// <summary>In periods. Where the nearer picks miss by more, they cannot place a station on the right cycle.</summary>
    private const double MostMisfit = 0.4;

    /// <summary>The rock is known down to where this share of the rays go, and at least so many.</summary>
    private const double DeepestShare = 0.04, FewestRays = 4;

    /// <summary>The rock's velocity is never known better than this, since a first arrival takes the fastest beds.</summary>
    private const double LeastDeviation = 0.015;

    private readonly PickSet set;
    private readonly StaticsTable table;
    private readonly SectionGrid grid;

    /// <param name="isThorough">Otherwise it is fitted in a third of the time.</param>
    public WindowFit(PickSet set, StaticsTable table, double period, bool isThorough, CancellationToken cancel)
    {
        this.set = set;
        this.table = table;
        grid = table.Section.Grid;
        Fits = FromUpholes();
        if (set.Picks.Count < FewestPicks || set.CurveOf(set.Picks, table) is not { } curve)
            return;
        FirstColumn = (int)Math.Floor(set.Stations[0].Along / grid.Spacing);
        double[] surface = Surface((int)Math.Ceiling(set.Stations[^1].Along / grid.Spacing) - FirstColumn + 1);
        StartingColumn start = StartingColumn.Of(curve, grid, period).Loosened(grid);
        Arrival[] picked = [.. Picked(curve, surface)];
        if (picked.Length < FewestPicks)
            return;
        Tomography fit = new(grid, surface, start, [.. picked, .. Upholes(start)], set.Stations.Length, period);
        fit.Fit(steps: isThorough ? 8 : 3, iterations: isThorough ? 15 : 10, cancel);

        double MisfitOf(IEnumerable<int> some) => Robust.Median(some.Select(i => (double)Math.Abs(fit.Misses[i])));
        int[] byOffset = [.. Enumerable.Range(0, picked.Length).OrderBy(i => picked[i].Columns)];
        Misfit = MisfitOf(byOffset);
        IsUsed = MisfitOf(byOffset[..(picked.Length / 2)]) < MostMisfit * period;
        double deviation = double.Hypot(LeastDeviation, 2 * Misfit / Robust.Median(picked.Select(one => (double)one.Time)));
        Columns = ColumnsOf(fit, surface, curve.Lead, deviation);
        if (!IsUsed)
            return;
        ILookup<int, int> picksAt = byOffset.SelectMany(i => new[] { (picked[i].Source, i), (picked[i].Receiver, i) })
            .ToLookup(end => end.Item1, end => end.i);
        Fits = [.. set.Stations.Select((station, i) => FitOf(station, fit.DelayOf(i)) with
        {
            Weight = Unpicked + picksAt[i].Sum(pick => fit.Trust[pick]),
            Misfit = (float)MisfitOf(picksAt[i]),
        })];
    }

    /// <summary>One for each of the stations.</summary>
    public StationFit[] Fits { get; }

    public int FirstColumn { get; }

    /// <summary>Under all the stations; none where the picks are too few.</summary>
    public SectionColumn[] Columns { get; } = [];

    /// <inheritdoc cref="FittedPart.Misfit"/>
    public double Misfit { get; } = double.NaN;

    /// <inheritdoc cref="FittedPart.IsUsed"/>
    public bool IsUsed { get; }

    /// <summary>The elevation of each column, straight between the stations that have one.</summary>
    private double[] Surface(int columns)
    {
        (double Along, double Elevation)[] known = [.. set.Stations.Where(station => station.Site.Elevation is not null)
            .GroupBy(station => station.Along, (along, some) => (along, some.Average(station => (double)station.Site.Elevation!)))];
        double[] surface = new double[columns];
        for (int column = 0, next = 0; column < columns && known.Length > 0; column++)
        {
            double along = (FirstColumn + column) * grid.Spacing;
            while (next < known.Length - 1 && known[next].Along < along)
                next++;
            var (before, after) = (known[Math.Max(next - 1, 0)], known[next]);
            double share = next == 0 ? 0 : Math.Min(1, (along - before.Along) / (after.Along - before.Along));
            surface[column] = double.Lerp(before.Elevation, after.Elevation, share);
        }
        return surface;
    }

    private Node NodeOf(StationStatic station) => new(grid.ColumnAt(station.Along) - FirstColumn, grid.NearestRow(station.Site.Depth));

    /// <summary>
    /// Each end is moved to its nearest node, and the time with it: along the curve for the change of offset, and through rock for the
    /// change of height. That also straightens a crooked line, as long as a ray runs more along it than across.
    /// </summary>
    private IEnumerable<Arrival> Picked(TimeCurve curve, double[] surface)
    {
        Node[] nodes = Array.ConvertAll(set.Stations, NodeOf);
        double[] above = [.. set.Stations.Select((station, i) => station.Site.Elevation - surface[nodes[i].Column] ?? 0)];
        foreach ((int source, int receiver, float offset, float time, float weight) in set.Picks)
        {
            double run = Math.Abs(nodes[receiver].Column - nodes[source].Column) * grid.Spacing;
            if (run == 0 || offset > (1.4 * run) + grid.Spacing)
                continue;
            double moved =
                time - curve.Lead + curve.At(run) - curve.At(offset) - ((above[source] + above[receiver]) / table.Datum.Velocity);
            yield return new Arrival(new(nodes[source], nodes[receiver]), source, receiver, (float)moved, weight);
        }
    }

    private IEnumerable<Arrival> Upholes(StartingColumn start)
    {
        foreach (StationStatic station in set.Stations)
        {
            Node bottom = NodeOf(station);
            if (!station.IsSource || station.Site is not { UpholeTime: > 0 and var uphole, Depth: { } depth } || bottom.Row == 0)
                continue;
            double time = uphole + ((grid.Depths[bottom.Row] - depth) * (start.Rock[bottom.Row] + start.Weathering[bottom.Row]));
            yield return new Arrival(new(bottom, bottom with { Row = 0 }), Arrival.NoStation, Arrival.NoStation, (float)time, 1);
        }
    }

    private SectionColumn[] ColumnsOf(Tomography fit, double[] surface, double lead, double deviation)
    {
        float[] lengths = fit.RayLengths();
        int[] sources = [.. set.Stations.Where(station => station.IsSource).Select(station => NodeOf(station).Column)];
        return [.. surface.Select((elevation, column) =>
        {
            Range cells = (column * grid.Rows)..((column + 1) * grid.Rows);
            float[] rays = Array.ConvertAll(lengths[cells], length => length / (float)grid.Spacing);
            (float[] rock, float[] weathering) = fit.Column(column);
            bool isReversed = column >= sources[0] && column <= sources[^1];
            return new SectionColumn(elevation, rock, weathering, rays)
            {
                Reach = IsUsed && isReversed ? ReachOf(rays) : 0,
                IsUnreversed = IsUsed && !isReversed,
                Deviation = deviation,
                Lead = lead,
            };
        })];
    }

    private double ReachOf(float[] rays)
    {
        double wanted = Math.Max(FewestRays, DeepestShare * rays.Sum());
        for (int row = grid.Rows - 1; row > 0; row--)
        {
            if (rays[row] >= wanted)
                return double.Lerp(grid.Depths[row], grid.Depths[row - 1], wanted / rays[row]);
            wanted -= rays[row];
        }
        return 0;
    }

    /// <summary>
    /// The table takes a buried station up its hole and then down through all the weathering. The section knows better what the hole
    /// takes than one uphole time does, so their difference is counted with the weathering.
    /// </summary>
    private StationFit FitOf(StationStatic station, double ownDelay)
    {
        double index = (station.Along / grid.Spacing) - FirstColumn;
        int before = Math.Clamp((int)index, 0, Columns.Length - 2);
        SectionColumn column = Columns[before].Towards(Columns[before + 1], index - before);
        double hole = NearSurface.UpTheHole(station.Site, station.IsSource, table.Datum.Velocity)
            - grid.Integral(column.Slowness(), Math.Max(station.Site.Depth ?? 0, 0));
        double vertical = column.VerticalDelay(grid) + (VerticalShare * ownDelay) + hole;
        return new StationFit((float)(column.RefractionDelay(grid) + ownDelay), (float)vertical, (float)(1 / column.Refractor()), 0)
        {
            Thickness = (float)column.Thickness(grid),
        };
    }

    /// <summary>A hole that reaches rock measures the weathering outright: its time, less what its depth would take in rock.</summary>
    private StationFit[] FromUpholes()
    {
        (double Along, double Delay)[] holes =
        [
            .. from station in set.Stations
               where table.Ground.HolesReachRock && station is { IsSource: true, Site: { UpholeTime: > 0, Depth: > 0 } }
               select (station.Along, station.Site.UpholeTime!.Value - (station.Site.Depth!.Value / table.Datum.Velocity)),
        ];
        return Array.ConvertAll(set.Stations, station =>
        {
            if (holes.Length == 0)
                return StationFit.None;
            double Nearness(double along) => Math.Pow(1 + Math.Pow((along - station.Along) / table.BinWidth, 2), -2);
            double delay = holes.Sum(hole => Nearness(hole.Along) * hole.Delay) / holes.Sum(hole => Nearness(hole.Along));
            return table.FitOf(0, delay, Unpicked);
        });
    }
}
