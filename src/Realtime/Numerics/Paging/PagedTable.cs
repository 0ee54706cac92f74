using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;

namespace Field.Realtime.Numerics.Paging;

/// <summary>
/// Records by their number in a survey, in ascending order. The blocks that were written last stay in memory and the others go to a
/// page store, so memory follows the length of the spread and not that of the line. One thread at a time may change it, and any number
/// may read a <see cref="Fork"/> that none changes. A record that is changed in place must be set again before anything else is.
/// </summary>
/// <param name="store">Null keeps everything in memory.</param>
/// <param name="residentKeys">About how many records stay in memory.</param>
internal sealed class PagedTable<T>(IPageStore? store, int residentKeys) : IReadOnlyDictionary<int, T>
    where T : class
{
    private const int BlockBits = 6, BlockSize = 1 << BlockBits, SlotMask = BlockSize - 1;

    /// <summary>The blocks in memory, the last written last.</summary>
    private readonly List<int> resident = [];

    /// <summary>The blocks in memory that no fork shares.</summary>
    private readonly HashSet<int> owned = [];

    private SortedList<int, Block> blocks = [];

    public int Count { get; private set; }

    /// <summary>At how many places it is being written in turn. Each gets the memory of one.</summary>
    public int Places { get; set; } = 1;

    /// <summary>The lowest key, like <see cref="Last"/> the highest. There must be one.</summary>
    public int First => (blocks.GetKeyAtIndex(0) << BlockBits) + BitOperations.TrailingZeroCount(blocks.GetValueAtIndex(0).Present);

    public int Last =>
        (blocks.GetKeyAtIndex(blocks.Count - 1) << BlockBits) + BitOperations.Log2(blocks.GetValueAtIndex(blocks.Count - 1).Present);

    public IEnumerable<int> Keys => blocks.SelectMany(block => Slots(block.Value.Present).Select(slot => (block.Key << BlockBits) + slot));

    public IEnumerable<T> Values => Keys.Select(key => this[key]);

    /// <summary>The record last read from a page for each slot, since readers go back and forth among neighbours.</summary>
    [field: Transient]
    private Recalled?[] LastRead { get => field ??= new Recalled?[BlockSize]; init; }

    public T this[int key]
    {
        get => TryGetValue(key, out T? record) ? record : throw new KeyNotFoundException($"There is no record {key}.");
        set => Change(key, value);
    }

    public bool ContainsKey(int key) => blocks.TryGetValue(key >> BlockBits, out Block block) && block.Has(key);

    public bool TryGetValue(int key, [MaybeNullWhen(false)] out T value)
    {
        value = null;
        if (!blocks.TryGetValue(key >> BlockBits, out Block block) || !block.Has(key))
            return false;
        if (block.Page is not { } page)
        {
            value = block.Records![key & SlotMask]!;
            return true;
        }
        Recalled? known = LastRead[key & SlotMask];
        if (known?.Page != page)
            LastRead[key & SlotMask] = known = new Recalled(page, block.Read(key));
        value = known.Record;
        return true;
    }

    public bool Remove(int key)
    {
        if (!ContainsKey(key))
            return false;
        Change(key, null);
        return true;
    }

    /// <summary>A table with the same records. A change to either leaves the other as it is.</summary>
    public PagedTable<T> Fork()
    {
        if (owned.Count > 0)
            owned.Clear();
        var fork = new PagedTable<T>(store, residentKeys) { blocks = new(blocks), LastRead = LastRead, Count = Count };
        fork.resident.AddRange(resident);
        return fork;
    }

    /// <summary>
    /// The keys, of either, whose records may differ from a fork's. It reads no record: a block counts unless the two still share it.
    /// </summary>
    public IEnumerable<int> KeysUnlike(PagedTable<T> fork)
    {
        foreach (int number in blocks.Keys.Union(fork.blocks.Keys))
        {
            Block mine = blocks.GetValueOrDefault(number);
            Block theirs = fork.blocks.GetValueOrDefault(number);
            foreach (int slot in Slots(mine == theirs ? 0 : mine.Present | theirs.Present))
                yield return (number << BlockBits) + slot;
        }
    }

    /// <summary>The records as they are now, as a list that reads each when it is asked for.</summary>
    /// <param name="alongOf">The distance along the line of the record with a key.</param>
    public AlongLine<TItem> Freeze<TItem>(Func<T, TItem> itemOf, Func<int, double> alongOf) where TItem : IAlongLine
    {
        PagedTable<T> frozen = Fork();
        int[] before = new int[blocks.Count];
        for (int i = 1; i < before.Length; i++)
            before[i] = before[i - 1] + BitOperations.PopCount(blocks.GetValueAtIndex(i - 1).Present);
        return new AlongLine<TItem>(Count, index => itemOf(frozen[KeyAt(index)]), index => alongOf(KeyAt(index)));

        int KeyAt(int index)
        {
            int found = Array.BinarySearch(before, index), block = found < 0 ? ~found - 1 : found, skip = index - before[block];
            ulong present = frozen.blocks.GetValueAtIndex(block).Present;
            for (; skip > 0 && present != ulong.MaxValue; skip--)
                present &= present - 1;
            return (frozen.blocks.GetKeyAtIndex(block) << BlockBits) + skip + BitOperations.TrailingZeroCount(present);
        }
    }

    public IEnumerator<KeyValuePair<int, T>> GetEnumerator() => Keys.Select(key => KeyValuePair.Create(key, this[key])).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static IEnumerable<int> Slots(ulong present)
    {
        for (; present != 0; present &= present - 1)
            yield return BitOperations.TrailingZeroCount(present);
    }

    private void Change(int key, T? record)
    {
        int number = key >> BlockBits;
        Block block = blocks.GetValueOrDefault(number);
        T?[] records = owned.Contains(number) ? block.Records! : Copy(block);
        ulong bit = 1UL << (key & SlotMask), present = record is null ? block.Present & ~bit : block.Present | bit;
        records[key & SlotMask] = record;
        Count += BitOperations.PopCount(present) - BitOperations.PopCount(block.Present);
        resident.Remove(number);
        if (present == 0)
        {
            blocks.Remove(number);
            owned.Remove(number);
            return;
        }
        blocks[number] = new Block(present, records, null);
        owned.Add(number);
        resident.Add(number);
        if (block.Records is null)
            Shed();
    }

    private static T?[] Copy(Block block)
    {
        var records = new T?[BlockSize];
        foreach (int slot in Slots(block.Present))
            records[slot] = block.Records?[slot] ?? block.Read(slot);
        return records;
    }

    private void Shed()
    {
        while (store is not null && resident.Count > Places * (2 + (residentKeys >> BlockBits)))
        {
            int number = resident[0];
            Block block = blocks[number];
            if (store.Put<T>([.. block.Records!.OfType<T>()]) is not { } page)
                return;
            blocks[number] = new Block(block.Present, null, page);
            resident.RemoveAt(0);
            owned.Remove(number);
        }
    }

    /// <param name="Present">A bit for each slot that has a record. A page holds only those.</param>
    private readonly record struct Block(ulong Present, T?[]? Records, IPage? Page)
    {
        public bool Has(int key) => (Present & (1UL << (key & SlotMask))) != 0;

        public T Read(int key) => Page!.Read<T>(BitOperations.PopCount(Present & ((1UL << (key & SlotMask)) - 1)));
    }

    private sealed record Recalled(IPage Page, T Record);
}
