using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Field.Appliance.Pipeline;
using Field.Appliance.Service;
using Field.Appliance.Tests.Commands;
using Field.Appliance.Upkeep;

namespace Field.Appliance.Tests.Service;

/// <summary>A board's folders, and systemd's end of the notification socket.</summary>
internal sealed class Board : IAsyncDisposable
{
    private readonly Socket socket = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
    private readonly HttpClient browser = new(new SocketsHttpHandler { UseProxy = false });
    private readonly ConcurrentQueue<string> heard = [];
    private CancellationTokenSource stop = new();
    private Task running = Task.CompletedTask;

    public Board()
    {
        foreach (string folder in new[] { "run", "shots", "plan" })
            Directory.CreateDirectory(Files[folder]);
        socket.Bind(new UnixDomainSocketEndPoint(Files["notify"]));
        Manager = new ServiceManager(Files["notify"], TimeSpan.FromSeconds(0.3), Files["run"]);
        _ = ListenAsync();
    }

    public JobScratch Files { get; } = new();

    public ServiceManager Manager { get; }

    public int Feeds => heard.Count(message => message == "WATCHDOG=1");

    /// <summary>The newest that came with readiness.</summary>
    public string Status => heard.LastOrDefault(message => message.StartsWith("READY=1\n", StringComparison.Ordinal))?[15..] ?? "";

    public Uri Screen => new(Manager.Read(UnattendedBox.ScreenNote)!.Trim());

    /// <summary>Writes sound settings and then these lines, the first of which is line 8.</summary>
    public void Configure(string more = "", int port = 0)
    {
        File.WriteAllText(Files["draft"], $"""
            service.watch = '{Files["shots"]}'
            service.plan = '{Files["plan"]}'
            display.listen = "127.0.0.1:{port}"
            intake.poll_seconds = 0.02
            intake.settle_seconds = 0
            intake.doubt_seconds = 0

            {more}
            """);
        File.Move(Files["draft"], Files["fieldqc.toml"], overwrite: true);
    }

    public async Task StartAsync(JobOptions? options = null)
    {
        heard.Clear();
        stop = new CancellationTokenSource();
        UnattendedBox box = new(Files["jobs"], Files["fieldqc.toml"], Manager, options ?? new JobOptions(JobMode.Live), TextWriter.Null)
        {
            Helper = new RootHelper(Files["helper"], Files["shots"]),
        };
        running = Task.Run(() => box.RunAsync(stop.Token));
        await UntilAsync(() => Status != "");
    }

    public async Task StopAsync()
    {
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
    }

    public Task UntilAsync(Func<bool> isSo) => UntilAsync(() => Task.FromResult(isSo()));

    public async Task UntilAsync(Func<Task<bool>> isSo)
    {
        using CancellationTokenSource hung = new(TimeSpan.FromMinutes(3));
        while (!await isSo())
            await await Task.WhenAny(running, Task.Delay(20, hung.Token));
    }

    public Task<HttpResponseMessage> GetAsync(string route) => browser.GetAsync(new Uri(Screen, route));

    public async Task<JsonNode> LineAsync() => JsonNode.Parse(await browser.GetStringAsync(new Uri(Screen, "/api/status")))!;

    public Task UntilAlertAsync(string words) => UntilAsync(async () =>
        (await LineAsync())["openAlerts"]!.AsArray().Any(alert => $"{alert!["message"]}".Contains(words, StringComparison.Ordinal)));

    public async Task PostAsync(string route, string json) => Assert.Null((await AskAsync(route, json))["error"]);

    public async Task<JsonNode> AskAsync(string route, string json)
    {
        using StringContent body = new(json, Encoding.UTF8, "application/json");
        return JsonNode.Parse(await (await browser.PostAsync(new Uri(Screen, route), body)).Content.ReadAsStringAsync())!;
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.Dispose();
        socket.Dispose();
        browser.Dispose();
        Files.Dispose();
    }

    private async Task ListenAsync()
    {
        byte[] message = new byte[4096];
        while (true)
            heard.Enqueue(Encoding.UTF8.GetString(message, 0, await socket.ReceiveAsync(message)));
    }
}
