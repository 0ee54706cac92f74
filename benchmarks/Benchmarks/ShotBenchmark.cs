using Field.Appliance;
using Field.Appliance.Hardware;
using Field.Simulation;
using MathNet.Numerics.Statistics;

namespace Field.Benchmarks;

/// <summary>How long big shots take through the live pipeline, from their last byte. The first shot after a start counts.</summary>
internal static class ShotBenchmark
{
    public static async Task LineAsync(string folder)
    {
        List<ShotTimes> line = await ShootAsync(SimulatedLine.Large with { ShotCount = 300 }, folder);
        Print("1,000 channels, 6 s at 2 ms: verdict and snapshot", line.Select(shot => shot.Verdict));
        Print("  and cube", line.Select(shot => shot.Verdict + shot.Cube));
        Print("  and model", line.Select(shot => shot.Model));
    }

    public static async Task SweepsAsync(string folder)
    {
        SimulatedLine patch =
            JobBenchmark.SweptLine(listenSeconds: 6, sweepSeconds: 12) with { Channels = 250, ReceiverLines = 40, ShotCount = 4 };
        Print("10,000 uncorrelated channels of 18 s in 3D: verdict", (await ShootAsync(patch, folder)).Select(shot => shot.Verdict));
    }

    private static async Task<List<ShotTimes>> ShootAsync(SimulatedLine line, string folder)
    {
        Console.WriteLine($"{"Seconds",-56}{"Median",8}{"90th",8}{"99th",8}{"Worst",8}");
        await WarmUp.Begin();
        return await SpeedTest.RunAsync(line, folder, CancellationToken.None);
    }

    private static void Print(string name, IEnumerable<double> seconds)
    {
        double[] all = [.. seconds];
        Console.WriteLine($"{name,-56}{all.Median(),8:0.000}{all.Percentile(90),8:0.000}{all.Percentile(99),8:0.000}{all.Max(),8:0.000}");
    }
}
