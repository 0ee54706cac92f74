using System.Numerics;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Follows bad sensors from shot to shot. Headers cannot tell a streamer from a rolling end-on spread, or a bad geophone from a
/// bad recorder channel, so each fault is followed both by its place and by its channel until it shows which it keeps to.
/// </summary>
internal sealed class SensorWatch(QualitySettings settings, TraceKind kind)
{
    /// <summary>Shots for which a fault that has gone is remembered, so that it comes back as the same cause.</summary>
    private const int Memory = 40;

    /// <summary>A trace with several faults is named for the first of these.</summary>
    private static readonly TraceFaults[] Precedence =
    [
        TraceFaults.Copy, TraceFaults.Miswired, TraceFaults.Silent, TraceFaults.Nan, TraceFaults.Dead, TraceFaults.Sensor, TraceFaults.Weak,
        TraceFaults.Hum, TraceFaults.Noisy, TraceFaults.Misplaced, TraceFaults.Reversed, TraceFaults.Bias, TraceFaults.Spike,
            TraceFaults.Clipped,
    ];

    private readonly List<Trouble> troubles = [];
    private readonly string family = Name(kind);
    private int newest = int.MinValue;
    private int? first;
    private SurveyUnit unit = SurveyUnit.Metres;

    /// <summary>It waits twice as long as an alert, since some faults do not show at the far end of the spread.</summary>
    public SensorLedger Ledger { get; } = new(Name(kind), 2 * Math.Max(1, settings.ClearShots));

    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        if (id <= newest)
            return;
        Lazy<Spread> spread = new(() => new(header));
        unit = header.Unit ?? unit;
        newest = id;
        // A blank record is one fault of the shot, not one of every sensor.
        if (verdict.Faults.HasFlag(ShotFaults.Misfire) && verdict.Traces.All(trace => trace.Faults.Has(TraceFaults.Dead)))
            return;
        first ??= id;
        StationIndex places = new();
        var byPlace = troubles.SelectMany(t => t.Members.Select(m => (Place: places.Add(m.Station), t)))
            .ToLookup(pair => pair.Place, pair => pair.t);
        var byChannel = troubles.SelectMany(t => t.Members.Select(m => (m.Channel, t))).ToLookup(pair => pair.Channel, pair => pair.t);
        Dictionary<Trouble, (TraceFaults Fault, List<FaultySensor> Members)> seen = [];
        foreach (var (fault, members) in Groups(header, verdict, spread))
        {
            var trouble = Match(fault, members, member => byPlace[places.IndexOf(member.Station)], byChannel);
            if (trouble is null)
                troubles.Add(trouble = new Trouble($"{family}:{id}:{troubles.Count(t => t.FirstShot == id)}", id));
            if (seen.TryGetValue(trouble, out var earlier))
                earlier.Members.AddRange(members);
            else
                seen[trouble] = (fault, members);
        }

        // A record with no shot in it cannot show that a weak or reversed sensor is mended.
        bool telling = !verdict.Faults.HasFlag(ShotFaults.Misfire);
        // Blows at one point share their waves and whoever is walking by, so they are one witness, and must all show a fault.
        bool isRepeat = verdict.Attributes.IsRepeatBlow();
        foreach (var trouble in troubles)
        {
            if (seen.TryGetValue(trouble, out var now))
            {
                trouble.Recent = isRepeat ? trouble.Recent : (trouble.Recent << 1) | 1;
                trouble.LastShot = id;
                Confirm(trouble, now.Fault, now.Members);
            }
            else if (telling && !(trouble is { IsRaised: true, KeepsPlace: >= 0 } && IsRolledPast(trouble, header, spread.Value)))
            {
                trouble.Recent = isRepeat ? trouble.Recent & ~1UL : trouble.Recent << 1;
                trouble.Missed++;
            }
            trouble.IsRaised &= trouble.Missed < Math.Max(1, settings.ClearShots);
        }
        foreach (Trouble trouble in seen.Keys.Where(trouble => trouble.IsRaised))
            Ledger.Enter(id, trouble.Key, trouble.Members, trouble.KeepsPlace < 0, unit);
        if (telling)
            Ledger.Review(header, [.. seen.Values.SelectMany(now => now.Members).Select(member => member.Channel)]);
        troubles.RemoveAll(trouble => trouble.Missed > (trouble.WasRaised ? Memory : 0) + 2 * settings.ClearShots);
    }

    public IEnumerable<Finding> Findings()
    {
        ILookup<string, string>? cases = null;
        foreach (Trouble trouble in troubles.Where(trouble => trouble.IsRaised))
        {
            cases ??= Ledger.Cases();
            Finding finding = SensorWording.Describe(trouble.Key, trouble.Fault, trouble.Members, trouble.KeepsPlace < 0,
                mayBeUnused: trouble.FirstShot == first && trouble.KeepsPlace <= 0, settings, unit);
            yield return finding with { Cases = [.. cases[trouble.Key]], ShotId = trouble.LastShot == newest ? null : trouble.LastShot };
        }
    }

    private static string Name(TraceKind kind) => kind == TraceKind.Main ? "receiver" : $"receiver {kind}";

    private void Confirm(Trouble trouble, TraceFaults fault, List<FaultySensor> members)
    {
        var places = StationIndex.Of(trouble.Members.Select(member => member.Station));
        var channels = trouble.Members.Select(member => member.Channel).ToHashSet();
        int lead = members.Count(m => places.Contains(m.Station)) - members.Count(m => channels.Contains(m.Channel));
        trouble.KeepsPlace = Math.Clamp(trouble.KeepsPlace + Math.Sign(lead), -3, 3);
        trouble.Fault = fault;
        trouble.Members = members;
        trouble.Missed = 0;

        // A footstep, a stray spike or a near shot passes by itself; these do not.
        bool lasting = fault is TraceFaults.Dead or TraceFaults.Nan or TraceFaults.Sensor or TraceFaults.Copy or TraceFaults.Miswired;
        int needed = settings.RaiseShots + (fault is TraceFaults.Spike or TraceFaults.Clipped or TraceFaults.Noisy ? 1 : 0);
        ulong window = (1UL << Math.Clamp(2 * needed - 1 + (fault is TraceFaults.Spike ? 3 : 0), 1, 63)) - 1;
        trouble.IsRaised |= lasting || BitOperations.PopCount(trouble.Recent & window) >= needed;
        trouble.WasRaised |= trouble.IsRaised;
    }

    /// <summary>A patch that has rolled along its lines comes back on the next swath, so a sensor that it has left is still bad.</summary>
    private static bool IsRolledPast(Trouble trouble, ShotHeader header, Spread spread)
    {
        if (spread.Cables.Count < 2 || trouble.Members[0].Trace.Receiver.Position is not { } place)
            return false;
        Point At(int trace) => header.Traces[trace].Receiver.Position.GetValueOrDefault();
        double Aside(int[] cable) => Math.Abs(place.Minus(At(cable[0])).Dot(At(cable[^1]).Minus(At(cable[0])).Unit().Left()));
        StationIndex places = StationIndex.Of(trouble.Members.Select(member => member.Station));
        return spread.Cables.Any(cable => Aside(cable) < spread.Interval) && spread.Cables.Any(cable => Aside(cable) > spread.Interval)
            && !header.Traces.Any(trace => places.Contains(StationId.Of(trace, spread.Interval)));
    }

    private static Trouble? Match(
        TraceFaults fault, List<FaultySensor> members, Func<FaultySensor, IEnumerable<Trouble>> byPlace, ILookup<int, Trouble> byChannel)
    {
        // One sensor may fail in several ways, but a fault of the cabling is a cause of its own.
        const TraceFaults OfCable = TraceFaults.Copy | TraceFaults.Miswired | TraceFaults.Silent;
        bool Follows(Trouble trouble, int way) => (trouble.Fault & OfCable) == (fault & OfCable)
            && (trouble.KeepsPlace == 0 ? Akin(trouble, fault, members) : trouble.KeepsPlace * way > 0);
        var atPlace = members.SelectMany(byPlace).Distinct().Where(trouble => Follows(trouble, 1)).ToHashSet();
        var onChannel = members.SelectMany(member => byChannel[member.Channel]).Distinct().Where(trouble => Follows(trouble, -1))
            .ToHashSet();
        return members.SelectMany(member => byPlace(member).Where(atPlace.Contains))
            .Concat(members.SelectMany(member => byChannel[member.Channel].Where(onChannel.Contains))).CountBy(trouble => trouble)
            .OrderByDescending(pair => pair.Key.IsRaised).ThenByDescending(pair => pair.Key.Fault == fault)
            .ThenByDescending(pair => pair.Value)
            .Select(pair => pair.Key).FirstOrDefault()
            // A whole receiver line keeps its channels as a patch rolls along it, and its places when the patch rolls across.
            ?? members.SelectMany(byPlace).CountBy(trouble => trouble)
                .FirstOrDefault(pair => pair.Key.Fault == fault && pair.Value > Math.Max(3, members.Count / 2)).Key;
    }

    /// <summary>On a fixed spread place and channel agree, and that is proof enough of one sensor whatever its fault now.</summary>
    private static bool Akin(Trouble trouble, TraceFaults fault, List<FaultySensor> members) => Family(trouble.Fault) == Family(fault)
        || trouble.Members.Any(old =>
            members.Any(member => member.Channel == old.Channel && member.Station.IsSameAs(old.Station)));

    private static TraceFaults Family(TraceFaults fault) => fault == TraceFaults.Weak ? TraceFaults.Dead : fault;

    /// <summary>Neighbours with one fault. One other trace may lie between two of them.</summary>
    private static List<(TraceFaults Fault, List<FaultySensor> Members)> Groups(ShotHeader header, ShotVerdict verdict, Lazy<Spread> spread)
    {
        List<(TraceFaults, List<FaultySensor>)> groups = [];
        if (verdict.Traces.All(trace => trace.Faults == TraceFaults.None))
            return groups;
        // The loudest traces are the ones beside the source. They clip on every shot, and no sensor is to blame.
        double loud = Robust.Quantile(verdict.Traces.Select(trace => (double)trace.Rms), 0.75);
        foreach (int[] cable in spread.Value.Cables)
        {
            Dictionary<TraceFaults, (int Last, List<FaultySensor> Members)> open = [];
            for (int k = 0; k < cable.Length; k++)
            {
                var trace = verdict.Traces[cable[k]];
                var faults = trace.Faults & ~(TraceFaults.Rejected | TraceFaults.Unused | (trace.Rms > loud ? TraceFaults.Clipped : 0)
                    | (trace.Usable ? TraceFaults.Hum : 0));
                // An early time break cuts off the arrivals that the nearest traces are judged by.
                if (verdict.Faults.HasFlag(ShotFaults.Timing) && trace.ExpectedBreak <= header.Delay + header.SampleInterval)
                    faults &= ~(TraceFaults.Weak | TraceFaults.Reversed);
                if (faults == TraceFaults.None)
                    continue;
                var fault = Precedence.First(candidate => faults.Has(candidate));
                if (!open.TryGetValue(Family(fault), out var group) || k - group.Last > 2)
                    groups.Add((fault, group.Members = []));
                TraceHeader sensor = header.Traces[cable[k]];
                group.Members.Add(new(sensor, StationId.Of(sensor, spread.Value.Interval), fault, trace.Displacement));
                open[Family(fault)] = (k, group.Members);
            }
        }
        return groups;
    }

    private sealed class Trouble(string key, int firstShot)
    {
        public string Key { get; } = key;

        public int FirstShot { get; } = firstShot;

        public int LastShot { get; set; }

        public TraceFaults Fault { get; set; }

        /// <summary>As in the last shot that showed it.</summary>
        public List<FaultySensor> Members { get; set; } = [];

        /// <summary>Positive once it has stayed in place as the channels moved, negative once it has moved with its channel.</summary>
        public int KeepsPlace { get; set; }

        /// <summary>A bit for each source point, newest lowest, set where it showed.</summary>
        public ulong Recent { get; set; }

        public int Missed { get; set; }

        public bool IsRaised { get; set; }

        public bool WasRaised { get; set; }
    }
}
