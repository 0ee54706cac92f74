using System.Diagnostics;
using Field.Acquisition.Formats;
using Field.Realtime;
using Field.Realtime.Kernels;
using Field.Realtime.Semblance;

namespace Field.Benchmarks;

/// <summary>
/// Velocity spectra of 48,000 traces: as a whole process beside <c>suvelan</c>, and added in the order that shots arrive.
/// </summary>
internal sealed class ScanBenchmark(string folder)
{
    private const int Gathers = 800;
    private const int Fold = 60;
    private const int OffsetStep = 50;

    private readonly float[][] traces = [.. Enumerable.Range(0, Fold).Select(Trace)];

    public static Axis Time { get; } = new(0, 0.004, 1024);

    public static ImmutableArray<double> Slownesses { get; } = [.. Enumerable.Range(0, 64).Select(i => 1 / (1500 + (50.0 * i)))];

    /// <summary>The published program if FIELDQC names it, or else the one built beside this.</summary>
    private static string Program => Environment.GetEnvironmentVariable("FIELDQC") ?? Path.Combine(AppContext.BaseDirectory, "fieldqc");

    private string Input => Path.Combine(folder, "gathers.su");

    private string Output => Path.Combine(folder, "spectra.su");

    public void Run()
    {
        using (FileStream stream = File.Create(Input))
        {
            var writer = new SuWriter(stream);
            for (int i = 0; i < Gathers * Fold; i++)
            {
                var label = new TraceLabel { Cdp = 1 + (i / Fold), Offset = OffsetStep * (1 + (i % Fold)), SampleInterval = Time.Step };
                writer.Write(label, traces[i % Fold]);
            }
        }
        bool hasPeer = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Any(at => File.Exists(Path.Combine(at, "suvelan")));
        string[] peer = ["-c", "exec suvelan nv=64 fv=1500 dv=50 <\"$0\" >\"$1\"", Input, Output];
        double suvelan = hasPeer ? Best(1, () => Execute(new ProcessStartInfo("sh", peer))) : double.NaN;
        double scalar = Best(1, () => InShotOrder(KernelWidth.Scalar, 1));

        Console.WriteLine($"{"",-52}{"Seconds",8}{"Traces/s",11}{"x suvelan",11}{"x scalar",10}");
        Print(hasPeer ? "suvelan" : "suvelan is not on the PATH", suvelan);
        Print("Scalar twin, shot order", scalar);
        Print("fieldqc semblance --threads 1", Best(5, () => Semblance(1, narrow: false)));
        Print("The same held to 128 bits", Best(5, () => Semblance(1, narrow: true)));
        Print("fieldqc semblance --threads 2", Best(5, () => Semblance(2, narrow: false)));
        Print("Shot order, one trace to a gather from each shot", Best(3, () => InShotOrder(KernelWidths.Widest, 1)));
        Print("Shot order, four to a supergather as live", Best(3, () => InShotOrder(KernelWidths.Widest, 4)));
        Print("The same held to 128 bits", Best(3, () => InShotOrder(KernelWidth.Bits128, 4)));

        void Print(string name, double seconds) =>
            Console.WriteLine(
                $"{name,-52}{seconds,8:0.00}{Gathers * Fold / seconds,11:N0}{suvelan / seconds,11:0.0}{scalar / seconds,10:0.0}");
    }

    private static float[] Trace(int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, Time.Count).Select(_ => random.NextSingle() - 0.5f)];
    }

    private static double Best(int runs, Action work) => Enumerable.Range(0, runs).Min(_ =>
    {
        long began = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    });

    private static void Execute(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        using Process process = Process.Start(start)!;
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{start.FileName} exited with {process.ExitCode}.");
    }

    private void Semblance(int threads, bool narrow)
    {
        File.Delete(Output);
        string[] scan = ["--first-velocity", "1500", "--velocity-step", "50", "--velocities", "64"];
        var start = new ProcessStartInfo(Program, ["semblance", Input, "--out", Output, "--threads", $"{threads}", .. scan]);
        if (narrow)
            start.Environment["DOTNET_EnableAVX2"] = "0";
        Execute(start);
    }

    // A spread of 240 channels that rolls four bins a shot. Each gather is measured, and its accumulators used again, once it is full.
    private void InShotOrder(KernelWidth width, int binsPerGather)
    {
        const int Channels = 240, Roll = Channels / Fold;
        var grid = new SquaredTimeGrid(Time);
        var batch = new TraceBatch(grid);
        var windows = new TimeWindows(grid, GatherScanner.OutputTime(Time), 11 * Time.Step);
        VelocityScan[] open =
            [.. Enumerable.Range(0, Channels / binsPerGather).Select(_ => new VelocityScan(grid, Slownesses) { Width = width })];
        float[] spectrum = new float[Slownesses.Length * windows.Centres.Count];
        for (int shot = 0; shot < Gathers * Fold / Channels; shot++)
        {
            for (int channel = 0; channel < Channels; channel++)
            {
                batch.Add(traces[channel / Roll], OffsetStep * (1.0 + channel) / Roll);
                if ((channel + 1) % binsPerGather != 0)
                    continue;
                VelocityScan scan = open[((shot * Roll) + Channels - 1 - channel) / binsPerGather % open.Length];
                scan.Take(batch);
                if (channel >= Channels - Roll)
                {
                    scan.Measure(windows, CoherenceMeasure.Semblance, spectrum);
                    scan.Clear();
                }
            }
        }
    }
}
