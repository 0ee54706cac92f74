using System.Text;
using Field.Appliance.Link;
using MQTTnet;

namespace Field.Appliance.Tests.Link;

public sealed class CollectorTests : IDisposable
{
    private readonly Mosquitto broker = new();
    private readonly IMqttClient box = BrokerConnection.Create();

    private LinkSettings Settings => new() { Broker = $"mqtt://127.0.0.1:{broker.Port}" };

    [Fact]
    public async Task A_status_that_a_full_queue_dropped_is_filed_all_the_same()
    {
        broker.Settings = "allow_anonymous true\nmax_queued_messages 40\nmax_inflight_messages 1";
        await broker.StartAsync();
        await using RunningCollector office = new(Settings);
        await office.UntilAsync(() => office.Collector.IsListening);
        await office.StopAsync();
        Assert.Contains("collect has been stopped", office.Read("index.html"));

        await box.ConnectAsync(Settings, "box", default);
        for (int id = 1; id <= 50; id++)
            await box.PublishAsync("fieldqc/c/alerts", Encoding.UTF8.GetBytes($$"""{"id":{{id}},"line":"L"}"""), false, default);
        await PublishStatusAsync();
        office.Start();
        await office.UntilAsync(() => office.Read("c/status.json") is not null);
        Assert.Null(office.Read("c/L/alerts/0050.json"));
    }

    [Fact]
    public async Task A_user_who_may_not_read_is_told_so_and_catches_up_once_it_may()
    {
        string rules = Path.Combine(broker.Folder, "acl");
        await File.WriteAllTextAsync(rules, "topic write fieldqc/#\n");
        broker.Settings = $"allow_anonymous true\nacl_file {rules}";
        await broker.StartAsync();
        await box.ConnectAsync(Settings, "box", default);
        await PublishStatusAsync();
        await using RunningCollector office = new(Settings);
        await office.UntilAsync(() => office.Read("index.html")?.Contains("does not let office read") is true);

        await File.WriteAllTextAsync(rules, "topic readwrite fieldqc/#\n");
        await broker.SignalAsync("HUP");
        await office.UntilAsync(() => office.Read("c/status.json") is not null && !office.Read("index.html")!.Contains("out of date"));
    }

    [Fact]
    public async Task What_the_broker_retains_expires()
    {
        await broker.StartAsync();
        TaskCompletionSource<MqttApplicationMessage> retained = new();
        box.ApplicationMessageReceivedAsync += arrival => Task.FromResult(retained.TrySetResult(arrival.ApplicationMessage));
        await box.ConnectAsync(Settings, "box", default);
        await PublishStatusAsync();
        await box.SubscribeAsync("fieldqc/#");
        Assert.Equal(30, TimeSpan.FromSeconds((await retained.Task).MessageExpiryInterval).TotalDays, 0.01);
        Assert.Equal(30, TimeSpan.FromSeconds(box.Options.SessionExpiryInterval).TotalDays);
    }

    public void Dispose()
    {
        box.Dispose();
        broker.Dispose();
    }

    private Task PublishStatusAsync() => box.PublishAsync("fieldqc/c/status", """{"shots":7}"""u8.ToArray(), isRetained: true, default);
}
