using System.Buffers;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// The surface-consistent fit m(s, r) = a(s) + a(r) + f(offset) to one measure. Each part in turn takes the median of what the others leave
/// (Tukey's median polish), so a minority of wrong readings moves none of them.
/// </summary>
internal sealed class SurfaceFit
{
    /// <summary>Medians settle in a few passes.</summary>
    private const int Passes = 3;

    /// <summary>The receivers that stand on much the same ground as a source.</summary>
    private const int Beside = 4;

    private readonly ReadingTable table;
    private readonly double[] sources, receivers, left;
    private readonly double sourceExcess;

    private SurfaceFit(ReadingTable table, double[] values, OffsetCurve curve, Span<double> work)
    {
        this.table = table;
        Curve = curve;
        sources = new double[table.Shots.Length];
        left = values;
        receivers = new double[table.ByReceiver.Length];
        for (int pass = 1; ; pass++)
        {
            for (int row = 0; row < left.Length; row++)
                left[row] -= Curve.At(table.Offsets[row]);
            for (int s = 0; s < sources.Length; s++)
                sources[s] = Polish(table.BySource[s], sources[s], work, damped: false);
            for (int r = 0; r < receivers.Length; r++)
                receivers[r] = Polish(table.ByReceiver[r], receivers[r], work, damped: true);
            if (pass == Passes)
                break;
            for (int row = 0; row < left.Length; row++)
                work[row] = left[row] += Curve.At(table.Offsets[row]);
            Curve = OffsetCurve.Through(table.Offsets, work, table.Shots[0].Interval) ?? Curve;
        }
        Scatter = Robust.Deviation(left);
        double[] excesses = [.. table.Shots.Select((shot, s) => sources[s] - Ground(shot.Readings.Select(one => one.Place)))];
        sourceExcess = Robust.Median(excesses.AsEnumerable());
        SourceScatter = excesses.Length < 3 ? 0 : Robust.Deviation(excesses.Select(excess => excess - sourceExcess));
    }

    public OffsetCurve Curve { get; }

    /// <summary>The standard deviation of the readings about the fit.</summary>
    public double Scatter { get; }

    /// <summary>That of the sources' terms about <see cref="SourceBeside"/>; zero until there are enough shots to tell.</summary>
    public double SourceScatter { get; }

    /// <summary>The term of the nearest earlier source.</summary>
    public double NearestSource => sources[0];

    public static SurfaceFit? Of(ReadingTable table, Measure measure)
    {
        double[] values = new double[table.Offsets.Length], work = ArrayPool<double>.Shared.Rent(values.Length + 1);
        for (int row = 0; row < values.Length; row++)
            work[row] = values[row] = table[row][measure];
        SurfaceFit? fit = values.Length > 0 && OffsetCurve.Through(table.Offsets, work, table.Shots[0].Interval) is { } curve
            ? new SurfaceFit(table, values, curve, work)
            : null;
        ArrayPool<double>.Shared.Return(work);
        return fit;
    }

    public double Receiver(StationId place) => table.IndexOf(place) is >= 0 and var index ? receivers[index] : 0;

    /// <summary>
    /// The term that a new source should have: that of the receivers beside it, and as much more as the earlier sources had over theirs.
    /// </summary>
    /// <param name="places">Its receivers, nearest first.</param>
    public double SourceBeside(IEnumerable<StationId> places) => Ground(places) + sourceExcess;

    /// <summary>Of a receiver's readings.</summary>
    public int Count(StationId place) => RowsOf(place).Length;

    /// <summary>A receiver's readings, each with what the fit leaves of it.</summary>
    public IEnumerable<(Reading Reading, double Residual)> Residuals(StationId place) =>
        RowsOf(place).Where(row => double.IsFinite(left[row])).Select(row => (table[row], left[row]));

    private int[] RowsOf(StationId place) => table.IndexOf(place) is >= 0 and var index ? table.ByReceiver[index] : [];

    private double Ground(IEnumerable<StationId> nearest) => Robust.Median(nearest.Take(Beside).Select(Receiver));

    /// <summary>Moves the median of some rows' residuals into their term.</summary>
    /// <param name="damped">A term of zero gets a vote, so that few readings give a small one.</param>
    private double Polish(int[] rows, double term, Span<double> work, bool damped)
    {
        int count = 0;
        foreach (int row in rows)
        {
            if (double.IsFinite(left[row]))
                work[count++] = left[row];
        }
        if (damped || count == 0)
            work[count++] = -term;
        double change = Robust.Median(work[..count]);
        foreach (int row in rows)
            left[row] -= change;
        return term + change;
    }
}
