using System.Text.RegularExpressions;
using Field.Acquisition.Text;

namespace Field.Office.Functions;

/// <summary>
/// Velocity functions as a spreadsheet: a row a pick, under column names in any order. A blank CDP repeats the one above.
/// </summary>
internal sealed partial record FunctionSheet(List<StatedFunction> Functions, Card[] Title, double InSeconds)
{
    private const RegexOptions Loosely = RegexOptions.IgnoreCase | RegexOptions.NonBacktracking;

    private const string HowToName = "In the header row, call the columns cdp, time and velocity, and if they are there x and y";

    /// <summary>Null where it has no row of names over columns of numbers.</summary>
    public static FunctionSheet? Read(string origin, ReadOnlySpan<byte> content)
    {
        TextTable table = new(origin, content);
        if (table.Heads.LastOrDefault(head => head.Cells.Any(Time().IsMatch) && head.Cells.Any(Velocity().IsMatch)) is not { } names)
        {
            TextRow? unread = table.Heads.LastOrDefault(head => head.Cells.Length == table.Rows.ElementAtOrDefault(0)?.Cells.Length);
            if (unread is null)
                return null;
            string lacking = $"no column is named as the {(unread.Cells.Any(Time().IsMatch) ? "velocity" : "time")}";
            throw table.Refusal(unread, $"{Unknown(table, unread) ?? lacking}. {HowToName}");
        }
        Card heading = new(origin, names.Line, string.Join(' ', names.Cells));
        int Column(Regex name, Func<string, bool>? fits = null) =>
            names.Cells.Index().Where(cell => name.IsMatch(cell.Item) && fits?.Invoke(cell.Item) != false).ToArray() switch
            {
                [] => -1,
                [var only] => only.Index,
                var all => throw heading.Refusal(
                    $"{TextFile.Quote(all[0].Item)} and {TextFile.Quote(all[1].Item)} mean the same; keep one"),
            };
        int time = Column(Time()), velocity = Column(Velocity(), name => !Interval().IsMatch(name));
        int cdp = Column(Cdp()), x = Column(East()), y = Column(North());
        if (cdp < 0)
            cdp = Column(AnyCdp(), name => !East().IsMatch(name) && !North().IsMatch(name));
        if (velocity < 0)
            throw heading.Refusal("it has interval velocities only; give stacking or RMS velocities");
        if (names.Cells[time].Contains("one", StringComparison.OrdinalIgnoreCase))
            throw heading.Refusal("its times are one-way; give two-way times");

        List<StatedFunction> functions = [];
        foreach (TextRow row in table.Rows)
        {
            Card card = new(origin, row.Line, "");
            if (row.Cells.Length > names.Cells.Length || (table.IsBlankSeparated && row.Cells.Length < names.Cells.Length))
                throw card.Refusal($"it has {row.Cells.Length} values under {names.Cells.Length} names");
            int? number = table.Number(row, cdp) is { } given ? card.Cdp(given) : null;
            (double, double)? place = (table.Number(row, x), table.Number(row, y)) is ({ } east, { } north) ? (east, north) : null;
            if (functions is not [.., var last] || (number ?? last.Cdp) != last.Cdp || (cdp < 0 && (place ?? last.Place) != last.Place))
                functions.Add(new StatedFunction(card, number) { Place = place });
            bool startsAgain = functions[^1].Picks is [.., var pick] && table.Number(row, time) <= pick.Time;
            if (startsAgain && cdp < 0 && Unknown(table, names) is { } unknown)
                throw heading.Refusal($"{unknown}, so nothing tells one function from the next. {HowToName}");
            functions[^1].AddPairs(card, (table.Number(row, time), table.Number(row, velocity)) is ({ } t, { } v) ? [t, v]
                : throw card.Refusal("it lacks a time or a velocity"));
        }

        // No record is longer than 20 s, and none is picked only within its first 20 ms.
        bool isSeconds = !names.Cells[time].Contains("ms", StringComparison.OrdinalIgnoreCase)
            && (Seconds().IsMatch(names.Cells[time]) || functions.All(function => function.Picks[^1].Time <= 20));
        IEnumerable<Card> title = table.Heads.Select(head =>
            new Card(origin, head.Line, head == names ? names.Cells[velocity].Replace('_', ' ') : string.Join(' ', head.Cells)));
        return new FunctionSheet(functions, [.. title], isSeconds ? 1 : 0.001);
    }

    /// <summary>Null where every column of numbers has a name that is known.</summary>
    private static string? Unknown(TextTable table, TextRow names)
    {
        Regex[] known = [Time(), Velocity(), AnyCdp(), East(), North()];
        string[] unknown = [.. names.Cells.Where((name, i) => table.IsNumeric(i) && !known.Any(kind => kind.IsMatch(name)))];
        return unknown.Length == 0 ? null : TextTable.NotKnown(unknown);
    }

    [GeneratedRegex(@"^(twt|tnmo|t0|t\b|t_|time|(one|two).way|tiempo|temp[os]\b|temp[os]_|(lauf)?zeit|tijd|время)", Loosely)]
    private static partial Regex Time();

    [GeneratedRegex(@"^(v\b|v[ _]?(rms|nmo|st|int|el|_))|^(rms|nmo|stack|int).*vel|^vitesse|geschwindigkeit|snelheid|скорость", Loosely)]
    private static partial Regex Velocity();

    [GeneratedRegex(@"^v(el(ocity)?)?[ _(]*int|^int|interval|интервал", Loosely)]
    private static partial Regex Interval();

    [GeneratedRegex(@"[ _(\[](s|secs?|seconds)\b", Loosely)]
    private static partial Regex Seconds();

    [GeneratedRegex(@"^c[dm]p([ _]?(no\.?|num(ber)?|#))?$", Loosely)]
    private static partial Regex Cdp();

    /// <summary>Such as "CDP_new". It counts only where no column has the plain name.</summary>
    [GeneratedRegex(@"^(c[dm]p|pmc|огт)([ _.(\[-]|\d|$)|[ _]c[dm]p$", Loosely)]
    private static partial Regex AnyCdp();

    [GeneratedRegex(@"^(c[dm]p[ _]?)?(x\b|x_|east|l?este?\b|rechts)", Loosely)]
    private static partial Regex East();

    [GeneratedRegex(@"^(c[dm]p[ _]?)?(y\b|y_|nor(th|te|d)|hoch)", Loosely)]
    private static partial Regex North();
}
