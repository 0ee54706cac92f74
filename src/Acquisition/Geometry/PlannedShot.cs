namespace Field.Acquisition.Geometry;

/// <summary>
/// A shot that the plan calls for. Its source has a station and a position; it has no runs where the plan gives no spread.
/// </summary>
internal sealed record PlannedShot(int? Ffid, Site Source, ImmutableArray<ChannelRun> Runs)
{
    /// <summary>Why its spread cannot be used, where the plan contradicts itself.</summary>
    public string? Fault { get; init; }

    public int Channels => Runs.Sum(run => run.Count);

    public Station? StationOf(int channel)
    {
        foreach (ChannelRun run in Runs)
        {
            if (run.StationOf(channel) is { } station)
                return station;
        }
        return null;
    }
}
