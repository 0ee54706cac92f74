using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Simulation;

namespace Field.Benchmarks;

/// <summary>Whole commands against the programs that an office would use for a part of their work.</summary>
internal static class JobBenchmark
{
    private const int Rounds = 3, ManyTraces = 100_000, Fold = 30, OffsetStep = 50;

    /// <summary>Of the folders that FIELDQC_LINES lists, each with <c>shots</c> and <c>plan</c>; or else of a simulated line.</summary>
    public static async Task ReplayAsync(string folder)
    {
        string made = Path.Combine(folder, "simulated"), job = Path.Combine(folder, "job"), gathers = Path.Combine(folder, "gathers.su");
        string[] lines = Environment.GetEnvironmentVariable("FIELDQC_LINES")?.Split(':') ?? [made];
        if (lines[0] == made)
            Programs.Seconds([Programs.Fieldqc, "simulate", "--out", made, "--preset", "demo"]);
        foreach (string line in lines)
        {
            int traces = await WriteGathersAsync(Path.Combine(line, "shots"), gathers);
            (double peer, double replay) = (double.PositiveInfinity, double.PositiveInfinity);
            for (int round = 0; round < (traces > ManyTraces ? 1 : Rounds); round++)
            {
                peer = Math.Min(peer, Programs.Suvelan(gathers, $"{gathers}.out"));
                replay = Math.Min(replay, Programs.Seconds(
                    [Programs.Fieldqc, "replay", Path.Combine(line, "shots"), "--plan", Path.Combine(line, "plan"), "--job", job]));
                Directory.Delete(job, recursive: true);
            }
            Console.WriteLine(
                $"{Path.GetFileName(line)}, {traces:N0} traces: replay {replay:0.0} s, suvelan {peer:0.0} s, {replay / peer:0.00}");
        }
    }

    /// <summary>Records of 22 s at 2 ms, from file to file. FIELDQC_PYTHON may name a Python that has scipy.</summary>
    public static void Correlate(string folder)
    {
        SimulatedLine line = SweptLine(listenSeconds: 6, sweepSeconds: 16) with { Channels = 480 };
        string raw = Path.Combine(folder, "raw.sgy"), output = Path.Combine(folder, "correlated.sgy");
        using (FileStream file = File.Create(raw))
        {
            ShotRecord shot = line.Shot(0);
            using MemoryStream one = new();
            for (int record = 0; record < 20; record++)
            {
                one.SetLength(0);
                SegyWriter.WriteFile(one, shot with { Header = shot.Header with { Ffid = record + 1 } }, FloatKind.Ieee);
                file.Write(one.GetBuffer().AsSpan((record == 0 ? 0 : 3600)..(int)one.Length));
            }
        }
        string python = Environment.GetEnvironmentVariable("FIELDQC_PYTHON") ?? "/usr/bin/python3";
        string[] peer =
            [python, Path.Combine(AppContext.BaseDirectory, "correlate.py"), raw, output, $"{line.Channels}", $"{line.SampleCount}"];
        string[] own = [Programs.Fieldqc, "correlate", raw, "--out", output, "--threads", "1"];
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => new[] { peer, own }.Select(words =>
        {
            File.Delete(output);
            return Programs.Seconds(words);
        }).ToArray())];
        (double scipy, double fieldqc) = (rounds.Min(round => round[0]), rounds.Min(round => round[1]));
        Console.WriteLine(
            $"{20 * line.Channels:N0} traces: scipy {scipy:0.00} s, fieldqc {fieldqc:0.00} s, {scipy / fieldqc:0.0} times as fast");
    }

    public static SimulatedLine SweptLine(int listenSeconds, int sweepSeconds)
    {
        SimulatedLine line = (SimulatedLine.Large with { SampleCount = 500 * listenSeconds }).Vibrated(isCorrelated: false);
        return line with { Fleet = line.Fleet! with { Sweep = line.Fleet.Sweep with { Seconds = sweepSeconds } } };
    }

    /// <summary>The line's own samples, in gathers of an ordinary fold and offsets, which is all that the scan's time depends on.</summary>
    private static async Task<int> WriteGathersAsync(string shots, string path)
    {
        await using FileStream stream = File.Create(path);
        (SuWriter writer, int count) = (new(stream), 0);
        foreach (string file in ShotFiles.Expand([shots]))
        {
            await using TraceReader reader = TraceReader.Open(file, new());
            await foreach (FoundShot found in ShotReader.FindAsync(reader, new ShotAssembler(file, file, new()), default))
            {
                foreach (ReadOnlyMemory<float> trace in found.Record.Samples)
                {
                    (int cdp, int place) = Math.DivRem(count++, Fold);
                    double interval = found.Record.Header.SampleInterval;
                    writer.Write(
                        new TraceLabel { Cdp = 1 + cdp, Offset = OffsetStep * (1 + place), SampleInterval = interval }, trace.Span);
                }
            }
        }
        return count;
    }
}
