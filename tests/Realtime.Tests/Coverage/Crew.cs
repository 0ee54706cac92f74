using System.Text;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Shots;
using Field.Simulation;

namespace Field.Realtime.Tests.Coverage;

/// <summary>Feeds a simulated line's headers to a tracker, and holds the tracker to its promise that bins stay put.</summary>
internal sealed class Crew
{
    private readonly Dictionary<int, (ShotHeader Header, ShotVerdict Verdict)> shots = [];
    private readonly List<(Point Midpoint, int Bin, int Generation)> witnesses = [];
    private int nextId;

    public Crew(SimulatedLine line, bool withPlan = false, CoverageSettings? settings = null)
    {
        Line = line;
        Tracker = new(settings ?? new(), id => shots[id]);
        if (withPlan)
            Tracker.SetPlan(PlanOf(line));
    }

    public SimulatedLine Line { get; }

    public CoverageTracker Tracker { get; }

    /// <summary>Applied to every position, as a recorder's rounding is.</summary>
    public Func<Point, Point> Survey { get; init; } = point => point;

    public Func<TraceHeader, bool> IsBad { get; set; } = _ => false;

    public LineFrame Frame => Tracker.Frame!;

    public IReadOnlyList<FoldBin> Bins => Tracker.Map.Bins;

    public Finding[] Holes => [.. Tracker.Findings().Where(finding => finding.Kind == AlertKind.Coverage)];

    /// <summary>The messages of every coverage finding that any shot has led to.</summary>
    public HashSet<string> Raised { get; } = [];

    public static Func<Point, Point> Rounding(double to) => point => new(Math.Round(point.X / to) * to, Math.Round(point.Y / to) * to);

    public static ShotHeader Moved(ShotHeader header, Func<Point, Point> source, Func<Point, Point> receiver) => header with
    {
        Source = header.Source with { Position = source(header.Source.Position!.Value) },
        Traces = [.. header.Traces.Select(trace => trace with
        {
            Receiver = trace.Receiver with { Position = receiver(trace.Receiver.Position!.Value) },
        })],
    };

    public static SurveyPlan PlanOf(SimulatedLine line)
    {
        static string Name(Station? station) => $"{station!.Value.Line,10}{station.Value.Point,10:F2}";
        static string Record(char type, Site site) =>
            $"{type}{Name(site.Station)}  1{"",22}{site.Position!.Value.X,9:F1}{site.Position.Value.Y,10:F1}";
        var records = new List<string>();
        foreach (ShotHeader header in Enumerable.Range(0, line.ShotCount).Select(line.Header))
        {
            records.Add(Record('S', header.Source));
            records.AddRange(header.Traces.Select(trace => Record('R', trace.Receiver)));
            foreach (TraceHeader[] run in header.Traces.Chunk(line.Channels / 2))
            {
                records.Add($"X     1{header.Ffid,8}11{Name(header.Source.Station)}1{run[0].Channel,5}{run[^1].Channel,5}1"
                    + $"{Name(run[0].Receiver.Station)}{run[^1].Receiver.Station!.Value.Point,10:F2}1");
            }
        }
        return SurveyPlan.Parse([new("line.sps", Encoding.ASCII.GetBytes(string.Join('\n', records.Distinct())))], new());
    }

    public int Fire(int shot, ShotFaults faults = ShotFaults.None) => Fire(Line.Header(shot), faults);

    public int Fire(ShotHeader header, ShotFaults faults = ShotFaults.None)
    {
        header = Moved(header, Survey, Survey);
        var verdict =
            new ShotVerdict(faults, new(), [.. header.Traces.Select(trace => new TraceVerdict(default, !IsBad(trace), 0, 0, 0, 0))]);

        // The shot is stored only afterwards: the tracker may not ask for the one that it is being given.
        int id = nextId++;
        Tracker.Add(id, header, verdict);
        shots[id] = (header, verdict);
        for (int i = 0; i < header.Traces.Length; i++)
        {
            if (Frame.Admits(id, header.Offset(i)!.Value))
                witnesses.Add((header.Midpoint(i)!.Value, Frame.BinOf(Frame.Along(header.Midpoint(i)!.Value)), Frame.Generation));
        }
        Raised.UnionWith(Holes.Select(hole => hole.Message));
        return id;
    }

    public Crew FireAll()
    {
        foreach (int shot in Line.Fired)
            Fire(shot);
        return this;
    }

    public void Remove(int id)
    {
        shots.Remove(id);
        Tracker.Remove(id);
    }

    public string Inferred(string name) => Tracker.Inferred.Single(inference => inference.Name == name).Value;

    /// <summary>The largest distance of a midpoint from its bin's centre along the line, in bins.</summary>
    public double WorstOffCentre() => witnesses.Max(one => Math.Abs(Math.IEEERemainder(Frame.Along(one.Midpoint) / Frame.BinWidth, 1)));

    public double RmsOffLine() => Math.Sqrt(witnesses.Average(one => Math.Pow(Frame.Course.Locate(one.Midpoint).Across, 2)));

    public void AssertBinsNeverMoved() => Assert.Equal(
        0, witnesses.Count(one => one.Generation == Frame.Generation && Frame.BinOf(Frame.Along(one.Midpoint)) != one.Bin));
}
