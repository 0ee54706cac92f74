using System.IO.Hashing;
using Field.Storage.Disks;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Storage;

/// <summary>
/// The velocity model's saved state. It only saves time: where it is missing or damaged, the journal gives the model again.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private const string Name = "checkpoint";
    private const int HeaderSize = 12, Buffer = 1 << 16;

    private readonly IDiskFile file;

    private Checkpoint(IDiskFile file) => this.file = file;

    private static ReadOnlySpan<byte> Mark => "FQCM"u8;

    public static void Save(JobFolder job, Action<Stream> write) => job.Disk.Replace(job.PathOf(Name), file =>
    {
        using (BufferedStream stream = new(new DiskStream(file, HeaderSize), Buffer))
            write(stream);
        Span<byte> header = stackalloc byte[HeaderSize];
        Mark.CopyTo(header);
        WriteUInt64LittleEndian(header[4..], Sum(file));
        file.Write(0, header);
    });

    /// <summary>Null where there is none that can be trusted.</summary>
    public static Checkpoint? Open(IDisk disk, string jobPath)
    {
        string path = Path.Combine(jobPath, Name);
        IDiskFile? file = null;
        try
        {
            Span<byte> header = stackalloc byte[HeaderSize];
            file = disk.Exists(path) ? disk.Open(path, write: false) : null;
            if (file is not null && file.Read(0, header) && header.StartsWith(Mark) && ReadUInt64LittleEndian(header[4..]) == Sum(file))
                return new Checkpoint(file);
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
        }
        file?.Dispose();
        return null;
    }

    public Stream Read() => new BufferedStream(new DiskStream(file, HeaderSize), Buffer);

    public void Dispose() => file.Dispose();

    private static ulong Sum(IDiskFile file)
    {
        XxHash3 hash = new();
        using DiskStream content = new(file, HeaderSize);
        hash.Append(new BufferedStream(content, Buffer));
        return hash.GetCurrentHashAsUInt64();
    }
}
