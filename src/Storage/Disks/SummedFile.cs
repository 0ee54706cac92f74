using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Storage.Disks;

/// <summary>A file that is replaced whole and read only if it is sound: a four-byte mark, a checksum, and the content.</summary>
internal sealed class SummedFile : IDisposable
{
    private const int HeaderSize = 12, Buffer = 1 << 16;

    private readonly IDiskFile file;

    private SummedFile(IDiskFile file, ulong checksum)
    {
        this.file = file;
        Checksum = checksum;
    }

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

    /// <summary>The content of a file that cannot be made again. Null where it is missing, damaged or not the one expected.</summary>
    /// <exception cref="IOException">It cannot be read now.</exception>
    public static byte[]? Load(IDisk disk, string path, ReadOnlySpan<byte> mark, ulong? checksum = null)
    {
        if (disk.ReadSmall(path, Array.MaxLength) is not { Length: >= HeaderSize } bytes || !bytes.AsSpan().StartsWith(mark))
            return null;
        ulong stated = ReadUInt64LittleEndian(bytes.AsSpan(4));
        bool isSound = stated == (checksum ?? stated) && stated == XxHash3.HashToUInt64(bytes.AsSpan(HeaderSize));
        return isSound ? bytes[HeaderSize..] : null;
    }

    /// <summary>
    /// For a file that can be done without: null where there is none of that kind, or it cannot be read. It reads only the header.
    /// </summary>
    public static SummedFile? Open(IDisk disk, string path, ReadOnlySpan<byte> mark)
    {
        IDiskFile? file = disk.TryRead(path);
        try
        {
            Span<byte> header = stackalloc byte[HeaderSize];
            if (file is not null && file.ReadRetrying(0, header) && header.StartsWith(mark))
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
