using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Realtime.Engine;

namespace Field.Appliance.Commands;

/// <summary>Reads first breaks from a table like first-breaks.csv, by the names of its columns. Other columns are passed over.</summary>
internal static class BreakTable
{
    private const int MostBytes = 16 << 20;

    private static readonly string[] Names = ["ffid", "channel", "time_s"];

    public static BreakRow[] Read(string path) => Parse(path, TextFile.Read(path, MostBytes));

    public static BreakRow[] Parse(string name, byte[] content)
    {
        TextTable table = new(name, content);
        string[] headings = table.Heads.Select(head => Array.ConvertAll(head.Cells, cell => cell.ToLowerInvariant()))
            .LastOrDefault(cells => Names.All(wanted => cells.Count(cell => cell == wanted) == 1))
            ?? throw new BadInputException(name, $"it needs a row of names with {string.Join(", ", Names)}, each once");
        int[] columns = Array.ConvertAll(Names, wanted => Array.IndexOf(headings, wanted));
        return table.Rows.Count > 0 ? [.. table.Rows.Select(Row)] : throw new BadInputException(name, "it has no rows");

        BreakRow Row(TextRow row)
        {
            // Between blanks an empty cell cannot be seen, and the next column would be taken for the time.
            bool isShort = table.IsBlankSeparated && row.Cells.Length < headings.Length && columns[2] < headings.Length - 1;
            if (isShort || row.Cells.Length > headings.Length)
                throw table.Refusal(row, $"it has {row.Cells.Length} values under {headings.Length} names");
            return new(Whole(row, 1), table.Number(row, columns[2]), Whole(row, 0));
        }

        int Whole(TextRow row, int which) => table.Number(row, columns[which]) is { } number and > int.MinValue and < int.MaxValue
            && double.IsInteger(number) ? (int)number : throw table.Refusal(row, $"{Names[which]} must be a whole number");
    }
}
