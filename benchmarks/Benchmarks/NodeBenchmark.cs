using System.Diagnostics;
using Field.Acquisition;
using Field.Acquisition.Formats;

namespace Field.Benchmarks;

/// <summary>
/// A harvest of 2,000 nodes, one SEG-Y file each, through the whole of <c>replay</c>: first with 500 shots and then with 2,000. The traces
/// are short, 100 samples, so that it is the count of them that tells. The files, the spool and the journal take 6 GB.
/// </summary>
internal static class NodeBenchmark
{
    private const int Nodes = 2000, PerLine = 50, Samples = 100;
    private const double Interval = 0.004, Spacing = 10, Speed = 2200;

    public static async Task RunAsync(string folder)
    {
        Console.WriteLine($"{"Shots",8}{"Traces",12}{"CPU seconds",13}{"us a trace",12}{"Peak MB",10}");
        foreach (int shots in (int[])[500, 2000])
        {
            string files = Path.Combine(folder, "nodes"), job = Path.Combine(folder, "job");
            Directory.CreateDirectory(files);
            for (int node = 0; node < Nodes; node++)
                WriteNode(Path.Combine(files, $"node{node}.sgy"), node, shots);
            (double seconds, long peak) = await ReplayAsync(files, job);
            Console.WriteLine($"{shots,8}{Nodes * shots,12:N0}{seconds,13:0}{1e6 * seconds / Nodes / shots,12:0}{peak >> 20,10}");
            Directory.Delete(files, recursive: true);
            Directory.Delete(job, recursive: true);
        }
    }

    /// <summary>The direct wave and one reflection, in noise. The sources stand between the nodes.</summary>
    private static void WriteNode(string path, int node, int shots)
    {
        using FileStream file = new(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16);
        SegyWriter writer = new(file, new SegyLayout(Samples, Interval));
        Random dice = new(node);
        float[] trace = new float[Samples];
        Point receiver = At(node, 0);
        for (int shot = 0; shot < shots; shot++)
        {
            Point source = At(shot, 0.5);
            double offset = source.DistanceTo(receiver);
            for (int i = 0; i < Samples; i++)
                trace[i] = (dice.NextSingle() - 0.5f) / 100;
            AddWave(trace, offset / Speed, 100 / (offset + Spacing));
            AddWave(trace, double.Hypot(0.2, offset / Speed), 0.1);
            TraceLabel label = new() { Ffid = shot + 1, Channel = 1, SampleInterval = Interval };
            writer.Write(label with { Source = new() { Position = source }, Receiver = new() { Position = receiver } }, trace);
        }
    }

    private static Point At(int index, double shift) =>
        new(500_000 + (Spacing * ((index % PerLine) + shift)), 4_000_000 + (Spacing * ((index / PerLine) + shift)));

    private static void AddWave(float[] trace, double time, double size)
    {
        const double Hertz = 40, Periods = 2.5;
        for (int i = (int)(time / Interval) + 1; i < trace.Length && ((i * Interval) - time) * Hertz is < Periods and var age; i++)
            trace[i] += (float)(5 * size * age * Math.Exp(-2.2 * age) * Math.Sin(2 * Math.PI * age));
    }

    /// <summary>An ended process no longer tells its time or its peak, so they are read as it runs.</summary>
    private static async Task<(double Seconds, long Peak)> ReplayAsync(string files, string job)
    {
        ProcessStartInfo start = new(Programs.Fieldqc, ["replay", files, "--job", job]) { RedirectStandardOutput = true };
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        (double Seconds, long Peak) read = default;
        while (await Task.WhenAny(output, Task.Delay(200)) != output)
        {
            process.Refresh();
            try
            {
                read = (process.TotalProcessorTime.TotalSeconds, Math.Max(read.Peak, process.PeakWorkingSet64));
            }
            catch (InvalidOperationException) when (process.HasExited)
            {
            }
        }
        await process.WaitForExitAsync();
        Console.Error.WriteLine(await output);
        return process.ExitCode == 0 ? read : throw new InvalidOperationException($"The replay exited with {process.ExitCode}.");
    }
}
