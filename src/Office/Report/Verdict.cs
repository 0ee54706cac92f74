using Field.Office.Tables;
using Field.Realtime;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;

namespace Field.Office.Report;

internal enum Standing { Empty, Sound, Attention, Failed }

/// <summary>What a party chief needs to know before the crew moves on: a headline, and the reasons in order of cost.</summary>
internal sealed record Verdict(Standing Standing, string Headline, ImmutableArray<string> Points)
{
    private const int MostOfAKind = 3;

    public static Verdict Of(LineSnapshot line, ContractSettings contract)
    {
        if (line.Shots.IsEmpty)
            return new Verdict(Standing.Empty, "No shots have been recorded", []);
        ContractRule[] broken = [.. ContractRule.OfLine(line, contract).Where(rule => !rule.IsMet)];
        List<Reshoot> reshoots = RepairTables.Reshoots(line);
        int unplaced = line.Shots.Count(shot => !shot.IsPlaced);
        bool hasHoles = RepairTables.Standing(line, AlertKind.Coverage).Any();

        List<string> points = [.. broken.Select(rule => $"{rule.Rule}: {rule.Measured}, against a limit of {rule.Limit}.")];
        if (unplaced > 0)
            points.Add($"No position for {Words.Count(unplaced, "shot")}, which the fold and the model therefore lack.");
        if (reshoots.Where(shot => shot.Ffid is not null).OrderBy(shot => shot.Ffid).ToArray() is { Length: > 0 } again)
            points.Add($"{Words.Count(again.Length, "shot")} to fire again: {Words.List(again.Select(shot => $"record {shot.Ffid} ({shot.Reason})"))}.");
        points.AddRange(Messages(line, AlertKind.Coverage, "coverage"));
        points.AddRange(Messages(line, AlertKind.Velocity, "velocity"));
        points.AddRange(Messages(line, AlertKind.Intake, "intake"));
        long lost = line.Shots.Where(shot => shot.Grade != ShotGrade.Unusable).Sum(shot => (long)shot.UnusableTraces);
        int sensors = line.Alerts.Count(alert => alert.Finding.Kind == AlertKind.Receiver);
        points.Add($"{line.Shots.Count:N0}{(line.Coverage.PlannedShots is { } planned ? $" of {planned:N0} planned" : "")} "
            + $"{(line.Shots.Count == 1 && line.Coverage.PlannedShots is null ? "shot" : "shots")} recorded. "
            + (lost == 0 ? "No trace was lost to a bad channel" : $"Bad channels cost {Words.Count(lost, "trace")} ({100.0 * lost / line.TraceCount:0.0#}%)")
            + (sensors == 0 ? "." : $", with {Words.Count(sensors, "receiver alert")}."));

        return broken.Length > 0 ? new Verdict(Standing.Failed, "Outside the contract's tolerances", [.. points])
            : unplaced > 0 ? new Verdict(Standing.Attention, "Within the contract's tolerances, but geometry is missing", [.. points])
            : reshoots.Count > 0 || hasHoles ? new Verdict(Standing.Attention, "Within the contract's tolerances, with repairs to shoot", [.. points])
            : new Verdict(Standing.Sound, "Within the contract's tolerances, with nothing to reshoot", [.. points]);
    }

    private static IEnumerable<string> Messages(LineSnapshot line, AlertKind kind, string name)
    {
        Alert[] alerts = [.. RepairTables.Standing(line, kind).OrderByDescending(alert => alert.Finding.Severity)];
        IEnumerable<string> first = alerts.Take(MostOfAKind).Select(alert => $"{alert.Finding.Message} (Alert {alert.Id})");
        return alerts.Length > MostOfAKind ? first.Append($"{Words.Count(alerts.Length - MostOfAKind, $"more {name} alert")} below.") : first;
    }
}
