using Field.Realtime.Engine;

namespace Field.Office.Delivery;

/// <summary>One line's exports into the folder of the settings: every so many shots, and with the cube at its end.</summary>
internal sealed class AutomaticExport(ExportSettings settings)
{
    private readonly Queue<string> written = [];
    private int shotsExported;
    private string? ended;

    /// <summary>The rule for the folder and the link alike.</summary>
    /// <param name="edition">Of the last export that would do for the end of the line.</param>
    /// <param name="shots">In the last export.</param>
    public static bool IsDue(LineSnapshot line, bool hasEnded, int everyShots, string? edition, int shots)
    {
        if (line.Shots.IsEmpty || line.IsUnderReview || line.Edition == edition)
            return false;
        return hasEnded || (everyShots > 0 && line.Shots.Count / everyShots > shots / everyShots);
    }

    /// <summary>Exports if one is due. One that fails stays due.</summary>
    public async Task ExportAsync(IExportSource source, Func<ExportOptions> options, bool hasEnded, CancellationToken cancel)
    {
        LineSnapshot line = source.Snapshot;
        if (!IsDue(line, hasEnded, settings.EveryShots, ended, shotsExported))
            return;
        ExportOptions wanted = options() with { Compact = settings.Compact, WithCube = hasEnded };
        written.Enqueue(await LineExport.WriteIntoAsync(source, settings.Folder!, wanted, cancel));
        shotsExported = line.Shots.Count;
        ended = hasEnded ? line.Edition : null;
        while (written.Count > settings.Keep)
        {
            Discard(written.Dequeue());
            wanted.Disk.FlushVolume(settings.Folder!);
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
