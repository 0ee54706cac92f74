using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Field.Realtime.Numerics.Paging;

/// <summary>
/// A sorted dictionary that never changes, for small records under any kind of key. Neighbouring keys share a leaf, and a changed copy
/// shares all other leaves. <see cref="Shed"/> moves the leaves that are out of use to a page store, and a read brings one back.
/// Any thread may read it.
/// </summary>
internal sealed class PagedMap<TKey, TValue> : IReadOnlyDictionary<TKey, TValue> where TKey : IComparable<TKey>
{
    private const int MostInLeaf = 128;

    /// <summary>The least key that each leaf but the first may hold.</summary>
    private readonly TKey[] bounds;

    private readonly ImmutableList<Leaf> leaves;

    private PagedMap(TKey[] bounds, ImmutableList<Leaf> leaves, int count)
    {
        this.bounds = bounds;
        this.leaves = leaves;
        Count = count;
    }

    public static PagedMap<TKey, TValue> Empty { get; } = new([], [new Leaf([], [])], 0);

    public int Count { get; }

    public IEnumerable<TKey> Keys => leaves.SelectMany(leaf => leaf.Read().Keys);

    public IEnumerable<TValue> Values => leaves.SelectMany(leaf => leaf.Read().Values);

    public TValue this[TKey key] => TryGetValue(key, out TValue? value) ? value : throw new KeyNotFoundException($"There is no {key}.");

    public bool ContainsKey(TKey key) => TryGetValue(key, out _);

    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (TKey[] keys, TValue[] values) = leaves[LeafOf(key)].Read();
        int at = Search(keys, key);
        value = at >= 0 ? values[at] : default;
        return at >= 0;
    }

    /// <summary>In order, with both ends.</summary>
    public IEnumerable<KeyValuePair<TKey, TValue>> Between(TKey first, TKey last)
    {
        for (int leaf = LeafOf(first), end = LeafOf(last); leaf <= end; leaf++)
        {
            (TKey[] keys, TValue[] values) = leaves[leaf].Read();
            int found = Search(keys, first);
            for (int at = found < 0 ? ~found : found; at < keys.Length && keys[at].CompareTo(last) <= 0; at++)
                yield return new(keys[at], values[at]);
        }
    }

    public PagedMap<TKey, TValue> SetItem(TKey key, TValue value)
    {
        int leaf = LeafOf(key);
        (TKey[] keys, TValue[] values) = leaves[leaf].Read();
        int at = Search(keys, key);
        if (at >= 0)
        {
            values = [.. values];
            values[at] = value;
            return new(bounds, leaves.SetItem(leaf, new(keys, values)), Count);
        }
        keys = Inserted(keys, ~at, key);
        values = Inserted(values, ~at, value);
        if (keys.Length <= MostInLeaf)
            return new(bounds, leaves.SetItem(leaf, new(keys, values)), Count + 1);
        int half = keys.Length / 2;
        Leaf lower = new(keys[..half], values[..half]), upper = new(keys[half..], values[half..]);
        return new(Inserted(bounds, leaf, keys[half]), leaves.SetItem(leaf, lower).Insert(leaf + 1, upper), Count + 1);
    }

    public PagedMap<TKey, TValue> Remove(TKey key)
    {
        int leaf = LeafOf(key);
        (TKey[] keys, TValue[] values) = leaves[leaf].Read();
        int at = Search(keys, key);
        return at < 0 ? this : new(bounds, leaves.SetItem(leaf, new(Without(keys, at), Without(values, at))), Count - 1);
    }

    /// <summary>
    /// Lets go of the leaves that nobody has used since the last call, for every copy that shares them. Only the thread that saves the
    /// map may call it.
    /// </summary>
    public void Shed(IPageStore store)
    {
        foreach (Leaf leaf in leaves)
            leaf.Shed(store);
    }

    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() => Keys.Zip(Values, KeyValuePair.Create).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static int Search(TKey[] keys, TKey key) => new ReadOnlySpan<TKey>(keys).BinarySearch(key);

    private static T[] Inserted<T>(T[] items, int at, T item) => [.. items.AsSpan(0, at), item, .. items.AsSpan(at)];

    private static T[] Without<T>(T[] items, int at) => [.. items.AsSpan(0, at), .. items.AsSpan(at + 1)];

    private int LeafOf(TKey key)
    {
        int at = Search(bounds, key);
        return at >= 0 ? at + 1 : ~at;
    }

    private sealed record Entries(TKey[] Keys, TValue[] Values);

    private sealed class Leaf(TKey[] keys, TValue[] values)
    {
        /// <summary>Null once there is a page, which is set first.</summary>
        private volatile Entries? unpaged = new(keys, values);

        private volatile IPage? page;

        [Transient]
        private Entries? recalled;

        [Transient]
        private bool isUsed = true;

        public Entries Read()
        {
            // Cores that read one leaf would take its cache line from each other with every write.
            if (!isUsed)
                isUsed = true;
            return unpaged ?? (recalled ??= page!.Read<Entries>(0));
        }

        public void Shed(IPageStore store)
        {
            if (isUsed)
            {
                isUsed = false;
                return;
            }
            recalled = null;
            if (unpaged is { Keys.Length: > 0 } entries && store.Put([entries]) is { } written)
            {
                page = written;
                unpaged = null;
            }
        }
    }
}
