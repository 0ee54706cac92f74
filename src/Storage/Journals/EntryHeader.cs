using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Storage.Journals;

/// <summary>The values are stored. A reader skips an entry of a kind that it does not know.</summary>
internal enum EntryKind : byte { Shot = 1, Move = 2, Events = 3, Settings = 4 }

/// <summary>
/// The 64 bytes in front of each journal entry, laid out in docs/job-folder.md. An entry has a head and a body with a checksum each,
/// so that a restart can trust the head without reading the body, which holds the samples.
/// </summary>
/// <param name="Position">
/// Not stored, but it seeds the header's checksum: an entry's image within other data is never taken for one.
/// </param>
internal readonly record struct EntryHeader(long Position, EntryKind Kind, int HeadLength, int BodyLength, ulong HeadSum, ulong BodySum)
{
    public const int Size = 64;

    public static ReadOnlySpan<byte> Mark => "FQCJ"u8;

    public int Format { get; init; } = JobFolder.UncorrectedFormat;

    /// <summary>How the body is packed.</summary>
    public byte Codec { get; init; }

    /// <summary>The newest shot, this one included. With <see cref="FfidBefore"/> it names shots whose own entries are lost.</summary>
    public int ShotId { get; init; }

    public int Ffid { get; init; }

    /// <summary>Of the shot before the newest.</summary>
    public int FfidBefore { get; init; }

    public TimeSpan RunTime { get; init; }

    public long HeadAt => Position + Size;

    public long BodyAt => HeadAt + HeadLength;

    public long End => BodyAt + BodyLength;

    public static EntryHeader? Read(ReadOnlySpan<byte> bytes, long position)
    {
        if (!bytes.StartsWith(Mark) || ReadUInt64LittleEndian(bytes[56..]) != XxHash3.HashToUInt64(bytes[..56], position))
            return null;
        int head = ReadInt32LittleEndian(bytes[20..]), body = ReadInt32LittleEndian(bytes[24..]);
        ulong headSum = ReadUInt64LittleEndian(bytes[40..]), bodySum = ReadUInt64LittleEndian(bytes[48..]);
        return head < 0 || body < 0 ? null : new EntryHeader(position, (EntryKind)bytes[5], head, body, headSum, bodySum)
        {
            Format = bytes[4],
            Codec = bytes[6],
            ShotId = ReadInt32LittleEndian(bytes[8..]),
            Ffid = ReadInt32LittleEndian(bytes[12..]),
            FfidBefore = ReadInt32LittleEndian(bytes[16..]),
            RunTime = TimeSpan.FromTicks(Math.Clamp(ReadInt64LittleEndian(bytes[32..]), 0, long.MaxValue / 2)),
        };
    }

    public void Write(Span<byte> bytes)
    {
        bytes[..Size].Clear();
        Mark.CopyTo(bytes);
        bytes[4] = (byte)Format;
        bytes[5] = (byte)Kind;
        bytes[6] = Codec;
        WriteInt32LittleEndian(bytes[8..], ShotId);
        WriteInt32LittleEndian(bytes[12..], Ffid);
        WriteInt32LittleEndian(bytes[16..], FfidBefore);
        WriteInt32LittleEndian(bytes[20..], HeadLength);
        WriteInt32LittleEndian(bytes[24..], BodyLength);
        WriteInt64LittleEndian(bytes[32..], RunTime.Ticks);
        WriteUInt64LittleEndian(bytes[40..], HeadSum);
        WriteUInt64LittleEndian(bytes[48..], BodySum);
        WriteUInt64LittleEndian(bytes[56..], XxHash3.HashToUInt64(bytes[..56], Position));
    }
}
