using System.Text;
using Field.Acquisition.Geometry;
using Field.Acquisition.Text;

namespace Field.Acquisition.Vibrators;

/// <summary>A post-sweep service table: a row for each vibrator and sweep, whose columns are found by their names.</summary>
internal sealed class PssTable
{
    /// <summary>A force above this is in pounds or newtons, and no percentage.</summary>
    private const float MostPercent = 200;

    private readonly TextTable table;
    private readonly string[] names;

    /// <param name="lines">Any of the lines under the names.</param>
    public PssTable(string file, string head, IEnumerable<string> lines)
    {
        char separator = ",;\t".MaxBy(mark => head.Count(letter => letter == mark));
        table = new TextTable(file, Encoding.UTF8.GetBytes(string.Join('\n', lines.Prepend(head))), separator);
        names = [.. table.Heads.Concat(table.Rows).First().Cells.Select(Plain)];
    }

    /// <summary>Their line numbers count the names as line 1.</summary>
    public IEnumerable<TextRow> Rows => table.Heads.Concat(table.Rows).Skip(1).Where(row => !row.IsComment);

    public static bool IsHead(string line) => Plain(line) is var plain && plain.Contains("unitid", StringComparison.Ordinal)
        && plain.Contains("station", StringComparison.Ordinal) && plain.Contains("phaseavg", StringComparison.Ordinal);

    /// <summary>Null for a sweep that was voided or gave no force, and for a line that holds no numbers.</summary>
    /// <exception cref="FormatException">A cell cannot be read.</exception>
    public SweepReport? Read(TextRow row)
    {
        string Text(string name) => row.Cells.ElementAtOrDefault(Array.IndexOf(names, name)) ?? "";
        double? Number(string name)
        {
            try
            {
                return table.Number(row, Array.IndexOf(names, name));
            }
            catch (BadInputException refusal)
            {
                throw new FormatException(refusal.Cause[(refusal.Cause.IndexOf(':', StringComparison.Ordinal) + 2)..], refusal);
            }
        }
        float Value(string name) => (float)(Number(name) ?? double.NaN);
        float Force(string name) => Value(name) is > 0 and <= MostPercent and var force ? force : float.NaN;
        int? Whole(string name) => Number(name) is { } number ? (int)Math.Clamp(number, int.MinValue, int.MaxValue) : null;

        if (Plain(Text("void")) is "void" or "true" or "yes" or "1" || !row.Cells.Any(cell => cell.Any(char.IsAsciiDigit))
            || Number("forceavg") == 0)
            return null;
        if (row.Cells.Length > names.Length)
            throw new FormatException($"it has {row.Cells.Length} cells under {names.Length} names");
        double point = Number("station") ?? throw new FormatException("its station is empty");

        // The full force is not given, so pounds or newtons can only be stated as a share of the target.
        bool isAbsolute = Value("forceavg") > MostPercent && Value("targetforce") > MostPercent;
        return new SweepReport(new Station(StationBook.LineName(Text("line")), point))
        {
            Vibrator = Whole("unitid") ?? throw new FormatException("its unit id is empty"),
            Ffid = Whole("filenum") is > 0 and var ffid ? ffid : null,
            Number = Whole("epid"),
            AveragePhase = Value("phaseavg"),
            PeakPhase = Value("phasemax"),
            AverageDistortion = Value("thdavg"),
            PeakDistortion = Value("thdmax"),
            Drive = isAbsolute ? 100 : Force("targetforce"),
            AverageForce = isAbsolute ? 100 * Value("forceavg") / Value("targetforce") : Force("forceavg"),
            PeakForce = Force("forcemax"),
            Stiffness = (float)(Number("stiffnessavg") ?? Number("avgstiffness") ?? double.NaN),
            Viscosity = (float)(Number("viscosityavg") ?? Number("avgviscosity") ?? double.NaN),
            Degrees = (Number("lon"), Number("lat")) is ({ } x and >= -180 and <= 180, { } y and >= -90 and <= 90) && (x, y) != (0, 0)
                ? new Point(x, y) : null,
        };
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();
}
