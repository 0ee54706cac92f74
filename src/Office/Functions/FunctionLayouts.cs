using System.Text.RegularExpressions;
using Field.Acquisition.Text;

namespace Field.Office.Functions;

/// <summary>Cuts each layout's rows into functions. Rows of words before the first function are its title.</summary>
internal static partial class FunctionLayouts
{
    private static readonly string[] IdleCards = ["END", "LINE", "AREA", "INFO", "CONT"];

    public static FunctionFormat? Detect(Card[] rows) =>
        rows.Any(row => ParKey().IsMatch(row.Text)) ? FunctionFormat.Par
        : rows.Any(row => IsCard(row, "HANDVEL")) ? FunctionFormat.Handvel
        : rows.Any(row => IsCard(row, "VFUNC")) ? FunctionFormat.Vfunc
        : rows.Any(row => IsCard(row, "VELF")) ? FunctionFormat.Velf
        : rows.Any(row => row.IsRule || (Heading().IsMatch(row.Text) && !OfSheet().IsMatch(row.Text))) ? FunctionFormat.Promax
        : null;

    public static List<StatedFunction> Cut(FunctionFormat format, Card[] rows) => format switch
    {
        FunctionFormat.Par => Par(rows),
        FunctionFormat.Handvel => Cards(rows, "HANDVEL", (row, numbers) => row.Cdp(numbers[0])),
        FunctionFormat.Vfunc => Vfunc(rows),
        FunctionFormat.Velf => Velf(rows),
        _ => Promax(rows),
    };

    private static bool IsCard(Card row, string card) => row.After(card) is { } rest && (row with { Text = rest }).IsNumeric;

    private static List<StatedFunction> Par(Card[] rows)
    {
        // A list may run on over several rows, and the nth tnmo belongs to the nth vnmo wherever they stand.
        var lists = new List<(string Key, Card Row, List<double> Values)>();
        foreach (Card row in rows)
        {
            string text = Blanks().Replace(row.Text.Split('#')[0].TrimEnd().TrimEnd('\\'), "=");
            bool runsOn = text.TrimStart() is [>= '0' and <= '9' or '.' or ',' or '-', ..];
            foreach (string word in text.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries))
            {
                string[] parts = word.Split('=', 2);
                if (parts.Length == 2)
                    lists.Add((parts[0].ToLowerInvariant(), row, []));
                runsOn |= parts.Length == 2;
                if (runsOn && parts[^1] != "" && lists is [.., ("cdp" or "tnmo" or "vnmo", _, var values)])
                    values.Add(row.Value(parts[^1]));
            }
        }
        var cdps = lists.Where(list => list.Key == "cdp").SelectMany(list => list.Values.Select(list.Row.Cdp)).ToArray();
        var (times, velocities) = (lists.FindAll(list => list.Key == "tnmo"), lists.FindAll(list => list.Key == "vnmo"));
        if (times.Count == 0 && velocities is [{ Values.Count: 1 } constant])
            times.Add(("tnmo", constant.Row, [0]));
        if (times.Count != velocities.Count || (cdps.Length != times.Count && (cdps.Length, times.Count) != (0, 1)))
            throw rows[^1].Refusal(
                $"it ends with {cdps.Length} CDPs, {times.Count} tnmo lists and {velocities.Count} vnmo lists, which should match");
        return [.. velocities.Select((list, i) =>
        {
            if (list.Values.Count != times[i].Values.Count)
                throw list.Row.Refusal($"vnmo has {list.Values.Count} values and its tnmo has {times[i].Values.Count}");
            var function = new StatedFunction(times[i].Row, cdps.Length == 0 ? null : cdps[i]);
            function.AddPairs(times[i].Row, [.. times[i].Values.Zip(list.Values).SelectMany(pair => new[] { pair.First, pair.Second })]);
            return function;
        })];
    }

    private static List<StatedFunction> Vfunc(Card[] rows)
    {
        double[][] keys = [.. rows.Where(row => IsCard(row, "VFUNC")).Select(row => row.Numbers(row.After("VFUNC")!))];
        bool Varies(int key) => keys.DistinctBy(numbers => numbers.ElementAtOrDefault(key)).Count() > 1;
        bool byInline = Varies(0), isAreal = byInline && Varies(1) && keys.Any(numbers => numbers.Length > 1 && numbers[0] != numbers[1]);
        return Cards(rows, "VFUNC", (row, numbers) => isAreal
            ? throw row.Refusal("both inline and crossline numbers change in this file; give the functions of one 2D line")
            : row.Cdp(numbers[byInline || numbers.Length == 1 ? 0 : 1]));
    }

    private static List<StatedFunction> Cards(Card[] rows, string card, Func<Card, double[], int> cdpOf)
    {
        List<StatedFunction> functions = [];
        foreach (Card row in rows)
        {
            if (IsCard(row, card))
                functions.Add(new StatedFunction(row, cdpOf(row, row.Numbers(row.After(card)!))));
            else if (row.IsNumeric)
                (functions.LastOrDefault() ?? throw row.Refusal($"numbers come before the first {card} card"))
                    .AddPairs(row, row.Numbers(row.Text, 8));
            else
                PassOver(row, functions);
        }
        return functions;
    }

    private static List<StatedFunction> Velf(Card[] rows)
    {
        List<StatedFunction> functions = [];
        foreach (Card row in rows)
        {
            if (IsCard(row, "SPNT"))
            {
                string rest = row.After("SPNT")!;
                double[] numbers = rest.Length > 31 && Card.Columns(rest[21..], 10) is [var x, var y, ..]
                    ? [row.Numbers(rest[..21]).FirstOrDefault(), x, y]
                    : row.Numbers(rest);
                functions.Add(
                    new StatedFunction(row, row.Cdp(numbers[0])) { Place = numbers is [_, var east, var north] ? (east, north) : null });
            }
            else if (IsCard(row, "VELF"))
            {
                var (cdp, pairs) = VelfCard(row, row.After("VELF")!);
                if (functions.Count == 0 || (cdp is not null && functions[^1].Picks.Count > 0 && cdp != functions[^1].Cdp))
                    functions.Add(new StatedFunction(row, cdp));
                functions[^1].Cdp = cdp ?? functions[^1].Cdp;
                functions[^1].AddPairs(row, pairs);
            }
            else
                PassOver(row, functions);
        }
        return functions;
    }

    private static (int? Cdp, double[] Pairs) VelfCard(Card row, string rest)
    {
        const int FirstPair = 16;
        if (rest.Length > FirstPair && !rest.Contains('\t') && string.IsNullOrWhiteSpace(rest[11..FirstPair])
            && Card.Columns(rest[FirstPair..], 5) is { } pairs && row.Numbers(rest[..11]) is { Length: < 2 } head)
            return (head is [not 0 and var cdp] ? row.Cdp(cdp) : null, pairs);
        double[] numbers = row.Numbers(rest);
        return numbers.Length % 2 == 1 ? (row.Cdp(numbers[0]), numbers[1..]) : (null, numbers);
    }

    private static List<StatedFunction> Promax(Card[] rows)
    {
        int rule = Array.FindIndex(rows, row => row.IsRule);
        int heading = Array.FindLastIndex(rows, row => !row.IsNumeric && row.Text.Contains("VEL", StringComparison.OrdinalIgnoreCase)
            && row.Text.Contains("CDP", StringComparison.OrdinalIgnoreCase));
        if (heading >= 0 && !Heading().IsMatch(rows[heading].Text))
            throw rows[heading].Refusal("the columns should be CDP, X and Y if given, time, and velocity, in that order");
        List<StatedFunction> functions = [];
        int columns = 0;
        foreach (Card row in rows.Skip(rule + 1).Where(row => !row.IsRule))
        {
            if (!row.IsNumeric)
            {
                PassOver(row, functions);
                continue;
            }
            double[] numbers = row.Numbers(row.Text, 10);
            columns = columns == 0 ? numbers.Length : columns;
            if (numbers.Length is not (2 or 3 or 5) || (numbers.Length != 2 && numbers.Length != columns))
                throw row.Refusal($"it has {numbers.Length} numbers; a function begins with CDP, X and Y if given, time, and velocity");
            int? cdp = numbers.Length > 2 ? row.Cdp(numbers[0]) : null;
            if (functions.Count == 0 || (cdp is not null && cdp != functions[^1].Cdp))
                functions.Add(new StatedFunction(row, cdp) { Place = numbers is [_, var x, var y, _, _] ? (x, y) : null });
            functions[^1].AddPairs(row, numbers.AsSpan(^2));
        }
        return functions;
    }

    private static void PassOver(Card row, List<StatedFunction> functions)
    {
        if (row.IsNumeric || (functions.Count > 0 && !row.IsRule && IdleCards.All(card => row.After(card) is null)))
            throw row.Refusal($"{TextFile.Quote(row.Text)} does not belong to this layout; begin a comment with #");
    }

    [GeneratedRegex(@"\bvnmo\s*=", RegexOptions.IgnoreCase)]
    private static partial Regex ParKey();

    [GeneratedRegex(@"\s*=\s*", RegexOptions.NonBacktracking)]
    private static partial Regex Blanks();

    /// <summary>A spreadsheet's names have commas or semicolons between them, or tabs and units.</summary>
    [GeneratedRegex(@"[,;]|\t.*[(\[_]|[(\[_].*\t", RegexOptions.NonBacktracking)]
    private static partial Regex OfSheet();

    [GeneratedRegex("(TIME|TWT).*VEL", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex Heading();
}
