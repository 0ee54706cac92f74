using System.IO.Hashing;
using Field.Acquisition.Files;
using Field.Acquisition.Intake;
using Field.Realtime.Engine;
using Field.Storage.Disks;
using Field.Storage.Graphs;
using Field.Storage.Journals;
using LiteDB;

namespace Field.Storage.Catalogues;

/// <summary>
/// The journal, indexed by LiteDB: watched files, each record's and alert's history, and the model's revisions. LiteDB neither flushes
/// its commits nor checksums its pages, so its file is trusted only where a clean stop sealed it, and is otherwise built again.
/// Any thread may call it, and its failures never reach the caller.
/// </summary>
internal sealed class Catalogue : IDisposable
{
    private const string FileName = "catalogue.db", LogName = "catalogue-log.db", SealName = "catalogue.seal";

    /// <summary>Raise it when the rows change, and every catalogue is built again.</summary>
    private const int Layout = 1;

    /// <summary>LiteDB keeps each page that it writes, up to 14 MB of them, until it is closed.</summary>
    private const int FlushesPerOpening = 8;

    private readonly JobFolder job;
    private readonly Lock rowsGate = new(), databaseGate = new();
    private CatalogueRows rows = new();
    private List<(string Collection, BsonDocument Row)> pending = [];
    private LiteDatabase? database;
    private MemoryStream memory = new();
    private bool isInMemory;
    private int flushes;

    /// <param name="keepFile">False holds it in memory.</param>
    public Catalogue(JobFolder job, bool keepFile = true)
    {
        this.job = job;
        IsSealed = keepFile && Guarded(() => job.Disk.ReadSmall(job.PathOf(SealName))?.SequenceEqual(SealOf(job.Journal.Length)) is true);
        isInMemory = !keepFile || !job.IsWritable || (!IsSealed && !Guarded(DeleteFiles));
    }

    /// <summary>It already holds everything that the journal held when the job was opened.</summary>
    public bool IsSealed { get; }

    /// <summary>For a reader that needs nothing else of the job. With a sealed catalogue, no entry of the journal is decoded.</summary>
    public static Catalogue Read(JobFolder job)
    {
        Catalogue catalogue = new(job);
        foreach ((LineEvent happened, _) in catalogue.IsSealed ? [] : job.Journal.Replay())
            catalogue.Add(happened);
        return catalogue;
    }

    /// <summary>Takes an event of the journal as it was opened, all in their order.</summary>
    public void Recall(LineEvent happened) => Add(happened, isNew: !IsSealed);

    public void Add(LineEvent happened) => Add(happened, isNew: true);

    /// <summary>Rows wait in memory until this or a query, so that no shot waits for LiteDB.</summary>
    public void Flush()
    {
        if (Volatile.Read(ref pending).Count == 0)
            return;
        lock (databaseGate)
        {
            if (!isInMemory && ++flushes % FlushesPerOpening == 0)
                Dispose();
            Query(_ => 0);
        }
    }

    public FileMark? FindFile(string path) =>
        Query(
            db => db.GetCollection(CatalogueRows.Files).FindById(CatalogueRows.KeyOf(path)) is { } row ? CatalogueRows.ToMark(row) : null);

    public List<FileMark> Files() => Query(db => db.GetCollection(CatalogueRows.Files).FindAll().Select(CatalogueRows.ToMark).ToList());

    /// <summary>Of the samples of every record that the open line has taken, with repeats and those that were replaced.</summary>
    public ulong[] Digests()
    {
        lock (rowsGate)
            return [.. rows.Digests];
    }

    /// <summary>Every shot that had the number, what was done to it, and the alerts that named it.</summary>
    public List<HistoryRow> HistoryOfRecord(int ffid) => Find(CatalogueRows.History, BsonExpression.Create("$.records[*] ANY = @0", ffid));

    public List<HistoryRow> HistoryOfAlert(int id) => Find(CatalogueRows.History, LiteDB.Query.EQ("alert", id));

    public List<HistoryRow> History() => Find(CatalogueRows.History, LiteDB.Query.GT("_id", 0));

    public List<HistoryRow> Models() => Find(CatalogueRows.Models, LiteDB.Query.GT("_id", 0));

    /// <summary>Writes it whole. Nothing may be added meanwhile.</summary>
    public void Save(BinaryWriter output)
    {
        lock (databaseGate)
        {
            Query(db =>
            {
                db.Checkpoint();
                return 0;
            });
            GraphWriter.Write(output, rows);
            using Stream content =
                isInMemory ? new MemoryStream(memory.GetBuffer(), 0, (int)memory.Length) : SharedFile.Open(job.PathOf(FileName));
            content.CopyTo(output.BaseStream);
        }
    }

    /// <summary>
    /// Takes what was saved in place of the events up to then. It must be the first call, and reads its input to the end.
    /// </summary>
    public void Restore(BinaryReader input)
    {
        GraphReader.Read(input, rows);
        (Stream content, long start) = (input.BaseStream, input.BaseStream.Position);
        if (IsSealed || (!isInMemory && Guarded(() =>
            {
                using FileStream file = File.Create(job.PathOf(FileName));
                content.CopyTo(file);
            })))
            return;
        isInMemory = true;
        content.Position = start;
        content.CopyTo(memory);
    }

    /// <summary>Closes it, and vouches that it holds the journal up to that length.</summary>
    public void Seal(long journalLength)
    {
        if (!isInMemory)
            Flush();
        Dispose();
        if (!isInMemory && !job.Journal.HasUnreadEntries && Guarded(() => job.Disk.Exists(job.PathOf(FileName))))
            Guarded(() => job.Disk.Replace(job.PathOf(SealName), file => file.Write(0, SealOf(journalLength))));
    }

    public void Dispose()
    {
        lock (databaseGate)
        {
            isInMemory |= !Guarded(() => database?.Dispose());
            database = null;
        }
    }

    private static bool Guarded(Action work) => Guarded(() =>
    {
        work();
        return true;
    });

    // A damaged file makes LiteDB throw almost anything.
    private static bool Guarded(Func<bool> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            return false;
        }
    }

    private void Add(LineEvent happened, bool isNew)
    {
        lock (rowsGate)
        {
            if (rows.Of(happened) is { } row && isNew)
                pending.Add(row);
        }
    }

    private List<HistoryRow> Find(string collection, BsonExpression predicate) =>
        Query(db => db.GetCollection(collection).Find(predicate).OrderBy(row => row["_id"]).Select(CatalogueRows.ToHistory).ToList());

    private T Query<T>(Func<LiteDatabase, T> query)
    {
        lock (databaseGate)
        {
            T answer = default!;
            if (Guarded(() => { answer = query(Insert(database ??= Open(IsSealed))); }))
                return answer;

            // Most likely the disk is full. The journal has everything, and a later start will write the file again.
            Dispose();
            isInMemory = true;
            memory = new MemoryStream();
            Reload();
            return query(Insert(database = Open(fromFile: false)));
        }
    }

    private void Reload()
    {
        using Journal journal = JobFolder.OpenToRead(job.Disk, job.Path).Journal;
        lock (rowsGate)
        {
            rows = new CatalogueRows();
            pending = [];
            foreach ((LineEvent happened, _) in journal.Replay())
                Add(happened);
        }
    }

    private LiteDatabase Open(bool fromFile)
    {
        LiteDatabase db;
        if (isInMemory)
        {
            // A reader takes a copy, so that it neither locks the file nor leaves a log beside it.
            if (fromFile)
            {
                memory.Write(File.ReadAllBytes(job.PathOf(FileName)));
                if (!job.Disk.ReadSmall(job.PathOf(SealName)).AsSpan().SequenceEqual(SealOf(job.Journal.Length, memory)))
                    throw new IOException("An appliance has opened the catalogue meanwhile.");
            }
            db = new LiteDatabase(memory);
        }
        else
        {
            db = new LiteDatabase(new ConnectionString { Filename = job.PathOf(FileName), Collation = Collation.Binary });
        }
        db.GetCollection(CatalogueRows.History).EnsureIndex("records", "$.records[*]");
        db.GetCollection(CatalogueRows.History).EnsureIndex("alert", "$.alert");
        return db;
    }

    private LiteDatabase Insert(LiteDatabase db)
    {
        List<(string Collection, BsonDocument Row)> taken;
        lock (rowsGate)
        {
            taken = pending;
            pending = [];
        }
        foreach (IGrouping<string, BsonDocument> group in taken.GroupBy(row => row.Collection, row => row.Row))
            db.GetCollection(group.Key, BsonAutoId.Int32).Upsert(group);
        return db;
    }

    private void DeleteFiles()
    {
        foreach (string name in (string[])[SealName, FileName, LogName])
            job.Disk.Delete(job.PathOf(name));
    }

    private byte[] SealOf(long journalLength, Stream? content = null)
    {
        XxHash3 hash = new(journalLength);
        using Stream stream = content is MemoryStream copy
            ? new MemoryStream(copy.GetBuffer(), 0, (int)copy.Length)
            : File.OpenRead(job.PathOf(FileName));
        hash.Append(stream);
        hash.Append([Layout, job.Disk.Exists(job.PathOf(LogName)) ? (byte)1 : (byte)0]);
        return hash.GetCurrentHash();
    }
}
