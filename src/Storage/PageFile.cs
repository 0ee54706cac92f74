using System.Buffers;
using System.IO.Hashing;
using Field.Realtime.Numerics.Paging;
using Field.Storage.Disks;
using Field.Storage.Graphs;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Storage;

internal enum PageUse
{
    /// <summary>The file loses its name as soon as it is made, so nothing is left of it after a stop or a power cut.</summary>
    Scratch,

    Kept,

    /// <summary>Another program keeps it, and this one only reads.</summary>
    Borrowed,
}

/// <summary>Holds parts of a long line's cube, model, statics and stack. Each record is followed by its checksum.</summary>
/// <param name="spareBytes">It does not grow into the last so many bytes of the disk.</param>
internal sealed class PageFile(IDisk disk, string path, long spareBytes, PageUse use = PageUse.Scratch) : IDisposable
{
    private const int SumLength = sizeof(ulong);

    private readonly Lock gate = new();

    /// <summary>
    /// The room that nothing refers to any more. Nearly all pages have one of a few lengths, so none is joined to the next.
    /// </summary>
    private readonly SortedSet<(long Length, long Position)> free = [];

    private readonly List<Page> adopted = [];
    private IDiskFile? file;
    private bool isClosed;

    public long Length { get; private set; }

    /// <summary>Null where it cannot take them now.</summary>
    public IPage? Put(ReadOnlySpan<byte> records, int recordLength)
    {
        int count = records.Length / recordLength, stride = recordLength + SumLength;
        byte[] rented = ArrayPool<byte>.Shared.Rent(count * stride);
        try
        {
            Page page = Place(count, recordLength, Random.Shared.NextInt64());
            for (int index = 0; index < count; index++)
            {
                ReadOnlySpan<byte> record = records.Slice(index * recordLength, recordLength);
                record.CopyTo(rented.AsSpan(index * stride));
                WriteUInt64LittleEndian(rented.AsSpan((index * stride) + recordLength), page.Sum(record));
            }
            file!.Write(page.Position, rented.AsSpan(0, page.Length));
            return page;
        }
        catch (Exception refused) when (refused is IOException or UnauthorizedAccessException or ObjectDisposedException)
        {
            return null;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(rented);
        }
    }

    /// <summary>Each is written as all saved state is, and padded to the length of the longest.</summary>
    public IPage? Put<T>(IReadOnlyList<T> records) where T : class
    {
        using BinaryWriter measure = new(new MemoryStream());
        foreach (T record in records)
        {
            measure.BaseStream.Position = 0;
            GraphWriter.WriteNew(measure, record);
        }
        int length = (int)measure.BaseStream.Length;

        // Lone records are of every length, and the room that one leaves must fit others.
        if (records.Count == 1)
            length = RoundedUp(length);
        byte[] rented = ArrayPool<byte>.Shared.Rent(records.Count * length);
        using BinaryWriter output = new(new MemoryStream(rented));
        foreach ((int index, T record) in records.Index())
        {
            output.BaseStream.Position = index * length;
            GraphWriter.WriteNew(output, record);
        }
        IPage? page = Put(rented.AsSpan(0, records.Count * length), length);
        ArrayPool<byte>.Shared.Return(rented);
        return page;
    }

    /// <summary>Of another file's page.</summary>
    public Page Copy(Page page)
    {
        Page copy = Place(page.Count, page.RecordLength, page.Seed);
        page.Owner.ReadWhole(page, bytes => file!.Write(copy.Position, bytes));
        return copy;
    }

    /// <summary>Takes up a page that an earlier run named with <see cref="Page.Write"/>, and verifies it.</summary>
    public Page Adopt(BinaryReader reader)
    {
        Open();
        Page page = new(this, reader.ReadInt64(), reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt64());
        adopted.Add(page);
        ReadWhole(page, _ => { });
        return page;
    }

    /// <summary>Call it once, before a kept file is given any page. What has not been adopted is room for new ones.</summary>
    public void FreeTheRest()
    {
        lock (gate)
        {
            foreach (Page page in adopted.OrderBy(page => page.Position))
            {
                if (page.Position > Length)
                    free.Add((page.Position - Length, Length));
                Length = page.Position + page.Length;
            }
            adopted.Clear();
        }
    }

    /// <summary>It also cuts off what an earlier run left beyond the last page.</summary>
    public void Flush()
    {
        if (file is null && !disk.Exists(path))
            return;
        Open();
        if (file!.Length > Length)
            file.Length = Length;
        file.Flush();
    }

    public void Dispose()
    {
        lock (gate)
        {
            isClosed = true;
            file?.Dispose();
        }
    }

    /// <summary>To one of four lengths in each octave.</summary>
    private static int RoundedUp(int length)
    {
        int step = 1 << Math.Max(0, int.Log2(length) - 2);
        return (length + step - 1) / step * step;
    }

    private Page Place(int count, int recordLength, long seed)
    {
        int length = count * (recordLength + SumLength);
        lock (gate)
        {
            (long room, long position) = free.GetViewBetween((length, 0), (long.MaxValue, 0)).Min;

            // A page takes a longer room only if another like it fits in the rest. Splinters would never be used.
            if (room != length)
                (room, position) = free.GetViewBetween((2L * length, 0), (long.MaxValue, 0)).Min;
            if (room == 0 && disk.FreeBytes(Path.GetDirectoryName(path)!) < spareBytes + length)
                throw new IOException($"{path}: the disk is nearly full");
            Open();
            if (!free.Remove((room, position)))
            {
                position = Length;
                Length += length;
            }
            else if (room > length)
                free.Add((room - length, position + length));
            return new Page(this, position, count, recordLength, seed);
        }
    }

    private void Open()
    {
        ObjectDisposedException.ThrowIf(isClosed, this);
        if (file is not null)
            return;
        file = disk.Open(path, write: use != PageUse.Borrowed);
        if (use == PageUse.Scratch)
            disk.Delete(path);
    }

    private void Release(Page page)
    {
        lock (gate)
            free.Add((page.Length, page.Position));
    }

    private void ReadWhole(Page page, Action<ReadOnlySpan<byte>> take)
    {
        byte[] rented = ArrayPool<byte>.Shared.Rent(page.Length);
        for (int index = 0, stride = page.RecordLength + SumLength; index < page.Count; index++)
            Read(page, index, rented.AsSpan(index * stride, page.RecordLength),
                rented.AsSpan((index * stride) + page.RecordLength, SumLength));
        take(rented.AsSpan(0, page.Length));
        ArrayPool<byte>.Shared.Return(rented);
    }

    private void Read(Page page, int index, Span<byte> record, Span<byte> sum)
    {
        long position = page.Position + ((long)index * (record.Length + SumLength));
        try
        {
            bool isWhole = file!.ReadRetrying(position, record) && file!.ReadRetrying(position + record.Length, sum);
            if (!isWhole || ReadUInt64LittleEndian(sum) != page.Sum(record))
                throw new IOException($"{path}: the disk gave back other bytes than were written");
        }
        catch (ObjectDisposedException closed)
        {
            throw new IOException($"{path}: this line has been closed", closed);
        }
    }

    /// <summary>
    /// Snapshots share pages and are held by any thread for any time, so only the garbage collector knows when one is free.
    /// </summary>
    /// <param name="seed">Of the checksums, so that what an earlier page left in this place cannot pass for this one.</param>
    internal sealed class Page(PageFile owner, long position, int count, int recordLength, long seed) : IPage
    {
        ~Page() => owner.Release(this);

        public PageFile Owner => owner;

        public long Position => position;

        public int Count => count;

        public int RecordLength => recordLength;

        public long Seed => seed;

        public int Length => count * (recordLength + SumLength);

        public ulong Sum(ReadOnlySpan<byte> record) => XxHash3.HashToUInt64(record, seed);

        public void Read(int index, Span<byte> record)
        {
            owner.Read(this, index, record, stackalloc byte[SumLength]);
            GC.KeepAlive(this);
        }

        public T Read<T>(int index) where T : class
        {
            byte[] rented = ArrayPool<byte>.Shared.Rent(recordLength);
            Read(index, rented.AsSpan(0, recordLength));
            using BinaryReader input = new(new MemoryStream(rented));
            T record = GraphReader.ReadNew<T>(input);
            ArrayPool<byte>.Shared.Return(rented);
            return record;
        }

        /// <summary>Its name, and not its records.</summary>
        public void Write(BinaryWriter writer)
        {
            writer.Write(position);
            writer.Write(count);
            writer.Write(recordLength);
            writer.Write(seed);
        }
    }
}
