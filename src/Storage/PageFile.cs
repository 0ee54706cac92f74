using System.Buffers;
using System.IO.Hashing;
using Field.Realtime.Numerics.Paging;
using Field.Storage.Disks;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Storage;

/// <summary>
/// Holds the parts of a long line's cube, model and stack that have left memory. The file loses its name as soon as it is made, so
/// nothing is left of it after a stop or a power cut, and it is never flushed. Each record is followed by its checksum.
/// </summary>
/// <param name="spareBytes">It does not grow into the last so many bytes of the disk.</param>
internal sealed class PageFile(IDisk disk, string path, long spareBytes) : IPageStore, IDisposable
{
    private const int SumLength = sizeof(ulong);

    private readonly Lock gate = new();

    /// <summary>Where pages lay that nothing refers to any more, by their length. Nearly all pages have one of a few lengths.</summary>
    private readonly Dictionary<int, Stack<long>> free = [];

    private IDiskFile? file;
    private long pagesMade;
    private bool isClosed;

    public long Length { get; private set; }

    public IPage? Put(ReadOnlySpan<byte> records, int recordLength)
    {
        int count = records.Length / recordLength, stride = recordLength + SumLength;
        if (Place(count * stride) is not { } page)
            return null;
        byte[] rented = ArrayPool<byte>.Shared.Rent(page.Length);
        try
        {
            for (int index = 0; index < count; index++)
            {
                ReadOnlySpan<byte> record = records.Slice(index * recordLength, recordLength);
                record.CopyTo(rented.AsSpan(index * stride));
                WriteUInt64LittleEndian(rented.AsSpan((index * stride) + recordLength), page.Sum(record));
            }
            file!.Write(page.Position, rented.AsSpan(0, page.Length));
            return page;
        }
        catch (Exception refused) when (refused is IOException or ObjectDisposedException)
        {
            return null;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(rented);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isClosed = true;
            file?.Dispose();
        }
    }

    private Page? Place(int length)
    {
        lock (gate)
        {
            if (isClosed)
                return null;
            if (free.TryGetValue(length, out Stack<long>? places) && places.TryPop(out long position))
                return new Page(this, position, length);
            if (disk.FreeBytes(Path.GetDirectoryName(path)!) < spareBytes + length || !TryOpen())
                return null;
            return new Page(this, (Length += length) - length, length);
        }
    }

    private bool TryOpen()
    {
        try
        {
            if (file is null)
            {
                file = disk.Open(path, write: true);
                disk.Delete(path);
            }
            return true;
        }
        catch (Exception refused) when (refused is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private void Release(long position, int length)
    {
        lock (gate)
        {
            if (!free.TryGetValue(length, out Stack<long>? places))
                free[length] = places = [];
            places.Push(position);
        }
    }

    private void Read(Page page, int index, Span<byte> record)
    {
        Span<byte> sum = stackalloc byte[SumLength];
        long position = page.Position + ((long)index * (record.Length + SumLength));
        try
        {
            if (!file!.Read(position, record) || !file.Read(position + record.Length, sum)
                || ReadUInt64LittleEndian(sum) != page.Sum(record))
                throw new IOException($"{path}: the disk gave back other bytes than were written");
        }
        catch (ObjectDisposedException closed)
        {
            throw new IOException($"{path}: this line has been closed", closed);
        }
    }

    // Snapshots share pages and are held by any thread for any time, so only the garbage collector knows when one is free.
    private sealed class Page(PageFile owner, long position, int length) : IPage
    {
        /// <summary>Seeds the checksums, so that what an earlier page left in this place cannot pass for this one.</summary>
        private readonly long serial = Interlocked.Increment(ref owner.pagesMade);

        ~Page() => owner.Release(position, length);

        public long Position => position;

        public int Length => length;

        public ulong Sum(ReadOnlySpan<byte> record) => XxHash3.HashToUInt64(record, serial);

        public void Read(int index, Span<byte> record)
        {
            owner.Read(this, index, record);
            GC.KeepAlive(this);
        }
    }
}
