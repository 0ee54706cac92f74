using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Paging;
using Field.Storage.Disks;
using Page = Field.Storage.PageFile.Page;

namespace Field.Storage;

/// <summary>
/// The velocity model's saved state, and the pages that it has put out of memory. A checkpoint only names its pages. Each is copied once
/// to a file that lasts, so a save writes what has changed and not the line. It all only saves time: where any of it is missing or
/// damaged, the journal gives the model again. Only one thread may load and save.
/// </summary>
internal sealed class Checkpoint : IPageStore, IDisposable
{
    private const string Name = "checkpoint", KeptName = "checkpoint-pages", ReadersName = "checkpoint-readers", ScratchName = "pages";

    private readonly IDisk disk;
    private readonly string folder;
    private readonly PageFile scratch, kept;
    private readonly IDiskFile? reading;
    private readonly ConditionalWeakTable<Page, Page> copies = [];

    /// <summary>
    /// The pages that a checkpoint on the disk names, or one that another program is reading. Their room is not used again.
    /// </summary>
    private readonly HashSet<Page> pinned = [];

    private HashSet<Page> named = [];
    private SummedFile? opened;

    /// <summary>It takes a moment, whatever the length of the line, and writes nothing.</summary>
    /// <param name="spareBytes">Pages do not grow into the last so many bytes of a disk.</param>
    public Checkpoint(IDisk disk, string jobPath, bool writes, long spareBytes)
    {
        (this.disk, folder) = (disk, jobPath);
        kept = new PageFile(disk, PathOf(KeptName), spareBytes, writes ? PageUse.Kept : PageUse.Borrowed);

        // A reader changes nothing in the job, so its own pages go with the system's temporary files.
        scratch = writes ? new PageFile(disk, PathOf(ScratchName), spareBytes)
            : new PageFile(SystemDisk.Instance, Path.Combine(Path.GetTempPath(), $"fieldqc-{Guid.NewGuid():N}"), spareBytes);
        reading = writes ? null : disk.TryRead(PathOf(ReadersName));
        opened = SummedFile.Open(disk, PathOf(Name), Mark);
    }

    private static ReadOnlySpan<byte> Mark => "FQCM"u8;

    /// <summary>Gives the checkpoint that was there at the opening, if it is sound. Call it once, before any is saved.</summary>
    public void Load(Action<Stream> read)
    {
        try
        {
            using Stream? content = opened?.Read();
            if (content is not null)
                read(content);
        }
        finally
        {
            opened?.Dispose();
            opened = null;
            kept.FreeTheRest();
        }
    }

    public void Save(Action<Stream> write)
    {
        named = [];
        try
        {
            SummedFile.Save(disk, PathOf(Name), Mark, stream =>
            {
                write(stream);
                kept.Flush();
            });
        }
        finally
        {
            // After a failure either checkpoint may be the one on the disk.
            pinned.UnionWith(named);
        }

        // An open file is locked against this. Whoever opens it from now on finds the new checkpoint.
        using IDisposable? alone =
            pinned.Count > named.Count || !disk.Exists(PathOf(ReadersName)) ? disk.TryLock(PathOf(ReadersName)) : null;
        if (alone is not null)
            pinned.IntersectWith(named);
    }

    public IPage? Put(ReadOnlySpan<byte> records, int recordLength) => scratch.Put(records, recordLength);

    public void Write(IPage page, BinaryWriter writer)
    {
        Page lasting = page is Page own && own.Owner == kept ? own : copies.GetValue((Page)page, kept.Copy);
        named.Add(lasting);
        lasting.Write(writer);
    }

    public IPage Read(BinaryReader reader)
    {
        Page page = kept.Adopt(reader);
        pinned.Add(page);
        return page;
    }

    public void Dispose()
    {
        scratch.Dispose();
        kept.Dispose();
        opened?.Dispose();
        reading?.Dispose();
    }

    private string PathOf(string name) => Path.Combine(folder, name);
}
