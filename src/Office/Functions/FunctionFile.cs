using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Office.Functions;

/// <summary>The office's velocity functions, read from any layout that an export writes or from a spreadsheet.</summary>
/// <param name="Format">Told from the text; null for a spreadsheet.</param>
internal sealed partial record FunctionFile(FunctionFormat? Format, SurveyUnit Unit, ImmutableArray<VelocityFunction> Functions)
{
    // Stacking velocities, in m/s, from loose soil to steeply dipping basement.
    private const double Slowest = 40, Fastest = 12_000;

    // No section stacks this fast in m/s. Lower values prove nothing, since soil in ft/s looks like rock in m/s.
    private const double SurelyFeet = 8000;
    private const int MaxBytes = 32 << 20;

    public static FunctionFile Read(string path, OfficeSettings settings) => Parse(path, TextFile.Read(path, MaxBytes), settings);

    public static FunctionFile Parse(string origin, ReadOnlySpan<byte> content, OfficeSettings settings)
    {
        Card[] all = [.. TextFile.Lines(origin, content).Select((row, i) => new Card(origin, i + 1, row))];
        Card[] rows = [.. all.Where(row => !row.IsComment)];
        FunctionFormat? format = FunctionLayouts.Detect(rows);
        FunctionSheet? sheet = format is null ? FunctionSheet.Read(origin, content) : null;
        List<StatedFunction> stated = format is { } layout ? FunctionLayouts.Cut(layout, rows) : sheet?.Functions
            ?? throw new BadInputException(origin, "it holds no velocity functions as SU par, HANDVEL, VFUNC, VELF or ProMAX ASCII, "
                + "or as a table with columns named time and velocity");
        if (stated.Count == 0)
            throw new BadInputException(origin, "it holds no velocity functions");
        if (stated.Find(function => function.Picks.Count == 0) is { } empty)
            throw empty.Row.Refusal("this function has no times and velocities");

        Card[] title = sheet?.Title ?? [.. all.Where(row => row.Number < stated[0].Row.Number)];
        if (Array.Find(title, row => NotStacking().IsMatch(row.Text)) is { Text: not null } interval)
            throw interval.Refusal("it speaks of interval velocities; give stacking or RMS velocities");
        SurveyUnit unit = UnitOf(origin, title, stated, settings.Unit);
        double inSeconds = sheet?.InSeconds ?? (format == FunctionFormat.Par ? 1 : 0.001);
        Check(origin, stated, inSeconds, unit);
        Func<int, Point?> tie = Tie(origin, stated, settings, unit);
        return new FunctionFile(format, unit, [.. stated.OrderBy(function => function.Cdp).Select(function => new VelocityFunction(
            function.Cdp,
            function.Place is var (x, y) ? new Point(x * unit.InMetres, y * unit.InMetres) : function.Cdp is { } cdp ? tie(cdp) : null,
            [.. function.Picks.Select(pick => (float)(pick.Time * inSeconds))],
            [.. function.Picks.Select(pick => (float)(pick.Velocity * unit.InMetres))]))]);
    }

    private static SurveyUnit UnitOf(string origin, Card[] title, List<StatedFunction> stated, LengthUnit? chosen)
    {
        bool feet = title.Any(row => SaysFeet().IsMatch(row.Text)), metres = title.Any(row => SaysMetres().IsMatch(row.Text));
        LengthUnit? said = feet == metres ? null : feet ? LengthUnit.Feet : LengthUnit.Metres;
        if (said is not null && chosen is not null && said != chosen)
            throw new BadInputException(origin,
                $"it says that it is in {Spelling.Name(said.Value)}, and the setting office.unit says otherwise");
        double top = stated.Max(function => function.Picks.Max(pick => pick.Velocity));
        LengthUnit unit = said ?? chosen ?? (top > SurelyFeet ? LengthUnit.Feet
            : throw new BadInputException(origin,
                "it does not say whether it is in m/s or ft/s; set office.unit to \"metres\" or \"feet\""));
        return SurveyUnit.Of(unit);
    }

    private static void Check(string origin, List<StatedFunction> stated, double inSeconds, SurveyUnit unit)
    {
        HashSet<object?> seen = [];
        foreach (StatedFunction function in stated)
        {
            if (!seen.Add(function.Cdp ?? (object?)function.Place))
                throw function.Row.Refusal($"CDP {function.Cdp} has a function already");
            foreach (var (time, velocity) in function.Picks)
            {
                if (velocity * unit.InMetres is < Slowest or > Fastest)
                    throw function.Row.Refusal($"{velocity} {unit.Symbol}/s at time {time} in this function is not a stacking velocity");
                if (time * inSeconds is < -1 or > 60)
                    throw function.Row.Refusal(
                        $"time {time} in this function is out of range; this layout gives {(inSeconds == 1 ? "seconds" : "milliseconds")}");
            }
        }
        if (inSeconds < 1 && stated.Max(function => function.Picks[^1].Time) is > 0 and <= 20)
            throw new BadInputException(origin, "its times look like seconds, and this layout gives milliseconds");
    }

    private static Func<int, Point?> Tie(string origin, List<StatedFunction> stated, OfficeSettings settings, SurveyUnit unit)
    {
        (int Cdp, double X, double Y)[] ties = [.. settings.TieCdps.Zip(settings.TieX, settings.TieY).Order()];
        if (ties.Length == 0)
        {
            // Read as ours, an office's own numbers would all lie far off the line, and the last function would hold everywhere.
            if (stated.Count > 1 && stated.Any(function => function.Place is null)
                && stated.All(function => function.Cdp < CdpNumber.AtOrigin / 2))
            {
                throw new BadInputException(origin, "it has no coordinates, and its CDP numbers are not an export's, which are near "
                    + $"{CdpNumber.AtOrigin}; give the positions of two of them in office.tie_cdps, tie_x and tie_y");
            }
            return _ => null;
        }
        return cdp =>
        {
            int after = Math.Clamp(ties.Count(tie => tie.Cdp < cdp), 1, ties.Length - 1);
            var (from, to) = (ties[after - 1], ties[after]);
            double share = ((double)cdp - from.Cdp) / ((double)to.Cdp - from.Cdp);
            return new Point(double.Lerp(from.X, to.X, share) * unit.InMetres, double.Lerp(from.Y, to.Y, share) * unit.InMetres);
        };
    }

    [GeneratedRegex(@"\b(ft|feet)\s*/\s*s|\bft?ps\b|\bunits?\W+(ft|feet)\b", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex SaysFeet();

    [GeneratedRegex(@"\b(m|met(er|re)s)\s*/\s*s|\bmps\b|\bunits?\W+met(er|re)s\b", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex SaysMetres();

    [GeneratedRegex(@"interval vel|\bvel_int\b|\b[td]?v_?int\b", RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex NotStacking();
}
