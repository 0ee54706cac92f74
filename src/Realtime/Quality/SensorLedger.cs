using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>A sensor that raised an alert, and has not been seen sound since.</summary>
/// <param name="Key">Names it in a waiver, which is stored.</param>
/// <param name="Channel">Only where the fault keeps to its channel, and so has no site.</param>
/// <param name="Cause">The key of its alert's finding.</param>
internal sealed record BadSensor(string Key, Site Site, int? Channel, string Cause, string Message)
{
    /// <summary>The id of the shot in which it failed, or last failed in a new way.</summary>
    public int Since { get; init; }
}

/// <summary>A sensor as one shot showed it, with the fault that it is named for.</summary>
/// <param name="Displacement">As in <see cref="TraceVerdict"/>.</param>
internal sealed record FaultySensor(TraceHeader Trace, StationId Station, TraceFaults Fault, float Displacement)
{
    public int Channel => Trace.Channel;
}

/// <summary>Remembers each bad sensor after its alert has ended, since a spread that rolls off a geophone does not mend it.</summary>
/// <param name="soundShots">A sensor is mended once it is sound in so many shots running.</param>
internal sealed class SensorLedger(string family, int soundShots)
{
    private readonly List<Entry> entries = [];
    private ImmutableArray<BadSensor>? all;
    private StationIndex? index;

    public ImmutableArray<BadSensor> All => all ??= [.. entries.Select(entry => entry.Sensor)];

    /// <summary>Each sensor of a cause by a name that lasts until it is mended or fails in a new way, however the spread rolls.</summary>
    public ILookup<string, string> Cases() =>
        entries.ToLookup(entry => entry.Sensor.Cause, entry => $"{entry.Sensor.Since}:{entry.FirstChannel}");

    /// <summary>A cause that has turned out to keep to its channels gives up its places, and the other way about.</summary>
    public void Enter(int shot, string cause, List<FaultySensor> members, bool keepsChannel, SurveyUnit unit)
    {
        keepsChannel |= members[0].Station.IsChannel;
        Entry[] givenUp = [.. entries.Where(entry => entry.Sensor.Cause == cause && entry.KeepsChannel != keepsChannel)];
        int count = entries.Count;
        foreach (FaultySensor member in members)
        {
            StationId place = PlaceOf(member, keepsChannel);
            Entry? entry = Find(place) ?? Array.Find(givenUp, old => PlaceOf(old.Last, keepsChannel).IsSameAs(place));
            string key = entry?.KeepsChannel == keepsChannel ? entry.Sensor.Key : NewKey(member.Trace, keepsChannel);
            int since = entry is not null && entry.Faults.HasFlag(member.Fault) ? entry.Sensor.Since : shot;
            BadSensor sensor = new(key, keepsChannel ? default : member.Trace.Receiver, keepsChannel ? member.Channel : null, cause,
                SensorWording.OfOne(member, keepsChannel, unit));
            if (entry is null)
                entries.Add(entry = new Entry(member.Channel) { Sensor = sensor, Last = member });
            entry.Sensor = sensor with { Since = since };
            entry.Last = member;
            entry.Faults |= member.Fault == TraceFaults.Dead ? TraceFaults.Dead | TraceFaults.Weak : member.Fault;
        }
        entries.RemoveAll(entry => entry.Sensor.Cause == cause && entry.KeepsChannel != keepsChannel);
        if (givenUp.Length > 0 || entries.Count != count)
            index = null;
        all = null;
    }

    /// <param name="faulty">The channels that have a fault in this shot.</param>
    public void Review(ShotHeader header, HashSet<int> faulty)
    {
        if (entries.Count == 0)
            return;
        foreach (TraceHeader trace in header.Traces)
        {
            if ((Find(StationId.Of(trace, StationId.AnyInterval)) ?? Find(StationId.OfChannel(trace))) is { } entry)
                entry.SoundShots = faulty.Contains(trace.Channel) ? 0 : entry.SoundShots + 1;
        }
        if (entries.RemoveAll(entry => entry.SoundShots >= soundShots) == 0)
            return;
        index = null;
        all = null;
    }

    private Entry? Find(StationId place)
    {
        index ??= StationIndex.Of(entries.Select(entry => PlaceOf(entry.Last, entry.KeepsChannel)));
        return index.IndexOf(place) is >= 0 and var found ? entries[found] : null;
    }

    private static StationId PlaceOf(FaultySensor sensor, bool keepsChannel) =>
        keepsChannel ? StationId.OfChannel(sensor.Trace) : sensor.Station;

    /// <summary>Journalled waivers hold these, so their form must not change.</summary>
    private string NewKey(TraceHeader trace, bool keepsChannel)
    {
        Point at = trace.Receiver.Position.GetValueOrDefault();
        string byPosition = FormattableString.Invariant($"{family}  {Math.Round(at.X, 1)} {Math.Round(at.Y, 1)}");
        string key = keepsChannel ? FormattableString.Invariant($"{family}  {trace.Channel} channel")
            : trace.Receiver.Station is { } station ? FormattableString.Invariant($"{family} {station.Line} {station.Point} 0")
            : byPosition;
        // A bare point number may recur at another place.
        return entries.Exists(entry => entry.Sensor.Key == key) && !keepsChannel ? byPosition : key;
    }

    private sealed class Entry(int firstChannel)
    {
        public int FirstChannel => firstChannel;

        public required BadSensor Sensor { get; set; }

        public required FaultySensor Last { get; set; }

        /// <summary>All that it has shown since it failed. A dead sensor that turns weak is no worse.</summary>
        public TraceFaults Faults { get; set; }

        public int SoundShots { get; set; }

        public bool KeepsChannel => Sensor.Channel is not null;
    }
}
