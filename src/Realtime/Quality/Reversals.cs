using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The places and channels that were reversed in recent shots, which need less evidence to be found so again.</summary>
internal sealed class Reversals
{
    private const int Shots = 6, Needed = 2;

    private readonly Queue<SensorPlace[]> recent = [];
    private HashSet<SensorPlace> known = [];

    public void Add(ShotHeader header, ShotVerdict verdict)
    {
        recent.Enqueue([.. header.Traces.Where((_, i) => verdict.Traces[i].Faults.Has(TraceFaults.Reversed))
            .SelectMany(trace => (SensorPlace[])[SensorPlace.Of(trace), SensorPlace.OfChannel(trace)]).Distinct()]);
        if (recent.Count > Shots)
            recent.Dequeue();
        // As a reversed group rolls through the spread its channels recur too, but less often than its places; on a streamer, the reverse.
        known = [.. recent.SelectMany(places => places).CountBy(place => place).Where(pair => pair.Value >= Needed)
            .GroupBy(pair => pair.Key.IsChannel).MaxBy(kind => kind.Sum(pair => pair.Value * pair.Value))?.Select(pair => pair.Key) ?? []];
    }

    /// <summary>Whether any recent shot found it reversed.</summary>
    public bool HasShown(TraceHeader trace) =>
        recent.Any(places => places.Contains(SensorPlace.Of(trace)) || places.Contains(SensorPlace.OfChannel(trace)));

    public bool Includes(TraceHeader trace) =>
        known.Count > 0 && (known.Contains(SensorPlace.Of(trace)) || known.Contains(SensorPlace.OfChannel(trace)));
}
