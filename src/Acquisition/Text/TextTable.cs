using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Field.Acquisition.Text;

/// <summary>The trimmed cells of one line of a table; <paramref name="Line"/> counts from 1.</summary>
internal sealed record TextRow(int Line, string[] Cells, bool IsComment);

/// <summary>
/// A table of numbers as a spreadsheet or a person writes it: its separator and its decimal mark are worked out from the rows.
/// </summary>
internal sealed partial class TextTable
{
    private const int MaxBytes = 16 << 20;

    private readonly string name;
    private readonly char? decimalMark;

    public TextTable(string name, ReadOnlySpan<byte> content, char? knownSeparator = null)
    {
        this.name = name;
        TextFile.CheckSize(name, content.Length, MaxBytes);
        string[] lines = JoinQuoted(TextFile.Lines(name, content));
        char separator = knownSeparator ?? SeparatorOf(lines);
        var rows = new List<TextRow>();
        var heads = new List<TextRow>();
        for (int i = 0; i < lines.Length; i++)
        {
            string line = lines[i].TrimStart(' ');
            string uncommented = line.TrimStart('#', '%', '!', '/');
            bool isComment = uncommented.Length < line.Length;
            var row = new TextRow(i + 1, Split(uncommented, separator), isComment);
            if (row.Cells.Length == 0 || (isComment && rows.Count > 0))
                continue;
            if (rows.Count == 0 && (isComment || !IsData(row.Cells)))
                heads.Add(row);
            else if (heads.Count == 0 || !row.Cells.SequenceEqual(heads[^1].Cells))
                rows.Add(row);
        }

        // A first row with a fault in it must be refused, and not passed over as a title.
        while (heads is [.., { IsComment: false } last] && heads.Count < 1000 && last.Cells.Length > 1 && last.Cells.Any(IsNumber)
            && ((IsNumber(last.Cells[0]) && last.Cells.Length == rows.FirstOrDefault()?.Cells.Length) || IsUnderNames(heads)))
        {
            rows.Insert(0, last);
            heads.RemoveAt(heads.Count - 1);
        }
        Heads = heads;
        Rows = rows;
        IsBlankSeparated = separator == ' ';
        decimalMark = DecimalMarkOf(rows, separator);
    }

    /// <summary>What stands above the numbers: titles, comments and perhaps the names of the columns.</summary>
    public IReadOnlyList<TextRow> Heads { get; }

    public IReadOnlyList<TextRow> Rows { get; }

    /// <summary>Then no cell can be empty, and a value that is left out moves the others.</summary>
    public bool IsBlankSeparated { get; }

    /// <summary>For a refusal, which should go on to say what to call them.</summary>
    public static string NotKnown(string[] names) => names.Length == 1
        ? $"the name of the column {TextFile.Quote(names[0])} is not known"
        : $"the names of the columns {string.Join(", ", names.Take(8).Select(one => TextFile.Quote(one)))} are not known";

    /// <summary>Null for an empty cell.</summary>
    public double? Number(TextRow row, int column)
    {
        if (column < 0 || column >= row.Cells.Length || row.Cells[column].Length == 0)
            return null;
        string cell = Tidy(row.Cells[column]);
        if (decimalMark is null && cell.Contains(',', StringComparison.Ordinal) && Numeric().IsMatch(cell))
            throw Refusal(
                row, $"the comma in {TextFile.Quote(cell)} could mark decimals or thousands; write it with a point or with no mark");
        char mark = decimalMark ?? '.', grouping = mark == '.' ? ',' : '.';
        if (cell.Contains(grouping, StringComparison.Ordinal) && Numeric().IsMatch(cell))
        {
            // Alone, the other mark is as likely a slip as a group of thousands.
            if (!Grouped().IsMatch(cell) || (cell.Count(c => c is '.' or ',') == 1 && mark == ','))
                throw Refusal(row, $"{TextFile.Quote(cell)} has '{grouping}', but other numbers mark their decimals with '{mark}'");
            cell = cell.Replace($"{grouping}", "", StringComparison.Ordinal);
        }
        return double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && Math.Abs(value) < 1e10
            ? value
            : throw Refusal(row, $"{TextFile.Quote(row.Cells[column])} in column {column + 1} is not a number that can be used");
    }

    /// <summary>Most of the column's cells hold numbers.</summary>
    public bool IsNumeric(int column) => 2 * Rows.Count(row => column < row.Cells.Length && IsNumber(row.Cells[column])) > Rows.Count;

    public BadInputException Refusal(TextRow row, string cause) => new(name, $"line {row.Line}: {cause}");

    /// <summary>
    /// A quoted cell may hold line breaks. Its lines are joined into the first, and the others left empty so that rows keep their numbers.
    /// A quote that does not begin a cell and end one, such as a mark for inches, joins nothing.
    /// </summary>
    private static string[] JoinQuoted(string[] lines)
    {
        const int MostLines = 100;
        static bool IsOpen(string line) => line.AsSpan().Count('"') % 2 == 1;
        for (int first = 0; first < lines.Length; first++)
        {
            if (!IsOpen(lines[first]) || !OpensCell().IsMatch(lines[first]))
                continue;
            int last = Array.FindIndex(lines, first + 1, Math.Min(MostLines, lines.Length - first - 1),
                line => line.Replace("\"\"", "", StringComparison.Ordinal).Contains('"'));
            if (last < 0 || !ClosesCell().IsMatch(lines[last]))
                continue;
            lines[first] = string.Join(' ', lines[first..(last + 1)]);
            Array.Fill(lines, "", first + 1, last - first);
            // The row may have another such cell.
            first--;
        }
        return lines;
    }

    private static bool IsNumber(string cell) => Numeric().IsMatch(Tidy(cell));

    private static bool IsData(string[] cells)
    {
        int numbers = cells.Count(IsNumber);
        return numbers >= 2 && 2 * numbers >= cells.Count(cell => cell.Length > 0)
            && (IsNumber(cells[0]) || numbers >= 3 || cells.Length == 3);
    }

    private static bool IsUnderNames(List<TextRow> heads) =>
        heads.TakeLast(20).LastOrDefault(head => !head.Cells.Any(IsNumber)) is { } names
            && names.Cells.Length - heads[^1].Cells.Length is 0 or 1;

    private static string Tidy(string cell)
    {
        cell = cell.TrimStart('\'').Replace('\u2212', '-');
        return SpacedThousands().IsMatch(cell) ? string.Concat(cell.Where(c => c is not (' ' or '\'' or '\u2019'))) : cell;
    }

    /// <summary>The first separator that makes numbers of the most cells in the last lines, where no title can be.</summary>
    private static char SeparatorOf(string[] lines)
    {
        string[] sample = [.. lines.Where(line => line.Any(char.IsAsciiDigit)).TakeLast(50)];
        int RowsRead(char separator) => sample.Count(line => IsData(Split(line, separator)));
        bool HasPackedCells(char separator) => sample.Any(line => Split(line, separator).Any(
            cell => !IsNumber(cell) && Split(cell, ' ') is { Length: > 1 } parts && parts.All(IsNumber)));
        return ";|\t, ".Where(separator => separator == ' ' || !HasPackedCells(separator)).MaxBy(RowsRead);
    }

    private static char? DecimalMarkOf(List<TextRow> rows, char separator)
    {
        // Spreadsheets separate with semicolons where the comma is the decimal mark.
        bool hasComma = false;
        foreach (string cell in rows.SelectMany(row => row.Cells).Select(Tidy).Where(cell => Numeric().IsMatch(cell)))
        {
            int last = cell.LastIndexOfAny(['.', ',']);
            if (last < 0)
                continue;
            if (cell.IndexOf(cell[last], StringComparison.Ordinal) < last)
                return cell[last] == '.' ? ',' : '.';
            if (!Grouped().IsMatch(cell) || cell.IndexOfAny(['.', ',']) < last)
                return cell[last];
            hasComma |= cell[last] == ',';
        }
        return hasComma && separator == ';' ? ',' : null;
    }

    private static string[] Split(string line, char separator)
    {
        var cells = new List<string>();
        var cell = new StringBuilder();
        bool quoted = false;
        foreach (char c in line.Append(separator))
        {
            if (c == '"')
            {
                quoted = !quoted;
            }
            else if (quoted || !(separator == ' ' ? char.IsWhiteSpace(c) : c == separator))
            {
                cell.Append(c);
            }
            else if (separator != ' ' || cell.Length > 0)
            {
                cells.Add(cell.ToString().Trim());
                cell.Clear();
            }
        }
        if (quoted)
            cells.Add($"\"{cell}".Trim());
        return [.. cells.Take(cells.FindLastIndex(text => text.Length > 0) + 1)];
    }

    [GeneratedRegex("""(^|[,;|\t ])"([^"]|"")*$""", RegexOptions.NonBacktracking)]
    private static partial Regex OpensCell();

    [GeneratedRegex("""^([^"]|"")*" *($|[,;|\t])""", RegexOptions.NonBacktracking)]
    private static partial Regex ClosesCell();

    [GeneratedRegex(
        @"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+|[0-9]{1,3}([.,][0-9]{3})+[.,][0-9]*)([eE][+-]?[0-9]+)?$", RegexOptions.NonBacktracking)]
    private static partial Regex Numeric();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}((,[0-9]{3})+(\.[0-9]*)?|(\.[0-9]{3})+(,[0-9]*)?)$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}([ '\u2019][0-9]{3})+([.,][0-9]*)?$")]
    private static partial Regex SpacedThousands();
}
