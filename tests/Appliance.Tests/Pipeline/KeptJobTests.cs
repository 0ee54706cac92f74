using Field.Acquisition;
using Field.Acquisition.Intake;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Storage;
using Field.Storage.Journals;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>
/// Fixtures/format-1 is a job as release 0.1.0 wrote it, with every kind of event. Crews have such jobs, so it must never be written
/// again: a failure here means that the change would cost them data.
/// </summary>
public sealed class KeptJobTests
{
    private readonly MemoryDisk disk = new();

    public KeptJobTests()
    {
        disk.CreateFolder(JobPath);
        foreach (string file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-1")))
            disk[Path.Combine(JobPath, Path.GetFileName(file))] = File.ReadAllBytes(file);
    }

    [Fact]
    public void Every_event_is_still_understood()
    {
        using JobFolder job = JobFolder.OpenToRead(disk, JobPath);
        List<LineEvent> events = [.. job.Journal.Replay().Select(entry => entry.Event)];

        Assert.Equal(
            "2 SettingsChanged, 10 ShotTaken, 26 AlertChanged, 2 PlanChanged, 2 ShotMoved, 1 PlanApplied, 2 Rejection, 1 FileTaken, "
                + "2 ModelRevised, 1 SamplesLost, 1 Reported, 1 DamageReported",
            string.Join(", ", events.CountBy(happened => happened.GetType().Name).Select(kind => $"{kind.Value} {kind.Key}")));
        Assert.Equal(new FileMark("day 1/00101.sgy", 5, 6, "7"), events.OfType<FileTaken>().Single().Mark);
        Assert.Equal(7, job.Journal.FindSettings()!.Alerts.FloodAlerts);
    }

    [Fact]
    public async Task It_opens_whole_and_takes_more_shots()
    {
        await using LineJob job = await disk.OpenAsync();
        LineSnapshot line = await job.SettledAsync();

        Assert.Equal([101, 102, 103, 104, 105, 107, 108, 106, 500], line.Shots.Select(shot => shot.Ffid));
        Assert.Equal((192, 161), (line.Fold().Sum(bin => bin.Recorded), line.Fold().Sum(bin => bin.Usable)));
        Assert.Equal((ShotFaults.Rejected, ShotFaults.Misfire), (line.Shots[3].Faults, line.Replaced.Single().Earlier.Faults));
        Assert.Contains(line.Alerts, alert => alert.State == AlertState.Shelved
            && alert.History.Any(did => did.Note == "Vaches près du câble"));
        Assert.NotNull(line.Image);

        CheckedShot first = job.View.Read(1)!;
        Assert.Equal(new Point(431_000, 5_212_000), first.Record.Header.Source.Position);
        Assert.Equal(-0.104492, first.Record.Samples[10].Span[20], 6);
        Assert.Null(await job.TakeAsync(Ramp(), default));
        Assert.Equal(11, await job.TakeAsync(Ramp().Numbered(999), default));
    }

    // Its samples do not depend on the simulator, so its digest shows that repeats are still known.
    private static ShotRecord Ramp() => new(
        new() { Ffid = 500, Origin = "ramp", SampleInterval = 0.004, SampleCount = 3, Traces = [new(1, new() { Elevation = 5 })] },
        [new float[] { 1, 2, 3 }]);
}
