using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>The errors that the box has measured well enough to offer their correction.</summary>
internal static class Remedies
{
    /// <summary>Seconds by which a record is late as it now stands; null where nothing says that it is.</summary>
    public static double? Lateness(LineSnapshot line, ShotSummary shot)
    {
        // The line's first record had nothing to be compared with, so it is a later one that shows its error.
        double late = IsCharged(shot, ShotFaults.Timing) ? shot.Attributes.TimeShift
            : shot == line.Shots.Find(first => !first.IsIdle && (first.Faults & ShotVerdict.Spoiling) == 0)
            ? line.Shots.Find(later => double.IsFinite(later.Attributes.EarlierTimeShift))?.Attributes.EarlierTimeShift ?? double.NaN
            : double.NaN;
        return double.IsFinite(late) ? late : null;
    }

    /// <summary>Where its source really stood. Null also beside a single line of receivers, which cannot tell on which side.</summary>
    public static Point? TrueSource(ShotSummary shot)
    {
        ShotAttributes measured = shot.Attributes;
        double distance = double.Hypot(measured.SourceErrorX, measured.SourceErrorY);
        bool isKnown = IsCharged(shot, ShotFaults.Position) && distance > 0 && !(measured.SourceErrorAcross > distance);
        return isKnown && shot.Source.Position is { } stated
            ? new Point(stated.X + measured.SourceErrorX, stated.Y + measured.SourceErrorY)
            : null;
    }

    public static IEnumerable<int> MiswiredChannels(ShotSummary shot) => shot.IsIdle ? []
        : shot.FaultyTraces.Where(trace => trace.Faults.HasFlag(TraceFaults.Miswired)).Select(trace => trace.Channel);

    /// <summary>The records whose measured error an alert is about. Of miswired ones, it gives those that have its very channels.</summary>
    public static IEnumerable<ShotSummary> RecordsOf(LineSnapshot line, Alert alert)
    {
        Finding finding = alert.Finding;
        IEnumerable<ShotSummary> named = line.Shots.Where(shot => finding.Ffids.Contains(shot.Ffid));
        return (alert.Source, finding.Kind) switch
        {
            (AlertSource.Quality, AlertKind.Timing) => named.Where(shot => Lateness(line, shot) is not null),
            (AlertSource.Quality, AlertKind.Position) => named.Where(shot => TrueSource(shot) is not null),
            (AlertSource.Quality, AlertKind.Receiver) when finding.Channels.Length > 1 =>
                line.Shots.Where(shot => shot.Faults.HasFlag(ShotFaults.Cabling) && HasRun([.. MiswiredChannels(shot)], finding.Channels)),
            _ => [],
        };
    }

    /// <summary>The words on the button that adopts what an alert has measured; null where there is nothing to adopt.</summary>
    public static string? Offer(LineSnapshot line, Alert alert) => (alert.Finding.Kind, RecordsOf(line, alert).ToArray()) switch
    {
        (_, []) => null,
        (AlertKind.Receiver, _) => "Move the channels",
        (AlertKind.Timing, [var shot]) => ShiftOffer(line, shot),
        (_, [var shot]) => MoveOffer(line, shot),
        (_, var shots) => $"Correct {shots.Length} records",
    };

    /// <summary>The same for one record.</summary>
    public static string? Offer(LineSnapshot line, ShotSummary shot) =>
        ShiftOffer(line, shot) ?? MoveOffer(line, shot) ?? (MiswiredChannels(shot).Any() ? "Move the channels" : null);

    private static string? ShiftOffer(LineSnapshot line, ShotSummary shot) =>
        Lateness(line, shot) is { } late ? $"Shift by {-1000 * late:+0.#;-0.#} ms" : null;

    private static string? MoveOffer(LineSnapshot line, ShotSummary shot) =>
        TrueSource(shot) is { } to ? $"Move source {line.Unit.Describe(to.DistanceTo(shot.Source.Position!.Value))}" : null;

    private static bool IsCharged(ShotSummary shot, ShotFaults fault) => shot.Faults.HasFlag(fault) || shot.Attributes.Suspicion == fault;

    private static bool HasRun(HashSet<int> miswired, ImmutableArray<int> run) =>
        miswired.IsSupersetOf(run) && !miswired.Contains(run.Min() - 1) && !miswired.Contains(run.Max() + 1);
}
