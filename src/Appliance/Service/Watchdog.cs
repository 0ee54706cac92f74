using System.Collections.Concurrent;
using Field.Realtime.Alerts;

namespace Field.Appliance.Service;

/// <summary>Feeds systemd's watchdog for as long as no piece of work is overdue. With nothing in hand, nothing is.</summary>
internal sealed class Watchdog(TimeProvider time)
{
    private readonly ConcurrentDictionary<string, (long Began, TimeSpan Patience)> inHand = [];

    /// <summary>What has stood still, in words for the crew; null while all is well.</summary>
    public string? Overdue => inHand.Where(work => time.GetElapsedTime(work.Value.Began) > work.Value.Patience)
        .OrderBy(work => work.Value.Patience)
        .Select(work => $"{work.Key} stood still for {Words.Duration(work.Value.Patience)}").FirstOrDefault();

    public void Begin(string work, TimeSpan patience) => inHand[work] = (time.GetTimestamp(), patience);

    public void End(string work) => inHand.TryRemove(work, out _);

    public async Task ExpectAsync(string work, TimeSpan patience, Func<Task> run)
    {
        Begin(work, patience);
        try
        {
            await run();
        }
        finally
        {
            End(work);
        }
    }

    /// <summary>It runs on the thread pool, so a pool that is used up starves the watchdog too.</summary>
    /// <param name="changed">Told of <see cref="Overdue"/> whenever that changes.</param>
    public async Task FeedAsync(ServiceManager manager, Action<string?> changed, CancellationToken cancel)
    {
        string? told = null;
        while (manager.WatchdogLimit is { } limit)
        {
            string? overdue = Overdue;
            if (overdue is null)
                manager.Feed();
            if (overdue != told)
                changed(told = overdue);
            await Task.Delay(limit / 6, time, cancel);
        }
    }
}
