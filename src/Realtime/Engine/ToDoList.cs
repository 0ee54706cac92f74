using System.Runtime.CompilerServices;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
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

/// <summary>It covers an item as it was then, and no later failure of the sensor or growth of the hole.</summary>
/// <param name="Shot">The newest shot's id.</param>
/// <param name="News">The board's latest <see cref="Alert.News"/>.</param>
internal sealed record Waiver(string Note, int Shot, int News);

/// <summary>
/// The work outstanding on a line. It follows from the line's state and not from the alarms, so acknowledging or clearing one takes
/// nothing off it. The screen, the status, the report and the tables all read this.
/// </summary>
/// <param name="All">The waived items too.</param>
/// <param name="Mended">The bad records whose stations have a good one.</param>
/// <param name="Sound">The stations that have a usable record.</param>
internal sealed record ToDoList(ImmutableArray<WorkItem> All, int Mended, SourceStations Sound)
{
    private static readonly ConditionalWeakTable<LineSnapshot, ToDoList> Known = [];

    public IEnumerable<WorkItem> Open => All.Where(item => item.Waiver is null);

    /// <summary>Each source point once, with the item that asks for it.</summary>
    public IEnumerable<(Site Source, WorkItem For)> Shots =>
        Open.Where(item => item.Kind != WorkKind.Sensor).SelectMany(item => item.Sites.Select(site => (site, item)));

    public static ToDoList Of(LineSnapshot line) => Known.GetValue(line, Make);

    /// <summary>Whether its station has a usable record.</summary>
    public bool IsShot(Site source) => Sound.Includes(source);

    private static ToDoList Make(LineSnapshot line)
    {
        ILookup<bool, ShotSummary> byUse =
            line.Shots.Where(shot => !shot.IsIdle).ToLookup(shot => (shot.Faults & ShotVerdict.Spoiling) == 0);
        SourceStations sound = new(byUse[true].Select(shot => shot.Source), line.Frame?.ReceiverInterval ?? double.NaN);
        IEnumerable<Alert> holes = line.Alerts.Where(alert => alert is
        { Holds: true, State: not (AlertState.Cleared or AlertState.Returned), Finding: { Kind: AlertKind.Coverage, Severity: > 0 } });
        StationIndex listed = new();
        bool IsWanted(Site site)
        {
            int before = listed.Count;
            return !sound.Includes(site) && listed.Add(StationId.Of(site, line.Frame)) == before;
        }

        ILookup<string, int> alertsOf = line.Alerts.ToLookup(alert => alert.Finding.Key, alert => alert.Id);
        ImmutableArray<WorkItem> items =
        [
            .. byUse[false].Reverse().Where(shot => IsWanted(shot.Source)).Reverse().Select(shot => Reshoot(line, shot)),
            .. holes.Select(hole => Fill(line, hole, [.. hole.Finding.Sites.Where(IsWanted)])),
            .. line.BadSensors.OrderBy(sensor => (sensor.Site.Station?.Point, sensor.Channel)).Select(sensor =>
                Visit(line, sensor) with { AlertId = alertsOf[sensor.Cause].Cast<int?>().LastOrDefault() }),
        ];
        return new(items, byUse[false].Count(shot => sound.Includes(shot.Source)), sound);
    }

    private static WorkItem Reshoot(LineSnapshot line, ShotSummary shot)
    {
        string key = $"shot {shot.Id}", faults = (shot.Faults & ShotVerdict.Spoiling).ToString().ToLowerInvariant();
        string place = (shot.Source.Station is null ? "" : "source ") + Words.Place(shot.Source, "the source point", line.Unit);
        return new(key, WorkKind.Reshoot, $"Shoot {place} again: record {shot.Ffid} is unusable ({faults}).", [shot.Source])
        {
            Shot = shot,
            Waiver = line.Waivers.GetValueOrDefault(key)?.Note,
        };
    }

    private static WorkItem Fill(LineSnapshot line, Alert hole, ImmutableArray<Site> sources)
    {
        string key = $"hole {hole.Id}";
        return new(key, WorkKind.Hole, $"{hole.Finding.Message} {hole.Finding.Action}", sources)
        {
            AlertId = hole.Id,
            Waiver = line.Waivers.GetValueOrDefault(key) is { } waiver && waiver.News >= hole.News ? waiver.Note : null,
        };
    }

    private static WorkItem Visit(LineSnapshot line, BadSensor sensor) =>
        new(sensor.Key, WorkKind.Sensor, sensor.Message, sensor.Channel is null ? [sensor.Site] : [])
        {
            Channel = sensor.Channel,
            Waiver = line.Waivers.GetValueOrDefault(sensor.Key) is { } waiver && waiver.Shot >= sensor.Since ? waiver.Note : null,
        };
}
