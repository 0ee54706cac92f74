using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The sensors that the last shot showed to be at other stations, both by their place and by their channel.</summary>
internal sealed class WiringMemory
{
    private readonly Dictionary<int, (TraceFaults, float)> last = [];
    private StationIndex places = new();

    public bool IsEmpty => last.Count == 0;

    public (TraceFaults Fault, float Displacement) At(StationId place) => last.GetValueOrDefault(places.IndexOf(place));

    /// <param name="interval">Metres between receivers.</param>
    public void Add(ShotHeader header, ShotVerdict verdict, double interval)
    {
        last.Clear();
        places = new();
        foreach (var (trace, judged) in header.Traces.Zip(verdict.Traces))
        {
            if ((judged.Faults & (TraceFaults.Miswired | TraceFaults.Misplaced)) is not TraceFaults.None and var fault)
            {
                last[places.Add(StationId.Of(trace, interval))] = (fault, judged.Displacement);
                last[places.Add(StationId.OfChannel(trace))] = (fault, judged.Displacement);
            }
        }
    }
}
