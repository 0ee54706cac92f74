using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Tests.Paging;

/// <summary>A page store that counts its work, and can be full.</summary>
internal sealed class MemoryPages : IPageStore
{
    public bool IsFull { get; set; }

    public long BytesPut { get; private set; }

    public int Reads { get; private set; }

    public IPage? Put(ReadOnlySpan<byte> records, int recordLength)
    {
        BytesPut += IsFull ? 0 : records.Length;
        return IsFull ? null : new Page(this, [.. records]);
    }

    public void Write(IPage page, BinaryWriter writer)
    {
        writer.Write(((Page)page).Records.Length);
        writer.Write(((Page)page).Records);
    }

    public IPage Read(BinaryReader reader) => new Page(this, reader.ReadBytes(reader.ReadInt32()));

    private sealed class Page(MemoryPages store, byte[] records) : IPage
    {
        public byte[] Records => records;

        public void Read(int index, Span<byte> record)
        {
            store.Reads++;
            records.AsSpan(index * record.Length, record.Length).CopyTo(record);
        }
    }
}
