using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

/// <summary>A trace with at least one fault.</summary>
internal readonly record struct FaultyTrace(int Channel, TraceFaults Faults, bool Usable);

/// <summary>What stays in memory of a shot. <paramref name="IsPlaced"/> is false for a test, and while it waits.</summary>
internal sealed record ShotSummary(
    int Id,
    int Ffid,
    string Origin,
    DateTime? RecordedAt,
    Site Source,
    bool IsPlaced,
    int TraceCount,
    ShotFaults Faults,
    ShotAttributes Attributes,
    ImmutableArray<FaultyTrace> FaultyTraces)
{
    public bool IsTest => Faults.HasFlag(ShotFaults.Test);

    /// <summary>It is uncorrelated, and waits for a pilot.</summary>
    public bool IsHeld => Faults.HasFlag(ShotFaults.Uncorrelated);

    public bool IsIdle => IsTest || IsHeld;

    public bool AwaitsGeometry => !IsPlaced && !IsIdle;

    /// <summary>Records that are stacked into it. It has the number of the newest.</summary>
    public int Repeats { get; init; } = 1;
}

/// <summary>A shot that left the line, and the id of the one with its record number that took its place.</summary>
internal sealed record ReplacedShot(ShotSummary Earlier, int ReplacedBy);

/// <summary>The line at one moment. It never changes, so a slow reader cannot hold up a shot.</summary>
internal sealed record LineSnapshot
{
    public required string Name { get; init; }

    /// <summary>Grows with every change.</summary>
    public long Revision { get; init; }

    public SurveyUnit Unit { get; init; } = SurveyUnit.Metres;

    /// <summary>Where the box projected the positions from longitudes and latitudes. Negative in the south.</summary>
    public int? UtmZone { get; init; }

    /// <summary>Null until a shot has been placed.</summary>
    public LineFrame? Frame { get; init; }

    /// <summary>In order of arrival, good or bad, without those that a reshoot replaced.</summary>
    public ImmutableList<ShotSummary> Shots { get; init; } = [];

    /// <summary>The same without the test and noise records.</summary>
    public IEnumerable<ShotSummary> Production => Shots.Where(shot => !shot.IsTest);

    /// <summary>The line's progress wherever it is shown: the source stations that have a usable record, each once.</summary>
    public int StationsShot => ToDoList.Of(this).Sound.Count;

    /// <summary>Such as "23 of 121 planned".</summary>
    public string Progress => $"{StationsShot:N0}{(Coverage.PlannedStations is { } planned ? $" of {planned:N0} planned" : "")}";

    /// <summary>Its plan has been fired, well or badly. It is asked after every shot, so stations are counted only at the end.</summary>
    public bool IsShotOut => Shots.Count >= Coverage.PlannedShots && Production.Count() >= Coverage.PlannedShots
        && StationsShot + ToDoList.Of(this).All.Count(item => item.Kind == WorkKind.Reshoot) + Shots.Count(shot => shot.IsHeld)
            >= Coverage.PlannedStations;

    /// <summary>Oldest first.</summary>
    public ImmutableList<ReplacedShot> Replaced { get; init; } = [];

    public long TraceCount { get; init; }

    /// <summary>The clock that <see cref="Alert.ShelvedUntil"/> goes by, when the snapshot was taken.</summary>
    public TimeSpan RunTime { get; init; }

    /// <summary>The newest model that the journal tells of. It is known before the model itself has been loaded.</summary>
    public LineEvent.ModelRevised? ModelRevision { get; init; }

    public CoverageMap Coverage { get; init; } = CoverageMap.Empty;

    public VibratorLog Vibrators { get; init; } = VibratorLog.Empty;

    /// <summary>Null until there is a model.</summary>
    [field: Transient]
    public LineImage? Image { get; init; }

    public RefinedRevisions Refinements { get; init; } = RefinedRevisions.None;

    /// <summary>Second opinions of the velocity alerts' bodies, oldest first.</summary>
    public ImmutableList<BodyCheck> Checks { get; init; } = [];

    /// <summary>Only on an export's copy of the line, where <see cref="Image"/> is this model's.</summary>
    [field: Transient]
    public RefinedModel? Refined { get; init; }

    /// <summary>How often a shot has been moved, or it or a channel rejected or restored, or anything corrected.</summary>
    public int Edits { get; init; }

    /// <summary>What <see cref="Edits"/> was at the <see cref="ModelRevision"/>.</summary>
    public int EditsAtModel { get; init; }

    /// <summary>How many of its events were <see cref="LineEvent.IsForTheOffice"/>.</summary>
    public int Entries { get; init; }

    /// <summary>Two exports of one edition say the same, also across a restart, but for the states of their alerts.</summary>
    public string Edition => $"{Entries} {Image?.Revision} {Alerts.Sum(alert => alert.History.Count(did => did.What == "note"))}";

    /// <summary>Those in force, oldest first.</summary>
    public ImmutableList<Correction> Corrections { get; init; } = [];

    /// <summary>The plan, the limits or a correction have changed, and earlier shots have not all followed yet.</summary>
    public bool IsUnderReview { get; init; }

    public ImmutableArray<BadSensor> BadSensors { get; init; } = [];

    /// <summary>By the keys of their items. <see cref="ToDoList"/> knows which still hold.</summary>
    public ImmutableDictionary<string, Waiver> Waivers { get; init; } = [];

    /// <summary>The observer's notes on records, oldest first.</summary>
    public ImmutableList<LineEvent.ShotNoted> Notes { get; init; } = [];

    /// <summary>By how much the ambient noise may exceed the line's usual.</summary>
    public double NoiseRiseDb { get; init; } = double.NaN;

    /// <summary>Every alert ever raised, oldest first.</summary>
    public ImmutableList<Alert> Alerts { get; init; } = [];

    /// <summary>Of the geometry and of the imaging.</summary>
    public ImmutableArray<Inference> Inferred { get; init; } = [];
}
