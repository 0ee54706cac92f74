using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The places and channels that were reversed in recent shots, which need less evidence to be found so again.</summary>
internal sealed class Reversals
{
    private const int Shots = 6, Needed = 2;

    /// <summary>A place's score rises by one for each shot that bears it out, up to twice this, and halves when one does not.</summary>
    private const int Established = 3;

    private readonly Dictionary<StationId, int> scores = [];
    private readonly Queue<StationId[]> recent = [];
    private HashSet<StationId> known = [];

    /// <summary>Gives out the keys of all three.</summary>
    private StationIndex keys = new();

    /// <param name="interval">Metres between receivers.</param>
    public void Add(ShotHeader header, ShotVerdict verdict, double interval)
    {
        recent.Enqueue([.. header.Traces.Where((_, i) => verdict.Traces[i].Faults.Has(TraceFaults.Reversed))
            .SelectMany(trace => (StationId[])[StationId.Of(trace, interval), StationId.OfChannel(trace)])
            .Select(place => keys[keys.Add(place)]).Distinct()]);
        if (recent.Count > Shots)
            recent.Dequeue();
        // As a reversed group rolls through the spread its channels recur too, but less often than its places; on a streamer, the reverse.
        known = [.. recent.SelectMany(places => places).CountBy(place => place).Where(pair => pair.Value >= Needed)
            .GroupBy(pair => pair.Key.IsChannel).MaxBy(kind => kind.Sum(pair => pair.Value * pair.Value))?.Select(pair => pair.Key) ?? []];
        for (int i = 0; i < header.Traces.Length && known.Count + scores.Count > 0; i++)
        {
            StationId place = PlaceOf(header.Traces[i]);
            int score = scores.GetValueOrDefault(place);
            if (verdict.Traces[i].Faults.Has(TraceFaults.Reversed) && (score > 0 || known.Contains(place)))
                scores[place] = Math.Min(score + 1, 2 * Established);
            else if (score > 0 && (scores[place] = score / 2) == 0)
                scores.Remove(place);
        }
        keys = StationIndex.Of(recent.SelectMany(places => places).Union(scores.Keys));
    }

    /// <summary>It stays reversed until a shot's signal says otherwise, though it be far from the source or out of the patch.</summary>
    public bool IsEstablished(TraceHeader trace) => scores.Count > 0 && scores.GetValueOrDefault(PlaceOf(trace)) >= Established;

    /// <summary>Whether any recent shot found it reversed.</summary>
    public bool HasShown(TraceHeader trace) =>
        recent.Any(places => places.Contains(PlaceOf(trace)) || places.Contains(StationId.OfChannel(trace)));

    public bool Includes(TraceHeader trace) =>
        known.Count > 0 && (known.Contains(PlaceOf(trace)) || known.Contains(StationId.OfChannel(trace)));

    private StationId PlaceOf(TraceHeader trace) => keys.KeyOf(StationId.Of(trace, StationId.AnyInterval));
}
