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
    public void A_cancellation_comes_out_as_itself() => Assert.Throws<OperationCanceledException>(
        () => Cores.For(100, (_, item) => new CancellationToken(item == 50).ThrowIfCancellationRequested()));
}
