using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Appliance.Pipeline;
using Field.Realtime.Engine;
using Field.Simulation;

namespace Field.Appliance.Hardware;

/// <summary>Seconds that one shot took from its last byte.</summary>
/// <param name="Verdict">To its checks, flush and published snapshot.</param>
/// <param name="Cube">Spent after that on adding it to the cube.</param>
/// <param name="Model">To a model that includes it; NaN for a shot with no geometry.</param>
internal readonly record struct ShotTimes(double Verdict, double Cube, double Model);

/// <summary>Times simulated shots, as SEG-Y with IBM floats, through the live pipeline into a job that is removed afterwards.</summary>
internal static class SpeedTest
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    /// <param name="limit">After this long it gives the shots that it has timed, which may be none.</param>
    public static async Task<List<ShotTimes>> RunAsync(SimulatedLine line, string folder, CancellationToken cancel, TimeSpan? limit = null)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(limit ?? Timeout.InfiniteTimeSpan);
        ConcurrentQueue<ShotTimes> times = [];
        DirectoryInfo scratch = Directory.CreateDirectory(Path.Combine(folder, $"fieldqc-speed-{Guid.NewGuid():N}"));
        try
        {
            // A shot in hand cannot be cancelled, so on a very slow machine it is left behind.
            CancellationToken stop = patience.Token;
            await Task.Run(() => ShootAsync(line, scratch.FullName, times, stop), CancellationToken.None)
                .WaitAsync(limit + Grace ?? Timeout.InfiniteTimeSpan, CancellationToken.None);
        }
        catch (Exception late) when (late is OperationCanceledException or TimeoutException && !cancel.IsCancellationRequested)
        {
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
        return [.. times];
    }

    private static async Task ShootAsync(SimulatedLine line, string folder, ConcurrentQueue<ShotTimes> times, CancellationToken cancel)
    {
        await using LineJob job = await LineJob.OpenAsync(folder, new JobOptions(JobMode.Live), cancel);
        using var bytes = new MemoryStream();
        foreach (ShotRecord made in line.Shots())
        {
            bytes.SetLength(0);
            SegyWriter.WriteFile(bytes, made, FloatKind.Ibm);
            times.Enqueue(await TimeAsync(job, new ReadOnlySequence<byte>(bytes.GetBuffer(), 0, (int)bytes.Length), cancel));
        }
    }

    private static async Task<ShotTimes> TimeAsync(LineJob job, ReadOnlySequence<byte> file, CancellationToken cancel)
    {
        TimeSpan cubeBefore = job.Workload.Total(Storage.Lane.Imaging);
        long began = Stopwatch.GetTimestamp();
        ShotRecord record = await ShotReader.ReadAsync(PipeReader.Create(file), "shot", new ReaderSettings(), cancel).SingleAsync(cancel);
        int? id = await job.TakeAsync(record, cancel);
        record.Recycle();
        double verdict = Stopwatch.GetElapsedTime(began).TotalSeconds;
        if (job.Snapshot.Frame is null)
            return new ShotTimes(verdict, 0, double.NaN);

        for (LineSnapshot now = job.Snapshot; now.Image?.NewestShotId != id;)
            now = await job.View.NextSnapshotAsync(now.Revision, cancel);
        double cube = (job.Workload.Total(Storage.Lane.Imaging) - cubeBefore).TotalSeconds;
        return new ShotTimes(verdict, cube, Stopwatch.GetElapsedTime(began).TotalSeconds);
    }
}
