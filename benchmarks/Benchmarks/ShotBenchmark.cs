using System.Diagnostics;
using System.IO.Pipelines;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Appliance.Pipeline;
using Field.Realtime;
using Field.Simulation;
using MathNet.Numerics.Statistics;

namespace Field.Benchmarks;

/// <summary>How long big shots take through the live pipeline, from their last byte: decoded, checked, on disk, published and modelled.</summary>
internal sealed class ShotBenchmark(string folder)
{
    public async Task RunAsync()
    {
        SimulatedLine big = SimulatedLine.Land with { SampleInterval = 0.002, SampleCount = 3000, ReceiverInterval = 12.5, StationsPerShot = 4 };
        big = big.Over(earth => earth with { DeepestReflector = 8000, Layers = [new Layer(0, 1800, 0.4)] });
        Console.WriteLine($"{"Seconds",-52}{"Median",8}{"99th",8}");
        await RunAsync("1,000 channels, 6 s at 2 ms", big with { Channels = 1000, ShotCount = 120 }, hasModel: true);
        await RunAsync("20,000 channels, 3D", big with { Channels = 500, ReceiverLines = 40, ShotCount = 6, SampleCount = 2000 }, hasModel: false);
    }

    private static void Print(string name, List<double> seconds) =>
        Console.WriteLine($"{name,-52}{seconds.Median(),8:0.000}{seconds.Percentile(99),8:0.000}");

    private async Task RunAsync(string name, SimulatedLine line, bool hasModel)
    {
        string path = Path.Combine(folder, $"job-{line.TracesPerShot}");
        List<double> verdicts = [], models = [];
        using var bytes = new MemoryStream();
        await using (LineJob job = await LineJob.OpenAsync(path, new JobOptions(JobMode.Live), CancellationToken.None))
        {
            foreach (ShotRecord made in line.Shots())
            {
                bytes.SetLength(0);
                SegyWriter.WriteFile(bytes, made, FloatKind.Ibm);
                PipeReader pipe = PipeReader.Create(new System.Buffers.ReadOnlySequence<byte>(bytes.GetBuffer(), 0, (int)bytes.Length));
                long began = Stopwatch.GetTimestamp();
                ShotRecord record = await ShotReader.ReadAsync(pipe, made.Header.Origin, new ReaderSettings()).SingleAsync();
                int id = await job.TakeAsync(record, CancellationToken.None) ?? throw new InvalidOperationException("The shot was not new.");
                verdicts.Add(Stopwatch.GetElapsedTime(began).TotalSeconds);
                using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
                for (LineSnapshot now = job.Snapshot; hasModel && now.Image?.NewestShotId != id;)
                    now = await job.NextSnapshotAsync(now.Revision, patience.Token);
                models.Add(Stopwatch.GetElapsedTime(began).TotalSeconds);
            }
        }
        Directory.Delete(path, recursive: true);
        Print($"{name}: verdict and snapshot", verdicts);
        if (hasModel)
            Print($"{name}: cube and model", models);
    }
}
