using System.Globalization;
using Field.Acquisition.Geometry;
using Field.Acquisition.Text;

namespace Field.Acquisition.Vibrators;

/// <summary>Sercel's APS, VAPS and COG lines. Fields are cut by column, because neighbours touch.</summary>
internal static class SercelReports
{
    private const int ApsColumns = 74, CogColumns = 49;

    /// <summary>Null for a header, a comment or an empty line.</summary>
    /// <exception cref="FormatException">The line is meant as a record and cannot be read.</exception>
    public static SweepReport? Read(string line)
    {
        if (line.Count(char.IsAsciiDigit) < 5 || line[0] is 'H' or 'h' or '#')
            return null;
        if (line[0] is not ('A' or 'C'))
            throw new FormatException($"{TextFile.Quote(line)} does not begin with H, A or C");
        // Sercel's table gives a centre of gravity the letter A, and its files C. The column after the index is blank only there.
        bool isCentre = line[0] == 'C' || (line.TrimEnd().Length < ApsColumns && line.Length > 28 && line[26] == ' ' && line[28] == ' ');
        if (line.Length < (isCentre ? CogColumns : ApsColumns))
            throw new FormatException($"it is cut short, at {line.Length} columns");
        SweepReport row = new(new Station(
            StationBook.LineName(line[1..17]), Number(18, 25, "point") ?? throw new FormatException("the point in columns 18-25 is blank"),
            Math.Max(1, (int)(Number(26, 26, "point index") ?? 1))));
        if (isCentre)
        {
            // States 0 and 5 have no position.
            return Number(28, 28, "state") is 0 or 5 ? row : row with { Grid = Place(30), Distance = Value(60, 69, "distance") };
        }
        return row with
        {
            Vibrator = (int)(Number(28, 29, "vibrator") ?? throw new FormatException("the vibrator in columns 28-29 is blank")),
            Drive = Value(30, 32, "drive level"),
            AveragePhase = Value(33, 36, "average phase"),
            PeakPhase = Value(37, 40, "peak phase"),
            AverageDistortion = Value(41, 42, "average distortion"),
            PeakDistortion = Value(43, 44, "peak distortion"),
            AverageForce = Value(45, 46, "average force"),
            PeakForce = Value(47, 49, "peak force"),
            Stiffness = Value(50, 52, "stiffness"),
            Viscosity = Value(53, 55, "viscosity"),
            Grid = Place(56),
            Number = (int?)Number(87, 88, "sweep number"),
            Warnings = Warnings(line.PadRight(110)),
        };

        Point? Place(int first) =>
            (Number(first, first + 8, "easting"), Number(first + (isCentre ? 10 : 9), first + (isCentre ? 19 : 18), "northing"))
            is ({ } x, { } y) && (x, y) != (0, 0) ? new Point(x, y) : null;

        float Value(int first, int last, string name) => (float)(Number(first, last, name) ?? double.NaN);

        double? Number(int first, int last, string name)
        {
            string text = line.Length < first ? "" : line[(first - 1)..Math.Min(last, line.Length)];
            const NumberStyles Plain = NumberStyles.AllowLeadingWhite | NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
            // Numbers stand against the right of their fields, so one that does not has been moved from its columns.
            return string.IsNullOrWhiteSpace(text) ? null
                : line.Length >= last && double.TryParse(text.Replace(',', '.'), Plain, CultureInfo.InvariantCulture, out double value)
                    && double.IsFinite(value) ? value
                : throw new FormatException(
                $"the {name} in columns {first}-{last} is {TextFile.Quote(text)}, not a number that fills them");
        }
    }

    private static string? Warnings(string line)
    {
        (bool IsSet, string Words)[] all =
        [
            (line[93..96].Contains('W'), "mass sensor"), (line[99..105].Contains('W'), "plate sensor"),
            (line[105] == 'F', "force overload"), (line[106] == 'P', "pressure overload"), (line[107] == 'M', "mass overload"),
            (line[108] == 'V', "valve overload"), (line[109] == 'E', "excitation overload"),
        ];
        return all.Any(one => one.IsSet) ? string.Join(", ", all.Where(one => one.IsSet).Select(one => one.Words)) : null;
    }
}
