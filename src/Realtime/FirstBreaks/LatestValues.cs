using Field.Realtime.Numerics;

namespace Field.Realtime.FirstBreaks;

/// <summary>The last few values met on a walk along a cable.</summary>
internal sealed class LatestValues(int kept)
{
    private readonly double[] values = new double[kept];
    private int count;

    /// <summary>Oldest first.</summary>
    public ReadOnlySpan<double> All => values.AsSpan(^count);

    /// <summary>NaN while there are none.</summary>
    public double Median
    {
        get
        {
            Span<double> work = stackalloc double[count];
            All.CopyTo(work);
            return Robust.Median(work);
        }
    }

    public void Add(double value)
    {
        values.AsSpan(1).CopyTo(values);
        values[^1] = value;
        count = Math.Min(kept, count + 1);
    }
}
