using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using Field.Acquisition;

namespace Field.Office.Tables;

/// <summary>RFC 4180 rows, but with line feeds. A value that is missing or not finite is an empty cell.</summary>
internal sealed partial class CsvWriter
{
    private static readonly SearchValues<char> Quoted = SearchValues.Create(",\";\r\n\t");
    private readonly char[] room = new char[Spelling.NumberRoom];
    private readonly TextWriter writer;
    private readonly SurveyUnit unit;
    private bool isInRow;

    public CsvWriter(TextWriter writer, SurveyUnit unit, string header)
    {
        this.writer = writer;
        this.unit = unit;
        writer.Write(header);
        writer.Write('\n');
    }

    public CsvWriter Whole(long? value) => Cell(value?.ToString(CultureInfo.InvariantCulture) ?? "");

    public CsvWriter Number(double? value, int decimals) => Cell(value is { } known ? Spelling.Number(known, decimals, room) : "");

    /// <summary>For amplitudes, whose scale is the recorder's.</summary>
    public CsvWriter Amplitude(double value) => Cell(double.IsFinite(value) ? value.ToString("G4", CultureInfo.InvariantCulture) : "");

    /// <summary>Two cells, in the survey's unit.</summary>
    public CsvWriter Place(Point? point) => Number(point?.X / unit.InMetres, 2).Number(point?.Y / unit.InMetres, 2);

    /// <summary>Two cells: the line's name and the point number.</summary>
    public CsvWriter Station(Station? station) => Text(station?.Line).Number(station?.Point, 2);

    public CsvWriter Text(string? text)
    {
        if (text is null || text.All(char.IsAsciiLetterOrDigit))
            return Cell(text);
        string safe = FormulaStart().Replace(text, "'");
        return Cell(safe.AsSpan().ContainsAny(Quoted) ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe);
    }

    public void EndRow()
    {
        writer.Write('\n');
        isInRow = false;
    }

    private CsvWriter Cell(ReadOnlySpan<char> cell)
    {
        if (isInRow)
            writer.Write(',');
        writer.Write(cell);
        isInRow = true;
        return this;
    }

    // A spreadsheet set to split at semicolons or tabs takes no notice of our quotes, so a cell can begin after those too.
    [GeneratedRegex("""(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")]
    private static partial Regex FormulaStart();
}
