using Field.Acquisition;
using Field.Acquisition.Gathers;
using Field.Realtime.Alerts;

namespace Field.Realtime.Engine;

// How a harvest of gathered traces enters the line. Each verdict rests on those before it, so a harvest takes the line back to the first
// shot that it changes, and takes the gathered shots again from there in the order of their keys. The line then depends on which traces
// have come, and not on when. A shot stays listed until its new version takes its place.
internal sealed partial class LineEngine
{
    private readonly GatheredShots gathered = new();
    private ToldFaults told = new([], []);

    public bool HasGatheredShots => !gathered.IsEmpty;

    public bool IsHarvesting => nodes.IsHarvesting;

    /// <summary>Where a harvest was cut short, or a gathered shot has lost its samples.</summary>
    public ShotKey? FirstUnsettled => gathered.FirstUnsettled(HasLostSamples);

    /// <summary>Whether the line has that shot with those very traces, and needs nothing more of it.</summary>
    public bool Holds(ShotKey key, ShotDigest digest) => gathered.Holds(key, digest, HasLostSamples);

    /// <param name="changed">The first shot that the line does not hold as the spool has it.</param>
    public LineEvent.HarvestBegun BeginHarvest(ShotKey changed) => new(gathered.StartFor(changed));

    private bool HasLostSamples(int id) => shots.GetValueOrDefault(id) is { HasLostSamples: true };

    private HeldShot? FormerVersion(ShotHeader header) =>
        header.Gathered is { } key && gathered.IdOf(key) is { } id ? shots.GetValueOrDefault(id) : null;

    private ShotRecord WithPlannedChannels(ShotRecord record) => record.Header.Gathered is null ? record
        : record with { Header = PlannedChannels.Number(record.Header, positions.Place(record.Header).Header, positions.Plan) };

    /// <summary>Node software may write each harvest as shot records. Those look like reshoots, but for having other receivers.</summary>
    private LineEvent.ShotTaken WithRemarkOnParts(LineEvent.ShotTaken taken)
    {
        const string Remark = "It shares no receiver with the record that it replaces. If they are parts of one shot, "
            + "set gather_traces = true under [reader], and send them all to a new line.";
        if (taken is not { Header.Gathered: null, Replaces: { } id } || shots[id].Digest.Samples == taken.Digest.Samples
            || HeaderOf(id) is not { } earlier)
            return taken;
        bool sharesNone = !earlier.Traces.Select(PlaceOf).Intersect(taken.Header.Traces.Select(PlaceOf)).Any();
        return sharesNone ? taken with { Warnings = taken.Warnings.Add(Remark) } : taken;

        static (Point?, Station?) PlaceOf(TraceHeader trace) => (trace.Receiver.Position, trace.Receiver.Station);
    }

    private void Begin(LineEvent.HarvestBegun harvest)
    {
        nodes.IsHarvesting = true;
        HeldShot[] outgrown = [.. gathered.Outgrow(harvest.From).Select(shots.GetValueOrDefault).OfType<HeldShot>()];
        if (outgrown.Length == 0)
            return;
        told = new ToldFaults(Board.Alerts, quality.BadSensors);
        foreach (HeldShot shot in outgrown)
        {
            foreach (IMonitor monitor in MonitorsOf(shot))
                stages.Run(monitor.Stage, () => monitor.Remove(shot.Id), shot.Summary.Ffid);
            changedShots.Add((shot.Id, null));
        }
        stages.Run("checks", Relearn);
    }

    /// <summary>A shot that the spool could not give again, for damage, stands as it was.</summary>
    private void EndHarvest(long position)
    {
        HeldShot[] left = [.. gathered.Outgrown.Order().Select(shots.GetValueOrDefault).OfType<HeldShot>()];
        gathered.Settle();
        nodes.IsHarvesting = false;
        foreach (HeldShot shot in left)
        {
            if (store.ReadJudged(shot.VerdictAt) is { } judged)
                Replace(shot, shot, judged with { Failure = null }, position);
        }
        if (left.Length > 0)
            stages.Run("checks", Relearn);
    }

    /// <summary>Takes a shot's former version off the line. What the crew said of it holds for the new one.</summary>
    private HeldShot Succeed(HeldShot former, HeldShot shot, LineEvent.ShotTaken taken)
    {
        Withdraw(former);
        changedShots.Add((former.Id, null));
        arrivals.Withdraw(former);
        Func<int, int> channelOf = ChannelsOf(former, taken.Header);
        Correction PassOn(Correction correction) =>
            correction.ShotId == former.Id ? Renumbered(correction, channelOf) with { ShotId = taken.Id } : correction;
        LineEvent.ShotNoted Readdress(LineEvent.ShotNoted note) => note.ShotId == former.Id ? note with { ShotId = taken.Id } : note;
        if (Corrections.Of(former.Id).Any())
            snapshot = snapshot with { Corrections = Corrections.ConvertAll(PassOn) };
        if (snapshot.Notes.Exists(note => note.ShotId == former.Id))
            snapshot = snapshot with { Notes = snapshot.Notes.ConvertAll(Readdress) };
        if (snapshot.Waivers.TryGetValue($"shot {former.Id}", out Waiver? waiver))
            snapshot = snapshot with { Waivers = snapshot.Waivers.Remove($"shot {former.Id}").SetItem($"shot {taken.Id}", waiver) };
        return shot with
        {
            IsRejected = former.IsRejected,
            RejectedChannels = [.. former.RejectedChannels.Select(channelOf)],
            Breaks = BreaksOf(taken.Id),
        };
    }

    /// <summary>The corrections that a shot's new version is to be checked under.</summary>
    private ImmutableArray<Correction> InheritedFrom(HeldShot former, ShotHeader header)
    {
        Func<int, int> channelOf = ChannelsOf(former, header);
        return [.. CheckedUnder(former.Id).Select(correction => Renumbered(correction, channelOf))];
    }

    /// <summary>From the former version's channels to the new one's. Without a plan they change as other receivers join the shot.</summary>
    private Func<int, int> ChannelsOf(HeldShot former, ShotHeader header)
    {
        Lazy<Dictionary<int, int>> channels = new(() =>
        {
            var now = header.Traces.ToLookup(SensorOf, trace => trace.Channel);
            return (store.ReadJudged(former.VerdictAt)?.Header.Traces ?? []).Where(trace => now[SensorOf(trace)].Count() == 1)
                .ToDictionary(trace => trace.Channel, trace => now[SensorOf(trace)].Single());
        });
        return channel => channels.Value.GetValueOrDefault(channel, channel);

        static (Point?, Station?, TraceKind) SensorOf(TraceHeader trace) => (trace.Receiver.Position, trace.Receiver.Station, trace.Kind);
    }

    private static Correction Renumbered(Correction correction, Func<int, int> channelOf) => correction switch
    {
        Correction.FirstBreaks given =>
            given with { Breaks = [.. given.Breaks.Select(one => one with { Channel = channelOf(one.Channel) })] },
        Correction.Rewiring moved =>
            moved with { Channels = [.. moved.Channels.Select(one => one with { Channel = channelOf(one.Channel) })] },
        _ => correction,
    };

    private Finding? AsItStood(string key) => Board.Alerts.FindLast(alert => alert.Holds && alert.Finding.Key == key)?.Finding;

    /// <summary>A monitor's findings, less those that a harvest only repeats or may yet mend.</summary>
    private IEnumerable<Finding> FindingsOf(IMonitor monitor) => monitor.Source switch
    {
        AlertSource.Quality => monitor.Findings().Where(finding => !told.Include(finding)),
        AlertSource.Coverage => monitor.Findings().Select(finding => nodes.Weigh(finding, snapshot.Waivers)).OfType<Finding>(),
        // The numbers between the shots that were taken so far and those of an earlier harvest may be about to come.
        AlertSource.Intake when gathered.Outgrown.Count > 0 =>
            monitor.Findings().Select(finding => finding.Key is "missing" or "jump" ? AsItStood(finding.Key) : finding).OfType<Finding>(),
        _ => monitor.Findings(),
    };
}
