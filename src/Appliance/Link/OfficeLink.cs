using System.Text;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Realtime.Alerts;
using Field.Storage;

namespace Field.Appliance.Link;

/// <summary>Keeps the office told of the line being shot. It only reads snapshots, so the link never delays a shot.</summary>
internal sealed class OfficeLink(ApplianceSettings settings, JobOptions options, Func<LineJob> current) : IDisposable
{
    private static readonly Finding Unheard = new("", AlertKind.System, Severity.Notice, "The office is not hearing from the box.",
        "Shooting can go on: all is kept, and sent when the link is back. The Job view says what holds it up.");

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.2), Retry = TimeSpan.FromSeconds(10);

    /// <summary>An unchanged status is sent this often, so that the office can tell a pause from a silence.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromMinutes(15);

    private readonly long started = options.Time.GetTimestamp();
    private Outbox? outbox;
    private volatile LinkSender? sender;
    private volatile string? fault;
    private (string Json, long At)? lastStatus;

    /// <summary>For the screen.</summary>
    public string State
    {
        get
        {
            if (sender is null)
                return $"Not working: {fault ?? "it is starting"}";
            string state = fault is { } trouble ? $"Waiting: {trouble}" : sender.State;
            return $"{state}. {Backlog()} Today: {sender.BytesToday / 1e6:0.0} of {Link.DailyMegabytes:0.###} MB.";
        }
    }

    /// <summary>Null until the outbox is open.</summary>
    public LinePacker? Packer { get; private set; }

    private LinkSettings Link => settings.Link;

    /// <summary>Null where the settings ask for no link.</summary>
    public static OfficeLink? For(ApplianceSettings settings, JobOptions options, Func<LineJob> current)
    {
        if (settings.Link.Broker is null)
        {
            current().SetCondition(BoxWatch.LinkDown, null);
            return null;
        }
        return settings.Link.Crew is null
            ? throw new BadInputException("[link]", "a box needs the name of its crew, such as crew = \"crew-7\"")
            : new OfficeLink(settings, options, current);
    }

    public async Task RunAsync(CancellationToken cancel)
    {
        while (sender is null)
        {
            await TryAsync(() => Task.FromResult(Open()), cancel);
            if (sender is null && options.Time.GetElapsedTime(started).TotalMinutes > Link.NoticeMinutes)
                current().SetCondition(BoxWatch.LinkDown, Unheard);
        }
        await Task.WhenAll(sender.RunAsync(cancel), KeepTellingAsync());

        async Task KeepTellingAsync()
        {
            while (true)
            {
                await Task.Delay(Tick, cancel);
                await TryAsync(Tell, cancel);
            }
        }
    }

    /// <summary>For the end of a replay. What cannot go at once stays in the outbox.</summary>
    public async Task FinishAsync(CancellationToken cancel)
    {
        sender = Open();
        await Packer!.PackAsync(current(), hasEnded: true, cancel);
        await Tell();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        Task sending = sender.RunAsync(stop.Token);
        while (!sender.IsDone && sender.TroubledFor < Retry)
            await Task.Delay(Tick, cancel);
        if (!sender.IsDone)
            options.Log.WriteLine($"warning: the link to the office is left for the next run. {State}");
        await stop.CancelAsync();
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => outbox?.Dispose();

    private string Backlog() => outbox!.Waiting is not [_, ..] waiting ? "Nothing waits."
        : $"To send: {Words.Count(waiting.Count(parcel => parcel.Kind == ParcelKind.Alert), "alert")} and "
            + $"{Words.Count(waiting.Count(parcel => parcel.Kind == ParcelKind.Export), "export")}, {sender!.BytesWaiting / 1e3:N0} kB.";

    private LinkSender Open()
    {
        outbox = new(options.Disk, JobFolder.Beside(current().Path, $".outbox-{Link.Crew}"), options.Time);
        Packer = new LinePacker(outbox, settings);
        return sender = new LinkSender(Link, outbox, options.Time);
    }

    /// <summary>A full disk must not stop the box. Whatever was not packed is still in the line at the next try.</summary>
    public async Task TryAsync(Func<Task> step, CancellationToken cancel)
    {
        try
        {
            await step();
        }
        catch (Exception trouble) when (BrokerConnection.IsTrouble(trouble, cancel))
        {
            fault = BrokerConnection.Describe(trouble);
            await Task.Delay(Retry, cancel);
            fault = null;
        }
    }

    private Task Tell()
    {
        LineJob job = current();
        TimeSpan since = lastStatus is var (_, at) ? options.Time.GetElapsedTime(at) : TimeSpan.MaxValue;
        string? text = since.TotalSeconds >= Link.StatusSeconds ? StatusReport.Json(job.Snapshot) : null;
        if (text is not null && (text != lastStatus?.Json || since > Heartbeat))
        {
            JsonNode json = JsonNode.Parse(text)!;
            json["sentAt"] = options.Time.GetUtcNow().UtcDateTime;
            sender!.SetStatus(Encoding.UTF8.GetBytes(json.ToJsonString()));
            lastStatus = (text, options.Time.GetTimestamp());
        }

        // Until either is known, the notice stays as the last run left it.
        if (sender!.IsHeard)
            job.SetCondition(BoxWatch.LinkDown, null);
        else if (sender.UnheardFor.TotalMinutes > Link.NoticeMinutes)
            job.SetCondition(BoxWatch.LinkDown, Unheard);
        Packer!.PackAlerts(job);
        return Task.CompletedTask;
    }
}
