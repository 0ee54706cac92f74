using System.Diagnostics.CodeAnalysis;
using Field.Appliance.Collecting;
using Field.Appliance.Link;

namespace Field.Appliance.Tests.Link;

/// <summary>A running collector and its folder.</summary>
internal sealed class RunningCollector : IAsyncDisposable
{
    private readonly LinkSettings settings;
    private CancellationTokenSource stop = new();
    private Task running;

    public RunningCollector(LinkSettings settings)
    {
        this.settings = settings with { RetrySeconds = 0.2 };
        Start();
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("fieldqc-office-").FullName;

    public Collector Collector { get; private set; }

    [MemberNotNull(nameof(Collector), nameof(running))]
    public void Start()
    {
        Collector = new Collector(settings, Folder, TextWriter.Null) { Patience = TimeSpan.FromSeconds(1) };
        running = Task.Run(() => Collector.RunAsync(stop.Token));
    }

    public async Task StopAsync()
    {
        await stop.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.Dispose();
        stop = new();
    }

    /// <summary>Null until it is there.</summary>
    public string? Read(string name) => File.Exists(Path.Combine(Folder, name)) ? File.ReadAllText(Path.Combine(Folder, name)) : null;

    public string[] Exports(string line) => new ReceivedExports(Path.Combine(Folder, line)).Exports;

    public async Task UntilAsync(Func<bool> isSo)
    {
        using CancellationTokenSource hung = new(TimeSpan.FromMinutes(2));
        while (!isSo())
            await await Task.WhenAny(running, Task.Delay(30, hung.Token));
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        stop.Dispose();
        Directory.Delete(Folder, recursive: true);
    }
}
