namespace Field.Realtime.FirstBreaks;

/// <summary>The readings of a few shots in order of offset, with the rows of each source and each receiver.</summary>
internal sealed class ReadingTable
{
    private readonly (int Shot, int Index)[] rows;

    public ReadingTable(ShotReadings[] shots)
    {
        Shots = shots;
        rows = [.. shots.SelectMany((shot, s) => Enumerable.Range(0, shot.Readings.Length).Select(index => (s, index)))];
        Offsets = Array.ConvertAll(rows, row => (double)shots[row.Shot].Readings[row.Index].Offset);
        Array.Sort(Offsets, rows);
        BySource = Array.ConvertAll(shots, shot => new int[shot.Readings.Length]);
        for (int row = 0; row < rows.Length; row++)
            BySource[rows[row].Shot][rows[row].Index] = row;
        // One reading cannot tell a receiver's term from its own error.
        ByReceiver = Enumerable.Range(0, rows.Length).GroupBy(row => this[row].Place).Where(group => group.Key != 0 && group.Count() > 1)
            .ToDictionary(group => group.Key, group => group.ToArray());
    }

    public ShotReadings[] Shots { get; }

    public double[] Offsets { get; }

    public int[][] BySource { get; }

    public Dictionary<long, int[]> ByReceiver { get; }

    public ref readonly Reading this[int row] => ref Shots[rows[row].Shot].Readings[rows[row].Index];
}
