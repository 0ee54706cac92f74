using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Paging;
using Field.Storage.Disks;
using Field.Storage.Graphs;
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
        this.disk = disk;
        folder = jobPath;
        kept = new PageFile(disk, PathOf(KeptName), spareBytes, writes ? PageUse.Kept : PageUse.Borrowed);

        // A reader changes nothing in the job, so its own pages go with the system's temporary files.
        scratch = writes ? new PageFile(disk, PathOf(ScratchName), spareBytes)
            : new PageFile(SystemDisk.Instance, Path.Combine(Path.GetTempPath(), $"fieldqc-{Guid.NewGuid():N}"), spareBytes);
        reading = writes ? null : disk.TryRead(PathOf(ReadersName));
        opened = SummedFile.Open(disk, PathOf(Name), Mark);
    }

    private static ReadOnlySpan<byte> Mark => "FQCG"u8;

    /// <summary>What was there at the opening, if it is sound and this build wrote it. Call it once, before any is saved.</summary>
    /// <exception cref="IOException">A page that it names cannot be read as it was written.</exception>
    public T? Load<T>(params object[] surroundings) where T : class
    {
        try
        {
            using BinaryReader? input = opened?.Read() is { } content ? new(content) : null;
            return input?.ReadString() == GraphWriter.Build ? GraphReader.ReadNew<T>(input, surroundings, () => Adopt(input)) : null;
        }
        finally
        {
            opened?.Dispose();
            opened = null;
            kept.FreeTheRest();
        }
    }

    /// <param name="state">Plain data, but for its pages and its <paramref name="surroundings"/>.</param>
    public void Save<T>(T state, params object[] surroundings) where T : class
    {
        named = [];
        try
        {
            SummedFile.Save(disk, PathOf(Name), Mark, stream =>
            {
                BinaryWriter output = new(stream);
                output.Write(GraphWriter.Build);
                GraphWriter.WriteNew(output, state, surroundings, page => Keep((Page)page).Write(output));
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

    public IPage? Put<T>(IReadOnlyList<T> records) where T : class => scratch.Put(records);

    public void Dispose()
    {
        scratch.Dispose();
        kept.Dispose();
        opened?.Dispose();
        reading?.Dispose();
    }

    private Page Keep(Page page)
    {
        Page lasting = page.Owner == kept ? page : copies.GetValue(page, kept.Copy);
        named.Add(lasting);
        return lasting;
    }

    private Page Adopt(BinaryReader input)
    {
        Page page = kept.Adopt(input);
        pinned.Add(page);
        return page;
    }

    private string PathOf(string name) => Path.Combine(folder, name);
}
