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
        MissingShot[] missing = [.. schedule.Missing(hole.Bins)];
        MissingShot[] skipped = [.. missing.Where(shot => !shot.WasFired)], spoiled = [.. missing.Where(shot => shot.WasFired)];

        // A missing shot or two in a stretch whose channels are failing is not what made the hole.
        bool shotsAreCause = (missing.Length > 1 || skipped.Length > 0) && missing.Length * 3 > hole.Lost;
        Site[] sites =
            [.. (shotsAreCause ? missing.Select(shot => shot.Source) : schedule.SourcesOver(hole.Bins).Distinct()).Take(MostSites)];
        string cause = !shotsAreCause ? "channels are bad or missing" : Joined(
            skipped.Length == 0 ? null : $"{Shots(skipped.Length)} skipped",
            spoiled.Length == 0 ? null : $"{Shots(spoiled.Length)} bad");
        string offsets = Joined(
            hole.Lack.HasFlag(Lack.NearOffsets) ? $"near offsets (under {frame.Unit.Describe(spread.NearLimit)})" : null,
            hole.Lack.HasFlag(Lack.FarOffsets) ? $"far offsets (over {frame.Unit.Describe(spread.FarLimit)})" : null);
        string target = $"the {(schedule is PlanProgress ? "planned" : "usual")} {hole.Expected:0}";
        string message = hole.Lack.HasFlag(Lack.Fold)
            ? $"Fold {(hole.IsOpen ? "will fall" : "is down")} to {hole.Forecast:0} of {target} at {frame.Describe(from, to)}: {cause}."
                + (offsets.Length > 0 ? $" Part of it lacks {offsets}." : "")
            : $"The bins at {frame.Describe(from, to)} lack {offsets}: {cause}.";
        string action = shotsAreCause
            ? Joined(
                skipped.Length == 0 ? null : $"shoot {Name(skipped, frame)}",
                spoiled.Length == 0 ? null : $"reshoot {Name(spoiled, frame)}")
            : $"mend the spread, then reshoot {Span(sites) ?? $"at {frame.Describe(from, to)}"}";
        Severity severity = hole.Lost > hole.Expected / 2 ? Severity.Alarm : Severity.Warning;
        return new("coverage", AlertKind.Coverage, severity, message, $"{char.ToUpperInvariant(action[0])}{action[1..]}.")
        {
            Sites = [.. sites],
            Stretch = new(frame.At(from), frame.At(to), from, to),
        };
    }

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
