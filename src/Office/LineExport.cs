using System.Collections.Concurrent;
using Field.Acquisition;
using Field.Office.Delivery;
using Field.Realtime.Engine;
using Field.Storage.Disks;

namespace Field.Office;

/// <summary>Writes one snapshot of a line for the office. An export appears whole or not at all.</summary>
internal static class LineExport
{
    /// <summary>The names that are being written. An export from the screen may meet one that the box makes by itself.</summary>
    private static readonly ConcurrentDictionary<string, bool> Claimed = [];

    /// <summary>
    /// The folder must be new, empty or an untouched earlier export, which is replaced.
    /// A compact export is one file: the path itself if that ends in .zip, and else a file in that folder.
    /// </summary>
    /// <returns>The full path of what was written.</returns>
    public static Task<string> WriteAsync(IExportSource source, string path, ExportOptions options, CancellationToken cancel)
    {
        (LineSnapshot line, ILineView view) = source.Pin();
        line = line.ForExport(view.Refinery);
        options = options.For(line, view);
        string target = Resolve(path);
        if (!options.Compact)
            return Named(target, WriteFolderAsync(view, line, target, options, cancel));
        bool isZip = target.EndsWith(".zip", StringComparison.OrdinalIgnoreCase);
        return Named(target, WriteZipAsync(line, isZip ? target : Path.Combine(target, $"{NameOf(line)}.zip"), options, cancel));
    }

    /// <summary>Writes under a name of its own in a folder that must be there already, as a stick or a share may not be.</summary>
    public static async Task<string> WriteIntoAsync(IExportSource source, string parent, ExportOptions options, CancellationToken cancel)
    {
        (LineSnapshot line, ILineView view) = source.Pin();
        line = line.ForExport(view.Refinery);
        options = options.For(line, view);
        if (!Directory.Exists(parent))
            throw new BadInputException(parent, "the folder is not there");
        string stem = Path.Combine(Resolve(parent), NameOf(line)), ending = options.Compact ? ".zip" : "";
        string target = Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? stem + ending : $"{stem}-{n}{ending}")
            .First(path => !Path.Exists(path) && Claimed.TryAdd(path, true));
        try
        {
            return await Named(parent,
                options.Compact ? WriteZipAsync(line, target, options, cancel) : WriteFolderAsync(view, line, target, options, cancel));
        }
        finally
        {
            Claimed.TryRemove(target, out _);
        }
    }

    /// <summary>The system's message names a hidden file that the user never asked for.</summary>
    private static async Task<string> Named(string target, Task<string> writing)
    {
        try
        {
            return await writing;
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            throw new BadInputException(target, $"the export was not written: {fault.Message}", fault);
        }
    }

    private static string NameOf(LineSnapshot line) => $"{Spelling.FileName(line.Name)}-{line.Shots.Count:0000}-shots";

    private static async Task<string> WriteFolderAsync(ILineView view, LineSnapshot line, string target, ExportOptions options,
        CancellationToken cancel)
    {
        RefuseIfTaken(target);
        using var staging = new Staging(target, options.Disk);
        Directory.CreateDirectory(staging.Path);
        ExportFile[] files = [.. new ExportContents(line, options).Full(view, cancel)];
        var written = new Manifest.Entry?[files.Length];
        await Parallel.ForAsync(0, files.Length, new ParallelOptions { MaxDegreeOfParallelism = options.Writers }, async (i, _) =>
            written[i] = await WriteAsync(files[i], Path.Combine(staging.Path, files[i].Name), options.Disk, cancel));
        foreach (ExportFile file in new Manifest(line, options, [.. written.OfType<Manifest.Entry>()]).Files)
            await WriteAsync(file, Path.Combine(staging.Path, file.Name), options.Disk, cancel);
        RefuseIfTaken(target);
        staging.Publish();
        return target;
    }

    private static async Task<string> WriteZipAsync(LineSnapshot line, string target, ExportOptions options, CancellationToken cancel)
    {
        if (Directory.Exists(target) || (File.Exists(target) && !CompactZip.IsOne(target)))
            throw new BadInputException(target, "it is there already and is not an export; name another file");
        byte[] zip = await CompactZip.PackAsync(line, options, cancel);
        using var staging = new Staging(target, options.Disk);
        await WriteAsync(ExportFile.Binary("", "", stream => stream.Write(zip)), staging.Path, options.Disk, cancel);
        staging.Publish();
        return target;
    }

    /// <summary>A file that turns out to have nothing in it is left out.</summary>
    private static async Task<Manifest.Entry?> WriteAsync(ExportFile file, string path, IDisk disk, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        using (IDiskFile written = disk.Open(path, write: true))
        {
            using var stream = new BufferedStream(new DiskStream(written, 0), 1 << 18);
            await file.WriteAsync(stream);
            stream.Flush();
            written.Flush();
            if (written.Length > 0)
                return Manifest.Entry.Of(file, stream);
        }
        disk.Delete(path);
        return null;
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
            throw new BadInputException(target,
                $"an export would replace '{Path.GetFileName(entry)}', which is not as an export left it; {advice}");
        if (target == Environment.CurrentDirectory || DriveInfo.GetDrives().Any(drive => drive.Name == target))
            throw new BadInputException(target, $"an export replaces its whole folder, and this one is in use; {advice}");
    }
}
