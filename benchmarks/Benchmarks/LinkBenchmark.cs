using System.Diagnostics;
using System.Text;
using System.Text.Json;
using Field.Appliance;
using Field.Appliance.Collecting;
using Field.Appliance.Exports;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Office;
using Field.Office.Delivery;
using Field.Simulation;
using Field.Storage.Disks;
using Field.Tests;

namespace Field.Benchmarks;

/// <summary>The bytes that a line costs on the link, and how fast the office files a hundred crews. It starts Mosquitto.</summary>
internal static class LinkBenchmark
{
    private const int Crews = 100, SecondsPerShot = 10;

    public static async Task RunAsync(string folder)
    {
        using Mosquitto broker = new();
        await broker.StartAsync();
        using ThinLink counted = new(broker.Port);
        using CancellationTokenSource stop = new();
        LinkSettings link = new() { Broker = $"mqtt://127.0.0.1:{broker.Port}", Crew = "crew" };
        Collector collector = new(link, Path.Combine(folder, "office"), Console.Error);
        Task collecting = Task.Run(() => collector.RunAsync(stop.Token));

        // A status goes with every shot, as for a crew that is no faster than the status.
        SimulatedLine line = SimulatedCrew.DemoLine with { ShotCount = 511 };
        ApplianceSettings settings = new() { Link = link with { Broker = $"mqtt://127.0.0.1:{counted.Port}", StatusSeconds = 0 } };
        JobOptions options = new(JobMode.Replay);
        await using LineJob job = await LineJob.OpenAsync(Path.Combine(folder, "line"), options, default);
        using (OfficeLink office = OfficeLink.For(settings, options, () => job)!)
        {
            using CancellationTokenSource shot = new();
            await using LineCloser closer = new(settings, options, () => job) { Link = office };
            Task sending = Task.WhenAll(office.RunAsync(shot.Token), closer.RunAsync(shot.Token));
            foreach (int fired in line.Fired)
                await Task.WhenAll(job.TakeAsync(line.Shot(fired), default), Task.Delay(TimeSpan.FromSeconds(0.25)));
            await job.SettleAsync(default);
            await Task.Delay(TimeSpan.FromSeconds(5));
            await shot.CancelAsync();
            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        using (OfficeLink office = OfficeLink.For(settings, options, () => job)!)
        {
            await office.FinishAsync(default);
            Console.WriteLine($"{job.Snapshot.Shots.Count} shots of {line.Channels} channels, with {job.Snapshot.Alerts.Count} alerts: "
                + $"{counted.Sent / 1e6:0.00} MB sent and {counted.Received / 1e6:0.00} MB received, without TLS. {office.State}");
        }

        // Each crew has what it would publish in a hundred shots: their statuses, three alerts and an export.
        byte[] zip = await CompactZip.PackAsync(job.Snapshot, new ExportOptions().For(job.Snapshot, job.View), default);
        string status = StatusReport.Json(job.Snapshot);
        int each = link.EveryShots + 3 + ((zip.Length + ExportPiece.Bytes - 1) / ExportPiece.Bytes), filed = collector.Filed;
        long began = Stopwatch.GetTimestamp();
        await Task.WhenAll(Enumerable.Range(0, Crews).Select(crew => Task.Run(async () =>
        {
            using Outbox outbox = new(SystemDisk.Instance, Path.Combine(folder, $"outbox-{crew}"), TimeProvider.System);
            outbox.Put(ParcelKind.Export, outbox.NextSerial(), "a", [(byte)'L', 0, .. zip]);
            for (int id = 1; id <= 3; id++)
                outbox.Put(ParcelKind.Alert, outbox.NextSerial(), $"{id}", JsonSerializer.SerializeToUtf8Bytes(new { id, line = "L" }));
            using var client = BrokerConnection.Create();
            await client.ConnectAsync(link, $"status-{crew}", default);
            for (int shot = 0; shot < link.EveryShots; shot++)
            {
                byte[] json = Encoding.UTF8.GetBytes(status.PadRight(status.Length + shot));
                await client.PublishAsync($"fieldqc/crew-{crew}/status", json, isRetained: true, default);
            }
            LinkSender sender = new(link with { Crew = $"crew-{crew}" }, outbox, TimeProvider.System);
            _ = sender.RunAsync(stop.Token);
            while (!sender.IsDone)
                await Task.Delay(100);
        })));
        while (collector.Filed < filed + (Crews * each))
            await Task.Delay(20);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        Console.WriteLine($"{Crews} crews, {Crews * each:N0} messages, exports of {zip.Length / 1e3:0} kB: filed in {seconds:0.0} s, "
            + $"{link.EveryShots * SecondsPerShot / seconds:0} times as fast as at a shot every {SecondsPerShot} s.");
        await stop.CancelAsync();
        await collecting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
