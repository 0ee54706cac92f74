using Field.Acquisition;
using Field.Office.Sections;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Office.Functions;

internal enum FunctionFormat { Par, Handvel, Vfunc, Velf, Promax }

/// <summary>Stacking velocity functions as text, in the survey's unit. Every function needs a CDP number.</summary>
internal sealed class FunctionWriter(TextWriter writer, SurveyUnit unit, CdpSource cdps)
{
    /// <summary>With its mark and its line end, a comment fits a card of 80 columns.</summary>
    private const int CommentWidth = 72;

    /// <summary>Null on a line. On a patch, a CDP number is an inline and a crossline, of four digits each.</summary>
    public PatchGrid? Patch { get; init; }

    private bool IsPatch => Patch is not null;

    /// <summary>A function at each location, with at most so many evenly spaced picks and one at the last time.</summary>
    public static VelocityFunction[] Pick(ModelGrid grid, int mostPicks)
    {
        Axis time = grid.Time;
        int stride = (time.Count + mostPicks - 1) / mostPicks;
        double[] times = [.. Enumerable.Range(0, time.Count).Where(i => i % stride == 0 || i == time.Count - 1).Select(i => time[i])];
        return [.. grid.Locations.OrderBy(place => place.Cdp).Select(place => new VelocityFunction(place.Cdp, place.Position,
            [.. times.Select(t => (float)t)], StackingAt(place)))];

        float[] StackingAt(Location place)
        {
            var sample = grid.Model.Under(place.Along);
            return [.. times.Select(t => sample(column => column.Stacking, t))];
        }
    }

    public void Write(FunctionFormat format, string lineName, string datum, IReadOnlyList<VelocityFunction> functions)
    {
        // Readers know no comments, and only pass over words that are not theirs. So given text is lowered lest it pass for a card, and
        // every comment is made plain: in Seismic Unix's getpars.c a quotation mark, or a byte that is one in its low 7 bits, swallows
        // the rest of the file, and any word with an equals sign is a parameter.
        string mark = format switch { FunctionFormat.Par or FunctionFormat.Promax => "#", FunctionFormat.Velf => "COM1", _ => "**" };
        void Comment(string text) => writer.WriteLine($"{mark} {Spelling.Plain(text, CommentWidth)}");
        string whose = cdps switch { CdpSource.Ties => "office", CdpSource.Records => "records", _ => "box" };
        string timeUnit = format == FunctionFormat.Par ? "s" : "ms";
        Comment($"PRELIMINARY stacking velocities of {lineName.ToLowerInvariant()}");
        Comment($"Two-way times in {timeUnit}, velocities in {unit.Symbol}/s, CDP numbers of the {whose}");
        Comment($"Datum: {datum.Split(", replacement")[0].ToLowerInvariant()}");
        if (IsPatch)
            Comment("A CDP number is 10000 times the inline, plus the crossline");
        switch (format)
        {
            case FunctionFormat.Par:
                Par(Patch is null ? functions : OnEveryInline(functions, Patch));
                break;
            case FunctionFormat.Handvel:
                Cards(functions, cdp => $"HANDVEL {cdp}");
                break;
            case FunctionFormat.Vfunc:
                Cards(functions, cdp => IsPatch ? $"VFUNC   {cdp / 10_000,-8}{cdp % 10_000}" : $"VFUNC   {1,-8}{cdp}");
                break;
            case FunctionFormat.Velf:
                Velf(functions);
                break;
            case FunctionFormat.Promax:
                Promax(functions);
                break;
        }
    }

    /// <summary>
    /// Seismic Unix's sunmo interpolates along the CDP number alone, so each supergather's function is repeated on all its inlines. It
    /// holds that number in a 32-bit float, which has only every fourth or eighth, so each function goes to the nearest that it has.
    /// </summary>
    private static VelocityFunction[] OnEveryInline(IEnumerable<VelocityFunction> functions, PatchGrid grid)
    {
        IEnumerable<VelocityFunction> repeated =
            from function in functions
            let middle = PatchGrid.BinOf(function.Cdp!.Value)
            let bins = grid.BinsOf(grid.CellOf(middle))
            from row in Enumerable.Range(bins.First.Row, bins.Rows)
            select function with { Cdp = (int)(float)PatchGrid.Cdp(middle with { Row = row }) };
        return [.. repeated.DistinctBy(function => function.Cdp).OrderBy(function => function.Cdp)];
    }

    private void Par(IReadOnlyList<VelocityFunction> functions)
    {
        writer.WriteLine($"cdp={string.Join(',', functions.Select(function => function.Cdp))}");
        foreach (VelocityFunction function in functions)
        {
            writer.WriteLine($"tnmo={string.Join(',', function.Times.Select(time => Spelling.Number(time, 4)))}");
            writer.WriteLine(
                $"vnmo={string.Join(',', function.Velocities.Select(velocity => Spelling.Number(unit.FromMetres(velocity), 1)))}");
        }
    }

    private void Cards(IReadOnlyList<VelocityFunction> functions, Func<int?, string> card)
    {
        foreach (VelocityFunction function in functions)
        {
            writer.WriteLine(card(function.Cdp));
            foreach (var row in Picks(function).Chunk(4))
                writer.WriteLine(string.Concat(row.Select(pick => $"{pick.Time,-8:0}{pick.Velocity,-8:0}")).TrimEnd());
        }
    }

    private void Velf(IReadOnlyList<VelocityFunction> functions)
    {
        writer.WriteLine($"LINE {1,10}");
        foreach (VelocityFunction function in functions)
        {
            string place = function.Position is { } at ? $"{unit.FromMetres(at.X),20:0}{unit.FromMetres(at.Y),10:0}" : "";
            writer.WriteLine($"SPNT {function.Cdp,10}{place}");
            foreach (var row in Picks(function).Chunk(5))
                writer.WriteLine($"VELF {function.Cdp,10}     {string.Concat(row.Select(pick => $"{pick.Time,5:0}{pick.Velocity,5:0}"))}");
        }
    }

    private void Promax(IReadOnlyList<VelocityFunction> functions)
    {
        // A long coordinate gives up its decimal to keep a blank before it, since some readers split at blanks.
        string Coordinate(double metres) =>
            $"{unit.FromMetres(metres),10:0.0}" is [' ', ..] text ? text : $"{unit.FromMetres(metres),10:0}";
        bool isPlaced = functions.All(function => function.Position is not null);
        string header = $"{"CDP",10}{(isPlaced ? $"{"X",10}{"Y",10}" : "")}{"TIME",10}{"VELOCITY",10}";
        writer.WriteLine(header);
        writer.WriteLine(new string('-', header.Length));
        foreach (VelocityFunction function in functions)
        {
            string lead = $"{function.Cdp,10}{(isPlaced && function.Position is { } at ? Coordinate(at.X) + Coordinate(at.Y) : "")}";
            foreach (var (time, velocity) in Picks(function))
            {
                writer.WriteLine($"{lead}{time,10:0.0}{velocity,10:0.0}");
                lead = new string(' ', lead.Length);
            }
        }
    }

    private IEnumerable<(double Time, double Velocity)> Picks(VelocityFunction function) =>
        function.Times.Zip(function.Velocities, (time, velocity) => (time * 1000.0, unit.FromMetres(velocity)));
}
