using Field.Acquisition;
using Field.Realtime.Numerics;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds the source from one shot's first breaks alone, where receivers surround it: it stands midway between the places that the
/// wave reaches at the same time. That holds for any velocity and any time break.
/// </summary>
internal static class SourceApex
{
    private const int Pairs = 12;

    /// <summary>The direction of the nearest receivers' line, and whether receivers also lie well to its sides, as in 3D.</summary>
    public static (Point Axis, bool IsAreal) Shape(Pick[] picks)
    {
        var near = picks.Take(64).Select(pick => pick.At).ToArray();
        double x = near.Average(at => at.X), y = near.Average(at => at.Y);
        double xx = near.Sum(at => (at.X - x) * (at.X - x)), yy = near.Sum(at => (at.Y - y) * (at.Y - y));
        double xy = near.Sum(at => (at.X - x) * (at.Y - y));
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * xy, xx - yy) / 2);
        double split = double.Hypot(xx - yy, 2 * xy);
        return (new Point(cos, sin), xx + yy - split > 0.15 * (xx + yy + split));
    }

    /// <summary>
    /// Metres along <paramref name="axis"/> from the stated source: the best estimate, and the least that the picks bear out.
    /// Null unless the breaks rise on both sides.
    /// </summary>
    public static (double Best, double Sure)? OnLine(Gather gather, Point axis)
    {
        var spread = gather.Spread;
        double Along(int i) => ShotProfile.Seen(gather.Header, i) is var at ? at.X * axis.X + at.Y * axis.Y : 0;
        bool Picked(int i) => gather.Traces[i] is { IsSound: true, Break: >= 0, Expected: > 1 } && double.IsFinite(Along(i));
        // The nearest cable, and any that carry on from its ends across a gap.
        List<int> line = [];
        foreach (int[] cable in spread.Cables.Select(cable => Array.FindAll(cable, Picked)).Where(cable => cable.Length > 0)
            .OrderBy(cable => cable.Min(i => spread.Offsets[i])).Take(3))
        {
            if (line.Count == 0 || cable.Min(Along) > line.Max(Along) || cable.Max(Along) < line.Min(Along))
                line.AddRange(cable);
        }
        line = [.. line.OrderBy(Along)];
        if (line.Count < 6)
            return null;
        double[] x = [.. line.Select(Along)], t = [.. line.Select(i => gather.Traces[i].Expected)];
        int apex = Array.IndexOf(t, t.Min());

        List<(double Reach, double Middle, double Slope)> pairs = [];
        foreach (int side in (int[])[-1, 1])
        {
            for (int k = apex + side, n = 0; k >= 0 && k < t.Length && n < Pairs; k += side, n++)
            {
                int other = apex - side;
                while (other >= 0 && other < t.Length && t[other] < t[k])
                    other -= side;
                if (other < 0 || other >= t.Length)
                    break;
                // The step next to the earliest pick may straddle the source, so the one beyond it gives the slope.
                int inner = other + side == apex && other - side >= 0 && other - side < t.Length ? other - side : other + side;
                double slope = (t[other] - t[inner]) / (x[other] - x[inner]), twin = x[other] + (t[k] - t[other]) / slope;
                if (slope * side < 0 && double.IsFinite(twin))
                    pairs.Add((Math.Abs(twin - x[k]) / 2, (twin + x[k]) / 2, Math.Abs(slope)));
            }
        }
        if (pairs.Count < 4)
            return null;

        // Over a fast refractor the curve is too flat to place anything.
        pairs.Sort();
        double steep = Robust.Median(pairs.Take(4).Select(pair => pair.Slope));
        pairs = [.. pairs.Where((pair, k) => k < 4
            || (pair.Slope > steep / 3 && pair.Reach < (Pairs + 2) * spread.Interval + pairs[0].Reach))];
        double[] reaches = [.. pairs.Select(pair => pair.Reach)], middles = [.. pairs.Select(pair => pair.Middle)];
        // Dip and lenses move the midpoints more the farther out they are, and leave the nearest alone.
        double all = Robust.Median(middles.AsEnumerable()), near = Robust.Median(middles.Take(6));
        double atSource = pairs.Count >= 8 ? Robust.Line(reaches, middles, 0).Value : near;
        double doubt = 1.48 * Robust.Median(middles.Select(middle => Math.Abs(middle - all)));
        double least = Robust.Least(all, near, atSource);
        return (Robust.Median([all, near, atSource]), Math.Max(0, Math.Abs(least) - doubt / 2));
    }

    /// <summary>In 3D: the place from which the breaks depend on distance alone. Its error is zero unless it fits far better.</summary>
    public static (Point Best, double Sure)? InPatch(ShotProfile shot)
    {
        var picks = shot.Picks[..Math.Min(shot.Picks.Length, 96)];
        // Receivers all to one side, as behind a ship, cannot tell distance from time.
        double east = picks.Average(pick => pick.At.X / (pick.Offset + shot.Interval));
        double north = picks.Average(pick => pick.At.Y / (pick.Offset + shot.Interval));
        if (double.Hypot(east, north) > 0.6)
            return null;
        double Misfit(Point error)
        {
            // Against a parabola in offset: supple enough for a first-break curve, too stiff to absorb an error in position.
            double[] offsets = Array.ConvertAll(picks, pick => pick.At.DistanceTo(error) / shot.Interval);
            double[] fit = MathNet.Numerics.Fit.Polynomial(offsets, Array.ConvertAll(picks, pick => pick.Time), 2);
            return picks.Select((pick, k) => Math.Abs(pick.Time - fit[0] - (fit[1] + fit[2] * offsets[k]) * offsets[k])).Average();
        }
        var best = BreakFit.Descend(Misfit, shot.Interval, new Point(1, 0), new Point(0, 1));
        return (best, Misfit(best) < 0.6 * Misfit(default) ? best.DistanceTo(default) : 0);
    }
}
