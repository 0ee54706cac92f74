using Field.Acquisition.Geometry;

namespace Field.Acquisition.Gathers;

/// <summary>
/// A node has no channel of its own, and whatever number it carries must not be looked up in the plan's relations. So a gathered trace
/// takes the channel that the plan gives its receiver, which also stays the same as the shot grows.
/// </summary>
internal static class PlannedChannels
{
    /// <summary>The plan's shot at a source that the plan has placed; null where it gives no spread there.</summary>
    public static PlannedShot? ShotOf(SurveyPlan plan, ShotHeader placed) => placed.Source.Station is null ? null
        : plan.ShotsAt(placed.Source).Where(shot => !shot.Runs.IsEmpty).OrderBy(shot => shot.Ffid != placed.Ffid).FirstOrDefault();

    /// <param name="placed">The header as the plan has placed it, of which only the source is believed.</param>
    public static ShotHeader Number(ShotHeader header, ShotHeader placed, SurveyPlan plan)
    {
        if (ShotOf(plan, placed) is not { } shot)
            return header;
        Dictionary<Station, Queue<int>> free = [];
        foreach (ChannelRun run in shot.Runs)
        {
            for (int i = 0; i < run.Count; i++)
            {
                if (plan.FindReceiver(run[i])?.Station is not { } station)
                    continue;
                free.TryAdd(station, []);
                free[station].Enqueue(run.FirstChannel + (i * run.ChannelStep));
            }
        }

        int?[] channels = new int?[header.Traces.Length];
        int? Claim(Site? receiver) =>
            receiver?.Station is { } station && free.GetValueOrDefault(station) is { Count: > 0 } left ? left.Dequeue() : null;
        foreach ((int i, TraceHeader trace) in header.Traces.Index())
            channels[i] = Claim(plan.FindReceiver(trace.Receiver.Station) ?? plan.ReceiverNear(trace.Receiver.Position));
        // Traces that do not say where they were, or say so on another grid, have only their channels to be placed by.
        if (Array.TrueForAll(channels, channel => channel is null))
            return header;

        int spare = shot.Runs.Max(run => run.LastChannel);
        return header with { Traces = [.. header.Traces.Select((trace, i) => trace with { Channel = channels[i] ?? ++spare })] };
    }
}
