using System.Buffers;
using Field.Acquisition;
using Field.Appliance.Link;
using MQTTnet;
using MQTTnet.Protocol;

namespace Field.Appliance.Collecting;

/// <summary>
/// Subscribes to every crew. A message is acknowledged only once it is on the disk, and the broker keeps what comes while it is away.
/// </summary>
internal sealed class Collector(LinkSettings settings, string root, TextWriter log)
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);

    private readonly OfficeFolder folder = new(root);
    private readonly CrewsPage page = new(root);
    private readonly HashSet<string> changed = [];
    private readonly Lock gate = new();
    private volatile Exception? failure;
    private string? said;

    /// <summary>How many messages have changed something.</summary>
    public int Filed { get; private set; }

    public bool IsListening { get; private set; }

    /// <summary>Nothing is written once this has ended.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        Directory.CreateDirectory(root);
        page.Write(Directory.GetDirectories(root).Select(crew => Path.GetFileName(crew)).Where(LinkSettings.IsCrewName));
        try
        {
            await ListenAsync(cancel);
        }
        finally
        {
            // The client does not wait for a message that is being filed, but the gate does.
            WritePage();
        }
    }

    private async Task ListenAsync(CancellationToken cancel)
    {
        for (double pause = 0; ; pause = Math.Min(Math.Max(1, 2 * pause), settings.RetrySeconds))
        {
            await Task.Delay(TimeSpan.FromSeconds(pause), cancel);
            using IMqttClient client = BrokerConnection.Create();
            client.ApplicationMessageReceivedAsync += arrival => TakeAsync(arrival, cancel);
            try
            {
                failure = null;
                await client.ConnectAsync(settings, $"fieldqc.collect.{LinePacker.Key($"{Environment.MachineName} {root}")}", cancel);
                await SubscribeAsync(client, cancel);
                Say($"Listening to {settings.Broker}");
                for (IsListening = true; client.IsConnected && failure is null; pause = 0)
                {
                    await Task.Delay(Tick, cancel);
                    WritePage();
                }
                Say($"warning: {(failure is null ? "the connection was lost" : BrokerConnection.Describe(failure))}; trying again");
            }
            catch (Exception fault) when (BrokerConnection.IsTrouble(fault, cancel))
            {
                Say($"warning: {settings.Broker}: {BrokerConnection.Describe(fault)}; trying again");
            }
            IsListening = false;
        }
    }

    private static async Task SubscribeAsync(IMqttClient client, CancellationToken cancel)
    {
        MqttClientSubscribeResult result = await client.SubscribeAsync(new MqttTopicFilterBuilder().WithTopic("fieldqc/#")
            .WithAtLeastOnceQoS().WithRetainHandling(MqttRetainHandling.SendAtSubscribeIfNewSubscriptionOnly).Build(), cancel);
        if (result.Items.Single().ResultCode is not MqttClientSubscribeResultCode.GrantedQoS1 and var code)
            throw new IOException($"the broker refused the subscription ({code})");
    }

    private Task TakeAsync(MqttApplicationMessageReceivedEventArgs arrival, CancellationToken cancel)
    {
        string topic = arrival.ApplicationMessage.Topic;
        lock (gate)
        {
            try
            {
                cancel.ThrowIfCancellationRequested();
                if (folder.Take(topic, arrival.ApplicationMessage.Payload.ToArray()) is { } crew)
                {
                    changed.Add(crew);
                    Filed++;
                }
            }
            catch (BadInputException refusal)
            {
                Say($"refused {topic[..Math.Min(topic.Length, 100)]}: {refusal.Cause}");
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or OperationCanceledException)
            {
                // The broker sends it again on the next connection.
                arrival.ProcessingFailed = true;
                failure = fault;
            }
        }
        return Task.CompletedTask;
    }

    private void WritePage()
    {
        lock (gate)
        {
            if (changed.Count > 0)
                page.Write(changed);
            changed.Clear();
        }
    }

    private void Say(string text)
    {
        if (Interlocked.Exchange(ref said, text) != text)
            log.WriteLine(StatusReport.Plain(text));
    }
}
