using System.Text;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Velocity;
using Field.Simulation;
using Field.Storage.Tests;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>Small lines, and jobs for them on a disk in memory.</summary>
internal static class Bench
{
    public static SimulatedLine Small { get; } =
        (SimulatedLine.Land with { Channels = 24, ReceiverInterval = 50, SampleCount = 200, ShotCount = 12 })
        .Over(earth => earth with { DeepestReflector = 700, ReflectorCount = 6 });

    public static string JobPath { get; } = Path.Combine(MemoryDisk.Root, "line");

    public static string JournalPath { get; } = Path.Combine(JobPath, "journal");

    public static Task<LineJob> OpenAsync(this MemoryDisk disk, JobMode mode = JobMode.Replay) => disk.OpenAsync(new JobOptions(mode));

    public static Task<LineJob> OpenAsync(this MemoryDisk disk, JobOptions options) =>
        LineJob.OpenAsync(JobPath, options with { Disk = disk }, default);

    public static async Task TakeAllAsync(this LineJob job, params IEnumerable<ShotRecord> shots)
    {
        foreach (ShotRecord shot in shots)
            await job.TakeAsync(shot, default);
    }

    public static Task CorrectAsync(this LineJob job, CorrectionRequest request) => job.View.ActAsync(request, default);

    /// <summary>The line after an undisturbed replay.</summary>
    public static async Task<LineSnapshot> ReplayAsync(params IEnumerable<ShotRecord> shots)
    {
        await using LineJob job = await new MemoryDisk().OpenAsync();
        await job.TakeAllAsync(shots);
        return await job.SettledAsync();
    }

    public static async Task<LineSnapshot> SettledAsync(this LineJob job)
    {
        await job.SettleAsync(default);
        return job.Snapshot;
    }

    public static async Task<LineSnapshot> UntilAsync(this ILineView line, Predicate<LineSnapshot> wanted)
    {
        using CancellationTokenSource hung = new(TimeSpan.FromMinutes(3));
        LineSnapshot now = line.Snapshot;
        while (!wanted(now))
            now = await line.NextSnapshotAsync(now.Revision, hung.Token);
        return now;
    }

    public static ImmutableArray<PlanFile> Plan(this SimulatedLine line) =>
        [.. SpsPlan.Of(line).Select(file => new PlanFile($"line.{file.Extension}", Encoding.ASCII.GetBytes(file.Text)))];

    public static ShotRecord Numbered(this ShotRecord shot, int ffid) => shot with { Header = shot.Header with { Ffid = ffid } };

    public static Alert Alert(this LineSnapshot line, string key) =>
        Assert.Single(line.Alerts, alert => alert.Finding.Key.StartsWith(key, StringComparison.Ordinal));

    public static (long X, int Recorded, int Usable)[] Fold(this LineSnapshot line) =>
        [.. line.Coverage.Bins.Where(bin => bin.RecordedFold > 0).Select(bin =>
            ((long)Math.Round(bin.Centre.X), bin.RecordedFold, bin.Fold))];

    public static int StackedTraces(this LineSnapshot line) => line.Image!.Stack.Traces.Sum(trace => trace.Fold);

    /// <summary>The RMS of the relative difference of two models' stacking velocities, in the middle of the line and record.</summary>
    public static double ModelDifference(LineSnapshot one, LineSnapshot other)
    {
        VelocityModel model = one.Image!.Model;
        return Math.Sqrt((
            from column in model.Columns.Skip(model.Columns.Count / 4).Take(model.Columns.Count / 2)
            from i in Enumerable.Range(model.Time.Count / 3, model.Time.Count / 2)
            let theirs = other.Image!.Model.Sample(at => at.Stacking, other.Frame!.Along(one.Frame!.At(column.Along)), model.Time[i])
            select Math.Pow((theirs / column.Stacking[i]) - 1, 2)).Average());
    }
}
