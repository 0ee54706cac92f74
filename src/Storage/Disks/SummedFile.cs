using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Storage.Disks;

/// <summary>A file that is replaced whole and read only if it is sound: a four-byte mark, a checksum, and the content.</summary>
internal sealed class SummedFile : IDisposable
{
    private const int HeaderSize = 12, Buffer = 1 << 16;

    private readonly IDiskFile file;

    private SummedFile(IDiskFile file, ulong checksum) => (this.file, Checksum) = (file, checksum);

    /// <summary>As its header states it.</summary>
    public ulong Checksum { get; }

    /// <summary>Gives the checksum.</summary>
    public static ulong Save(IDisk disk, string path, ReadOnlySpan<byte> mark, Action<Stream> write)
    {
        byte[] header = new byte[HeaderSize];
        mark.CopyTo(header);
        disk.Replace(path, file =>
        {
            using (BufferedStream stream = new(new DiskStream(file, HeaderSize), Buffer))
                write(stream);
            WriteUInt64LittleEndian(header.AsSpan(4), Sum(file));
            file.Write(0, header);
        });
        return ReadUInt64LittleEndian(header.AsSpan(4));
    }

    /// <summary>Null where there is none of that kind. It reads only the header.</summary>
    public static SummedFile? Open(IDisk disk, string path, ReadOnlySpan<byte> mark)
    {
        IDiskFile? file = disk.TryRead(path);
        try
        {
            Span<byte> header = stackalloc byte[HeaderSize];
            if (file is not null && file.Read(0, header) && header.StartsWith(mark))
                return new SummedFile(file, ReadUInt64LittleEndian(header[4..]));
        }
        catch (IOException)
        {
        }
        file?.Dispose();
        return null;
    }

    /// <summary>Verifies the whole content first, and gives null where it cannot be trusted.</summary>
    public Stream? Read()
    {
        try
        {
            return Sum(file) == Checksum ? new BufferedStream(new DiskStream(file, HeaderSize), Buffer) : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Dispose() => file.Dispose();

    private static ulong Sum(IDiskFile file)
    {
        XxHash3 hash = new();
        using DiskStream content = new(file, HeaderSize);
        hash.Append(new BufferedStream(content, Buffer));
        return hash.GetCurrentHashAsUInt64();
    }
}
