using Field.Acquisition;

namespace Field.Realtime.Alerts;

/// <summary>Counts, spans of time and lists of numbers, worded for a sentence.</summary>
internal static class Words
{
    public static string Sentence(string text) => text.EndsWith('.') ? text : $"{text}.";

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    public static string Duration(TimeSpan time) => time.TotalSeconds < 90 ? $"{time.TotalSeconds:0} s"
        : time.TotalMinutes < 90 ? $"{time.TotalMinutes:0} min"
        : $"{time.TotalHours:0.#} h";

    /// <summary>"record 7", or "records 1-4, 9"; a long list is cut short.</summary>
    public static string Records(IEnumerable<int> ffids)
    {
        const int MostRuns = 8;
        List<(int First, int Last)> runs = [];
        foreach (int ffid in ffids.Distinct().Order())
        {
            if (runs.Count > 0 && runs[^1].Last == ffid - 1)
                runs[^1] = (runs[^1].First, ffid);
            else
                runs.Add((ffid, ffid));
        }
        string list =
            string.Join(", ", runs.Take(MostRuns).Select(run => run.First == run.Last ? $"{run.First}" : $"{run.First}-{run.Last}"));
        return runs is [var only] && only.First == only.Last
            ? $"record {list}"
            : $"records {list}{(runs.Count > MostRuns ? " and more" : "")}";
    }

    /// <summary>Why some work broke down, on one line.</summary>
    public static string Cause(Exception fault) => $"{fault.Message.ReplaceLineEndings(" ").TrimEnd('.')} ({fault.GetType().Name})";

    /// <summary>Such as "station 1015 of line 7"; null where it has no number.</summary>
    public static string? Place(Site site) => site.Station is not { } station ? null
        : $"station {station.Point:0.##}{(station.Line.Length > 0 ? $" of line {station.Line}" : "")}";

    /// <summary>By its number, or else such as "the sensor at X 431225, Y 5212000".</summary>
    public static string Place(Site site, string thing, SurveyUnit unit) =>
        Place(site) ?? (site.Position is { } position ? $"{thing} at {Coordinates(position, unit)}" : thing);

    public static string Coordinates(Point at, SurveyUnit unit) =>
        $"X {Math.Round(unit.FromMetres(at.X), 1) + 0.0:0.#}, Y {Math.Round(unit.FromMetres(at.Y), 1) + 0.0:0.#}";
}
