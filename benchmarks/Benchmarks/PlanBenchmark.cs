using System.Diagnostics;
using Field.Acquisition.Geometry;
using Field.Appliance.Pipeline;

namespace Field.Benchmarks;

/// <summary>
/// A plan of 100,000 receivers and 50,000 sources, each into 12 lines of 160 channels: the time to start a job with it, and the cost of
/// each shot that a recorder then appends to its X file.
/// </summary>
internal static class PlanBenchmark
{
    private const int Lines = 100, Stations = 1000, Sources = 50_000, LiveLines = 12, LiveStations = 160, Salvo = 4, Appended = 20;

    public static async Task RunAsync(string folder)
    {
        string plan = Directory.CreateDirectory(Path.Combine(folder, "plan")).FullName, relations = Path.Combine(plan, "a.xps");
        File.WriteAllLines(Path.Combine(plan, "a.rps"), Enumerable.Range(0, Lines * Stations)
            .Select(i => Point('R', 1 + (i / Stations), 1001 + (i % Stations), 50 * (i % Stations), 200 * (i / Stations))));
        File.WriteAllLines(Path.Combine(plan, "a.sps"), Enumerable.Range(0, Sources).Select(Source)
            .Select(at => Point('S', 5001 + at.Column, 1 + at.Row, (50 * at.Column) + 25, (50 * at.Row) + 25)));
        File.WriteAllLines(relations, Enumerable.Range(0, Sources - Appended).Select(Relations));

        string path = Path.Combine(folder, "job");
        long JournalBytes() => new FileInfo(Path.Combine(path, "journal")).Length;
        Func<string> since = Clock(1);
        await using (LineJob job = await LineJob.OpenAsync(path, new(JobMode.Replay) { Plan = [.. PlanFile.ReadAll([plan])] }, default))
        {
            long before = JournalBytes();
            Console.WriteLine($"Start: {since()}, {before >> 20} MB of journal, {job.Snapshot.Coverage.Bins.Count:N0} bins");
            since = Clock(Appended);
            foreach (int shot in Enumerable.Range(Sources - Appended, Appended))
            {
                File.AppendAllLines(relations, [Relations(shot)]);
                await job.SetPlanAsync([.. PlanFile.ReadAll([plan])], default);
            }
            Console.WriteLine($"A shot appended: {since()}, {(JournalBytes() - before) / Appended:N0} bytes of journal");
        }
        since = Clock(1);
        await using LineJob again = await LineJob.OpenAsync(path, new(JobMode.Status), default);
        Console.WriteLine($"The journal replayed: {since()}, {again.Snapshot.Coverage.PlannedShots:N0} planned shots. "
            + $"Peak: {Process.GetCurrentProcess().PeakWorkingSet64 >> 20} MB");
    }

    private static Func<string> Clock(int times)
    {
        long began = Stopwatch.GetTimestamp();
        TimeSpan used = Environment.CpuUsage.TotalTime;
        return () => $"{Stopwatch.GetElapsedTime(began).TotalSeconds / times:0.00} s "
            + $"({(Environment.CpuUsage.TotalTime - used).TotalSeconds / times:0.00} s of processor)";
    }

    /// <summary>In receiver intervals. Salvos cross one swath after another, four intervals apart.</summary>
    private static (int Column, int Row) Source(int shot) => (shot % Stations / Salvo * Salvo, (shot / Stations * Salvo) + (shot % Salvo));

    private static string Point(char kind, int line, int point, double x, double y) =>
        $"{kind}{line,10:F2}{point,10:F2}  1{"",22}{431_000 + x,9:F1}{5_212_000 + y,10:F1}{0,6:F1}{"",9}";

    private static string Relations(int shot)
    {
        (int column, int row) = Source(shot);
        int firstLine = Math.Clamp((row / Salvo) + 1 - (LiveLines / 2), 0, Lines - LiveLines);
        int first = Math.Clamp(column + 1 - (LiveStations / 2), 0, Stations - LiveStations);
        return string.Join('\n', Enumerable.Range(0, LiveLines).Select(i =>
            $"X{1,6}{101 + shot,8}11{5001 + column,10:F2}{1 + row,10:F2}1{1 + (i * LiveStations),5}{(i + 1) * LiveStations,5}1"
            + $"{1 + firstLine + i,10:F2}{1001 + first,10:F2}{1000 + first + LiveStations,10:F2}1"));
    }
}
