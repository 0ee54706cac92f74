using Field.Acquisition;
using Field.Office.Delivery;
using Field.Realtime;

namespace Field.Office;

/// <summary>Writes one snapshot of a line for the office. An export appears whole or not at all.</summary>
internal static class LineExport
{
    public static Task<string> WriteAsync(ILineView line, string folder, CancellationToken cancel) =>
        WriteAsync(line, folder, new ExportOptions(), cancel);

    /// <summary>The folder must be new, empty or an untouched earlier export, which is replaced.</summary>
    /// <returns>The full path of what was written.</returns>
    public static async Task<string> WriteAsync(ILineView view, string folder, ExportOptions options, CancellationToken cancel)
    {
        LineSnapshot line = view.Snapshot;
        string target = Resolve(folder);
        RefuseIfTaken(target);
        using var staging = new Staging(target);
        Directory.CreateDirectory(staging.Path);
        var manifest = new Manifest(line, options);
        foreach (ExportFile file in ExportContents.Full(line, options))
            await WriteAsync(file, staging.Path, manifest, cancel);
        foreach (ExportFile file in manifest.Files)
            await WriteAsync(file, staging.Path, null, cancel);
        RefuseIfTaken(target);
        staging.Publish();
        return target;
    }

    private static async Task WriteAsync(ExportFile file, string folder, Manifest? manifest, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        using var stream = new FileStream(Path.Combine(folder, file.Name), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16);
        await file.WriteAsync(stream);
        stream.Flush(flushToDisk: true);
        manifest?.Add(file, stream);
    }

    private static string Resolve(string path)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new BadInputException("export", "no folder was named");
        var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        return folder.LinkTarget is null ? folder.FullName : Path.TrimEndingDirectorySeparator(folder.ResolveLinkTarget(true)!.FullName);
    }

    private static void RefuseIfTaken(string target)
    {
        if (File.Exists(target))
            throw new BadInputException(target, "it is a file; name a folder for the export");
        if (!Directory.Exists(target))
            return;
        string advice = $"name a new folder, such as {Path.Combine(target, "export")}";
        if (Manifest.ForeignEntry(target) is { } entry)
            throw new BadInputException(target, $"an export would replace '{Path.GetFileName(entry)}', which is not as an export left it; {advice}");
        if (target == Environment.CurrentDirectory || DriveInfo.GetDrives().Any(drive => drive.Name == target))
            throw new BadInputException(target, $"an export replaces its whole folder, and this one is in use; {advice}");
    }
}
