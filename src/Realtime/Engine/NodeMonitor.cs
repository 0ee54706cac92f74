using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>Tells of the nodes that are still out, and of those whose clocks are wrong. It speaks only of whole harvests.</summary>
internal sealed class NodeMonitor(LinePositions positions, QualitySettings settings) : IMonitor
{
    private const string OutKey = "nodes-out", ClockKey = "node-clocks";
    private const int MostNamed = 5, MostSites = 500;

    private NodesOut missing = new();
    private ClockWatch clocks = new(settings.NodeClockMs / 1000);
    private SurveyUnit unit = SurveyUnit.Metres;
    private int newest;
    private bool isStale;
    private ImmutableArray<Finding> findings = [];
    private ImmutableArray<BadSensor> visits = [];
    private List<Site[]> runs = [];

    public AlertSource Source => AlertSource.Nodes;

    public string Stage => "node alerts";

    public bool NeedsPositions => true;

    /// <summary>While it is set, the findings stay as the last whole harvest left them.</summary>
    public bool IsHarvesting { get; set; }

    /// <summary>For the list of work to do.</summary>
    public ImmutableArray<BadSensor> Visits
    {
        get
        {
            Update();
            return visits;
        }
    }

    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        if (header.Gathered is null || id <= newest)
            return;
        newest = id;
        unit = header.Unit ?? unit;
        missing.Add(header, positions.Followed);
        clocks.Add(header, verdict);
        isStale = true;
    }

    public void Forget()
    {
        missing = new();
        clocks = new(settings.NodeClockMs / 1000);
        isStale |= newest > 0;
        newest = 0;
    }

    public ImmutableArray<Finding> Findings()
    {
        Update();
        return findings;
    }

    /// <summary>A finding about the fold as the crew is to hear it; null where nodes that are still out may fill the hole.</summary>
    public Finding? Weigh(Finding finding, IReadOnlyDictionary<string, Waiver> waivers)
    {
        if (newest == 0 || finding is not { Kind: AlertKind.Coverage, Stretch: { } hole })
            return finding;
        if (missing.IsKnown)
        {
            HashSet<Station> givenUp = [.. runs.Where(run => waivers.ContainsKey(KeyOf(run))).SelectMany(run => run).Select(StationOf)];
            return missing.MayFill(hole, givenUp) ? null : finding;
        }
        // It names no shots where it blames the channels.
        return !finding.Cases.IsEmpty ? finding : finding with
        {
            Severity = Severity.Notice,
            Action = "Nothing, if nodes are still out there. With the plan's SPS files the box can tell.",
        };
    }

    private static Station StationOf(Site node) => node.Station.GetValueOrDefault();

    /// <summary>Journalled waivers hold these, so their form must not change.</summary>
    private static string KeyOf(Site[] run) =>
        FormattableString.Invariant($"nodes {StationOf(run[0]).Line} {StationOf(run[0]).Point} {StationOf(run[^1]).Point}");

    private static string Name(Site[] run)
    {
        Station first = StationOf(run[0]);
        return run.Length == 1 ? Words.Place(run[0])!
            : $"stations {first.Point:0.##} to {StationOf(run[^1]).Point:0.##}{(first.Line.Length > 0 ? $" of line {first.Line}" : "")}";
    }

    private static string Lateness(double seconds) =>
        Math.Abs(seconds) < 0.0005 ? "on time" : $"{Math.Abs(seconds) * 1000:0} ms {(seconds > 0 ? "late" : "early")}";

    private static string Listed(IReadOnlyCollection<string> parts, string separator) =>
        string.Join(separator, parts.Take(MostNamed)) + (parts.Count > MostNamed ? $"{separator}and more under To do" : "");

    private void Update()
    {
        if (!isStale || IsHarvesting)
            return;
        isStale = false;
        runs = missing.Runs(positions.Followed);
        WrongClock[] wrong = clocks.Find();
        findings = [.. TellOfNodesOut(), .. TellOfClocks(wrong)];
        visits = [.. runs.Select(Fetch), .. wrong.Select(Visit)];
    }

    private IEnumerable<Finding> TellOfNodesOut()
    {
        Site[] all = [.. runs.SelectMany(run => run)];
        if (all.Length == 0)
            yield break;
        string message = $"{Words.Count(all.Length, "node")} {(all.Length == 1 ? "is" : "are")} still out, and {missing.CountIn:N0} in: "
            + $"{Listed(runs.ConvertAll(Name), ", ")}.";
        const string Action = "Bring them in and send their files; their shots then grow. Until then no hole is told where they could "
            + "fill it. If a node is lost, waive it under To do.";
        yield return new Finding(OutKey, AlertKind.Intake, Severity.Notice, message, Action) { Sites = [.. all.Take(MostSites)] };
    }

    private IEnumerable<Finding> TellOfClocks(WrongClock[] wrong)
    {
        if (wrong.Length == 0)
            yield break;
        string message = wrong is [var only] ? $"The clock of {Describe(only)}."
            : $"The clocks of {wrong.Length} nodes are wrong: that of {Listed(Array.ConvertAll(wrong, Describe), "; that of ")}.";
        const string Action = "Check the node's GPS log and its clock correction, then export it and send it again. If the clock is "
            + "right and the lag is steady, that station has a static of its own.";
        yield return new Finding(ClockKey, AlertKind.Timing, Severity.Warning, message, Action)
        {
            Sites = [.. wrong.Select(clock => clock.Node).Take(MostSites)],
            Cases = [.. wrong.Select(clock => Place(clock.Node))],
        };
    }

    private static BadSensor Fetch(Site[] run) => new(KeyOf(run), run[0], Channel: null, OutKey,
        run.Length == 1 ? $"Bring in the node at {Name(run)}." : $"Bring in the {run.Length:N0} nodes at {Name(run)}.");

    private BadSensor Visit(WrongClock clock) =>
        new($"clock {Place(clock.Node)}", clock.Node, Channel: null, ClockKey, $"The clock of {Describe(clock)}.");

    private string Place(Site node) => Words.Place(node) ?? Words.Coordinates(node.Position.GetValueOrDefault(), unit);

    private string Describe(WrongClock clock) => $"the node at {Place(clock.Node)} " + (clock.Drifts
        ? $"drifts: its first breaks go from {Lateness(clock.FirstLag)} at record {clock.FirstFfid} "
            + $"to {Lateness(clock.LastLag)} at record {clock.LastFfid}"
        : $"is off: its first breaks are {Lateness(clock.FirstLag)}");
}
