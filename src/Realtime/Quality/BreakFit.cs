using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics;

namespace Field.Realtime.Quality;

/// <summary>One shot's first breaks against an offset curve of earlier shots: how well a shift in time or in place explains them.</summary>
internal sealed class BreakFit(Pick[] picks, OffsetCurve curve, double interval)
{
    private const int Near = 8, Around = 40;

    private readonly Pick[] picks = [.. picks.Where(pick => pick.Offset > curve.Nearest - 3 * interval
        && pick.Offset < curve.Farthest + 3 * interval)];

    public bool HasEnough => picks.Length >= 5;

    /// <summary>The median lateness of the nearer traces.</summary>
    public double Shift => Lateness(Around);

    /// <summary>
    /// The part of <see cref="Shift"/> that the ground cannot explain. A wrong time break moves every trace alike. Slower ground
    /// delays the far traces more than the near; a hill or a pocket of weathering delays the near ones twice, at source and receiver.
    /// </summary>
    public double SureShift
    {
        get
        {
            var some = picks[..Math.Min(picks.Length, 3 * Near)];
            double atSource = Robust.Line([.. some.Select(pick => pick.Offset)], [.. some.Select(pick => Late(pick, default))], 0).Value;
            double near = Lateness(Math.Min(Near, picks.Length / 2)), all = Shift;
            return Robust.Least(all, near, 2 * all - near, some[0].Offset < some[^1].Offset / 3 ? atSource : near);
        }
    }

    public double Lateness(int count) => Robust.Median(picks.Take(count).Select(pick => Late(pick, default)));

    /// <summary>The mean distance of the nearest picks from the curve, with the source moved and the time shifted.</summary>
    public double Misfit(Point error, double shift, int count = int.MaxValue)
    {
        Span<double> sizes = stackalloc double[Math.Min(count, picks.Length)];
        for (int k = 0; k < sizes.Length; k++)
            sizes[k] = Math.Abs(Late(picks[k], error) - shift);
        // The worst fifth may be picks of another arrival.
        sizes.Sort();
        return TensorPrimitives.Average<double>(sizes[..(sizes.Length - sizes.Length / 5)]);
    }

    /// <summary>
    /// The same from the medians of a few ranges of offset, which brings out a trend that single picks are too rough to show.
    /// </summary>
    public double Trend(Point error, double shift)
    {
        int ranges = Math.Clamp(picks.Length / 6, 2, 6);
        Span<double> late = stackalloc double[picks.Length];
        for (int k = 0; k < late.Length; k++)
            late[k] = Late(picks[k], error) - shift;
        double sum = 0;
        for (int range = 0; range < ranges; range++)
        {
            // The mean of the middle half, which is finer than the sampling where a median is not.
            var some = late[(range * late.Length / ranges)..((range + 1) * late.Length / ranges)];
            some.Sort();
            sum += Math.Abs(TensorPrimitives.Average<double>(some[(some.Length / 4)..^(some.Length / 4)]));
        }
        return sum / ranges;
    }

    /// <summary>A compass search from no error, in the given directions, down to a sixteenth of a receiver interval.</summary>
    public static Point Descend(Func<Point, double> misfit, double interval, params ReadOnlySpan<Point> directions)
    {
        Point best = default;
        double least = misfit(best), step = 2 * interval;
        for (int moves = 0; step > interval / 20 && moves < 100; moves++)
        {
            Point from = best;
            foreach (var direction in directions)
            {
                for (int sign = -1; sign <= 1; sign += 2)
                {
                    var trial = new Point(from.X + sign * step * direction.X, from.Y + sign * step * direction.Y);
                    if (misfit(trial) is var value && value < least)
                        (least, best) = (value, trial);
                }
            }
            step /= best == from ? 2 : 1;
        }
        return best;
    }

    private double Late(Pick pick, Point error) => pick.Time - curve.At(pick.At.DistanceTo(error));
}
