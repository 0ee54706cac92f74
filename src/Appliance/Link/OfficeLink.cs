using System.Text.Json;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Office.Delivery;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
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
    private readonly JobExports exports = new(settings.Export, settings.Office, options);
    private volatile Parts? parts;
    private volatile string? fault;
    private (string Json, long At)? lastStatus;

    /// <summary>For the screen.</summary>
    public string State => parts is not var (outbox, _, sender) ? $"Not working: {fault ?? "it is starting"}"
        : ((fault ?? sender.Trouble) is { } trouble ? $"Waiting: {trouble}" : sender.IsConnected ? "Connected" : "Connecting")
            + $". {Backlog(outbox, sender)} Today: {sender.BytesToday / 1e6:0.0} of {Link.DailyMegabytes:0.###} MB.";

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
        while (parts is null)
        {
            await TryAsync(() => Task.FromResult(Open()), cancel);
            if (parts is null && options.Time.GetElapsedTime(started).TotalMinutes > Link.NoticeMinutes)
                current().SetCondition(BoxWatch.LinkDown, Unheard);
        }
        await Task.WhenAll(parts.Sender.RunAsync(cancel), RepeatAsync(Tell), RepeatAsync(() => ExportAsync(cancel)));

        async Task RepeatAsync(Func<Task> step)
        {
            while (true)
            {
                await Task.Delay(Tick, cancel);
                await TryAsync(step, cancel);
            }
        }
    }

    /// <summary>The end of a replay is the end of its line. What cannot go at once stays in the outbox.</summary>
    public async Task FinishAsync(CancellationToken cancel)
    {
        LinkSender sender = Open().Sender;
        await PackLastAsync(current(), cancel);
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

    public void Dispose() => parts?.Outbox.Dispose();

    private static string Backlog(Outbox outbox, LinkSender sender) => outbox.Waiting is not [_, ..] waiting ? "Nothing waits."
        : $"To send: {Words.Count(waiting.Count(parcel => parcel.Kind == ParcelKind.Alert), "alert")} and "
            + $"{Words.Count(waiting.Count(parcel => parcel.Kind == ParcelKind.Export), "export")}, {sender.BytesWaiting / 1e3:N0} kB.";

    private Parts Open()
    {
        Outbox outbox = new(options.Disk, JobFolder.Beside(current().Path, $".outbox-{Link.Crew}"), options.Time);
        return parts = new Parts(outbox, new LinePacker(outbox), new LinkSender(Link, outbox, options.Time));
    }

    /// <summary>A full disk must not stop the box. Whatever was not packed is still in the line at the next try.</summary>
    private async Task TryAsync(Func<Task> step, CancellationToken cancel)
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
        ((_, LinePacker packer, LinkSender sender), LineJob job) = (parts!, current());
        LineSnapshot line = job.Snapshot;
        TimeSpan since = lastStatus is var (_, at) ? options.Time.GetElapsedTime(at) : TimeSpan.MaxValue;
        if (since.TotalSeconds >= Link.StatusSeconds
            && StatusReport.Json(line) is var text && (text != lastStatus?.Json || since > Heartbeat))
        {
            JsonNode json = JsonNode.Parse(text)!;
            json["sentAt"] = options.Time.GetUtcNow().UtcDateTime;
            sender.SetStatus(JsonSerializer.SerializeToUtf8Bytes(json));
            lastStatus = (text, options.Time.GetTimestamp());
        }

        // Until either is known, the notice stays as the last run left it.
        if (sender.IsHeard)
            job.SetCondition(BoxWatch.LinkDown, null);
        else if (sender.UnheardFor.TotalMinutes > Link.NoticeMinutes)
            job.SetCondition(BoxWatch.LinkDown, Unheard);
        packer.PackAlerts(job.Path, line);
        return Task.CompletedTask;
    }

    private async Task ExportAsync(CancellationToken cancel)
    {
        (LineJob job, LinePacker packer) = (current(), parts!.Packer);
        bool hasEnded = AutomaticExport.HasEnded(job.View, settings.Export, options.Time.GetElapsedTime(started));
        await packer.PackExportAsync(job.Path, job.View, () => exports.OptionsFor(job), hasEnded ? null : Link.EveryShots, cancel);
        foreach (string left in packer.Left(current().Path))
        {
            if (JobFolder.IsJob(options.Disk, left))
            {
                await using LineJob closed = await LineJob.OpenAsync(left, new JobOptions(JobMode.Export) { Disk = options.Disk }, cancel);
                await closed.SettleAsync(cancel);
                await PackLastAsync(closed, cancel);
            }
            packer.Forget(left);
        }
    }

    private Task PackLastAsync(LineJob job, CancellationToken cancel)
    {
        parts!.Packer.PackAlerts(job.Path, job.Snapshot);
        return parts.Packer.PackExportAsync(job.Path, job.View, () => exports.OptionsFor(job), everyShots: null, cancel);
    }

    private sealed record Parts(Outbox Outbox, LinePacker Packer, LinkSender Sender);
}
