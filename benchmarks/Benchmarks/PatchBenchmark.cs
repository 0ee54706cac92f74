using System.Diagnostics;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Simulation;

namespace Field.Benchmarks;

/// <summary>
/// A whole 3D survey through a replay's pipeline: 5,000 shots into 2,000 channels, 3 s at 4 ms. Its journal takes 16 GB. The ground is
/// flat, so one salvo's samples serve for all, and nothing is spent on making shots.
/// </summary>
internal static class PatchBenchmark
{
    private const int Swaths = 25, Parts = 5;

    public static async Task RunAsync(string folder)
    {
        SimulatedLine survey = (SimulatedLine.Patch with { Channels = 100, ReceiverLines = 20, SampleCount = 750 })
            .Over(earth => earth with { DeepestReflector = 3800 }) with
        { ShotCount = 5000, Swaths = Swaths };
        ShotRecord[] salvo = [.. Enumerable.Range(0, survey.ShotsPerSalvo).Select(survey.Shot)];
        await using LineJob job = await LineJob.OpenAsync(Path.Combine(folder, "patch"), new JobOptions(JobMode.Replay), default);
        Console.WriteLine($"{"Shots",8}{"Seconds a shot",16}{"Of the first",14}{"Peak MB",10}");
        (int size, double? first) = (survey.ShotCount / Parts, null);
        for (int part = 0; part < Parts; part++)
        {
            long began = Stopwatch.GetTimestamp();
            for (int shot = part * size; shot < (part + 1) * size; shot++)
            {
                // One sample differs, or the record would be taken for a repeat.
                ShotRecord like = salvo[shot % salvo.Length];
                float[] trace = like.Samples[0].ToArray();
                trace[^1] += shot * 1e-6f;
                await job.TakeAsync(new ShotRecord(survey.Header(shot), [trace, .. like.Samples.Skip(1)]), default);
            }
            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds / size;
            Console.WriteLine($"{(part + 1) * size,8}{seconds,16:0.000}{seconds / (first ??= seconds),14:0.00}{PeakMegabytes(),10}");
        }
        long ending = Stopwatch.GetTimestamp();
        await job.SettleAsync(default);
        Console.WriteLine($"The last search and stack: {Stopwatch.GetElapsedTime(ending).TotalSeconds:0} s. Peak: {PeakMegabytes()} MB. "
            + $"Alerts: {string.Join("; ", job.Snapshot.Alerts.Select(alert => alert.Finding.Message).DefaultIfEmpty("none"))}");
    }

    private static long PeakMegabytes() => Process.GetCurrentProcess().PeakWorkingSet64 >> 20;
}
