using System.Globalization;
using System.Text;
using Field.Acquisition.Text;

namespace Field.Acquisition.Geometry;

/// <summary>Reads the R, S and X records of an SPS file, in any mixture. Fields are cut by column, because neighbours touch.</summary>
internal sealed class SpsReader
{
    private readonly string name;
    private readonly PlanDraft draft = new();
    private readonly Dictionary<string, string> lineNames = [];
    private string record = "";
    private int line;

    /// <summary>The lines of the file before those that are read here.</summary>
    private int linesBefore;
    private bool endsWhole;
    private string? fault;

    private SpsReader(string name, SpsLayout layout)
    {
        this.name = name;
        Layout = layout;
    }

    private SpsLayout Layout { get; }

    public static bool Recognises(string[] lines) => lines.Any(text => text.StartsWith("H00", StringComparison.OrdinalIgnoreCase))
        || new SpsReader("", SpsLayout.Revision21).ReadRecords(lines).Count > 0
        || new SpsReader("", SpsLayout.Revision0).ReadRecords(lines).Count > 0;

    /// <summary>
    /// Reads a file in both layouts. Its records may fit both, and then only the rest of the set can tell which it is in.
    /// </summary>
    /// <returns>One reader, or two with the likelier first.</returns>
    public static SpsReader[] Read(PlanFile file)
    {
        string[] lines = TextFile.Lines(file.Name, file.Content);
        string? version = HeaderValue(lines, "H00 ") ?? HeaderValue(lines, "H000");
        SpsLayout? claimed = version?.Contains("2.1", StringComparison.Ordinal) == true ? SpsLayout.Revision21
            : version?.Contains("001", StringComparison.Ordinal) == true ? SpsLayout.Revision0
            : null;
        SpsReader[] both = [.. ((SpsLayout[])[SpsLayout.Revision21, SpsLayout.Revision0]).OrderBy(layout => layout != claimed)
            .Select(layout => new SpsReader(file.Name, layout).ReadRecords(lines))];
        Array.ForEach(both, reader => reader.endsWhole = IsWhole(file.Content));
        SpsReader[] sound = Array.FindAll(both, reader => reader.fault is null);
        if (sound.Length == 0 && both.MaxBy(reader => reader.line) is { } farthest)
            throw new BadInputException(file.Name, $"line {farthest.line}: {farthest.fault}");
        if (sound[0].Count == 0)
            throw new BadInputException(file.Name, "it holds no SPS records (lines of 80 columns that begin with R, S or X)");
        foreach (SpsReader reader in sound)
        {
            // Headers are copied from job to job, so the records have the last word on the revision.
            if (claimed is not null && claimed != reader.Layout)
                reader.draft.Warnings.Insert(0,
                    $"its header names another revision, but its records are SPS {reader.Layout.Revision} and were read so");
            if (reader.draft.Stations.Count > 0 && UnitOf(file.Name, lines) is { } unit)
                reader.draft.Units[file.Name] = unit;
        }
        return sound;
    }

    /// <summary>Reads what was appended to a file. Null unless that is whole lines of sound records, and nothing else.</summary>
    public static SpsReader? ReadOn(PlanFile appended, SpsEnd end)
    {
        if (!IsWhole(appended.Content) || !Ascii.IsValid(appended.Content) || appended.Content.AsSpan().Contains((byte)0))
            return null;
        string[] lines = TextFile.Lines(appended.Name, appended.Content);
        SpsReader reader = new(appended.Name, end.Layout) { linesBefore = end.Lines, endsWhole = true };
        return reader.ReadRecords(lines).fault is null && reader.Count == lines.Count(text => text.Length > 0) ? reader : null;
    }

    /// <summary>
    /// A reader for each file. Cut at the wrong columns, station numbers lose digits, so that they repeat and the relations name stations
    /// that are not there. The set takes the revision that leaves the most different stations and the most relations with theirs.
    /// </summary>
    public static SpsReader[] Choose(SpsReader[][] files)
    {
        SpsReader[] Under(SpsLayout? layout) =>
            Array.ConvertAll(files, choices => Array.Find(choices, one => one.Layout == layout) ?? choices[0]);
        static int Sense(SpsReader[] set)
        {
            HashSet<(StationRole,
                Station)> known = [.. set.SelectMany(one => one.draft.Stations).Select(row => (row.Role, row.Site.Station!.Value))];
            return known.Count + set.SelectMany(one => one.draft.Relations)
                .Count(row => known.Contains((StationRole.Source, row.Source)) && known.Contains((StationRole.Receiver, row.Run.First)));
        }
        return files.All(choices => choices.Length == 1) ? Under(null)
            : ((SpsLayout?[])[null, SpsLayout.Revision21, SpsLayout.Revision0]).Select(Under).MaxBy(Sense)!;
    }

    public void AddTo(PlanDraft plan)
    {
        plan.Stations.AddRange(draft.Stations);
        plan.Relations.AddRange(draft.Relations);
        draft.Warnings.ForEach(warning => plan.Warn(name, warning));
        foreach (var (file, unit) in draft.Units)
            plan.Units[file] = unit;

        // After the last line's ending comes an empty one, and the count has run one past that.
        if (endsWhole)
            plan.Ends[name] = new(Layout, line - 2);
    }

    private int Count => draft.Stations.Count + draft.Relations.Count;

    private static bool IsWhole(byte[] content) => content is [.., not 0, (byte)'\n'];

    private static string? HeaderValue(string[] lines, string type) =>
        lines.FirstOrDefault(text => text.StartsWith(type, StringComparison.OrdinalIgnoreCase)) is { } header
            ? ExpandTabs(header) is { Length: > 32 } wide ? wide[32..] : header[type.Length..]
            : null;

    private static SurveyUnit? UnitOf(string name, string[] lines)
    {
        string words = (HeaderValue(lines, "H20 ") ?? HeaderValue(lines, "H200") ?? "").ToUpperInvariant();
        bool Says(params string[] any) => any.Any(word => words.Contains(word, StringComparison.Ordinal));
        SurveyUnit? named = Says("FEET", "FOOT", "FT") ? SurveyUnit.Feet : Says("METRE", "METER") ? SurveyUnit.Metres : null;
        if (Says("DEGREE", "SECOND"))
            throw new BadInputException(name, "its H20 header gives angles as the grid's unit; eastings and northings are needed");
        string factorText = (HeaderValue(lines, "H201") ?? "").Trim(' ', ';', ',').Replace(',', '.');
        if (!double.TryParse(factorText, NumberStyles.Float, CultureInfo.InvariantCulture, out double factor) || factor == 0)
            return named;

        // All feet count as one, so that coordinates agree with those in the records and are exported as they came.
        SurveyUnit? scaled =
            new[] { SurveyUnit.Metres, SurveyUnit.Feet }.FirstOrDefault(unit => Math.Abs((factor / unit.InMetres) - 1) < 1e-4);
        if (scaled is null)
            throw new BadInputException(name, $"its H201 header gives {factor} m to the grid's unit; only metres and feet are supported");
        return named is null || named == scaled
            ? scaled
            : throw new BadInputException(
                name, $"its H20 header says {TextFile.Quote(words)}, but H201 gives {factor} m to the unit; correct one");
    }

    private static string ExpandTabs(string text)
    {
        if (!text.Contains('\t', StringComparison.Ordinal))
            return text;
        var wide = new StringBuilder();
        foreach (char c in text.Take(200))
            wide.Append(c == '\t' ? ' ' : c, c == '\t' ? 8 - (wide.Length % 8) : 1);
        return wide.ToString();
    }

    private SpsReader ReadRecords(string[] lines)
    {
        int unsurveyed = 0;
        for (line = linesBefore + 1; line <= linesBefore + lines.Length; line++)
        {
            record = ExpandTabs(lines[line - linesBefore - 1].Trim());
            char type = record.Length == 0 ? 'C' : char.ToUpperInvariant(record[0]);
            if (type is 'H' or 'C' or '#' || IsProse())
                continue;
            if (type == 'X')
                ReadRelation();
            else if (type is not ('R' or 'S'))
                fault = $"{TextFile.Quote(record)} is not an SPS record, which begins with H, C, R, S or X";
            else if (!ReadPoint(type == 'S' ? StationRole.Source : StationRole.Receiver))
                unsurveyed++;
            if (fault is not null)
                return this;
        }
        if (unsurveyed > 0)
            draft.Warnings.Add($"{unsurveyed} stations have no coordinates and were left out");
        return this;
    }

    /// <summary>A title or a remark. After the first record, only a line with no digit at all can safely be passed over.</summary>
    private bool IsProse() => !record.AsSpan().ContainsAnyInRange('0', '9')
        || (Count == 0 && (record.Length < 47 || record.Count(char.IsAsciiDigit) < 5 || record.Skip(28).Count(char.IsLetter) > 16));

    private bool ReadPoint(StationRole role)
    {
        SpsLayout.PointFields fields = Layout.Points;
        Station station = StationAt(fields.Line, fields.Point, fields.Index);
        if (fault is null && Cut(SpsLayout.Easting).IsEmpty && Cut(SpsLayout.Northing).IsEmpty)
            return false;
        var site = new Site
        {
            Station = station,
            Depth = (float?)Optional(fields.Depth),
            UpholeTime = (float?)(Optional(fields.Uphole) / 1000),
            WaterDepth = (float?)Optional(fields.WaterDepth),
            Static = Static(fields.Static),
            Position = new(Required(SpsLayout.Easting), Required(SpsLayout.Northing)),
            Elevation = (float?)Optional(SpsLayout.Elevation),
        };
        if (fault is null)
            draft.Stations.Add(new(role, site, name, line) { IsVibrated = role == StationRole.Source && Cut(fields.Code) is ['V', ..] });
        return true;
    }

    /// <summary>Writers put 0, or stars, where they have none. A plan is not refused for a field that the box can do without.</summary>
    private float? Static(SpsField field) =>
        double.TryParse(Cut(field), NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture,
            out double ms)
        && double.IsFinite(ms) && ms != 0 ? (float)(ms / 1000) : null;

    private void ReadRelation()
    {
        SpsLayout.RelationFields fields = Layout.Relations;
        int? ffid = Whole(fields.Ffid);
        Station source = StationAt(fields.SourceLine, fields.SourcePoint, SpsLayout.SourceIndex);
        int first = Whole(fields.FirstChannel) ?? (int)Required(fields.FirstChannel);
        int last = Whole(fields.LastChannel) ?? (int)Required(fields.LastChannel);
        int step = Math.Max(Whole(fields.ChannelStep) ?? 1, 1);
        Station start = StationAt(fields.ReceiverLine, fields.FirstReceiver, SpsLayout.ReceiverIndex);
        double to = Required(fields.LastReceiver);
        if (last < first)
        {
            (first, last) = (last, first);
            (start, to) = (start with { Point = to }, start.Point);
        }
        if ((last - first) % step != 0)
            fault ??= $"channels {first} to {last} cannot be counted in steps of {step}";
        int count = ((last - first) / step) + 1;
        if (fault is null)
            draft.Relations.Add(
                new(ffid, source, new(first, step, count, start, count == 1 ? 0 : (to - start.Point) / (count - 1)), name, line));
    }

    private Station StationAt(SpsField lineField, SpsField point, SpsField index)
    {
        ReadOnlySpan<char> text = Cut(lineField);
        if (!lineNames.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out string? lineName))
        {
            // Revision 2.1 numbers its lines, which is what tells its records from those of revision 0.
            if (Layout == SpsLayout.Revision21)
                Optional(lineField);
            lineNames[text.ToString()] = lineName = StationBook.LineName(text.ToString());
        }
        return new(lineName, Required(point), Math.Max(Whole(index) ?? 1, 1));
    }

    private ReadOnlySpan<char> Cut(SpsField field) =>
        record.Length < field.First ? [] : record.AsSpan(field.First - 1, Math.Min(field.Last, record.Length) - field.First + 1).Trim();

    private double? Optional(SpsField field)
    {
        ReadOnlySpan<char> text = Cut(field);
        if (text.IsEmpty)
            return null;

        // Nearly every field is a whole number, which is several times quicker to read as one.
        ReadOnlySpan<char> whole = text.EndsWith(".00") ? text[..^3] : text;
        if (record.Length >= field.Last && int.TryParse(whole, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
            return fault is null ? number : null;
        Span<char> pointed = stackalloc char[text.Length];
        text.Replace(pointed, ',', '.');
        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        if (!double.TryParse(pointed, Plain, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            Fail(field, $"is {TextFile.Quote(text)}, not a number");
        else if (record.Length < field.Last)
            Fail(field, "is cut short");
        return fault is null ? value : null;
    }

    private double Required(SpsField field)
    {
        double? value = Optional(field);
        if (value is null)
            Fail(field, "is blank");
        return value ?? 0;
    }

    private int? Whole(SpsField field)
    {
        double? value = Optional(field);
        if (value < 0 || value % 1 > 0)
            Fail(field, $"is {value}, not a whole number");
        return (int?)value;
    }

    private void Fail(SpsField field, string cause) =>
        fault ??= $"the {field.Name} in columns {field.First}-{field.Last} {cause}; SPS {Layout.Revision} has fixed columns"
            + (record.Length > 80 ? $", 80 in all, and this record has {record.Length}" : "");
}
