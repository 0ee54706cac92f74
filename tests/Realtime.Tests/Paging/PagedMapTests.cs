using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Tests.Paging;

public sealed class PagedMapTests
{
    [Theory]
    [InlineData(1, 40)]
    [InlineData(2, 4000)]
    public void It_and_its_earlier_copies_behave_as_sorted_dictionaries_whatever_is_paged_out(int seed, int reach)
    {
        Random dice = new(seed);
        MemoryPages pages = new();
        PagedMap<int, string> map = PagedMap<int, string>.Empty;
        ImmutableSortedDictionary<int, string> twin = ImmutableSortedDictionary<int, string>.Empty;
        List<(PagedMap<int, string> Map, ImmutableSortedDictionary<int, string> Twin)> copies = [];
        for (int step = 1; step <= 3000; step++)
        {
            int key = dice.Next(-reach, reach);
            bool removes = dice.Next(4) == 0;
            Assert.Equal(twin.GetValueOrDefault(key), map.GetValueOrDefault(key));
            map = removes ? map.Remove(key) : map.SetItem(key, $"{step}");
            twin = removes ? twin.Remove(key) : twin.SetItem(key, $"{step}");
            pages.IsFull = step % 1000 > 800;
            for (int calls = step % 20 == 0 ? dice.Next(3) : 0; calls > 0; calls--)
                map.Shed(pages);
            if (step % 500 == 0)
                copies.Add((map, twin));
        }
        Assert.True(pages.Reads > 0);
        foreach (var copy in copies)
        {
            Assert.Equal(copy.Twin.Count, copy.Map.Count);
            Assert.Equal(copy.Twin.ToArray(), Saved.Read<PagedMap<int, string>>(Saved.Bytes(copy.Map, pages), pages).ToArray());
            Assert.Equal(copy.Twin.Where(pair => Math.Abs(pair.Key) <= reach / 2), copy.Map.Between(-reach / 2, reach / 2));
        }
    }

    [Fact]
    public void What_is_in_use_stays_in_memory_and_the_rest_is_written_once()
    {
        MemoryPages pages = new();
        var map = Enumerable.Range(0, 1000).Aggregate(PagedMap<int, int>.Empty, (all, key) => all.SetItem(key, -key));
        for (int turn = 0; turn < 3; turn++)
        {
            Assert.Equal(-999, map[999]);
            map.Shed(pages);
        }
        int written = pages.RecordsPut;
        Assert.Equal(0, pages.Reads);

        Assert.Equal((-1, -2, -999, 1), (map[1], map[2], map[999], pages.Reads));
        map.Shed(pages);
        Assert.Equal(-999, map[999]);
        map.Shed(pages);
        Assert.Equal((-1, 2, written), (map[1], pages.Reads, pages.RecordsPut));
    }
}
