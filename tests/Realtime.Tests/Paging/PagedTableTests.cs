using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Tests.Paging;

public sealed class PagedTableTests
{
    [Theory]
    [InlineData(1, 40)]
    [InlineData(2, 400)]
    [InlineData(3, 4000)]
    public void It_and_its_forks_behave_as_sorted_dictionaries_whatever_is_paged_out(int seed, int reach)
    {
        Random dice = new(seed);
        MemoryPages pages = new();
        List<(PagedTable<Item> Table, SortedDictionary<int, Item> Twin)> pairs = [(new(pages, 0), [])];
        for (int step = 0; step < 6000; step++)
        {
            (PagedTable<Item> table, SortedDictionary<int, Item> twin) = pairs[dice.Next(2) == 0 ? 0 : dice.Next(pairs.Count)];
            int key = dice.Next(-reach, reach);
            pages.IsFull = step % 1000 > 900;
            Assert.Equal(twin.GetValueOrDefault(key), table.GetValueOrDefault(key));
            if (step % 700 == 699)
                pairs.Add((table.Fork(), new(twin)));
            else if (dice.Next(4) == 0)
                Assert.Equal(twin.Remove(key), table.Remove(key));
            else
                table[key] = twin[key] = new Item(key, step);
        }
        foreach ((PagedTable<Item> table, SortedDictionary<int, Item> twin) in pairs)
        {
            Assert.Equal((twin.Count, twin.Keys.First(), twin.Keys.Last()), (table.Count, table.First, table.Last));
            Assert.Equal([.. twin.Values], table.Values);
            Assert.Equal([.. twin.Values], Frozen(table));
            Assert.Equal([.. twin.Values], Saved.Read<PagedTable<Item>>(Saved.Bytes(table, pages), pages).Values);
        }
    }

    [Fact]
    public void What_differs_from_a_fork_is_found_by_the_block_and_no_more_on_a_longer_line()
    {
        PagedTable<Item> table = new(new MemoryPages(), 0);
        for (int key = 0; key < 6400; key++)
            table[key] = new Item(key, 0);
        PagedTable<Item> fork = table.Fork();
        Assert.Empty(table.KeysUnlike(fork));
        table.Remove(6399);
        table[6400] = new Item(6400, 1);

        // The block that left memory to make room counts too.
        Assert.Equal([.. Enumerable.Range(6272, 64), .. Enumerable.Range(6336, 65)], table.KeysUnlike(fork));
    }

    [Fact]
    public void Only_the_newest_blocks_stay_in_memory_and_finding_a_place_reads_none()
    {
        MemoryPages pages = new();
        PagedTable<Item> table = new(pages, residentKeys: 128);
        for (int key = 6399; key >= 0; key--)
            table[key] = new Item(key, -key);
        Assert.Equal(6400 - 256, pages.RecordsPut);

        AlongLine<Item> frozen = Frozen(table);
        table[5000] = new Item(5000, 1);
        int reads = pages.Reads;
        Assert.Equal((5000, 5001, 0.25f), frozen.Around(5000.25));
        Assert.Equal(reads, pages.Reads);
        Assert.Equal((-5000, -5000), (frozen[5000].Value, frozen[5000].Value));
        Assert.Equal(reads + 1, pages.Reads);
    }

    private static AlongLine<Item> Frozen(PagedTable<Item> table) => table.Freeze(item => item, key => key);

    private sealed record Item(double Along, int Value) : IAlongLine;
}
