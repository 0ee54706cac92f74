using System.Collections.Concurrent;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Refraction;
using Field.Realtime.Statics;

namespace Field.Realtime.Velocity;

/// <summary>
/// The rock that the first arrivals have been through, as the velocity model sees it: from the datum down, and without the weathering,
/// which the statics have taken out.
/// </summary>
/// <param name="Column">Its rows count from the datum.</param>
internal sealed record KnownTop(SectionGrid Grid, SectionColumn Column)
{
    /// <summary>A wave along a bed also feels the ground under it, to about this share of its depth again.</summary>
    private const double FeltBelow = 0.6;

    /// <summary>Within the weathering the rays tell only the sum of it and the rock. This share of it may be either's.</summary>
    private const double Mistaken = 0.3;

    /// <summary>In longest offsets: the places whose median is taken.</summary>
    private static readonly double[] Beside = [-0.75, -0.5, -0.25, 0.25, 0.5, 0.75];

    /// <summary>
    /// What gives it at a place, on any thread. It is the median over a spread, since reflections draw a narrow body better than first
    /// arrivals do, and a hold that stopped where the shots do would leave a seam.
    /// </summary>
    public static Func<Point, KnownTop?> Under(StaticsTable table)
    {
        double longest = table.Section.Grid.Longest;
        Point[] steps =
        [
            default, .. Beside.Select(share => new Point(share * longest, 0)),
            .. table.Datum.IsAreal ? Beside.Select(share => new Point(0, share * longest)) : [],
        ];
        ConcurrentDictionary<Point, KnownTop?> known = [];
        return place => known.GetOrAdd(place, _ => Typical(steps.Select(step => At(table, new(place.X + step.X, place.Y + step.Y)))));
    }

    /// <summary>The median of those that there are.</summary>
    public static KnownTop? Typical(IEnumerable<KnownTop?> some)
    {
        KnownTop[] tops = [.. some.OfType<KnownTop>()];
        if (tops.Length == 0)
            return null;
        double Median(Func<SectionColumn, double> value) => Robust.Median(Array.ConvertAll(tops, top => value(top.Column)).AsSpan());
        float[] Medians(Func<SectionColumn, float[]> rows) =>
            [.. Enumerable.Range(0, tops[0].Grid.Rows).Select(row => (float)Median(column => rows(column)[row]))];
        return tops[0] with
        {
            Column = new(0, Medians(column => column.Rock), Medians(column => column.Weathering), [])
            {
                Reach = Median(column => column.Reach),
                Deviation = Median(column => column.Deviation),
            },
        };
    }

    /// <summary>The same as <see cref="Between"/> for each step of two-way time, as far down as it is known.</summary>
    public IEnumerable<(double LogSlowness, double Deviation)> InTime(double step)
    {
        for (double top = 0; ;)
        {
            double bottom = top + (step / Grid.At(Column.Rock, top) / 2);
            if (Between(top, bottom) is not { } layer)
                yield break;
            yield return layer;
            top = bottom;
        }
    }

    /// <summary>The mean between two depths, ever less sure below the rays. Null where they say nothing of it.</summary>
    public (double LogSlowness, double Deviation)? Between(double top, double bottom)
    {
        double below = (((top + bottom) / 2) - Column.Reach) / (FeltBelow * Column.Reach);
        if (!(below < 1))
            return null;
        double rock = Grid.Mean(Column.Rock, top, bottom);
        double deviation = double.Hypot(Column.Deviation, Mistaken * Grid.Mean(Column.Weathering, top, bottom) / rock);
        return (Math.Log(rock), deviation / Math.Min(1, 1 - below));
    }

    private static KnownTop? At(StaticsTable table, Point place)
    {
        if (table.Section.At(place) is not { Reach: > 0 } column)
            return null;
        SectionGrid grid = table.Section.Grid;
        double down = table.Datum.Flat is null ? 0 : column.Elevation - table.Datum.At(place);
        float[] FromDatum(float[] rows) => [.. grid.Depths.Select(depth => (float)grid.At(rows, depth + down))];
        return new(grid, column with
        {
            Rock = FromDatum(column.Rock),
            Weathering = FromDatum(column.Weathering),
            Reach = Math.Max(0, column.Reach - down),
        });
    }
}
