using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Realtime.Alerts;
using Field.Realtime.Numerics;

namespace Field.Realtime.Sources;

/// <summary>
/// Tells a bad vibrator from bad ground. The ground is under the whole fleet, so a vibrator is judged against those beside it. Only a
/// line's first and last few points are looked at, so the cost does not grow.
/// </summary>
internal sealed class VibratorFindings(VibratorLog log, int clearShots, SurveyUnit unit)
{
    /// <summary>A vibrator is bad when it fails at so many of its last so many points.</summary>
    private const int Failed = 3, Recent = 5;

    /// <summary>The share of a limit by which one vibrator must differ from the others, or from its former self.</summary>
    private const double Apart = 0.2;

    /// <summary>Points whose medians show a drift: its first so many against its last.</summary>
    private const int DriftPoints = 10;

    /// <summary>A vibrator that has missed so many points has left the fleet.</summary>
    private const int Absent = 20;

    /// <summary>Ground with less than this share of the stiffness at a lone vibrator's first points is soft.</summary>
    private const double Soft = 0.7;

    private const int MostListed = 50;

    /// <param name="visitsOf">Each vibrator's places in the log, in order.</param>
    public IEnumerable<Finding> Of(Dictionary<int, List<int>> visitsOf)
    {
        VibratorVisit[] Visits(IEnumerable<int> places) => [.. places.Select(place => log.Visits[place])];
        Dictionary<int, VibratorVisit[]> firsts = visitsOf.ToDictionary(one => one.Key, one => Visits(one.Value.Take(DriftPoints)));
        foreach ((int vibrator, List<int> places) in visitsOf.Where(one => one.Value[^1] >= log.Visits.Count - Absent)
            .OrderBy(one => one.Key))
        {
            VibratorVisit[] last = Visits(places[^Math.Min(places.Count, DriftPoints)..]);
            if ((Bad(vibrator, last[^Math.Min(last.Length, Recent)..], firsts[vibrator])
                ?? (places.Count >= 2 * DriftPoints ? Drifting(vibrator, firsts[vibrator], last) : null)) is { } found)
                yield return found;
        }
        if (Run(visit => OnGround(visit) is not null) is [.., var soft] ground)
        {
            SweepMeasure measure = OnGround(soft)!;
            double value = Robust.Median(soft.Vibrators.Select(vibrator => soft.Of(vibrator, measure.Of)));
            yield return new Finding("ground", AlertKind.Contract, Severity.Notice,
                $"{Stations(ground)}: the whole fleet is outside its limits, with {Figure(measure, value, soft.Sweeps[0])}, so it is "
                    + "the ground.",
                "No vibrator is at fault. Note soft or rocky ground on this alert, and lower the drive if the client agrees.")
            { Ffids = [.. ground.Select(visit => visit.Ffid)], Measure = measure.Key };
        }
        if (Run(visit => visit.Miss > log.Limits.PositionMetres) is [.., var away] missed)
        {
            yield return new Finding("centre", AlertKind.Vibrator, Severity.Notice,
                $"{Stations(missed)}: the fleet's centre is {unit.Describe(away.Miss)} from the source point, and the limit is "
                    + $"{unit.Describe(log.Limits.PositionMetres)}.",
                "If the fleet had to stand aside, have the surveyor put the true position in the plan.")
            { Ffids = [.. missed.Select(visit => visit.Ffid)], Measure = "position", Size = away.Miss };
        }

        SweepMeasure? OnGround(VibratorVisit visit) => SweepMeasure.All.FirstOrDefault(measure => visit.Vibrators.ToArray() switch
        {
            [var alone] => Share(visit, alone, measure) > 1 && IsSoft(visit, alone, firsts[alone]),
            var fleet => 2 * fleet.Count(vibrator => Share(visit, vibrator, measure) > 1) > fleet.Length,
        });
    }

    private static string Stations(VibratorVisit[] run) =>
        run.Length == 1 ? $"Station {run[0].Station.Point:0.##}" : $"Stations {run[0].Station.Point:0.##} to {run[^1].Station.Point:0.##}";

    private static bool IsSoft(VibratorVisit visit, int vibrator, VibratorVisit[] first) =>
        visit.Of(vibrator, sweep => sweep.Stiffness) < Soft
            * Robust.Median(first.Select(other => other.Of(vibrator, sweep => sweep.Stiffness)));

    private static Finding Named(int vibrator, Severity severity, string message, string action, IEnumerable<VibratorVisit> visits) =>
        new($"vibrator:{vibrator}", AlertKind.Vibrator, severity, $"Vibrator {vibrator} {message}.", action)
        { Ffids = [.. visits.Select(visit => visit.Ffid)] };

    private Finding? Bad(int vibrator, VibratorVisit[] recent, VibratorVisit[] first)
    {
        VibratorVisit[] Failures(SweepMeasure measure) => Array.FindAll(recent, visit => Share(visit, vibrator, measure) > 1
            && (Gap(visit, vibrator, measure) is var gap && double.IsNaN(gap) ? !IsSoft(visit, vibrator, first) : gap > Apart));
        if (SweepMeasure.All.Where(measure => Failures(measure).Length >= Failed).ToArray() is [var measure, ..] failing)
        {
            VibratorVisit[] failed = Failures(measure);
            VibratorVisit last = failed[^1];
            double others = last.Beside(vibrator, measure.Of);
            string what = $"is outside its limits at {failed.Length} of its last {recent.Length} points, with "
                + $"{Figure(measure, last.Of(vibrator, measure.Of), last.Sweeps.First(sweep => sweep.Vibrator == vibrator))} at station "
                + $"{last.Station.Point:0.##}";
            Finding finding = double.IsNaN(others)
                ? Named(vibrator, Severity.Warning, $"{what}. It works alone, so the ground may be the cause",
                    "Ask the driver about the ground. If it is as before, have the mechanic look at the vibrator.", failed)
                : Named(vibrator, Severity.Warning, $"{what}, where the others have {others:0.#}{measure.Unit}",
                    "Have the mechanic look at it and run a similarity test, or swap in the spare.", failed);
            return finding with
            {
                Measure = measure.Key,
                Cases = [.. failing.Select(one => one.Key)],
                Size = failing.Max(one => Failures(one).Max(visit => Share(visit, vibrator, one))),
            };
        }
        string? Warnings(VibratorVisit visit) =>
            visit.Sweeps.LastOrDefault(sweep => sweep.Vibrator == vibrator && sweep.Warnings is not null)?.Warnings;
        VibratorVisit[] warned = Array.FindAll(recent, visit => Warnings(visit) is not null
            && visit.Sweeps.All(sweep => sweep.Vibrator == vibrator || sweep.Warnings is null));
        return warned.Length < Failed ? null : Named(vibrator, Severity.Warning,
            $"gives warnings at {warned.Length} of its last {recent.Length} points: {Warnings(warned[^1])}",
                "Have the mechanic look at it.", warned) with
        { Cases = [.. warned.Select(visit => Warnings(visit)!).Distinct()] };
    }

    /// <summary>It must have moved by itself too, or the mending of the only other vibrator would count against it.</summary>
    private Finding? Drifting(int vibrator, VibratorVisit[] first, VibratorVisit[] last)
    {
        double Change(Func<VibratorVisit, double> value) => Robust.Median(last.Select(value)) - Robust.Median(first.Select(value));
        SweepMeasure? drifts = SweepMeasure.All.FirstOrDefault(measure =>
            Change(visit => Gap(visit, vibrator, measure)) > Apart && Change(visit => Share(visit, vibrator, measure)) > Apart);
        double Level(VibratorVisit[] visits) => Robust.Median(visits.Select(visit => visit.Of(vibrator, drifts!.Of)));
        return drifts is null ? null : Named(vibrator, Severity.Notice,
            $"is drifting: its {drifts.Name} has gone from {Level(first):0.#}{drifts.Unit} to {Level(last):0.#}{drifts.Unit}, and the "
                + "others' has not",
            "Have the mechanic look at it at the next stop.", last) with
        { Measure = drifts.Key };
    }

    private double Share(VibratorVisit visit, int vibrator, SweepMeasure measure) =>
        visit.Of(vibrator, sweep => measure.Share(sweep, log.Limits));

    private double Gap(VibratorVisit visit, int vibrator, SweepMeasure measure) =>
        Share(visit, vibrator, measure) - visit.Beside(vibrator, sweep => measure.Share(sweep, log.Limits));

    private string Figure(SweepMeasure measure, double value, SweepReport sweep) =>
        $"{measure.Name} {value:0.#}{measure.Unit} against a limit of {measure.Limit(log.Limits, sweep):0.#}{measure.Unit}";

    /// <summary>The newest points that show something, back to the last clear stretch.</summary>
    private VibratorVisit[] Run(Func<VibratorVisit, bool> shows)
    {
        List<VibratorVisit> run = [];
        for (int place = log.Visits.Count - 1, clear = 0; place >= 0 && clear < clearShots && run.Count < MostListed; place--)
        {
            clear = shows(log.Visits[place]) ? 0 : clear + 1;
            if (clear == 0)
                run.Insert(0, log.Visits[place]);
        }
        return [.. run];
    }
}
