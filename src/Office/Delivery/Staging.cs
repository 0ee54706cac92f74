using Field.Acquisition;

namespace Field.Office.Delivery;

/// <summary>
/// A hidden name beside the target under which a folder or file is written before it takes the target's name.
/// What a power cut leaves under that name is cleared by the next export to the same target.
/// </summary>
internal sealed class Staging : IDisposable
{
    private readonly string target, parent, replaced;
    private readonly FileStream guard;

    public Staging(string target)
    {
        this.target = target;
        parent = System.IO.Path.GetDirectoryName(target) ?? throw new BadInputException(target, "name a new folder inside it");
        string hidden = System.IO.Path.Combine(parent, $".{System.IO.Path.GetFileName(target)}");
        (Path, replaced) = ($"{hidden}.partial", $"{hidden}.replaced");
        Directory.CreateDirectory(parent);
        guard = new FileStream($"{hidden}.lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        Remove(Path);
    }

    public string Path { get; }

    public void Publish()
    {
        if (File.Exists(Path))
        {
            File.Move(Path, target, overwrite: true);
            return;
        }
        Remove(replaced);
        if (Directory.Exists(target))
            Directory.Move(target, replaced);
        Directory.Move(Path, target);
        Remove(replaced);
    }

    public void Dispose()
    {
        try
        {
            Remove(Path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The stick has been pulled. The failure that led here is the one to report.
        }
        guard.Dispose();
    }

    private static void Remove(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else
            File.Delete(path);
    }
}
