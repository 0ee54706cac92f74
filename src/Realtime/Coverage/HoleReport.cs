using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>Puts a hole into the crew's words: how deep, why, and which shots would mend it.</summary>
internal static class HoleReport
{
    private const int MostSites = 500, MostRuns = 5;

    public static Finding Of(Hole hole, IShotSchedule schedule, LineFrame frame, UsualSpread spread)
    {
        double from = hole.Bins.First * frame.BinWidth, to = hole.Bins.Last * frame.BinWidth;
        return Of(
            hole, [.. schedule.Missing(hole.Bins)], schedule.SourcesOver(hole.Bins).Distinct(), frame.Describe(from, to),
            schedule is PlanProgress, frame.Unit, spread, shots => Name(shots, frame)) with
        {
            Stretch = new(frame.At(from), frame.At(to), from, to),
        };
    }

    /// <param name="over">The sources to fire again where the channels are at fault.</param>
    /// <param name="place">To follow "at".</param>
    public static Finding Of(
        Hole hole, MissingShot[] missing, IEnumerable<Site> over, string place, bool hasPlan, SurveyUnit unit, UsualSpread spread,
        Func<MissingShot[], string> name)
    {
        MissingShot[] skipped = [.. missing.Where(shot => !shot.WasFired)], spoiled = [.. missing.Where(shot => shot.WasFired)];

        // A missing shot or two in a stretch whose channels are failing is not what made the hole.
        bool shotsAreCause = (missing.Length > 1 || skipped.Length > 0) && missing.Length * 3 > hole.Lost;
        Site[] sites = [.. (shotsAreCause ? missing.Select(shot => shot.Source) : over).Take(MostSites)];
        string cause = !shotsAreCause ? "channels are bad or missing" : Joined(
            skipped.Length == 0 ? null : $"{Shots(skipped.Length)} skipped",
            spoiled.Length == 0 ? null : $"{Shots(spoiled.Length)} bad");
        string offsets = Joined(
            hole.Lack.HasFlag(Lack.NearOffsets) ? $"near offsets (under {unit.Describe(spread.NearLimit)})" : null,
            hole.Lack.HasFlag(Lack.FarOffsets) ? $"far offsets (over {unit.Describe(spread.FarLimit)})" : null);
        string target = $"the {(hasPlan ? "planned" : "usual")} {hole.Worst.Expected:0}";
        string message = hole.Lack.HasFlag(Lack.Fold)
            ? $"Fold {(hole.IsOpen ? "will fall" : "is down")} to {hole.Worst.Forecast:0} of {target} at {place}: {cause}."
                + (offsets.Length > 0 ? $" Part of it lacks {offsets}." : "")
            : $"The bins at {place} lack {offsets}: {cause}.";
        string action = shotsAreCause
            ? Joined(
                skipped.Length == 0 ? null : $"shoot {name(skipped)}",
                spoiled.Length == 0 ? null : $"reshoot {name(spoiled)}")
            : $"mend the spread, then reshoot {Span(sites) ?? $"at {place}"}";
        Severity severity = hole.Lost > hole.Expected / 2 ? Severity.Alarm : Severity.Warning;
        return new("coverage", AlertKind.Coverage, severity, message, $"{char.ToUpperInvariant(action[0])}{action[1..]}.")
        {
            Sites = [.. sites],
            Cases = [.. shotsAreCause ? sites.Select(Case) : []],
            Size = hole.Lost,
        };
    }

    /// <summary>With no plan a skipped shot's place is an estimate that shifts, so such shots are only counted.</summary>
    private static string Case(Site source, int index) => Words.Place(source) ?? $"shot {index}";

    private static string Shots(int count) => count == 1 ? "1 shot was" : $"{count} shots were";

    private static string Joined(params string?[] parts) => string.Join(" and ", parts.OfType<string>());

    private static string? Span(Site[] sites) => sites is [{ Station: { } a }, .., { Station: { } b }]
        ? $"source stations {Math.Min(a.Point, b.Point)} to {Math.Max(a.Point, b.Point)}"
        : null;

    /// <summary>Such as "source stations 1169 to 1189, 1201 (12 shots)".</summary>
    private static string Name(MissingShot[] shots, LineFrame frame)
    {
        var runs = new List<(MissingShot First, MissingShot Last)>();
        foreach (MissingShot shot in shots)
        {
            if (runs is [.., var run] && shot.Order == run.Last.Order + 1)
                runs[^1] = (run.First, shot);
            else
                runs.Add((shot, shot));
        }
        bool named = shots.All(shot => shot.Source.Station is not null);
        string list = string.Join(", ", runs.Take(MostRuns).Select(run =>
        {
            if (!named)
                return frame.Describe(run.First.Along, run.Last.Along);
            (double a, double b) = (run.First.Source.Station!.Value.Point, run.Last.Source.Station!.Value.Point);
            return a == b ? $"{a}" : $"{Math.Min(a, b)} to {Math.Max(a, b)}";
        }));
        return (!named ? "at " : shots.Length == 1 ? "source station " : "source stations ") + list
            + (runs.Count > MostRuns ? " and more" : "") + (shots.Length > 1 ? $" ({shots.Length} shots)" : "");
    }
}
