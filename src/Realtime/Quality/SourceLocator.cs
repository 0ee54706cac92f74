using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;

namespace Field.Realtime.Quality;

/// <summary>How well one measure of a shot's readings suits a source at some place, given as a move from the stated one.</summary>
/// <param name="fit">Null with no model. Then all that is known is that the measure grows with distance.</param>
internal sealed class SourceLocator(Reading[] all, Measure measure, SurfaceFit? fit)
{
    /// <summary>The share of the readings that may be of another wave or a bad sensor. The worst are left out.</summary>
    private const double Trimmed = 0.2;

    /// <summary>For Gaussian errors, the standard deviation over the mean size of the smallest four fifths.</summary>
    public const double DeviationPerMisfit = 1.8;

    /// <summary>A search ends at this share of a receiver interval, or after so many moves.</summary>
    private const double FinestStep = 0.05, MostMoves = 60;

    private readonly (Point At, double Value)[] readings = [.. all.Where(one => double.IsFinite(one[measure]))
        .Select(one => (one.At, one[measure] - (fit?.Receiver(one.Place) ?? 0)))];

    private readonly double[] work = new double[2 * all.Length];

    private int Count => readings.Length;

    /// <summary>Turns values into what the curve leaves of them. With no curve their order is lost, and so are the distances.</summary>
    public static Span<double> Residuals(Span<double> distances, Span<double> values, OffsetCurve? curve)
    {
        if (curve is null)
        {
            // In order of distance the values should be in order of size, so those sorted stand in for the curve.
            distances.Sort(values);
            values.CopyTo(distances);
            distances.Sort();
        }
        for (int k = 0; k < values.Length; k++)
            values[k] -= curve?.At(distances[k]) ?? distances[k];
        return values;
    }

    /// <summary>The mean size of residuals once a shift is taken off, or else the shift that suits best. It spoils them.</summary>
    public static double MeanSize(Span<double> residuals, double? shift, double trimmed)
    {
        if (residuals.IsEmpty)
            return double.NaN;
        TensorPrimitives.Subtract(residuals, shift ?? Robust.Median(residuals), residuals);
        TensorPrimitives.Abs(residuals, residuals);
        if (trimmed > 0)
            residuals.Sort();
        return TensorPrimitives.Average<double>(residuals[..^(int)(trimmed * residuals.Length)]);
    }

    /// <summary>What the model leaves of each reading. It holds until the next call.</summary>
    public Span<double> Residuals(Point move)
    {
        Span<double> distances = work.AsSpan(0, Count), values = work.AsSpan(Count, Count);
        for (int k = 0; k < Count; k++)
        {
            distances[k] = readings[k].At.DistanceTo(move);
            values[k] = readings[k].Value;
        }
        return Residuals(distances, values, fit?.Curve);
    }

    public double Shift(Point move) => Robust.Median(Residuals(move));

    public double Misfit(Point move, double? shift = null) => Count < 4 ? double.NaN : MeanSize(Residuals(move), shift, Trimmed);

    /// <summary>A compass search along the given directions.</summary>
    public Point Descend(Point start, double interval, double? shift, params ReadOnlySpan<Point> directions)
    {
        Point best = start;
        double least = Misfit(best, shift), step = 2 * interval;
        for (int moves = 0; step > FinestStep * interval && moves < MostMoves; moves++)
        {
            Point from = best;
            foreach (var direction in directions)
            {
                for (int sign = -1; sign <= 1; sign += 2)
                {
                    // A move must gain something, or it would wander where the readings say nothing.
                    var trial = new Point(from.X + sign * step * direction.X, from.Y + sign * step * direction.Y);
                    if (Misfit(trial, shift) is var value && value < 0.98 * least)
                    {
                        least = value;
                        best = trial;
                    }
                }
            }
            step /= best == from ? 2 : 1;
        }
        return best;
    }
}
