using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;

namespace Field.Realtime.Tests.Quality;

/// <summary>Records put through the checker and the monitor, as the line engine does.</summary>
internal sealed class CheckedLine
{
    public CheckedLine(IEnumerable<ShotRecord> records, QualitySettings? settings = null)
    {
        (Checker, Monitor) = (new(settings ?? new()), new(settings ?? new()));
        foreach (var record in records)
        {
            var verdict = Checker.Check(record);
            Checker.Learn(record.Header, verdict);
            Monitor.Add(Verdicts.Count, record.Header, verdict);
            Verdicts.Add(verdict);
            Findings.Add(Monitor.Findings());
        }
    }

    public CheckedLine(SimulatedLine line, QualitySettings? settings = null)
        : this(line.Shots(), settings)
    {
    }

    /// <summary>
    /// A hammer line as they come: a faint refraction under ground roll, an air wave and traffic, recorded from before the blow.
    /// </summary>
    public static SimulatedLine Refraction { get; } = (SimulatedLine.Hammer with
    {
        Channels = 48,
        ReceiverInterval = 2,
        Wavelet = WaveletShape.Causal,
        Delay = -0.1,
        SampleCount = 1600,
        FirstArrivals = 1,
        GroundRoll = 30,
        AirWave = 4,
        Traffic = 1.5,
        Noise = 0.3,
        GainScatter = 0.2,
    }).Over(earth => earth with { Layers = [new(0, 450), new(2, 1500)], ReflectorCount = 0 });

    public static TheoryData<string> Scales => ["land", "marine", "hammer"];

    public ShotChecker Checker { get; }

    public QualityMonitor Monitor { get; }

    public List<ShotVerdict> Verdicts { get; } = [];

    /// <summary>After each shot.</summary>
    public List<IReadOnlyList<Finding>> Findings { get; } = [];

    /// <summary>The shots with a fault of their own, by index.</summary>
    public IEnumerable<(int Shot, ShotFaults Faults)> BadShots =>
        Verdicts.Select((verdict, shot) => (shot, verdict.Faults & ~ShotFaults.Cabling)).Where(pair => pair.Item2 != ShotFaults.None);

    public static SimulatedLine Line(string scale, int shots) => scale switch
    {
        "land" => SimulatedLine.Land with { GroundRoll = 3 },
        "marine" => SimulatedLine.Marine,
        "hammer" => SimulatedLine.Hammer with { GroundRoll = 3 },
        "refraction" => Refraction,
        _ => SimulatedLine.Patch,
    } with
    { ShotCount = shots };

    public static ShotRecord Edit(ShotRecord record, Action<int, float[]> change) => record with
    {
        Samples = [.. record.Samples.Select((samples, trace) =>
        {
            float[] copy = samples.ToArray();
            change(trace, copy);
            return (ReadOnlyMemory<float>)copy;
        })],
    };

    /// <summary>Each cause of one kind that was ever found, as last described.</summary>
    public Finding[] Causes(AlertKind kind) =>
        [.. Findings.SelectMany(all => all).Where(finding => finding.Kind == kind).GroupBy(finding => finding.Key)
            .Select(cause => cause.Last())];

    public (int Trace, TraceFaults Faults)[] Flagged(int shot) =>
        [.. Verdicts[shot].Traces.Select((verdict, trace) => (trace, verdict.Faults)).Where(pair => pair.Faults != TraceFaults.None)];
}
