using System.Threading.Channels;
using Field.Appliance.Service;

namespace Field.Appliance.Tests.Service;

public sealed class WatchdogTests
{
    [Fact]
    public async Task It_is_fed_at_each_look_until_work_is_overdue_and_again_once_that_ends()
    {
        await using Board board = new();
        using CancellationTokenSource stop = new();
        SteppedClock clock = new();
        Watchdog watchdog = new(clock);
        watchdog.Begin("the work", TimeSpan.FromMinutes(2.5));
        Task feeding = watchdog.FeedAsync(board.Manager, _ => { }, stop.Token);

        // The socket keeps its order, so every feed has been heard once a later message has.
        async Task<int> FeedsAfterAsync(int minutes, string mark)
        {
            for (int minute = 0; minute < minutes; minute++)
                await clock.StepAsync(TimeSpan.FromMinutes(1));
            board.Manager.Ready(mark);
            await board.UntilAsync(() => board.Status == mark);
            return board.Feeds;
        }

        Assert.Equal(3, await FeedsAfterAsync(2, "in time"));
        Assert.Equal(3, await FeedsAfterAsync(10, "overdue"));
        watchdog.End("the work");
        Assert.Equal(4, await FeedsAfterAsync(1, "ended"));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => feeding);
    }

    /// <summary>For one loop, whose delay ends only when the test says so.</summary>
    private sealed class SteppedClock : TimeProvider
    {
        private readonly Channel<Action> delays = Channel.CreateUnbounded<Action>();
        private long ticks;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Interlocked.Read(ref ticks);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            delays.Writer.TryWrite(() => callback(state));
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, period);
        }

        /// <summary>Completes once the loop has been round and waits again.</summary>
        public async Task StepAsync(TimeSpan time)
        {
            Action end = await delays.Reader.ReadAsync();
            Interlocked.Add(ref ticks, time.Ticks);
            end();
            await delays.Reader.WaitToReadAsync();
        }
    }
}
