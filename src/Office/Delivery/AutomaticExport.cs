using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Office.Delivery;

/// <summary>
/// Exports into a folder every so many shots and at the end of the line. It only reads snapshots, so a slow or absent target delays no
/// shot.
/// </summary>
/// <param name="report">Takes the finding that exports are failing, or null once one has gone through.</param>
internal sealed class AutomaticExport(
    IExportSource line, string folder, ExportSettings settings, ExportOptions options, Action<Finding?> report, TimeProvider clock)
{
    private readonly Queue<string> written = [];
    private readonly long started = clock.GetTimestamp();
    private long? failedAt;
    private int shotsExported;
    private string? ended;

    public static Finding Waiting(string lineName, string folder, Exception fault) => new("export", AlertKind.System, Severity.Notice,
        $"The export of {lineName} to {folder} is waiting: "
            + $"{(fault is BadInputException refusal ? refusal.Cause : fault.Message).TrimEnd('.')}.",
        "Connect the stick or the share, and see that it has room. The export is tried again by itself; shooting can go on.");

    /// <summary>A long pause counts as the end of the line, and so does a short one once the whole plan is shot.</summary>
    public static bool HasEnded(ILineView line, ExportSettings settings, TimeSpan sinceStart)
    {
        LineSnapshot now = line.Snapshot;
        double patience = now.IsShotOut ? Math.Min(1, settings.QuietMinutes) : settings.QuietMinutes;
        return (line.SinceLastShot ?? sinceStart).TotalMinutes >= patience;
    }

    /// <summary>Exports if one is due.</summary>
    public async Task TickAsync(CancellationToken cancel)
    {
        if (line.Snapshot.IsUnderReview)
            return;
        if (failedAt is { } failure && clock.GetElapsedTime(failure).TotalSeconds < settings.RetrySeconds)
            return;
        LineSnapshot now = line.Snapshot;
        if (HasEnded(line, settings, clock.GetElapsedTime(started)))
            await FinishAsync(cancel);
        else if (failedAt is not null
            || (settings.EveryShots > 0 && now.Shots.Count / settings.EveryShots > shotsExported / settings.EveryShots))
            await TryAsync(withCube: false, cancel);
    }

    /// <summary>The export at the end of the line, unless nothing has changed since the last such. False if it failed.</summary>
    public async Task<bool> FinishAsync(CancellationToken cancel)
    {
        LineSnapshot now = line.Snapshot;
        if (now.Shots.IsEmpty || ended == now.Edition)
            return true;
        if (!await TryAsync(withCube: true, cancel))
            return false;
        ended = now.Edition;
        return true;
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
        catch (Exception fault) when (!cancel.IsCancellationRequested)
        {
            failedAt = clock.GetTimestamp();
            report(Waiting(line.Snapshot.Name, folder, fault));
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
