using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Field.Realtime.Numerics.Paging;

/// <summary>
/// An array that can be put away compressed, for the engine, which has no files to page to. One thread at a time may open or shelve it.
/// Any number may read one that is never opened.
/// </summary>
internal sealed class Shelved<T>(T[] values) where T : unmanaged
{
    private const int Quality = 1, Window = 16;

    private volatile T[]? open = values;
    private byte[]? packed;

    /// <summary>A plot goes over the same values several times.</summary>
    [Transient]
    private WeakReference<T[]>? lastRead;

    public int Length { get; } = values.Length;

    public IReadOnlyList<T> Values => Read();

    /// <summary>For changing the values, until they are next shelved.</summary>
    public T[] Open()
    {
        T[] all = open = Read();
        packed = null;
        lastRead = null;
        return all;
    }

    public void Shelve()
    {
        if (open is not { } all)
            return;
        byte[] planes = new byte[Length * Unsafe.SizeOf<T>()], room = new byte[BrotliEncoder.GetMaxCompressedLength(planes.Length)];
        Transpose(MemoryMarshal.AsBytes(all.AsSpan()), planes, Length);
        if (BrotliEncoder.TryCompress(planes, room, out int length, Quality, Window))
        {
            packed = room[..length];
            open = null;
        }
    }

    // The same byte of every value lies together, since neighbours differ little.
    private static void Transpose(ReadOnlySpan<byte> from, Span<byte> to, int rows)
    {
        for (int row = 0, at = 0; row < rows; row++)
        {
            for (int place = row; place < to.Length; place += rows)
                to[place] = from[at++];
        }
    }

    private T[] Read()
    {
        if (open is { } all || (lastRead is { } weak && weak.TryGetTarget(out all)))
            return all;
        byte[] planes = new byte[Length * Unsafe.SizeOf<T>()];
        if (!BrotliDecoder.TryDecompress(packed, planes, out _))
            throw new InvalidDataException("A compressed array has changed in memory.");
        all = new T[Length];
        Transpose(planes, MemoryMarshal.AsBytes(all.AsSpan()), Unsafe.SizeOf<T>());
        lastRead = new(all);
        return all;
    }
}
