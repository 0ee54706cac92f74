using System.Runtime.CompilerServices;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>The names, in lower case, are exported.</summary>
internal enum WorkKind { Reshoot, Hole, Sensor }

/// <summary>Something that the crew should go back for.</summary>
/// <param name="Key">Names it in a waiver.</param>
/// <param name="Sites">The source points to fire, or the receiver to visit. A channel's fault has none.</param>
internal sealed record WorkItem(string Key, WorkKind Kind, string Message, ImmutableArray<Site> Sites)
{
    /// <summary>The record that a reshoot replaces.</summary>
    public ShotSummary? Shot { get; init; }

    public int? Channel { get; init; }

    public int? AlertId { get; init; }

    /// <summary>The note with which it was waived.</summary>
    public string? Waiver { get; init; }
}

/// <summary>
/// The work outstanding on a line. It follows from the line's state and not from the alarms, so acknowledging or clearing one takes
/// nothing off it. The screen, the status, the report and the tables all read this.
/// </summary>
/// <param name="All">The waived items too.</param>
/// <param name="Mended">The bad records whose stations have a good one.</param>
internal sealed record ToDoList(ImmutableArray<WorkItem> All, int Mended)
{
    /// <summary>Stations without numbers are the same if they are within this many metres.</summary>
    private const double SamePlace = 0.5;

    private static readonly ConditionalWeakTable<LineSnapshot, ToDoList> Known = [];

    public IEnumerable<WorkItem> Open => All.Where(item => item.Waiver is null);

    /// <summary>Each source point once, with the item that asks for it.</summary>
    public IEnumerable<(Site Source, WorkItem For)> Shots =>
        Open.Where(item => item.Kind != WorkKind.Sensor).SelectMany(item => item.Sites.Select(site => (site, item)));

    public static ToDoList Of(LineSnapshot line) => Known.GetValue(line, Make);

    public static bool IsSameSource(Site one, Site other) => Keys(one).Intersect(Keys(other)).Any();

    private static ToDoList Make(LineSnapshot line)
    {
        ShotSummary[] spoilt = [.. line.Shots.Where(shot => !shot.IsIdle && (shot.Faults & ShotVerdict.Spoiling) != 0)];
        Alert[] holes = [.. line.Alerts.Where(alert => alert is
            { Holds: true, State: not (AlertState.Cleared or AlertState.Returned), Finding: { Kind: AlertKind.Coverage, Severity: > 0 } })];
        HashSet<object> good = spoilt.Length + holes.Length == 0 ? [] : [.. line.Shots
            .Where(shot => !shot.IsIdle && (shot.Faults & ShotVerdict.Spoiling) == 0).SelectMany(shot => Keys(shot.Source))];
        HashSet<object> listed = [.. good];
        bool IsWanted(Site site)
        {
            bool isNew = !Keys(site).Any(listed.Contains);
            listed.UnionWith(Keys(site));
            return isNew;
        }

        ILookup<string, int> alertsOf = line.Alerts.ToLookup(alert => alert.Finding.Key, alert => alert.Id);
        WorkItem[] items =
        [
            .. Enumerable.Reverse(spoilt).Where(shot => IsWanted(shot.Source)).Reverse().Select(Reshoot),
            .. holes.Select(hole => new WorkItem(
                $"hole {hole.Id}", WorkKind.Hole, $"{hole.Finding.Message} {hole.Finding.Action}", [.. hole.Finding.Sites.Where(IsWanted)])
            { AlertId = hole.Id }),
            .. line.BadSensors.OrderBy(sensor => (sensor.Site.Station?.Point, sensor.Channel)).Select(sensor =>
                Visit(sensor) with { AlertId = alertsOf[sensor.Cause].Cast<int?>().LastOrDefault() }),
        ];
        return new([.. items.Select(item => item with { Waiver = line.Waivers.GetValueOrDefault(item.Key) })],
            spoilt.Count(shot => Keys(shot.Source).Any(good.Contains)));
    }

    private static WorkItem Reshoot(ShotSummary shot) => new(
        $"shot {shot.Id}", WorkKind.Reshoot,
        $"Shoot {(Words.Place(shot.Source) is { } place ? $"source {place}" : "the source point")} again: record {shot.Ffid} is unusable "
            + $"({(shot.Faults & ShotVerdict.Spoiling).ToString().ToLowerInvariant()}).",
        [shot.Source])
    { Shot = shot };

    private static WorkItem Visit(BadSensor sensor) =>
        new(sensor.Key, WorkKind.Sensor, sensor.Message, sensor.Channel is null ? [sensor.Site] : []) { Channel = sensor.Channel };

    private static IEnumerable<object> Keys(Site site)
    {
        if (site.Position is { } at)
            yield return (Math.Round(at.X / SamePlace), Math.Round(at.Y / SamePlace));
        if (site.Station is { } station)
            yield return (station.Line, station.Point);
    }
}
