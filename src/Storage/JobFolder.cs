using System.Text.Json;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Storage;

/// <summary>One line's folder, described in docs/job-folder.md. One process may have it open to write, and any number to read.</summary>
internal sealed class JobFolder : IDisposable
{
    /// <summary>It rises only when an older release would misread a job. Whatever that release can skip needs no new number.</summary>
    public const int Format = 4;

    /// <summary>Of a job whose plan has never been journalled packed or as an edit.</summary>
    public const int CorrectedFormat = 3;

    /// <summary>Of a job that has never had a correction, which the releases that know of none can therefore still open.</summary>
    public const int UncorrectedFormat = 2;

    private const string LabelName = "job.json", JournalName = "journal", LockName = "lock";

    private readonly IDisposable? held;

    private JobFolder(IDisk disk, string path, IDisposable? held, JournalMark? from = null)
    {
        Disk = disk;
        Path = path;
        this.held = held;
        Journal = new Journal(disk.Open(PathOf(JournalName), IsWritable), from);
    }

    public IDisk Disk { get; }

    public string Path { get; }

    public string Name => ReadLabel(Disk, Path)?.Name ?? System.IO.Path.GetFileName(Path);

    /// <summary>The name last given to <see cref="ContinueIn"/>.</summary>
    public string? Next => ReadLabel(Disk, Path)?.Next;

    public bool IsWritable => held is not null;

    public Journal Journal { get; }

    /// <summary>Creates the job or resumes it, and cuts off what a power cut left of an unfinished entry.</summary>
    /// <param name="from">Where the journal is to be replayed from, if not from its start.</param>
    public static JobFolder OpenToWrite(IDisk disk, string path, JournalMark? from = null)
    {
        path = Normal(path);
        Label? label = ReadLabel(disk, path);
        RefuseNewer(path, label?.Format ?? 0);
        IDisposable? held = null;
        JobFolder? job = null;
        try
        {
            Create(disk, path);
            held = disk.TryLock(System.IO.Path.Combine(path, LockName))
                ?? throw new BadInputException(path, "another fieldqc is working on this job; stop it, or use status and export beside it");
            job = new JobFolder(disk, path, held, from);
            RefuseNewer(path, job.Journal.NewestFormat);
            if (label is null && job.Journal is { NewestFormat: 0, Damage.Count: > 0 })
                throw new BadInputException(path, "this is not a job folder, and it has a file named journal; choose another folder");
            if (label is null)
                job.WriteLabel(new Label(UncorrectedFormat, System.IO.Path.GetFileName(path), null));
            job.Journal.Settle();
            disk.FlushFolder(path);
            return job;
        }
        catch (Exception fault)
        {
            (job ?? held)?.Dispose();
            if (fault.IsFileFault)
                throw new BadInputException(path, $"the job cannot be written here: {fault.Message}", fault);
            throw;
        }
    }

    /// <summary>Sees the job as it is now, and changes nothing in it.</summary>
    public static JobFolder OpenToRead(IDisk disk, string path, JournalMark? from = null)
    {
        path = Normal(path);
        RefuseNewer(path, ReadLabel(disk, path)?.Format ?? 0);
        if (!IsJob(disk, path))
            throw new BadInputException(
                path, disk.Exists(path) ? "this is not a job folder: it has no journal" : "there is no such job folder");
        JobFolder job = new(disk, path, null, from);
        if (job.Journal.NewestFormat > Format)
            job.Dispose();
        RefuseNewer(path, job.Journal.NewestFormat);
        return job;
    }

    public static bool IsJob(IDisk disk, string path) => disk.Exists(System.IO.Path.Combine(path, JournalName));

    /// <summary>Whether a program has the job open to write.</summary>
    public static bool IsInUse(IDisk disk, string path)
    {
        using IDisposable? held = disk.TryLock(System.IO.Path.Combine(Normal(path), LockName));
        return held is null;
    }

    /// <summary>The job that the crew is on now, which is another once they have started the next line from this one.</summary>
    public static string Latest(IDisk disk, string path)
    {
        HashSet<string> seen = [path = Normal(path)];
        while (ReadLabel(disk, path)?.Next is { } next && Beside(path, next) is var later && IsJob(disk, later) && seen.Add(later))
            path = later;
        return path;
    }

    public static string Beside(string path, string name) =>
        System.IO.Path.Combine(System.IO.Path.GetDirectoryName(path) ?? path, System.IO.Path.GetFileName(name));

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    /// <summary>Names the folder beside this one for the next line. A restart goes on to it once there is a job in it.</summary>
    public void ContinueIn(string? next) => WriteLabel(new Label(Math.Max(UncorrectedFormat, Journal.Mark.Last.Format), Name, next));

    public void Dispose()
    {
        Journal.Dispose();
        held?.Dispose();
    }

    private static string Normal(string path) => string.IsNullOrWhiteSpace(path)
        ? throw new BadInputException("--job", "the folder's name is empty")
        : System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path));

    private static void Create(IDisk disk, string path)
    {
        if (disk.Exists(path) || System.IO.Path.GetDirectoryName(path) is not { } parent)
            return;
        Create(disk, parent);
        disk.CreateFolder(path);
        disk.FlushFolder(parent);
    }

    private static void RefuseNewer(string path, int format)
    {
        if (format > Format)
            throw new BadInputException(path, $"this job has format {format}, and this fieldqc reads up to {Format}; use a newer fieldqc");
    }

    // Each journal entry states the format too, so a label that is lost or damaged is simply written again. One that only
    // cannot be read must not be, for it alone says which line came next.
    private static Label? ReadLabel(IDisk disk, string path)
    {
        try
        {
            return disk.ReadSmall(System.IO.Path.Combine(path, LabelName)) is { } bytes
                && JsonNode.Parse(new MemoryStream(bytes)) is JsonObject label
                && label["format"] is { } format
                ? new Label((int)format, label["name"]?.ToString(), label["next"]?.ToString())
                : null;
        }
        catch (Exception damaged) when (damaged is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            return null;
        }
        catch (IOException fault)
        {
            throw new BadInputException(path, $"its {LabelName} cannot be read: {fault.Message}", fault);
        }
    }

    private void WriteLabel(Label label)
    {
        JsonObject json = new() { ["format"] = label.Format, ["name"] = label.Name };
        if (label.Next is not null)
            json["next"] = label.Next;
        Disk.Replace(PathOf(LabelName), file => file.Write(0, System.Text.Encoding.UTF8.GetBytes($"{json}\n")));
    }

    private sealed record Label(int Format, string? Name, string? Next);
}
