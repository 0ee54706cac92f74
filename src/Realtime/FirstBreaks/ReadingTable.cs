using System.Buffers;
using Field.Realtime.Frame;

namespace Field.Realtime.FirstBreaks;

/// <summary>The readings of a few shots in order of offset, with the rows of each source and each receiver.</summary>
internal sealed class ReadingTable
{
    private readonly (short Shot, short Index)[] rows;
    private readonly StationIndex receivers = new();

    public ReadingTable(ShotReadings[] shots)
    {
        Shots = shots;
        rows = [.. shots.SelectMany((shot, s) => Enumerable.Range(0, shot.Readings.Length).Select(index => ((short)s, (short)index)))];
        Offsets = Array.ConvertAll(rows, row => (double)shots[row.Shot].Readings[row.Index].Offset);
        Array.Sort(Offsets, rows);
        BySource = Array.ConvertAll(shots, shot => new int[shot.Readings.Length]);
        for (int row = 0; row < rows.Length; row++)
            BySource[rows[row].Shot][rows[row].Index] = row;
        int[] stations = ArrayPool<int>.Shared.Rent(rows.Length);
        for (int row = 0; row < rows.Length; row++)
        {
            StationId station = this[row].Place;
            stations[row] = station.IsKnown ? receivers.Add(station) : -1;
        }
        ByReceiver = RowsOfEach(stations.AsSpan(0, rows.Length), receivers.Count);
        ArrayPool<int>.Shared.Return(stations);
    }

    public ShotReadings[] Shots { get; }

    public double[] Offsets { get; }

    public int[][] BySource { get; }

    /// <summary>None for a receiver with one reading, which cannot tell its term from its own error.</summary>
    public int[][] ByReceiver { get; }

    public ref readonly Reading this[int row] => ref Shots[rows[row].Shot].Readings[rows[row].Index];

    /// <summary>In <see cref="ByReceiver"/>; -1 where these shots lack it.</summary>
    public int IndexOf(StationId receiver) => receivers.IndexOf(receiver);

    private static int[][] RowsOfEach(ReadOnlySpan<int> stations, int count)
    {
        int[] left = new int[count];
        foreach (int station in stations)
        {
            if (station >= 0)
                left[station]++;
        }
        int[][] rowsOf = Array.ConvertAll(left, readings => readings > 1 ? new int[readings] : []);
        for (int row = stations.Length - 1; row >= 0; row--)
        {
            if (stations[row] is >= 0 and var station && rowsOf[station].Length > 0)
                rowsOf[station][--left[station]] = row;
        }
        return rowsOf;
    }
}
