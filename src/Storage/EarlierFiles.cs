using System.Runtime.InteropServices;
using System.Text;
using Field.Acquisition.Intake;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Storage;

/// <summary>
/// What earlier lines took: the marks of their files, which may still be in the watched folder, and the digests of their records, which
/// may be put there again. Each line adds its own, once, to two journals that the later lines share. They lie beside the lines' folders,
/// because a finished line may be moved away. One thread at a time.
/// </summary>
internal sealed class EarlierFiles
{
    private const string PointerName = "earlier-files";

    private readonly IDisk disk;
    private readonly string marksPath, digestsPath;
    private readonly Guid id;
    private readonly Dictionary<string, FileMark> marks = [];
    private readonly Dictionary<ulong, string> lineOfDigest = [];

    public EarlierFiles(IDisk disk, string job)
    {
        this.disk = disk;
        id = Guid.TryParse(disk.ReadSmall(Path.Combine(job, PointerName)).AsSpan(), out Guid kept) ? kept : Guid.NewGuid();
        marksPath = JobFolder.Beside(job, $".{PointerName}-{id}");
        digestsPath = JobFolder.Beside(job, $".earlier-records-{id}");
        if (disk.Exists(marksPath))
            ReadMarks();
        if (disk.Exists(digestsPath))
            ReadDigests();
    }

    /// <summary>False where part of either list is damaged or could not be read.</summary>
    public bool IsWhole { get; private set; } = true;

    public bool HasRecords => lineOfDigest.Count > 0;

    public FileMark? Find(string file) => marks.GetValueOrDefault(file);

    /// <summary>The name of the line that took the record with that digest of its samples.</summary>
    public string? LineOf(ulong digest) => lineOfDigest.GetValueOrDefault(digest);

    /// <summary>Adds what a finished line took and points the next job at it all. Everything is on the disk when it returns.</summary>
    public void HandOn(string line, List<FileMark> files, ulong[] digests, string nextJob)
    {
        using (Journal journal = new(disk.Open(marksPath, true)))
        {
            journal.Settle();
            journal.Append([.. files.Select(mark => new FileTaken(mark))], TimeSpan.Zero);
        }
        using (JournalFile journal = new(disk.Open(digestsPath, true)))
        {
            journal.Scan(JournalMark.Start, []);
            journal.Append(EntryKind.Events, Encoding.UTF8.GetBytes(line), MemoryMarshal.AsBytes(digests.AsSpan()), 0, TimeSpan.Zero);
        }
        disk.CreateFolder(nextJob);
        disk.FlushFolder(Path.GetDirectoryName(marksPath)!);
        disk.Replace(Path.Combine(nextJob, PointerName), file => file.Write(0, Encoding.UTF8.GetBytes(id.ToString())));
        files.ForEach(mark => marks[mark.Path] = mark);
        Array.ForEach(digests, digest => lineOfDigest[digest] = line);
    }

    private void ReadMarks()
    {
        using Journal journal = new(disk.Open(marksPath, false));
        foreach (FileTaken taken in journal.Replay().Select(entry => entry.Event).OfType<FileTaken>())
            marks[taken.Mark.Path] = taken.Mark;
        IsWhole &= journal.Damage.All(damage => damage.IsTail);
    }

    private void ReadDigests()
    {
        using JournalFile journal = new(disk.Open(digestsPath, false));
        List<Damage> found = [];
        foreach (EntryHeader entry in journal.Scan(JournalMark.Start, found))
        {
            string? line = journal.ReadHead(entry, Encoding.UTF8.GetString);
            ulong[]? digests = journal.ReadBody(entry, bytes => MemoryMarshal.Cast<byte, ulong>(bytes.Span).ToArray());
            if (line is null || digests is null)
                IsWhole = false;
            else
                Array.ForEach(digests, digest => lineOfDigest[digest] = line);
        }
        IsWhole &= found.TrueForAll(damage => damage.IsTail);
    }
}
