using Field.Realtime.Alerts;
using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>
/// The share of recent time spent on the work that every shot needs. Intake and cube run side by side, so the busier one counts.
/// The model is left out: it skips revisions when there is no time for them.
/// </summary>
internal sealed class Workload(TimeProvider time)
{
    private const double Behind = 0.8, CaughtUp = 0.5;
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(2);

    private readonly Lock gate = new();
    private readonly Queue<(long Ended, Lane Lane, TimeSpan Took)> recent = [];
    private readonly Dictionary<Lane, TimeSpan> totals = [];
    private readonly long started = time.GetTimestamp();
    private bool isBehind;

    /// <summary>From 0 to 1; null where no shot has come lately.</summary>
    public double? Headroom
    {
        get
        {
            TimeSpan span = TimeSpan.FromTicks(Math.Clamp(time.GetElapsedTime(started).Ticks, 1, Window.Ticks));
            return Busiest() is { } busy ? Math.Max(0, 1 - (busy / span)) : null;
        }
    }

    /// <param name="began">A timestamp of the clock given; the work ends now.</param>
    public void Add(Lane lane, long began)
    {
        lock (gate)
        {
            Forget();
            TimeSpan took = time.GetElapsedTime(began);
            recent.Enqueue((time.GetTimestamp(), lane, took));
            totals[lane] = totals.GetValueOrDefault(lane) + took;
        }
    }

    /// <summary>Since start-up.</summary>
    public TimeSpan Total(Lane lane)
    {
        lock (gate)
            return totals.GetValueOrDefault(lane);
    }

    /// <summary>Judged over the whole window, so that a burst of shots at start-up or after a pause is not enough.</summary>
    public Finding? Warning() => (isBehind = Busiest() / Window > (isBehind ? CaughtUp : Behind))
        ? new Finding(
            "",
            AlertKind.System,
            Severity.Warning,
            "The box is falling behind: shots come about as fast as it can check them, so its alerts are late. No shot is lost.",
            "If this is a backlog, let it catch up. If not, check the box's temperature and disk with 'fieldqc doctor'.")
        : null;

    private TimeSpan? Busiest()
    {
        lock (gate)
        {
            Forget();
            return recent.GroupBy(work => work.Lane).Max(lane => (TimeSpan?)TimeSpan.FromTicks(lane.Sum(work => work.Took.Ticks)));
        }
    }

    private void Forget()
    {
        while (recent.TryPeek(out var oldest) && time.GetElapsedTime(oldest.Ended) > Window)
            recent.Dequeue();
    }
}
