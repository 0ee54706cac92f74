using Field.Realtime.Frame;
using Field.Realtime.Tests.Paging;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Velocity;

public sealed class SlownessFieldTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void A_field_that_is_paged_as_it_grows_and_changes_equals_one_that_is_not(int rows)
    {
        Random dice = new(rows);
        MemoryPages pages = new();
        SlownessField paged = NewField(), whole = NewField();
        for (int step = 1; step <= 10; step++)
        {
            CellBox box = new(new(-5 * step, -rows * step / 10), new(30 * step, rows));
            paged.Cover(box);
            whole.Cover(box);
            foreach (Cell node in box.Cells.Where(_ => dice.Next(3) == 0))
            {
                paged[node][1] += step;
                whole[node][1] += step;
            }
            paged.Shed(pages);
        }

        SlownessField saved = Saved.Read<SlownessField>(Saved.Bytes(paged, pages), pages);
        Assert.True(pages.Reads > 0);
        Assert.Equal(whole.Box.Cells.Select(node => whole[node][1]), saved.Box.Cells.Select(node => saved[node][1]));

        SlownessField NewField() => new(new Layering([100, 100], [-7, -8]), new NodeGrid(default, new(50, 10 * rows)), default, [-7, -8]);
    }
}
