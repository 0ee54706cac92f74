using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Simulation;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class VibroseisCommandTests : IDisposable
{
    private static readonly SimulatedLine Raw = (SimulatedLine.Land with { Channels = 7, ShotCount = 3 }).Vibrated(isCorrelated: false);

    private readonly JobScratch scratch = new();

    [Fact]
    public async Task Correlate_writes_the_sums_of_products_for_the_listening_time_with_any_number_of_threads()
    {
        Write("raw.sgy", Raw.Shots());
        await SucceedAsync("correlate", scratch["raw.sgy"], "--out", scratch["one.sgy"], "--threads", "1");
        await SucceedAsync("correlate", scratch["raw.sgy"], "--out", scratch["three.sgy"], "--threads", "3");
        ShotRecord[] records = [.. ShotReader.ReadFileAsync(scratch["one.sgy"], new()).ToBlockingEnumerable()];
        float[] pilot = Raw.Shot(2).AuxSamples[0].ToArray()[..1500], trace = Raw.Shot(2).Samples[6].ToArray();

        Assert.Equal(File.ReadAllBytes(scratch["one.sgy"]), File.ReadAllBytes(scratch["three.sgy"]));
        Assert.Equal([101, 102, 103], records.Select(record => record.Header.Ffid));
        Assert.Equal((7, 0, true), (records[2].Samples.Count, records[2].AuxSamples.Length, records[2].Header.Marks.IsCorrelated));
        Assert.Equal(Raw.Header(2).Traces[6].Receiver.Position, records[2].Header.Traces[6].Receiver.Position);
        Assert.Equal(Enumerable.Range(0, 500).Select(lag => pilot.Select((p, n) => p * trace[lag + n]).Sum()),
            records[2].Samples[6].ToArray(), (a, b) => Math.Abs(a - b) < 2e-3);
    }

    [Fact]
    public async Task Correlate_refuses_what_it_cannot_do_and_leaves_the_output_alone_until_a_pilot_file_is_given()
    {
        Write("bare.sgy", (Raw with { Fleet = Raw.Fleet! with { HasAuxiliaries = false, MarksHeaders = false } }).Shots());
        Write("done.sgy", Raw.Vibrated(isCorrelated: true).Shots());
        Write("pilot.sgy", [Raw.Shot(0)]);
        File.WriteAllText(scratch["out.sgy"], "older");
        foreach ((string input, string pilot, string cause) in new[]
        {
            ("bare.sgy", "", "bare.sgy: record 101 is uncorrelated, and it has no pilot"), ("done.sgy", "", "not a raw sweep"),
            ("bare.sgy", "pilot_file = 'done.sgy'", "done.sgy: none of its traces is a sweep"),
        })
        {
            var (code, _, log) = await CorrelateAsync(input, pilot);
            Assert.Contains(cause, log);
            Assert.Equal((1, "older", 5), (code, File.ReadAllText(scratch["out.sgy"]), Directory.GetFiles(scratch[""]).Length));
        }
        Assert.EndsWith("3 records", (await CorrelateAsync("bare.sgy", "pilot_file = 'pilot.sgy'")).Out.Trim());
    }

    [Fact]
    public async Task A_simulated_fleets_reports_reach_the_alerts_the_export_and_the_report_once()
    {
        await SucceedAsync("simulate", "--out", scratch["line"], "--vibroseis", "correlated", "--shots", "16", "--channels", "24",
            "--samples", "200", "--fault", "vibrator@105");
        await SucceedAsync("replay", scratch["line/shots"], "--plan", scratch["line/plan"], "--job", scratch["job"]);
        File.Copy(scratch["line/plan/line.vaps"], scratch["line/plan/copy.txt"]);
        File.AppendAllText(scratch["line/plan/line.vaps"], "A 12345 and no more\n");
        await SucceedAsync("replay", "--plan", scratch["line/plan"], "--job", scratch["job"]);
        await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"]);
        string[][] rows = [.. File.ReadLines(scratch["out/vibrators.csv"]).Skip(1).Select(row => row.Split(','))];
        string[] alerts =
            [.. (await scratch.StatusAsync("job"))["openAlerts"]!.AsArray().Select(alert => $"{alert!["kind"]} {alert["message"]}")];

        Assert.Equal((48, "101 1 1001 1"), (rows.Length, string.Join(' ', rows[0][..4])));
        Assert.Equal(["2"], rows.Where(row => row[17].Length > 0).Select(row => row[3]).Distinct());
        Assert.Collection(alerts, alert => Assert.StartsWith("vibrator Vibrator 2 is outside", alert), alert =>
            Assert.Contains("line.vaps: line 49: it is cut short", alert));
        Assert.Contains("<h2>Vibrators</h2>", File.ReadAllText(scratch["out/report.html"]));
    }

    public void Dispose() => scratch.Dispose();

    private Task<(int Code, string Out, string Log)> CorrelateAsync(string input, string setting)
    {
        File.WriteAllText(scratch["box.toml"], $"[vibroseis]\n{setting}\n");
        return FieldqcAsync("correlate", scratch[input], "--out", scratch["out.sgy"], "--config", scratch["box.toml"]);
    }

    private void Write(string name, IEnumerable<ShotRecord> shots)
    {
        using FileStream file = File.Create(scratch[name]);
        SegyWriter writer = new(file, SegyLayout.Of(shots.First().Header));
        foreach (ShotRecord shot in shots)
            writer.Write(shot);
    }
}
