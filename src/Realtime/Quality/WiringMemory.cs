using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The sensors that the last shot showed to be at other stations, both by their place and by their channel.</summary>
internal sealed class WiringMemory
{
    private readonly Dictionary<SensorPlace, (TraceFaults, float)> last = [];

    public bool IsEmpty => last.Count == 0;

    public (TraceFaults Fault, float Displacement) At(SensorPlace place) => last.GetValueOrDefault(place);

    public void Add(ShotHeader header, ShotVerdict verdict)
    {
        last.Clear();
        foreach (var (trace, judged) in header.Traces.Zip(verdict.Traces))
        {
            if ((judged.Faults & (TraceFaults.Miswired | TraceFaults.Misplaced)) is not TraceFaults.None and var fault)
                last[SensorPlace.Of(trace)] = last[SensorPlace.OfChannel(trace)] = (fault, judged.Displacement);
        }
    }
}
