using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Field.Appliance.Tests.Browser;
using Field.Simulation;

namespace Field.Appliance.Tests.Link;

/// <summary>The real program, a real broker and a link that is cut.</summary>
public sealed class OfficeLinkTests
{
    private static readonly SimulatedLine Line = (SimulatedLine.Land with { Channels = 24, SampleCount = 300, ShotCount = 30 })
        .With(new Misfire(10), new LateTimeBreak(22, 0.04));

    [Fact]
    public async Task Every_alert_and_the_last_export_arrive_through_cuts_kills_and_restarts_of_the_broker()
    {
        using Mosquitto broker = new();
        await broker.StartAsync();
        using ThinLink link = new(broker.Port) { Allowance = 0 };
        await using RunningCollector office = new(new() { Broker = $"mqtt://127.0.0.1:{broker.Port}" });
        await office.UntilAsync(() => office.Collector.IsListening);
        using Truck truck = new(Line, $"""
            [link]
            broker = "mqtt://127.0.0.1:{link.Port}"
            crew = "crew-7"
            every_shots = 10
            status_seconds = 0.5
            retry_seconds = 0.2
            notice_minutes = 0
            """);
        using HttpClient browser = new(new SocketsHttpHandler { UseProxy = false });
        JsonNode Ask(string route) => browser.GetFromJsonAsync<JsonNode>(new Uri(truck.Address, $"/api/{route}")).Result!;
        Task SeeAsync(string words) => office.UntilAsync(() => $"{Ask("job")["box"]!["link"]}".Contains(words, StringComparison.Ordinal));
        async Task RestartBrokerAndBoxAsync()
        {
            truck.CutPower();
            await broker.StopAsync();
            await broker.StartAsync();
            await truck.SwitchOnAsync();
        }

        // With the link dead, shots are taken, and the second export takes the place of the first.
        await truck.SwitchOnAsync();
        truck.Shoot(0, 10);
        await SeeAsync("1 export");
        string outbox = Path.Combine(truck.Job, "..", ".outbox-crew-7"), first = Directory.GetFiles(outbox, "Export-*").Single();

        // An export with no model yet would be too small to be cut.
        truck.Shoot(10, 19);
        await office.UntilAsync(() => Ask("status") is var now && (int)now["shots"]! == 19 && (int?)now["model"]?["shotsBehind"] == 0);
        truck.Shoot(19, 20);
        await office.UntilAsync(() => !File.Exists(first));
        await SeeAsync("1 export");
        await RestartBrokerAndBoxAsync();

        // It comes back for the alerts, the status and a part of the export.
        link.Allowance = link.Sent + 50_000;
        await office.UntilAsync(() => link.Sent >= link.Allowance && office.Read("crew-7/L-009/alerts/0002.json") is not null);
        Assert.Contains("misfire", office.Read("crew-7/L-009/alerts/0002.json"));
        Assert.Empty(office.Exports("crew-7/L-009"));
        long whole = new FileInfo(Directory.GetFiles(outbox, "Export-*").Single()).Length, before = link.Sent;
        await RestartBrokerAndBoxAsync();
        link.Allowance = long.MaxValue;
        await office.UntilAsync(() => office.Exports("crew-7/L-009").Length == 1);
        Assert.InRange(link.Sent - before, whole / 4, whole - 16_384);

        // The line is left while the link is down, and the power goes before its last export can have been made.
        link.Allowance = 0;
        truck.Shoot(20, 29);
        await office.UntilAsync(() => (int)Ask("status")["shots"]! == 29);
        (await browser.PostAsync(new Uri(truck.Address, "/api/acknowledge"), JsonContent.Create(new { }))).EnsureSuccessStatusCode();
        JsonArray alerts = Ask("alerts")["alerts"]!.AsArray();
        (await browser.PostAsJsonAsync(new Uri(truck.Address, "/api/next-line"), new { name = "L-010" })).EnsureSuccessStatusCode();
        await RestartBrokerAndBoxAsync();
        link.Allowance = long.MaxValue;
        await office.UntilAsync(() =>
            (int)JsonNode.Parse(office.Read($"{office.Exports("crew-7/L-009")[0]}/summary.json")!)!["shots"]! == 29);
        Assert.Equal(["misfire", "system", "timing"], alerts.Select(alert => (string?)alert!["kind"]).Order());
        Assert.All(alerts, alert =>
        {
            JsonNode filed = JsonNode.Parse(office.Read($"crew-7/L-009/alerts/{(int)alert!["id"]!:0000}.json")!)!;
            Assert.Equal(($"{alert["state"]}", $"{alert["message"]}"), ($"{filed["state"]}", $"{filed["message"]}"));
        });
        await office.UntilAsync(() => office.Read("index.html")!.Contains(">L-010<"));
        await office.UntilAsync(() => office.Read("crew-7/index.html")!.Contains(">29 shots</a>"));
    }
}
