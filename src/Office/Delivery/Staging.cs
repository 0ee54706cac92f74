using Field.Acquisition;
using Field.Storage.Disks;

namespace Field.Office.Delivery;

/// <summary>
/// A hidden name beside the target under which a folder or file is written before it takes the target's name.
/// What a power cut leaves under that name is cleared by the next export to the same target.
/// </summary>
internal sealed class Staging : IDisposable
{
    private readonly string target, parent, replaced;
    private readonly IDisk disk;
    private readonly FileStream guard;

    public Staging(string target, IDisk disk)
    {
        this.target = target;
        this.disk = disk;
        parent = System.IO.Path.GetDirectoryName(target) ?? throw new BadInputException(target, "name a new folder inside it");
        string hidden = System.IO.Path.Combine(parent, $".{System.IO.Path.GetFileName(target)}");
        Path = $"{hidden}.partial";
        replaced = $"{hidden}.replaced";
        Directory.CreateDirectory(parent);
        guard = new FileStream($"{hidden}.lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        Remove(Path);
    }

    public string Path { get; }

    /// <summary>Once this returns, a stick may be pulled.</summary>
    public void Publish()
    {
        Remove(replaced);
        if (File.Exists(Path))
            disk.Move(Path, target);
        else
        {
            disk.FlushFolder(Path);
            if (Directory.Exists(target))
                Directory.Move(target, replaced);
            Directory.Move(Path, target);
        }

        // On FAT the new name points nowhere until the thing renamed is flushed itself, be it a folder or a file.
        disk.FlushFolder(target);
        disk.FlushFolder(parent);
        Remove(replaced);
        guard.Dispose();
        disk.FlushVolume(parent);
    }

    public void Dispose()
    {
        try
        {
            if (!guard.CanWrite)
                return;
            Remove(Path);
            guard.Dispose();
            disk.FlushVolume(parent);
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            // The stick has been pulled. The failure that led here is the one to report.
            guard.Dispose();
        }
    }

    private static void Remove(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else
            File.Delete(path);
    }
}
