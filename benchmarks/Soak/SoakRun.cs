using System.Diagnostics;
using System.Text.Json.Nodes;
using Field.Acquisition.Intake;
using Field.Simulation;

namespace Field.Soak;

/// <summary>
/// Sends a line over TCP as fast as it is taken, and reports each tenth of it once the model has caught up.
/// Processor time is the figure to compare on a busy machine; the time to "OK" includes the flush and the wait for a core.
/// </summary>
internal sealed class SoakRun(SimulatedLine line, string folder)
{
    private const int Parts = 10;
    private const string AnyPort = "127.0.0.1:0";

    private readonly SimulatedLine longer = line with { ShotCount = line.ShotCount + 1 };

    private string Job => Path.Combine(folder, "job");

    public async Task RunAsync(string? browser, CancellationToken cancel)
    {
        Console.WriteLine(
            $"{line.ShotCount:N0} shots of {line.Channels} channels and {line.SampleCount} samples; browser: {browser ?? "none"}");
        using (ChildProcess box = Start())
        {
            (int port, Uri screen) = await AddressesAsync(box, cancel);
            using ChildProcess? viewer = browser is null ? null : Attach(browser, screen);
            await ShootAsync(box, port, screen, cancel);
        }
        Console.WriteLine($"Journal: {new FileInfo(Path.Combine(Job, "journal")).Length / 1e6:N0} MB");

        using MemoryStream next = Record(line.ShotCount);
        Stopwatch restart = Stopwatch.StartNew();
        using ChildProcess again = Start();
        (int newPort, Uri newScreen) = await AddressesAsync(again, cancel);
        await SendAsync(newPort, next, cancel);
        Console.WriteLine($"Restart after a kill, to the next shot's OK: {Spent()}");
        int held = await CatchUpAsync(newScreen, cancel);
        Console.WriteLine($"To a model with that shot: {Spent()}; {held:N0} shots held");

        string Spent() => $"{restart.Elapsed.TotalSeconds:0.0} s, processor {again.Usage().Processor.TotalSeconds:0.0} s";
    }

    private static async Task<(int Port, Uri Screen)> AddressesAsync(ChildProcess box, CancellationToken cancel) =>
        (int.Parse((await box.SaidAsync("Shots: ", cancel)).Split(':')[^1], null), new Uri(await box.SaidAsync("Screen: ", cancel)));

    private static async Task<double> SendAsync(int port, Stream record, CancellationToken cancel)
    {
        long began = Stopwatch.GetTimestamp();
        string answer = await ShotSender.SendAsync("127.0.0.1", port, record, cancel);
        return answer == "OK 1" ? Stopwatch.GetElapsedTime(began).TotalMilliseconds : throw new InvalidOperationException(answer);
    }

    private static async Task<int> CatchUpAsync(Uri screen, CancellationToken cancel)
    {
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = false });
        while (true)
        {
            JsonNode status = JsonNode.Parse(await client.GetStringAsync(new Uri(screen, "/api/status"), cancel))!;
            IEnumerable<string> alerts = status["openAlerts"]!.AsArray().Select(alert => $"{alert!["message"]}");
            if (alerts.FirstOrDefault(message => message.Contains(" failed", StringComparison.Ordinal)) is { } failure)
                throw new InvalidOperationException(failure);
            if ((int?)status["model"]?["shotsBehind"] == 0)
                return (int)status["shots"]!;
            await Task.Delay(250, cancel);
        }
    }

    private async Task ShootAsync(ChildProcess box, int port, Uri screen, CancellationToken cancel)
    {
        Console.WriteLine("   Shots  Median ms to OK  99th percentile  Processor ms a shot  Resident MB  Of which files");
        List<(double Processor, double Resident, double Mapped)> parts = [];
        for (int part = 0, shot = 0; part < Parts; part++)
        {
            TimeSpan before = box.Usage().Processor;
            List<double> times = [], resident = [], mapped = [];
            for (; shot < (part + 1) * line.ShotCount / Parts; shot++)
            {
                using MemoryStream record = Record(shot);
                times.Add(await SendAsync(port, record, cancel));
                resident.Add(box.Usage().ResidentBytes / 1e6);
                mapped.Add(box.MappedBytes() / 1e6);
            }
            await CatchUpAsync(screen, cancel);
            times.Sort();
            parts.Add(((box.Usage().Processor - before).TotalMilliseconds / times.Count, resident.Average(), mapped.Average()));
            (double median, double slow) = (times[times.Count / 2], times[times.Count * 99 / 100]);
            Console.WriteLine($"{shot,8} {median,16:0.0} {slow,16:0.0} {parts[^1].Processor,20:0.0} "
                + $"{parts[^1].Resident,12:0} {parts[^1].Mapped,15:0}");
        }

        // The first tenth pays for compiling the program, and for the first search for a model.
        double processor = parts[^1].Processor / parts[1].Processor;

        // Pages of files that the system has taken back meanwhile would hide growth, so they are counted as still there.
        double memory = (parts[^1].Resident + Math.Max(0, parts[1].Mapped - parts[^1].Mapped)) / parts[1].Resident;
        Console.WriteLine($"Last tenth over second: processor {processor:0.00}, memory {memory:0.00}");
        Console.WriteLine($"Highest resident memory: {box.PeakResidentBytes / 1e6:0} MB");
    }

    private ChildProcess Start() => new(
        Environment.GetEnvironmentVariable("FIELDQC") ?? Path.Combine(AppContext.BaseDirectory, "fieldqc"),
        "run", "--job", Job, "--tcp", AnyPort, "--listen", AnyPort);

    // Chromium will not start as root with its sandbox.
    private ChildProcess Attach(string browser, Uri screen) => new(browser,
    [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--window-size=1280,800", $"--user-data-dir={Path.Combine(folder, "browser")}",
        .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(), $"{screen}",
    ]);

    private MemoryStream Record(int shot)
    {
        MemoryStream record = new();
        new SimulatedCrew(longer).Write(record, longer.Shot(shot));
        record.Position = 0;
        return record;
    }
}
