using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Simulation;
using Field.Storage.Tests;
using Xunit.Abstractions;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>
/// A day's work is cut at every operation that changes the disk, several times each with other luck. After the cut, all that was
/// acknowledged must be there, and the crew goes on from the first step that was not. Every fourth recovery is cut again.
/// Solving takes nearly all of the time, so one cut in 25 is taken through to its model, or each with FIELDQC_EVERY_CUT=1.
/// </summary>
public sealed class PowerCutTests(ITestOutputHelper output)
{
    private const int Cuts = 1000;

    private static readonly int ModelEvery = Environment.GetEnvironmentVariable("FIELDQC_EVERY_CUT") is "1" ? 1 : 25;

    private static readonly SimulatedLine Line = (Small with { ShotCount = 8, StationsPerShot = 1, HasCoordinates = false })
        .With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1003 });

    private static readonly Step[] Day =
    [
        Shoot(Line.Shot(0)),
        Shoot(Line.Shot(1)),
        new(job => job.SetPlanAsync(Line.Plan(), default), line => line.Shots.All(shot => shot.IsPlaced)),
        Shoot(Line.Shot(2)),
        Shoot(Line.Shot(3)),
        new(job => job.View.ActAsync(new OperatorAction.Note(Receiver(job.Snapshot).Id, "Cattle"), default), line => Did(line, "note")),
        new(job => job.View.ActAsync(new OperatorAction.Acknowledge(Receiver(job.Snapshot).Id), default),
            line => Did(line, "acknowledged")),
        Shoot(Line.Shot(4)),
        Shoot(Line.With(new Misfire(5)).Shot(5)),
        Shoot(Line.Shot(7)),
        new(job => job.View.ActAsync(new OperatorAction.RejectChannel(3, 2, true), default), line =>
            line.Shots[2].FaultyTraces.Any(trace => trace.Channel == 2)),
        new(job => job.TakeAsync(Line.Shot(5), default), line => line.Replaced.Count == 1),
        Shoot(Line.Shot(6)),
    ];

    [Fact]
    public async Task Every_cut_ends_as_an_undisturbed_day_does()
    {
        List<(MemoryDisk Disk, int Done)> points = [];
        MemoryDisk disk = new();
        LineSnapshot wanted = await WorkAsync(disk, 0, hasModel: true, done => points.Add((disk.AfterKill(), done)));
        List<(MemoryDisk Disk, int Done, int Seed)> cuts = [.. Enumerable.Range(0, Cuts).Select(seed =>
        {
            (MemoryDisk before, int done) = points[seed * points.Count / Cuts];
            return (before.AfterPowerCut(new Random(seed)), done, seed);
        })];
        Assert.InRange(points.Count, Day.Length, Cuts);
        Assert.Superset(new HashSet<AlertKind> { AlertKind.Receiver, AlertKind.Misfire },
            wanted.Alerts.Select(alert => alert.Finding.Kind).ToHashSet());

        double[] differences = new double[cuts.Count];
        int torn = 0;
        await Parallel.ForEachAsync(cuts, async (cut, _) =>
        {
            Random dice = new(cut.Seed);
            (MemoryDisk Disk, int Done)? again = null;
            bool hasModel = cut.Seed % ModelEvery == 0;
            int fuse = cut.Seed % 4 == 0 ? dice.Next(12) : -1;
            LineSnapshot line =
                await WorkAsync(cut.Disk, cut.Done, hasModel, done => again = fuse-- == 0 ? (cut.Disk.AfterPowerCut(dice), done) : again);
            if (again is var (second, done))
                line = await WorkAsync(second, done, hasModel, _ => { });

            Assert.True(Facts(wanted) == Facts(line), $"cut {cut.Seed} gave\n{Facts(line)}\nand not\n{Facts(wanted)}");
            if (hasModel)
            {
                Assert.Equal(wanted.StackedTraces(), line.StackedTraces());
                differences[cut.Seed] = ModelDifference(wanted, line);
            }
            Interlocked.Add(ref torn, line.Alerts.Count(alert => alert.Finding.Key == "torn-tail"));
        });
        output.WriteLine($"{Cuts} cuts at {points.Count} points; {torn} torn tails; models differ by at most {differences.Max():P3}");
        Assert.InRange(differences.Max(), 0, 0.01);
        Assert.InRange(torn, Cuts / 10, cuts.Count);
    }

    /// <param name="changed">Called at each write point with the number of steps that have been acknowledged.</param>
    private static async Task<LineSnapshot> WorkAsync(MemoryDisk disk, int done, bool hasModel, Action<int> changed)
    {
        // The crash guard's notes come from two threads, and are torn at every cut anyway.
        disk.Changed = path =>
        {
            if (!path.EndsWith("in-hand", StringComparison.Ordinal))
                changed(done);
        };
        await using LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { HasModel = hasModel, Time = new HandClock() });
        Assert.All(Day[..done], step => Assert.True(step.IsThere(job.Snapshot)));
        for (; done < Day.Length; done++)
            await Day[done].Do(job);
        return await job.SettledAsync();
    }

    private static string Facts(LineSnapshot line) => string.Join('\n', (IEnumerable<string>)
    [
        .. line.Shots.Select(shot => $"{shot.Id} {shot.Ffid} {shot.Faults} {string.Join(' ', shot.FaultyTraces)}"),
        string.Join(' ', line.Fold()),
        .. line.Alerts.Where(alert => alert.Finding.Key != "torn-tail")
            .Select(alert => $"{alert.Finding.Key} {alert.State} {alert.RaisedAtFfid} {alert.Finding.Message}"),
    ]);

    private static Step Shoot(ShotRecord shot) =>
        new(job => job.TakeAsync(shot, default), line => line.Shots.Any(held => held.Ffid == shot.Header.Ffid));

    private static Alert Receiver(LineSnapshot line) => line.Alerts.Last(alert => alert.Finding.Kind == AlertKind.Receiver);

    private static bool Did(LineSnapshot line, string what) =>
        line.Alerts.Any(alert => alert.History.Any(happened => happened.What == what));

    private sealed record Step(Func<LineJob, Task> Do, Predicate<LineSnapshot> IsThere);
}
