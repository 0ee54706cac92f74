using Field.Realtime.Numerics;

namespace Field.Realtime.Tests.Numerics;

public sealed class CoresTests
{
    [Fact]
    public void Each_item_is_done_once_and_no_two_calls_share_a_workers_scratch()
    {
        int[] done = new int[10_000], counts = new int[Cores.Count];
        Cores.For(done.Length, (worker, item) => (done[item], counts[worker]) = (done[item] + 1, counts[worker] + 1));
        Assert.Equal([1], done.Distinct());
        Assert.Equal(done.Length, counts.Sum());
    }

    [Fact]
    public void No_items_make_no_call() => Cores.For(0, (_, _) => Assert.Fail());

    [Fact]
    public void A_failure_comes_out_only_when_no_item_is_in_hand()
    {
        int inHand = 0;
        Assert.Throws<InvalidDataException>(() => Cores.For(100, (_, item) =>
        {
            Interlocked.Increment(ref inHand);
            Thread.Sleep(item == 5 ? 0 : 5);
            Interlocked.Decrement(ref inHand);
            if (item == 5)
                throw new InvalidDataException();
        }));
        Assert.Equal(0, inHand);
    }

    [Fact]
    public void A_cancellation_comes_out_as_itself() => Assert.Throws<OperationCanceledException>(
        () => Cores.For(100, (_, item) => new CancellationToken(item == 50).ThrowIfCancellationRequested()));
}
