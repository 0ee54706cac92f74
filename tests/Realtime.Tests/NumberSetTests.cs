using Field.Realtime.Numerics;

namespace Field.Realtime.Tests;

public sealed class NumberSetTests
{
    [Fact]
    public void It_behaves_as_a_sorted_set_on_both_sides_of_zero()
    {
        Random dice = new(1);
        NumberSet set = [];
        SortedSet<int> twin = [];
        for (int step = 0; step < 500; step++)
        {
            int[] run = [.. Enumerable.Range(dice.Next(-300, 300), dice.Next(80))];
            int[] gone = [.. Enumerable.Range(dice.Next(-300, 300), dice.Next(80))];
            set.UnionWith(run);
            set.ExceptWith(gone);
            twin.UnionWith(run);
            twin.ExceptWith(gone);
            Assert.Equal([.. twin], set.ToArray());
            Assert.Equal(twin.Count, set.Count);
            Assert.Equal([.. twin.GetViewBetween(twin.Min, twin.Min + 69)], set.Lowest(70));
        }
    }
}
