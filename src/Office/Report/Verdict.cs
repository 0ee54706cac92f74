using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Quality;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;
using static Field.Realtime.Alerts.Words;

namespace Field.Office.Report;

internal enum Standing { Empty, Sound, Attention, Failed }

/// <summary>What a party chief needs to know before the crew moves on: a headline, and the reasons in order of cost.</summary>
internal sealed record Verdict(Standing Standing, string Headline, ImmutableArray<string> Points)
{
    private const int MostOfAKind = 3;

    public static Verdict Of(LineSnapshot line, ContractSettings? contract)
    {
        if (!line.Production.Any())
            return new Verdict(Standing.Empty, "No shots have been recorded", []);
        ContractRule[] broken = [.. ContractRule.OfLine(line, contract).Where(rule => !rule.IsMet)];
        List<Reshoot> reshoots = Repairs.Reshoots(line);
        int unplaced = line.Shots.Count(shot => shot.AwaitsGeometry);
        bool hasHoles = Repairs.Holes(line).Any();
        int visits = ToDoList.Of(line).Open.Count(item => item.Kind == WorkKind.Sensor);

        List<string> points = [.. broken.Select(rule => $"{rule.Rule}: {rule.Measured}, against a limit of {rule.Limit}.")];
        int[] poor = [.. line.Shots.Where(shot => ContractRule.IsBad(shot) && shot.IsUsable).Select(shot => shot.Ffid)];
        if (poor.Length > 0)
            points.Add($"Too many bad channels in {(poor.Length == 1 ? "record" : "records")} {Spelling.List(Spelling.Runs(poor))}.");
        if (line.Shots.Where(shot => shot.Faults.HasFlag(ShotFaults.Suspect)).Select(shot => shot.Ffid)
            .ToArray() is { Length: > 0 } suspects)
            points.Add($"In use, but worth a look: {Records(suspects)}.");
        if (line.Shots.Exists(shot => shot.IsTest))
            points.Add($"Not counted, as tests or noise: {Records([.. line.Shots.Where(shot => shot.IsTest).Select(shot => shot.Ffid)])}.");
        if (unplaced > 0)
            points.Add($"No position for {Count(unplaced, "shot")}, which the fold and the model therefore lack.");
        if (reshoots.Where(shot => shot.Ffid is not null).OrderBy(shot => shot.Ffid).ToArray() is { Length: > 0 } again)
        {
            string records = Spelling.List(again.Select(shot => $"record {shot.Ffid} ({shot.Reason})"));
            points.Add($"{Count(again.Length, "shot")} to fire again: {records}.");
        }
        RefinedRevision? refined = line.Refined?.Revision;
        int lacking = refined is null ? 0 : line.ShotsSince(refined);
        if (refined is not null && line.Cautions(refined).Any())
        {
            points.Add($"The velocities and the stack are those of {line.Describe(refined)}."
                + (lacking > 0 ? " The stack is white where only those shots reach." : ""));
        }
        points.AddRange(Messages(line, AlertKind.Coverage, "coverage"));
        points.AddRange(Messages(line, AlertKind.Velocity, "velocity"));
        points.AddRange(Messages(line, AlertKind.Intake, "intake"));
        points.AddRange(Messages(line, AlertKind.Vibrator, "vibrator"));
        long lost = line.Shots.Where(shot => shot.IsUsable).Sum(shot => (long)shot.UnusableTraces);
        int sensors = line.Alerts.Count(alert => alert.Finding.Kind == AlertKind.Receiver);
        points.Add($"Stations shot: {line.Progress}. "
            + (lost == 0 ? "No trace was lost to a bad channel"
                : $"Bad channels cost {Count(lost, "trace")} ({100.0 * lost / line.TraceCount:0.0#}%)")
            + (sensors == 0 ? "." : $", with {Count(sensors, "receiver alert")}."));

        int unshot = (line.Coverage.PlannedStations ?? 0) - line.StationsShot;
        string? but = line.IsUnderReview ? "but earlier shots have yet to be checked under the new plan or limits"
            : line.Shots.Exists(shot => shot.IsHeld) ? "but records are uncorrelated and unchecked"
            : unplaced > 0 ? "but geometry is missing"
            : reshoots.Count > 0 || hasHoles ? "with repairs to shoot"
            : unshot > 0 ? $"with {Count(unshot, "planned station")} not shot"
            : lacking > 0 ? $"but the model and the stack lack the last {Count(lacking, "shot")}"
            : Telling(line, AlertKind.Intake).Any() ? "but the intake needs attention"
            : line.Standing(AlertKind.Vibrator).Any(alert => alert.Finding.Severity > Severity.Notice)
            ? "but the vibrators need attention"
            : visits > 0 ? $"with {Count(visits, "sensor")} to visit"
            : null;
        return broken.Length > 0 ? new Verdict(Standing.Failed, "Outside the contract's tolerances", [.. points]) : new Verdict(
            but is null ? Standing.Sound : Standing.Attention,
            $"{(contract is null ? "Recorded" : "Within the contract's tolerances")}, {but ?? "with nothing to reshoot"}",
            [.. points]);
    }

    /// <summary>The box's own troubles, such as a pause in the shots, say nothing of the line.</summary>
    private static IEnumerable<Alert> Telling(LineSnapshot line, AlertKind kind) =>
        line.Standing(kind).Where(alert => alert.Source != AlertSource.Box);

    private static IEnumerable<string> Messages(LineSnapshot line, AlertKind kind, string name)
    {
        Alert[] alerts = [.. Telling(line, kind).OrderByDescending(alert => alert.Finding.Severity)];
        IEnumerable<string> first = alerts.Take(MostOfAKind).Select(alert => $"{alert.Finding.Message} (Alert {alert.Id})");
        return alerts.Length > MostOfAKind
            ? first.Append($"{Count(alerts.Length - MostOfAKind, $"more {name} alert")} below.")
            : first;
    }
}
