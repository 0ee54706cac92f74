using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Display.Tests;

/// <summary>A line and a box whose every value a test sets, so that what is drawn has one right answer.</summary>
internal sealed class TestLine : ILineView, IAppliance
{
    private readonly Dictionary<int, CheckedShot> shots = [];
    private TaskCompletionSource<LineSnapshot> next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Due east from the origin, in bins of 10 m.</summary>
    public static LineFrame East { get; } = new() { Path = [new(0, 0), new(1000, 0)], BinWidth = 10 };

    public LineSnapshot Snapshot { get; private set; } = new() { Name = "test" };

    public TimeSpan? SinceLastShot { get; set; }

    public ILineView Line => this;

    public System.Collections.Concurrent.BlockingCollection<OperatorAction> Actions { get; } = [];

    public List<string> Orders { get; } = [];

    public Exception? Refusal { get; set; }

    public TrialPanels? Trials { get; set; }

    public SemblancePanel? Panel { get; set; }

    public MidpointGather? Gather { get; set; }

    public SemblanceSlice? Slice { get; set; }

    public double AskedAlong { get; private set; }

    public int Reads { get; private set; }

    public static Alert Alert(int id, Severity severity, AlertState state, AlertKind kind = AlertKind.Misfire) =>
        new(id, new Finding($"key {id}", kind, severity, $"Message {id}", "Action"), state, RaisedAtFfid: 101);

    /// <summary>Channels from 1 at 20 m, the first at the source; 4 ms samples.</summary>
    public static ShotRecord Record(int ffid, double source, int channels, int samples, Func<int, int, float> value) => new(
        new ShotHeader
        {
            Ffid = ffid,
            Origin = $"{ffid}.sgy",
            SampleInterval = 0.004,
            SampleCount = samples,
            Source = new Site { Position = new(source, 0) },
            Traces = [.. Enumerable.Range(0, channels)
                .Select(i => new TraceHeader(i + 1, new Site { Position = new(source + (20 * i), 0) }))],
        },
        [.. Enumerable.Range(0, channels)
            .Select(i => new ReadOnlyMemory<float>([.. Enumerable.Range(0, samples).Select(t => value(i, t))]))]);

    public TestLine Change(Func<LineSnapshot, LineSnapshot> change)
    {
        Snapshot = change(Snapshot) with { Revision = Snapshot.Revision + 1 };
        Interlocked.Exchange(ref next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult(Snapshot);
        return this;
    }

    public TestLine With(params Alert[] alerts) => Change(line => line with { Alerts = [.. alerts] });

    /// <summary>Trace i has its first break at 10 i ms, an RMS of 10 and noise of 1.</summary>
    public TestLine Add(ShotRecord record, Func<int, TraceFaults>? faults = null,
        ShotAttributes? attributes = null, ShotFaults shotFaults = default)
    {
        ShotHeader header = record.Header;
        var verdict = new ShotVerdict(shotFaults, attributes ?? new(), [.. header.Traces.Select((_, i) =>
            (faults?.Invoke(i) ?? default) is var found
                ? new TraceVerdict(found, found == default, 0.01f * i, 0.011f * i, found == TraceFaults.Dead ? 0 : 10, 1) : default)]);
        int id = shots.Count;
        shots[id] = new CheckedShot(id, record, verdict);
        var summary = new ShotSummary(id, header.Ffid, header.Origin, null, header.Source,
            true, header.Traces.Length, shotFaults, verdict.Attributes, []);
        return Change(line => line with { Shots = line.Shots.Add(summary), TraceCount = line.TraceCount + summary.TraceCount });
    }

    public CheckedShot? Read(int id)
    {
        Reads++;
        return shots.GetValueOrDefault(id);
    }

    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id) =>
        Read(id) is { } shot ? (shot.Record.Header, shot.Verdict) : null;

    public Task<LineSnapshot> NextSnapshotAsync(long revision, CancellationToken cancel) =>
        next.Task is var coming && Snapshot.Revision == revision ? coming.WaitAsync(cancel) : Task.FromResult(Snapshot);

    public Task<TrialPanels?> TrialsAsync(double along, double? time, CancellationToken cancel) => Task.FromResult(Trials);

    public Task<SemblancePanel?> PanelAsync(double along, CancellationToken cancel)
    {
        AskedAlong = along;
        return Task.FromResult(Panel);
    }

    public Task<MidpointGather?> GatherAsync(double along, CancellationToken cancel) => Task.FromResult(Gather);

    public Task<SemblanceSlice?> SliceAsync(double time, CancellationToken cancel) => Task.FromResult(Slice);

    public Task ActAsync(OperatorAction action, CancellationToken cancel)
    {
        if (Refusal is not null)
            return Task.FromException(Refusal);
        Actions.Add(action, cancel);
        return Task.CompletedTask;
    }

    public string StatusJson() => $"{{\"shots\": {Snapshot.Shots.Count}}}";

    public ApplianceFacts Facts() => new() { ExportTargets = ["/media/stick"], CanStartNextLine = true };

    public Task<string> ExportAsync(string target, CancellationToken cancel)
    {
        Orders.Add($"export {target}");
        return Task.FromResult($"{target}/test");
    }

    public Task StartNextLineAsync(string name, CancellationToken cancel)
    {
        Orders.Add($"next {name}");
        Change(_ => new LineSnapshot { Name = name });
        return Task.CompletedTask;
    }
}
