using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Turns the verdicts of a line's shots into findings, one for each cause.</summary>
internal sealed class QualityMonitor(QualitySettings settings) : IMonitor
{
    private readonly SortedDictionary<TraceKind, SensorWatch> sensors = [];
    private ShotWatch shots = new(settings);

    public AlertSource Source => AlertSource.Quality;

    public string Stage => "quality alerts";

    public ImmutableArray<BadSensor> BadSensors => [.. sensors.Values.SelectMany(watch => watch.Ledger.All)];

    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        foreach (Component part in Component.Others(header).Prepend(new Component(header)))
        {
            sensors.TryAdd(part.Kind, new SensorWatch(settings, part.Kind));
            sensors[part.Kind].Add(id, part.Header, part.Of(verdict));
        }
        shots.Add(id, header, verdict);
    }

    /// <summary>What the shot showed of the sensors stays known: rejecting a record mends no geophone.</summary>
    public void Remove(int id) => shots.Remove(id);

    public void Forget()
    {
        sensors.Clear();
        shots = new(settings);
    }

    public ImmutableArray<Finding> Findings() => [.. shots.Findings(), .. sensors.Values.SelectMany(watch => watch.Findings())];
}
