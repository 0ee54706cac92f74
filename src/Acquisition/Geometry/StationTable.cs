using System.Text.RegularExpressions;
using Field.Acquisition.Text;

namespace Field.Acquisition.Geometry;

/// <summary>Reads a list of stations and their positions from CSV or plain text, with named columns or as station, x, y, z.</summary>
internal static partial class StationTable
{
    private const string HowToName =
        "In the header row, call the columns station, x (easting), y (northing) and z, and if they are there line, depth and ffid";

    private static readonly string[] OtherUnits = ["km", "dm", "cm", "mm", "in", "yd", "mi", "deg", "degrees"];

    /// <summary>Whether a file found in a folder is meant as a station table, and is not picks, notes or a log.</summary>
    public static bool StartsAsTable(string path, byte[] start)
    {
        if (TextFile.Sniff(start) is not { } lines)
            return false;
        var table = new TextTable(path, System.Text.Encoding.UTF8.GetBytes(string.Join('\n', lines)));
        Layout? named = NamedLayout(table);
        string[] words = Words(Path.GetFileNameWithoutExtension(path));
        return table.Rows.Count > 0 && (named is not null
            ? RoleOf(words) != StationRole.None || named.Role is StationRole.Source or StationRole.Receiver || named[Column.Role] >= 0
            : RoleOf(words) != StationRole.None && !words.Any(word => word is "pick" or "picks" or "log" or "notes" or "times"));
    }

    public static void Read(PlanFile file, PlanDraft plan)
    {
        var table = new TextTable(file.Name, file.Content);
        if (table.Rows.Count == 0)
            throw new BadInputException(file.Name, "it is neither SPS nor a station table (rows of station, x, y, z)");
        Layout layout = NamedLayout(table) ?? PlainLayout(table, file.Name, plan);
        if (layout[Column.X] < 0)
            throw table.Refusal(
                layout.Head!, "latitude and longitude cannot be used; give eastings and northings, or distances along the line");
        StationRole role = RoleOf(Words(Path.GetFileNameWithoutExtension(file.Name)));
        if (role is not (StationRole.Source or StationRole.Receiver) && layout.Role is StationRole.Source or StationRole.Receiver)
            role = layout.Role;
        if (role == StationRole.None && layout[Column.Role] < 0)
        {
            throw new BadInputException(
                file.Name, "it does not say what it lists; put \"receivers\", \"shots\" or \"stations\" in its name, or add a type column");
        }
        if (UnitOf(table, layout) is { } unit)
            plan.Units[file.Name] = unit;
        foreach (TextRow row in table.Rows)
            plan.Stations.Add(ReadRow(table, row, layout, role, file.Name));
        string[] names = NamesIn(layout.Head);
        foreach (int index in Enumerable.Range(0, names.Length).Except(layout.Columns.Values).Where(table.IsNumeric))
        {
            string name = TextFile.Quote(names[index]);

            // Read without its northings, a line would silently be laid due east.
            if (layout[Column.Y] < 0 && ColumnOf(names[index]) is null && Words(names[layout[Column.X]]).Any(ColumnNames.Eastings.Contains))
                throw table.Refusal(layout.Head!, $"{TextTable.NotKnown([names[index]])}, and there is no northing. {HowToName}");
            plan.Warn(file.Name, $"the column {name} holds numbers, and is not used"
                + (layout[Column.Y] < 0 ? "; if it is the northing, call it y" : "")
                + (layout[Column.Elevation] < 0 ? "; if it is the elevation, call it z" : ""));
        }
    }

    private static StationRow ReadRow(TextTable table, TextRow row, Layout layout, StationRole role, string file)
    {
        string Text(Column column) => row.Cells.ElementAtOrDefault(layout[column]) ?? "";
        double? Optional(Column column) => table.Number(row, layout[column]);
        double Required(Column column) =>
            Optional(column) ?? throw table.Refusal(row, $"its {column.ToString().ToLowerInvariant()} is missing");

        // A decimal comma in a comma-separated file, or a value left out between blanks, shifts every cell after it.
        if (row.Cells.Length > layout.Width || (table.IsBlankSeparated && row.Cells.Length <= layout.Columns.Values.Max()))
            throw table.Refusal(row, $"it has {row.Cells.Length} values, where the table has {layout.Width} columns");
        if (layout[Column.Role] >= 0 && RoleOfCell(Text(Column.Role)) is var stated)
        {
            // A point code such as G1 is often left the same on every row of every table, so the file's name comes before it.
            bool isCode = Text(Column.Role) is [_, >= '0' and <= '9'] && role is StationRole.Source or StationRole.Receiver;
            role = stated != StationRole.None && !isCode ? stated
                : role != StationRole.None ? role
                : throw table.Refusal(row, $"the type {TextFile.Quote(Text(Column.Role))} is neither source nor receiver");
        }
        var site = new Site
        {
            Station =
                new(StationBook.LineName(Text(Column.Line)), Required(Column.Station), (int)Math.Clamp(Optional(Column.Index) ?? 1, 1, 99)),
            Position = new(Required(Column.X), layout[Column.Y] < 0 ? 0 : Required(Column.Y)),
            Elevation = (float?)Optional(Column.Elevation),
            Depth = (float?)Optional(Column.Depth),
        };
        return new(role, site, file, row.Line, (int?)Optional(Column.Record));
    }

    private static Layout PlainLayout(TextTable table, string file, PlanDraft plan)
    {
        int width = table.Rows[0].Cells.Length;
        int widest = table.Rows.Max(row => row.Cells.Length);
        TextRow? unread = table.Heads.LastOrDefault(head => NamesIn(head).Length == width)
            ?? table.Heads.LastOrDefault(head => !table.IsBlankSeparated && head.Cells.Length >= Math.Max(widest, 2));

        // Between blanks, or in a comment, a title may have as many words as there are columns. It does not name a coordinate.
        bool mayBeTitle = width <= 4 && (unread?.IsComment == true || table.IsBlankSeparated);
        bool isOutOfOrder = NamesIn(unread).Index()
            .Any(name => ColumnOf(name.Item) is (Column.X or Column.Y or Column.Elevation) and var its && (int)its != name.Index);
        if (unread is not null && (!mayBeTitle || isOutOfOrder))
            throw table.Refusal(unread, $"{Unknown(NamesIn(unread))}. {HowToName}");
        if (width > 4)
            throw table.Refusal(table.Rows[0], $"{width} columns need a header row that names them, such as line, station, x, y, z");
        if (unread is not null)
            plan.Warn(file, $"line {unread.Line} does not name a station and an x column, so the columns were read as station, x, y, z");
        else if (width == 3)
            plan.Warn(file, "its three columns were read as station, x, y; if the last is the elevation, add a header row: station x z");
        return new(null, width, Enumerable.Range(0, width).ToDictionary(index => (Column)index), StationRole.None);
    }

    private static string Unknown(string[] names)
    {
        string[] unknown = Array.FindAll(names, name => name.Length > 0 && ColumnOf(name) is null);
        string lacking = names.Any(name => ColumnOf(name) == Column.X) ? "the station" : "x";
        return unknown.Length == 0 ? $"no column is named as {lacking}" : TextTable.NotKnown(unknown);
    }

    /// <summary>Between blanks, a unit such as "(m)" is a cell of its own.</summary>
    private static string[] NamesIn(TextRow? head) => [.. (head?.Cells ?? []).Where(cell => !IsBracketed(cell))];

    private static Layout? NamedLayout(TextTable table)
    {
        foreach (TextRow head in table.Heads.Reverse())
        {
            string[] names = NamesIn(head);
            var columns = new Dictionary<Column, int>();
            foreach ((int index, string name) in names.Index().OrderBy(cell => IsLastResort(Words(cell.Item))))
            {
                if (ColumnOf(name) is { } column)
                    columns.TryAdd(column, index);
            }
            if (columns.TryGetValue(Column.Record, out int record))
                columns.TryAdd(Column.Station, record);
            if (columns.TryGetValue(Column.Station, out int station)
                && (columns.ContainsKey(Column.X) || columns.ContainsKey(Column.Angle)))
                return new(head, names.Length, columns, RoleOf(Words(names[station])));
        }
        return null;
    }

    /// <summary>A row's number gives way to a station's, and a height above the ellipsoid to one above the sea.</summary>
    private static bool IsLastResort(string[] words) =>
        words is ["id" or "no" or "nr" or "numero" or "número" or "numéro" or "nummer" or "номер" or "channel"]
        || words.Any(word => word is "ellipsoid" or "ellipsoidal" or "ell" or "gps");

    /// <summary>"Source X (m)" is an x, "Line no." a line and "Shot number" a station: the most telling word decides.</summary>
    private static Column? ColumnOf(string name)
    {
        string[] words = [.. Words(name).Where(word => UnitOf(word) is null && !ColumnNames.Fillers.Contains(word))];
        // "Ortho height", "Elevation above sea level" and "MSL" alone are all elevations.
        if (words.Any(ColumnNames.Heights.Contains) && words.All(word => ColumnNames.Heights.Contains(word)
            || ColumnNames.Columns.GetValueOrDefault(word, Column.X) is Column.Elevation or Column.Station))
            return words is ["above" or "sea" or "mean" or "ground" or "surface" or "reduced" or "gps"] ? null : Column.Elevation;
        if (words.Length == 0 || !words.All(ColumnNames.Columns.ContainsKey))
            return null;
        return words.Select(word => ColumnNames.Columns[word])
            .Where(column => column != Column.Station).DefaultIfEmpty(Column.Station).First();
    }

    private static SurveyUnit? UnitOf(TextTable table, Layout layout)
    {
        // A unit may be in its name's cell or, between blanks, in the next.
        string[] cells = layout.Head?.Cells ?? [];
        foreach ((int index, string cell) in cells.Index())
        {
            string[] words = Words(index > 0 && IsBracketed(cell) ? $"{cells[index - 1]} {cell}" : cell);
            if (words is [.. var name, var unit] && OtherUnits.Contains(unit)
                && ColumnOf(string.Join(' ', name)) is Column.X or Column.Y or Column.Elevation or Column.Depth)
                throw table.Refusal(layout.Head!, $"a column is in {unit}; give lengths in metres or feet");
        }
        SurveyUnit[] units = [.. cells.SelectMany(Words).Select(UnitOf).OfType<SurveyUnit>().Distinct()];
        return units.Length < 2
            ? units.FirstOrDefault()
            : throw table.Refusal(layout.Head!, "its columns mix metres and feet; use one unit");
    }

    private static SurveyUnit? UnitOf(string word) => word switch
    {
        "m" or "metre" or "metres" or "meter" or "meters" => SurveyUnit.Metres,
        "ft" or "feet" or "foot" or "usft" => SurveyUnit.Feet,
        _ => null,
    };

    private static StationRole RoleOfCell(string cell) => Words(cell) switch
    {
        ["s"] => StationRole.Source,
        ["r" or "g"] => StationRole.Receiver,
        var words => RoleOf(words),
    };

    private static StationRole RoleOf(string[] words)
    {
        bool Has(string[] any) => words.Any(word => any.Contains(word.TrimEnd('s')));
        StationRole role = (Has(ColumnNames.Sources) ? StationRole.Source : StationRole.None)
            | (Has(ColumnNames.Receivers) ? StationRole.Receiver : StationRole.None);
        return role == StationRole.None && Has(ColumnNames.Stations) ? StationRole.Source | StationRole.Receiver : role;
    }

    private static bool IsBracketed(string cell) => cell is ['(' or '[', .., ')' or ']'];

    private static string[] Words(string text) => [.. Word().Matches(text).Select(match => match.Value.ToLowerInvariant())];

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}+")]
    private static partial Regex Word();

    private sealed record Layout(TextRow? Head, int Width, Dictionary<Column, int> Columns, StationRole Role)
    {
        public int this[Column column] => Columns.GetValueOrDefault(column, -1);
    }
}
