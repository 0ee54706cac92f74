using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>A sensor that raised an alert, and has not been seen sound since.</summary>
/// <param name="Key">Names it for as long as the line lasts.</param>
/// <param name="Channel">Only where the fault keeps to its channel, and so has no site.</param>
/// <param name="Cause">The key of its alert's finding.</param>
internal sealed record BadSensor(string Key, Site Site, int? Channel, string Cause, string Message);

/// <summary>Remembers each bad sensor after its alert has ended, since a spread that rolls off a geophone does not mend it.</summary>
/// <param name="soundShots">A sensor is mended once it is sound in so many shots running.</param>
internal sealed class SensorLedger(string family, int soundShots)
{
    private readonly Dictionary<SensorPlace, (BadSensor Sensor, int Sound)> entries = [];
    private ImmutableArray<BadSensor>? all;

    public ImmutableArray<BadSensor> All => all ??= [.. entries.Values.Select(entry => entry.Sensor)];

    /// <summary>A cause that has turned out to keep to its channels gives up its places, and the other way about.</summary>
    public void Enter(string cause, List<TraceHeader> members, bool keepsChannel, Func<TraceHeader, string> describe)
    {
        keepsChannel |= SensorPlace.Of(members[0]).IsChannel;
        foreach (var old in entries.Where(old => old.Value.Sensor.Cause == cause && old.Key.IsChannel != keepsChannel).ToArray())
            entries.Remove(old.Key);
        foreach (TraceHeader member in members)
        {
            SensorPlace place = keepsChannel ? SensorPlace.OfChannel(member) : SensorPlace.Of(member);
            string key = FormattableString.Invariant($"{family} {place.Line} {place.First} {(place.IsChannel ? "channel" : place.Second)}");
            int? channel = place.IsChannel ? member.Channel : null;
            entries[place] = (new(key, channel is null ? member.Receiver : default, channel, cause, describe(member)), 0);
            all = null;
        }
    }

    /// <param name="faulty">The channels that have a fault in this shot.</param>
    public void Review(ShotHeader header, HashSet<int> faulty)
    {
        for (int i = 0; i < header.Traces.Length && entries.Count > 0; i++)
        {
            TraceHeader trace = header.Traces[i];
            SensorPlace place = entries.ContainsKey(SensorPlace.Of(trace)) ? SensorPlace.Of(trace) : SensorPlace.OfChannel(trace);
            if (!entries.TryGetValue(place, out var entry))
                continue;
            entries[place] = entry = entry with { Sound = faulty.Contains(trace.Channel) ? 0 : entry.Sound + 1 };
            if (entry.Sound >= soundShots && entries.Remove(place))
                all = null;
        }
    }
}
