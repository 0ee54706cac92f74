using System.Collections;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics;

internal interface IAlongLine
{
    /// <summary>Metres along the line.</summary>
    double Along { get; }
}

/// <summary>
/// Things in order along the line. It never changes. On a long line most of them are on disk and are read when asked for, so find
/// one by <see cref="AlongAt"/> or <see cref="Around"/>, which read nothing.
/// </summary>
[CollectionBuilder(typeof(AlongLine), nameof(AlongLine.Of))]
internal sealed class AlongLine<T>(int count, Func<int, T> itemAt, Func<int, double> alongAt) : IReadOnlyList<T> where T : IAlongLine
{
    public int Count => count;

    public bool IsEmpty => count == 0;

    public T this[int index] => itemAt(Checked(index));

    public double AlongAt(int index) => alongAt(Checked(index));

    /// <summary>The indices to either side of a place, and its share of the way between them. Beyond the ends, the end holds.</summary>
    public (int Before, int After, float Share) Around(double along)
    {
        int low = 0, high = count - 1;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = alongAt(middle) <= along ? (middle, high) : (low, middle);
        }
        return (low, high, low == high ? 0 : (float)Math.Clamp((along - AlongAt(low)) / (AlongAt(high) - AlongAt(low)), 0, 1));
    }

    /// <summary>At most so many, evenly spaced.</summary>
    public T[] Some(int most)
    {
        int stride = 1 + (count / most);
        return [.. Enumerable.Range(0, (count + stride - 1) / stride).Select(i => itemAt(i * stride))];
    }

    /// <summary>Others at the same places, each worked out when it is asked for.</summary>
    public AlongLine<T> Changed(Func<T, T> change) => new(count, index => change(itemAt(index)), alongAt);

    public IEnumerator<T> GetEnumerator() => Enumerable.Range(0, count).Select(itemAt).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private int Checked(int index) => (uint)index < count ? index : throw new ArgumentOutOfRangeException(nameof(index));
}

internal static class AlongLine
{
    public static AlongLine<T> Of<T>(ReadOnlySpan<T> items) where T : IAlongLine
    {
        T[] all = [.. items];
        return new AlongLine<T>(all.Length, index => all[index], index => all[index].Along);
    }
}
