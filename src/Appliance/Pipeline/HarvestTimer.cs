namespace Field.Appliance.Pipeline;

/// <summary>
/// Tells when the files of a harvest have stopped coming. Gathering takes whole shots again, so each time that more files prove it to have
/// been too early, the wait doubles. Files that trickle in therefore cost a few gatherings, and not one each. Any thread may call it.
/// </summary>
internal sealed class HarvestTimer(TimeSpan leastWait, TimeProvider time)
{
    /// <summary>A wait that has passed this doubles no more.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(15);

    /// <summary>Files that come so long after the last are a new harvest, and say nothing of the wait.</summary>
    private static readonly TimeSpan BetweenHarvests = TimeSpan.FromHours(1);

    private readonly Lock gate = new();
    private TimeSpan wait;
    private long? lastArrival;
    private bool isWaiting;

    public void NoteArrival()
    {
        lock (gate)
        {
            if (lastArrival is not { } last || time.GetElapsedTime(last) > BetweenHarvests)
                wait = leastWait;
            else if (!isWaiting && wait < LongestWait)
                wait *= 2;
            isWaiting = true;
            lastArrival = time.GetTimestamp();
        }
    }

    /// <summary>True once for each run of arrivals, when it has ended.</summary>
    public bool TakeDue()
    {
        lock (gate)
        {
            bool isDue = isWaiting && lastArrival is { } last && time.GetElapsedTime(last) >= wait;
            isWaiting &= !isDue;
            return isDue;
        }
    }
}
