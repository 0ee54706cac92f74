using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Field.Benchmarks;
using Perfolizer.Horology;

string[] usual = ["kernels", "scan", "correlation", "read", "shots", "lenses"];
string[] known = [.. usual, "sweeps", "patch", "nodes", "plan", "link", "replay", "correlate"];
if (args.Except(known).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"Unknown benchmark '{unknown}'. Name any of: {string.Join(", ", known)}.");
    return 2;
}

DirectoryInfo scratch = Directory.CreateTempSubdirectory("fieldqc-benchmarks-");
try
{
    foreach (string name in args.Length > 0 ? args : usual)
    {
        Console.WriteLine($"== {name}");
        switch (name)
        {
            case "kernels":
                Job job = Job.ShortRun.WithIterationTime(TimeInterval.FromMilliseconds(100)).WithToolchain(InProcessEmitToolchain.Instance);
                BenchmarkRunner.Run<KernelBenchmarks>(DefaultConfig.Instance.AddJob(job).WithArtifactsPath(scratch.FullName));
                break;
            case "scan":
                new ScanBenchmark(scratch.FullName).Run();
                break;
            case "correlation":
                CorrelationBenchmark.Run();
                break;
            case "shots":
                await ShotBenchmark.LineAsync(scratch.FullName);
                break;
            case "sweeps":
                await ShotBenchmark.SweepsAsync(scratch.FullName);
                break;
            case "patch":
                await PatchBenchmark.RunAsync(scratch.FullName);
                break;
            case "plan":
                await PlanBenchmark.RunAsync(scratch.FullName);
                break;
            case "nodes":
                await NodeBenchmark.RunAsync(scratch.FullName);
                break;
            case "replay":
                await JobBenchmark.ReplayAsync(scratch.FullName);
                break;
            case "correlate":
                JobBenchmark.Correlate(scratch.FullName);
                break;
            case "link":
                await LinkBenchmark.RunAsync(scratch.FullName);
                break;
            case "read":
                await ReadBenchmark.RunAsync(scratch.FullName);
                break;
            default:
                LensSweep.Run();
                break;
        }
    }
    return 0;
}
finally
{
    scratch.Delete(recursive: true);
}
