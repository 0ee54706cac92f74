using System.Text;
using Field.Acquisition.Intake;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Storage;

/// <summary>
/// The marks of the files that earlier lines took, which may still be in the watched folder. Each line adds its own, once, to a journal
/// that the later lines share. It lies beside their folders, because a finished line may be moved away. One thread at a time.
/// </summary>
internal sealed class EarlierFiles
{
    private const string PointerName = "earlier-files";

    private readonly IDisk disk;
    private readonly string path;
    private readonly Guid id;
    private readonly Dictionary<string, FileMark> marks = [];

    public EarlierFiles(IDisk disk, string job)
    {
        id = Guid.TryParse(disk.ReadSmall(Path.Combine(job, PointerName)).AsSpan(), out Guid kept) ? kept : Guid.NewGuid();
        (this.disk, path) = (disk, JobFolder.Beside(job, $".{PointerName}-{id}"));
        if (!disk.Exists(path))
            return;
        using Journal journal = new(disk.Open(path, false));
        foreach (FileTaken taken in journal.Replay().Select(entry => entry.Event).OfType<FileTaken>())
            marks[taken.Mark.Path] = taken.Mark;
    }

    public FileMark? Find(string file) => marks.GetValueOrDefault(file);

    /// <summary>Adds a finished line's marks and points the next job at them all. Both are on the disk when it returns.</summary>
    public void HandOn(List<FileMark> finished, string nextJob)
    {
        using Journal journal = new(disk.Open(path, true));
        journal.Settle();
        journal.Append([.. finished.Select(mark => new FileTaken(mark))], TimeSpan.Zero);
        disk.FlushFolder(Path.GetDirectoryName(path)!);
        disk.Replace(Path.Combine(nextJob, PointerName), file => file.Write(0, Encoding.UTF8.GetBytes(id.ToString())));
        finished.ForEach(mark => marks[mark.Path] = mark);
    }
}
