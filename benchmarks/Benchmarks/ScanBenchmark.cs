using System.Diagnostics;
using Field.Acquisition.Formats;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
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
    private const int Channels = 240;
    private const int Roll = Channels / Fold;

    private readonly float[][] traces = [.. Enumerable.Range(0, Fold).Select(Trace)];

    public static Axis Time { get; } = new(0, 0.004, 1024);

    public static ImmutableArray<double> Slownesses { get; } = [.. Enumerable.Range(0, 64).Select(i => 1 / (1500 + (50.0 * i)))];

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
        double suvelan = Programs.Suvelan(Input, Output);
        double scalar = Best(1, () => InShotOrder(KernelWidth.Scalar, 1));

        Console.WriteLine($"{"",-52}{"Seconds",8}{"Traces/s",11}{"x suvelan",11}{"x scalar",10}");
        Print(double.IsFinite(suvelan) ? "suvelan" : "suvelan is not on the PATH", suvelan);
        Print("Scalar twin, shot order", scalar);
        (string Name, Action Work)[] runs =
        [
            ("fieldqc semblance --threads 1", () => Semblance(1)),
            ("The same held to one core", () => Semblance(1, pinned: true)),
            ("The same held to one core and 128 bits", () => Semblance(1, pinned: true, narrow: true)),
            ("fieldqc semblance --threads 2", () => Semblance(2)),
            ("Two such runs of one thread at once", () => Parallel.For(0, 2, copy => Semblance(1, copy: copy))),
            ("fieldqc semblance --threads 1 at 128 bits", () => Semblance(1, narrow: true)),
        ];

        // In turns, so that a slow spell of the machine falls on all of them.
        double[][] rounds = [.. Enumerable.Range(0, 9).Select(_ => runs.Select(run => Afresh(run.Work)).ToArray())];
        double[] best = [.. runs.Select((_, i) => rounds.Min(round => round[i]))];
        for (int i = 0; i < runs.Length; i++)
            Print(runs[i].Name, best[i]);
        double single = Best(3, () => InShotOrder(KernelWidths.Widest, 1)), four = Best(5, () => InShotOrder(KernelWidths.Widest, 4));
        Print("Shot order, one trace to a gather from each shot", single);
        Print("Shot order, four to a supergather as live", four);
        Print("The same held to 128 bits", Best(5, () => InShotOrder(KernelWidth.Bits128, 4)));
        Console.WriteLine($"Two threads are {best[0] / best[3]:0.00} times as fast as one, and {best[1] / best[3]:0.00} times one core.");
        Console.WriteLine($"Two processes do {2 * best[0] / best[4]:0.00} times the work of one.");
        PrintMemoryLimit(1, single);
        PrintMemoryLimit(4, four);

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

    // The limit of this layout: reading and writing, in the same order, just the blocks of accumulators that the scan changes.
    private void PrintMemoryLimit(int binsPerGather, double seconds)
    {
        const int Block = MoveoutSum.Rows * SquaredTimeGrid.BlockCells;
        var batch = new TraceBatch(new SquaredTimeGrid(Time), PhasedPlanes.Quarters);
        AlignedFloats[] open = [.. Enumerable.Range(0, Channels / binsPerGather)
            .Select(_ => new AlignedFloats(MoveoutSum.Rows * batch.Grid.Cells * Slownesses.Length))];
        int[] changed = new int[open.Length];
        for (int gather = 0; gather < open.Length; gather++)
        {
            batch.Clear();
            for (int channel = gather * binsPerGather; channel < (gather + 1) * binsPerGather; channel++)
                batch.Add(traces[channel / Roll], OffsetStep * (1.0 + channel) / Roll);
            MoveoutSum.Add(batch, Slownesses.AsSpan(), open[gather], KernelWidths.Widest);
            changed[gather] = Block * open[gather].Span.ToArray().Chunk(Block).Count(block => block.Any(value => value != 0));
        }
        const int Shots = Gathers * Fold / Channels;
        double limit = Best(3, () =>
        {
            for (int pass = 0; pass < Shots * open.Length; pass++)
            {
                Span<float> sums = open[pass % open.Length].Span[..changed[pass % open.Length]];
                Scaling.Apply(sums, 1, 1, sums, KernelWidths.Widest);
            }
        });
        double gigabytes = 1e-9 * sizeof(float) * Shots * changed.Sum();
        Console.WriteLine($"{binsPerGather} to a gather: only updating {open.Length * open[0].Length / 250_000} MB of accumulators takes "
            + $"{limit:0.00} s at {gigabytes / limit:0} GB/s, which is {limit / seconds:P0} of the scan's time.");
    }

    private double Afresh(Action work)
    {
        foreach (string old in Directory.GetFiles(folder, "spectra*"))
            File.Delete(old);
        return Best(1, work);
    }

    // The runtime compiles hot code again on a thread of its own, so only a run that is held to one core proves that it needs no more.
    private void Semblance(int threads, bool pinned = false, bool narrow = false, int copy = 0) => Programs.Seconds(
    [
        Programs.Fieldqc, "semblance", Input, "--out", $"{Output}{copy}", "--threads", $"{threads}",
        "--first-velocity", "1500", "--velocity-step", "50", "--velocities", "64",
    ], pinned, narrow);

    // A spread of 240 channels that rolls four bins a shot. Each gather is measured, and its accumulators used again, once it is full.
    private void InShotOrder(KernelWidth width, int binsPerGather)
    {
        var grid = new SquaredTimeGrid(Time);
        var batch = new TraceBatch(grid, PhasedPlanes.Quarters);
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
