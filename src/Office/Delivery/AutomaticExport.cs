using Field.Acquisition;
using Field.Realtime;
using Field.Realtime.Alerts;

namespace Field.Office.Delivery;

/// <summary>
/// Exports into a folder every so many shots and at the end of the line. It only reads snapshots, so a slow or absent target delays no shot.
/// </summary>
/// <param name="report">Takes the finding that exports are failing, or null once one has gone through.</param>
internal sealed class AutomaticExport(
    ILineView line, string folder, ExportSettings settings, ExportOptions options, Action<Finding?> report, TimeProvider clock)
{
    public const string FindingKey = "export";

    private readonly Queue<string> written = [];
    private readonly long started = clock.GetTimestamp();
    private long? failedAt;
    private int shotsExported;
    private (object Shots, int? Model)? ended;

    public async Task RunAsync(CancellationToken cancel)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(Math.Min(1, settings.RetrySeconds)), clock);
        while (await timer.WaitForNextTickAsync(cancel))
            await TickAsync(cancel);
    }

    /// <summary>Exports if one is due.</summary>
    public async Task TickAsync(CancellationToken cancel)
    {
        if (failedAt is { } failure && clock.GetElapsedTime(failure).TotalSeconds < settings.RetrySeconds)
            return;
        if ((line.SinceLastShot ?? clock.GetElapsedTime(started)).TotalMinutes >= settings.QuietMinutes)
            await FinishAsync(cancel);
        else if (failedAt is not null || (settings.EveryShots > 0 && line.Snapshot.Shots.Count / settings.EveryShots > shotsExported / settings.EveryShots))
            await TryAsync(withCube: false, cancel);
    }

    /// <summary>The export at the end of the line, unless nothing has changed since the last such. It is tried once.</summary>
    public async Task FinishAsync(CancellationToken cancel)
    {
        LineSnapshot now = line.Snapshot;
        if (!now.Shots.IsEmpty && ended != (now.Shots, now.Image?.Revision) && await TryAsync(withCube: true, cancel))
            ended = (now.Shots, now.Image?.Revision);
    }

    private async Task<bool> TryAsync(bool withCube, CancellationToken cancel)
    {
        int shots = line.Snapshot.Shots.Count;
        try
        {
            ExportOptions now = options with { Compact = settings.Compact, WithCube = withCube, CreatedAt = clock.GetUtcNow().UtcDateTime };
            written.Enqueue(await LineExport.WriteIntoAsync(line, folder, now, cancel));
            (shotsExported, failedAt) = (shots, null);
            while (written.Count > settings.Keep)
                Discard(written.Dequeue());
            report(null);
            return true;
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            failedAt = clock.GetTimestamp();
            report(new Finding(FindingKey, AlertKind.System, Severity.Notice,
                $"The automatic export to {folder} is waiting: {(fault is BadInputException refusal ? refusal.Cause : fault.Message).TrimEnd('.')}.",
                "Connect the stick or the share, and see that it has room. The export is tried again by itself; shooting can go on."));
            return false;
        }
    }

    /// <summary>Only what this run wrote, and only if nobody has added to it.</summary>
    private static void Discard(string path)
    {
        if (File.Exists(path))
        {
            File.Delete(path);
        }
        else if (Directory.Exists(path) && Manifest.ForeignEntry(path) is null)
        {
            string hidden = Path.Combine(Path.GetDirectoryName(path)!, $".{Path.GetFileName(path)}.replaced");
            Directory.Move(path, hidden);
            Directory.Delete(hidden, recursive: true);
        }
    }
}
