using System.Buffers;

namespace Field.Realtime.FirstBreaks;

/// <summary>The readings of a few shots in order of offset, with the rows of each source and each receiver.</summary>
internal sealed class ReadingTable
{
    private readonly (short Shot, short Index)[] rows;

    public ReadingTable(ShotReadings[] shots)
    {
        Shots = shots;
        rows = [.. shots.SelectMany((shot, s) => Enumerable.Range(0, shot.Readings.Length).Select(index => ((short)s, (short)index)))];
        Offsets = Array.ConvertAll(rows, row => (double)shots[row.Shot].Readings[row.Index].Offset);
        Array.Sort(Offsets, rows);
        BySource = Array.ConvertAll(shots, shot => new int[shot.Readings.Length]);
        for (int row = 0; row < rows.Length; row++)
            BySource[rows[row].Shot][rows[row].Index] = row;
        long[] places = ArrayPool<long>.Shared.Rent(rows.Length);
        int[] order = ArrayPool<int>.Shared.Rent(rows.Length);
        for (int row = 0; row < rows.Length; row++)
            (places[row], order[row]) = (this[row].Place, row);
        Array.Sort(places, order, 0, rows.Length);
        ByReceiver = new(Enumerable.Range(0, rows.Length).Count(k => k == 0 || places[k] != places[k - 1]));
        for (int first = 0, next = 1; next <= rows.Length; next++)
        {
            if (next < rows.Length && places[next] == places[first])
                continue;
            // One reading cannot tell a receiver's term from its own error.
            if (places[first] != 0 && next - first > 1)
                Array.Sort(ByReceiver[places[first]] = order[first..next]);
            first = next;
        }
        ArrayPool<long>.Shared.Return(places);
        ArrayPool<int>.Shared.Return(order);
    }

    public ShotReadings[] Shots { get; }

    public double[] Offsets { get; }

    public int[][] BySource { get; }

    public Dictionary<long, int[]> ByReceiver { get; }

    public ref readonly Reading this[int row] => ref Shots[rows[row].Shot].Readings[rows[row].Index];
}
