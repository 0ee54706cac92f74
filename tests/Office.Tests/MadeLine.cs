using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;
using Field.Simulation;

namespace Field.Office.Tests;

/// <summary>A line put together by hand, with a model that is a formula, so that every exported value can be foretold.</summary>
internal sealed class MadeLine(LineSnapshot snapshot) : IExportSource
{
    public const double BinWidth = 12.5;

    public static Axis Slowness { get; } = new(1 / 5000.0, 1 / 20_000.0, 9);

    public LineSnapshot Snapshot { get; set; } = snapshot;

    public TimeSpan? SinceLastShot { get; set; } = TimeSpan.Zero;

    public Action? OnPanel { get; set; }

    /// <summary>Is made to each header that is read.</summary>
    public Func<ShotHeader, ShotHeader>? Change { get; init; }

    /// <summary>Fast enough for five digits in ft/s.</summary>
    public static double Interval(double along, double time) => 2400 + (1100 * time) + (150 * Math.Sin(along / 400));

    /// <summary>A shot every 50 m from distance 0, and a model from 300 m before it. Bins 20 to 23 are empty.</summary>
    public static LineSnapshot Of(int shots, SurveyUnit? unit = null, double seconds = 2)
    {
        SimulatedLine plan = SimulatedLine.Land with { ShotCount = shots, AzimuthDegrees = 62, Channels = 2 };
        var frame = new LineFrame { Path = [plan.At(0), plan.At(1000)], BinWidth = BinWidth, Unit = unit ?? SurveyUnit.Metres };
        int[] bins = [.. Enumerable.Range(-24, (4 * shots) + 45).Where(bin => bin is < 20 or > 23)];
        Axis time = new(0, 0.008, 1 + (int)Math.Round(seconds / 0.008)), fine = new(0, 0.004, (2 * time.Count) - 1);
        var random = new Random(1);
        float[] Curve(Axis axis, Func<double, double> value) => [.. Enumerable.Range(0, axis.Count).Select(i => (float)value(axis[i]))];
        ModelColumn Column(double along) => new(along,
            Curve(time, t => Interval(along, t / 2) * t / 2), Curve(time, t => Interval(along, t)),
                Curve(time, t => Interval(along, t / 2)),
            Curve(time, t => (1.02 * Interval(along, t / 2)) + (20 * Math.Sin((along / 97) + (t * 7)))),
                Curve(time, t => 5 * Math.Sin((along / 400) + t)),
            Curve(time, t => 1 / (1 + t)), new Doubt[time.Count]);
        return new LineSnapshot
        {
            Name = "made",
            Unit = frame.Unit,
            Frame = frame,
            Shots = [.. Enumerable.Range(0, shots).Select(shot => new ShotSummary(shot, plan.Ffid(shot), $"{plan.Ffid(shot)}.sgy",
                plan.Header(shot).RecordedAt, plan.Header(shot).Source, true, 96, ShotFaults.None, Measured(random),
                [new FaultyTrace(1 + random.Next(96), TraceFaults.Noisy, false)]))],
            TraceCount = 96L * shots,
            Coverage = new CoverageMap([.. bins.Select(bin =>
                new FoldBin(bin, frame.At(bin * BinWidth), 24, 24 - random.Next(3), 24, 25 + random.NextSingle(),
                    1199 + random.NextSingle()))]),
            Image = new LineImage(3, shots - 1, "toldi", "the surface", 0.4,
                new VelocityModel(time, [.. bins.Where(bin => bin % 4 == 0).Select(bin => Column(bin * BinWidth))]),
                new StackSection(fine,
                    [.. bins.Select(bin => new StackTrace(bin, bin * BinWidth, 22, Curve(fine, _ => random.NextDouble() - 0.5)))]),
                [], []),
        };
    }

    public (LineSnapshot Line, ILineView View) Pin() => (Snapshot, this);

    public Task<SemblancePanel?> PanelAsync(double along, CancellationToken cancel)
    {
        OnPanel?.Invoke();
        var time = new Axis(0, 0.04, 51);
        float[] values = [.. Enumerable.Range(0, time.Count * Slowness.Count).Select(i => (float)(1000 * Slowness[i % Slowness.Count]))];
        return Task.FromResult<SemblancePanel?>(new SemblancePanel(along, 22, time, Slowness, values));
    }

    public Task<LineSnapshot> NextSnapshotAsync(long revision, CancellationToken cancel) => throw new NotSupportedException();

    /// <summary>Each shot has three channels, 50 m apart from its own place on, and the last has no first break.</summary>
    public (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id)
    {
        if (Snapshot.Shots.Find(shot => shot.Id == id) is not { IsPlaced: true } shot || Snapshot.Frame is not { } frame)
            return null;
        Site Receiver(int k) => new() { Position = frame.At((50 * id) + (50 * k)), Elevation = 0 };
        ShotHeader header = new()
        {
            Ffid = shot.Ffid,
            Origin = shot.Origin,
            SampleInterval = 0.004,
            SampleCount = 500,
            Source = Receiver(0),
            Traces = [.. Enumerable.Range(0, 3).Select(k => new TraceHeader(k + 1, Receiver(k)) { Cdp = 700 + (4 * id) + (2 * k) })],
        };
        return (Change?.Invoke(header) ?? header, new ShotVerdict(shot.Faults, shot.Attributes,
            [.. ((float[])[0.001f, 0.025f, float.NaN])
                .Select(time => new TraceVerdict(TraceFaults.None, true, time, time, 1, 1) { Weight = 0.5f })]));
    }

    public CheckedShot? Read(int id) => ReadHeaders(id) is var (header, verdict)
        ? new(id, new ShotRecord(header, [.. header.Traces.Select(trace => new ReadOnlyMemory<float>(
            [.. Enumerable.Range(0, header.SampleCount).Select(time => MathF.Sin((0.2f * time) + trace.Channel))]))]), verdict)
        : null;

    public Task<MidpointGather?> GatherAsync(double along, CancellationToken cancel) => throw new NotSupportedException();

    public Task<SemblanceSlice?> SliceAsync(double time, CancellationToken cancel) => throw new NotSupportedException();

    public Task ActAsync(OperatorAction action, CancellationToken cancel) => throw new NotSupportedException();

    private static ShotAttributes Measured(Random random) => new()
    {
        Strength = 0.5 + random.NextDouble(),
        Rms = random.NextDouble(),
        Noise = random.NextDouble(),
        SignalToNoiseDb = 15 + (10 * random.NextDouble()),
        DominantHz = 25 + (10 * random.NextDouble()),
        BandwidthHz = 35 + (10 * random.NextDouble()),
        TimeShift = 0.002 * random.NextDouble(),
        BadPercent = 100.0 / 96,
        BadInRow = 1,
    };
}
