using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Tests.Paging;

/// <summary>A page store that counts its work, and can be full. Its pages are plain data, so saved state holds them whole.</summary>
internal sealed class MemoryPages : IPageStore
{
    public bool IsFull { get; set; }

    public int RecordsPut { get; private set; }

    public int Reads { get; private set; }

    public IPage? Put(ReadOnlySpan<byte> records, int recordLength) => Keep([.. records.ToArray().Chunk(recordLength)]);

    public IPage? Put<T>(IReadOnlyList<T> records) where T : class => Keep([.. records.Select(record => Saved.Bytes(record))]);

    private Page? Keep(byte[][] records)
    {
        RecordsPut += IsFull ? 0 : records.Length;
        return IsFull ? null : new Page(this, records);
    }

    private sealed class Page(MemoryPages store, byte[][] records) : IPage
    {
        public void Read(int index, Span<byte> record) => Take(index).CopyTo(record);

        public T Read<T>(int index) where T : class => Saved.Read<T>(Take(index));

        private byte[] Take(int index)
        {
            store.Reads++;
            return records[index];
        }
    }
}
