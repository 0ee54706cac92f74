using System.Diagnostics;
using System.Globalization;
using Field.Acquisition.Formats;
using Field.Simulation;

namespace Field.Benchmarks;

/// <summary>
/// Reading every sample of a SEG-Y file of IBM floats from the page cache, beside segyio. Neither time includes start-up.
/// </summary>
internal static class ReadBenchmark
{
    private const string Peer = """
        import segyio, sys, time
        def read():
            began = time.perf_counter()
            with segyio.open(sys.argv[1], ignore_geometry=True) as file:
                for first in range(0, file.tracecount, 100):
                    file.trace.raw[first:first + 100]
            return time.perf_counter() - began
        print(min(read() for _ in range(5)))
        """;

    public static async Task RunAsync(string folder)
    {
        string path = Path.Combine(folder, "shots.sgy");
        var shot = (SimulatedLine.Land with { SampleInterval = 0.002, SampleCount = 3000 }).Shot(0);
        await using (FileStream stream = File.Create(path))
        {
            var writer = new SegyWriter(stream, SegyLayout.Of(shot.Header) with { Floats = FloatKind.Ibm });
            for (int ffid = 1; ffid <= 200; ffid++)
                writer.Write(shot with { Header = shot.Header with { Ffid = ffid } });
        }

        double ours = double.PositiveInfinity, megabytes = new FileInfo(path).Length / 1e6;
        for (int run = 0; run < 5; run++)
        {
            long began = Stopwatch.GetTimestamp();
            await using TraceReader reader = TraceReader.Open(path, new ReaderSettings());
            while (await reader.ReadAsync())
            {
            }
            ours = Math.Min(ours, Stopwatch.GetElapsedTime(began).TotalSeconds);
        }
        Console.WriteLine($"fieldqc, with headers: {megabytes / ours:N0} MB/s");

        string python = Environment.GetEnvironmentVariable("FIELDQC_PYTHON") ?? "/usr/bin/python3";
        using Process? peer = File.Exists(python)
            ? Process.Start(new ProcessStartInfo(python, ["-c", Peer, path]) { RedirectStandardOutput = true })
            : null;
        Console.WriteLine(
            peer is not null && double.TryParse(await peer.StandardOutput.ReadToEndAsync(), CultureInfo.InvariantCulture, out double theirs)
            ? $"segyio, samples only: {megabytes / theirs:N0} MB/s; fieldqc is {theirs / ours:0.0} times as fast"
            : "segyio is not installed");
    }
}
