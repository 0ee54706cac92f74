using System.Diagnostics;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Acquisition.Intake;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Tests.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Simulation;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class RunCommandTests : IDisposable
{
    private const string AnyPort = "127.0.0.1:0";

    private static readonly SimulatedLine Line = Bench.Small with { ShotCount = 4 };

    private readonly JobScratch scratch = new();

    [Fact]
    public async Task The_program_takes_shots_lets_others_read_and_stops_cleanly_when_told()
    {
        using Process box = Start("run", "--job", scratch["job"], "--tcp", AnyPort, "--listen", AnyPort);
        try
        {
            int port = int.Parse((await LineAsync(box, "Shots: ")).Split(':')[^1], null);
            Uri screen = new(await LineAsync(box, "Screen: "));
            foreach (string path in Directory.GetFiles(await scratch.ShootAsync("shots", Line)).Order())
            {
                await using FileStream file = File.OpenRead(path);
                Assert.Equal("OK 1", await ShotSender.SendAsync("127.0.0.1", port, file, default));
            }

            using HttpClient browser = new(new SocketsHttpHandler { UseProxy = false });
            Assert.Equal(96, (int)JsonNode.Parse(await browser.GetStringAsync(new Uri(screen, "/api/status")))!["traces"]!);
            Assert.Equal(4, (int)(await scratch.StatusAsync("job"))["shots"]!);
            await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"]);
            Assert.Contains("another fieldqc", (await FieldqcAsync("replay", scratch["shots"], "--job", scratch["job"])).Log);

            await TerminateAsync(box);
            Assert.True(OperatingSystem.IsWindows() || File.Exists(scratch["job/catalogue.seal"]));
        }
        finally
        {
            box.Kill();
        }
    }

    [Fact]
    public async Task The_demonstration_shoots_through_the_watched_folder()
    {
        using Process box = Start("demo", "--listen", AnyPort, "--keep", scratch["kept"], "--every", "600");
        try
        {
            using HttpClient browser = new(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = new Uri(await LineAsync(box, "Screen: ")),
            };
            using CancellationTokenSource hung = new(TimeSpan.FromMinutes(3));
            while ((int)JsonNode.Parse(await browser.GetStringAsync("/api/status", hung.Token))!["shots"]! == 0)
                await Task.Delay(100);
            await TerminateAsync(box);
            Assert.Equal(SimulatedCrew.DemoLine.ShotCount, (int)(await scratch.StatusAsync("kept/demo"))["plannedShots"]!);
        }
        finally
        {
            box.Kill();
        }
    }

    [Fact]
    public async Task Vibrator_reports_are_read_as_they_grow()
    {
        SimulatedCrew crew = new(Line.Vibrated(isCorrelated: true) with { ShotCount = 3 });
        crew.WritePlan(scratch["plan"]);
        await RunAsync([scratch["plan"]], async box =>
        {
            await crew.ShootAsync(scratch["shots"], TimeSpan.Zero, default);
            await box.Line.UntilAsync(line => line.Vibrators.Visits.Sum(visit => visit.Sweeps.Length) == 9);
            string first = File.ReadLines(scratch["plan/line.vaps"]).First();
            File.AppendAllText(scratch["plan/line.vaps"], $"{first[..27]} 9{first[29..]}\n");
            LineSnapshot grown = await box.Line.UntilAsync(line => line.Vibrators.Vibrators.Contains(9));
            Assert.Equal([4, 3, 3], grown.Vibrators.Visits.Select(visit => visit.Sweeps.Length));
        });
    }

    [Fact]
    public async Task A_plan_that_comes_late_places_the_shots_that_waited()
    {
        await scratch.ShootAsync("shots", Line, RecordFormat.Segd);
        await RunAsync([scratch["plan"]], async box =>
        {
            await box.Line.UntilAsync(line => line.Shots.Count == 4
                && line.Alerts.Any(alert => alert.Finding.Key == Replanner.Condition));
            new SimulatedCrew(Line).WritePlan(scratch["plan"]);

            LineSnapshot line =
                await box.Line.UntilAsync(line => line.Alerts.All(alert => alert.Finding.Kind != AlertKind.Intake || !alert.Holds));
            Assert.Equal(96, line.Fold().Sum(bin => bin.Recorded));
        });
    }

    [Fact]
    public Task A_watched_folder_that_is_away_is_an_alert_until_it_is_back() => RunAsync([], async box =>
    {
        LineSnapshot away = await box.Line.UntilAsync(line => line.Alerts.Any(alert => alert.Finding.Key == "watched-folder"));
        Assert.Contains("cannot be read", away.Alert("watched-folder").Finding.Message);

        await scratch.ShootAsync("shots", Line);
        await box.Line.UntilAsync(line => line.Shots.Count == 4 && line.Alert("watched-folder").State == AlertState.Returned);
    });

    [Fact]
    public async Task The_next_line_is_resumed_from_the_old_job_without_the_old_lines_files()
    {
        await scratch.ShootAsync("shots", Line);
        await RunAsync([], async box =>
        {
            await box.Line.UntilAsync(line => line.Shots.Count == 4);
            foreach (string name in new[] { "../up", "", "shots" })
                await Assert.ThrowsAsync<BadInputException>(() => box.StartNextLineAsync(name, default));
            await box.StartNextLineAsync("Line 2", default);
        });

        await scratch.ShootAsync("shots", Line with { ShotCount = 1, FirstFfid = 900, Seed = 2 });
        await RunAsync([], async box =>
        {
            LineSnapshot line = await box.Line.UntilAsync(line => line.Shots.Any(shot => shot.Ffid == 900));
            Assert.Equal(("Line 2", 1), (line.Name, line.Shots.Count));
        });
        Assert.Equal(4, (int)(await scratch.StatusAsync("job"))["shots"]!);
    }

    [Fact]
    public async Task A_line_holds_only_its_own_marks_and_needs_no_finished_lines_folder()
    {
        await scratch.ShootAsync("shots", Line);
        await RunAsync([], async box =>
        {
            await box.Line.UntilAsync(line => line.Shots.Count == 4);
            await box.StartNextLineAsync("two", default);
        });
        await scratch.ShootAsync("shots", Line with { ShotCount = 1, FirstFfid = 800, Seed = 2 });
        await RunAsync([], async box =>
        {
            await box.Line.UntilAsync(line => line.Shots.Any(shot => shot.Ffid == 800));
            // A file's mark is written just after its shot is published, to whichever line is being shot then.
            for (int tries = 0; !box.Job.Catalogue.Files().Any(mark => mark.Path == "00800.sgy") && tries < 3000; tries++)
                await Task.Delay(10);
            await box.StartNextLineAsync("three", default);
            Assert.Empty(box.Job.Catalogue.Files());
        });
        Directory.Delete(scratch["job"], recursive: true);
        Directory.Delete(scratch["two"], recursive: true);

        await scratch.ShootAsync("shots", Line with { ShotCount = 1, FirstFfid = 900, Seed = 3 });
        await RunAsync([], async box =>
        {
            LineSnapshot line = await box.Line.UntilAsync(line => line.Shots.Any(shot => shot.Ffid == 900));
            Assert.Single(line.Shots);
        }, "three");
    }

    public void Dispose() => scratch.Dispose();

    private static Process Start(params string[] args)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "fieldqc.dll");
        ProcessStartInfo start = new("dotnet", [program, .. args]) { RedirectStandardOutput = true, RedirectStandardError = true };
        Process box = Process.Start(start)!;
        box.BeginErrorReadLine();
        return box;
    }

    private static async Task<string> LineAsync(Process box, string start)
    {
        while (await box.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.StartsWith(start, StringComparison.Ordinal))
                return line[start.Length..];
        }
        throw new InvalidOperationException($"The program ended before it said '{start}'.");
    }

    private static async Task TerminateAsync(Process box)
    {
        if (OperatingSystem.IsWindows())
            box.Kill();
        else
            Process.Start("sh", ["-c", $"kill -TERM {box.Id}"]).Dispose();
        await box.WaitForExitAsync();
        Assert.True(OperatingSystem.IsWindows() || box.ExitCode == 0, $"It exited with {box.ExitCode}.");
    }

    private async Task RunAsync(string[] plan, Func<RunningBox, Task> crew, string job = "job")
    {
        ApplianceSettings settings =
            new() { Display = new() { Listen = AnyPort }, Intake = new() { PollSeconds = 0.02, SettleSeconds = 0, DoubtSeconds = 0 } };
        BoxInputs inputs = new(scratch["shots"], null, plan);
        await using RunningBox box = await RunningBox.OpenAsync(scratch[job], inputs, settings, new JobOptions(JobMode.Live), default);
        using CancellationTokenSource stop = new();
        await box.RunAsync(TextWriter.Null, async _ =>
        {
            await crew(box);
            await stop.CancelAsync();
        }, stop.Token);
    }
}
