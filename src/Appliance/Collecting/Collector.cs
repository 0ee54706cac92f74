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

    /// <summary>Between two tests of the right to read. Each is a change that the broker must save.</summary>
    private static readonly TimeSpan ProbeEvery = TimeSpan.FromMinutes(15);

    private readonly OfficeFolder folder = new(root);
    private readonly CrewsPage page = new(root);
    private readonly HashSet<string> changed = [];
    private readonly Lock gate = new();
    private volatile Exception? failure;
    private string? said, shownTrouble;

    /// <summary>How many messages have changed something.</summary>
    public int Filed { get; private set; }

    public bool IsListening { get; private set; }

    /// <summary>Why crews may be going unheard, as a clause.</summary>
    public string? Trouble { get; private set; }

    /// <summary>For the test of the right to read.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(5);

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
            Trouble = "fieldqc collect has been stopped";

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
            ReadProbe probe = new(settings, Patience);
            client.ApplicationMessageReceivedAsync += arrival =>
                probe.Hear(arrival.ApplicationMessage) ? Task.CompletedTask : TakeAsync(arrival, cancel);
            string cause;
            try
            {
                failure = null;
                await client.ConnectAsync(settings, $"fieldqc.collect.{LinePacker.Key($"{Environment.MachineName} {root}")}", cancel);
                await SubscribeAsync(client, MqttRetainHandling.DoNotSendOnSubscribe, cancel);
                await ServeAsync(client, probe, cancel);
                cause = failure is null ? "the connection was lost" : BrokerConnection.Describe(failure);
            }
            catch (Exception fault) when (BrokerConnection.IsTrouble(fault, cancel))
            {
                cause = BrokerConnection.Describe(fault);
            }
            if (IsListening && failure is null)
                pause = 0;
            IsListening = false;
            Trouble = $"{settings.Broker}: {cause}";
            Say($"warning: {Trouble}; trying again");
            TryWritePage();
        }
    }

    /// <summary>Keeps the pages up to date until the connection ends or a message cannot be filed.</summary>
    private async Task ServeAsync(IMqttClient client, ReadProbe probe, CancellationToken cancel)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Task probing = KeepProbingAsync(client, probe, ended.Token);
        try
        {
            while (client.IsConnected && failure is null)
            {
                await await Task.WhenAny(probing, Task.Delay(Tick, cancel));
                WritePage();
            }
        }
        finally
        {
            await ended.CancelAsync();
            await probing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// The broker drops what finds its queue full, and what the user may not read. Retained statuses and exports make up for that, so
    /// they are asked for once the queue has emptied, and again when a missing right has been given.
    /// </summary>
    private async Task KeepProbingAsync(IMqttClient client, ReadProbe probe, CancellationToken cancel)
    {
        while (true)
        {
            string? doubt = await probe.RunAsync(client, cancel);
            if (!IsListening || doubt != Trouble)
            {
                await SubscribeAsync(client, MqttRetainHandling.SendAtSubscribe, cancel);
                Say(doubt is null ? $"Listening to {settings.Broker}" : $"warning: {doubt}");
            }
            Trouble = doubt;
            IsListening = true;
            await Task.Delay(doubt is null ? ProbeEvery : TimeSpan.FromSeconds(settings.RetrySeconds), cancel);
        }
    }

    private static async Task SubscribeAsync(IMqttClient client, MqttRetainHandling retained, CancellationToken cancel)
    {
        using CancellationTokenSource patience = BrokerConnection.Limited(cancel);
        MqttClientSubscribeResult result = await client.SubscribeAsync(
            new MqttTopicFilterBuilder().WithTopic("fieldqc/#").WithAtLeastOnceQoS().WithRetainHandling(retained).Build(), patience.Token);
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
            string? trouble = Trouble;
            if (changed.Count > 0 || trouble != shownTrouble)
                page.Write(changed, trouble);
            shownTrouble = trouble;
            changed.Clear();
        }
    }

    private void TryWritePage()
    {
        try
        {
            WritePage();
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            // The disk may be the trouble that the page was to tell of. The next connection writes it again.
        }
    }

    private void Say(string text)
    {
        if (Interlocked.Exchange(ref said, text) != text)
            log.WriteLine(StatusReport.Plain(text));
    }
}
