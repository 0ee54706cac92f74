using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The places and channels that were reversed in recent shots, which need less evidence to be found so again.</summary>
internal sealed class Reversals
{
    private const int Shots = 6, Needed = 2;

    /// <summary>A place's score rises by one for each shot that bears it out, up to twice this, and halves when one does not.</summary>
    private const int Established = 3;

    private readonly Dictionary<SensorPlace, int> scores = [];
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
        for (int i = 0; i < header.Traces.Length && known.Count + scores.Count > 0; i++)
        {
            SensorPlace place = SensorPlace.Of(header.Traces[i]);
            int score = scores.GetValueOrDefault(place);
            if (verdict.Traces[i].Faults.Has(TraceFaults.Reversed) && (score > 0 || known.Contains(place)))
                scores[place] = Math.Min(score + 1, 2 * Established);
            else if (score > 0 && (scores[place] = score / 2) == 0)
                scores.Remove(place);
        }
    }

    /// <summary>It stays reversed until a shot's signal says otherwise, though it be far from the source or out of the patch.</summary>
    public bool IsEstablished(TraceHeader trace) => scores.Count > 0 && scores.GetValueOrDefault(SensorPlace.Of(trace)) >= Established;

    /// <summary>Whether any recent shot found it reversed.</summary>
    public bool HasShown(TraceHeader trace) =>
        recent.Any(places => places.Contains(SensorPlace.Of(trace)) || places.Contains(SensorPlace.OfChannel(trace)));

    public bool Includes(TraceHeader trace) =>
        known.Count > 0 && (known.Contains(SensorPlace.Of(trace)) || known.Contains(SensorPlace.OfChannel(trace)));
}
