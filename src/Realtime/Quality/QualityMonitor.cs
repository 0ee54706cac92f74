using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Turns the verdicts of a line's shots into findings, one for each cause.</summary>
internal sealed class QualityMonitor(QualitySettings settings)
{
    private readonly SensorWatch sensors = new(settings);
    private readonly ShotWatch shots = new(settings);

    /// <summary>A shot whose verdict has changed is removed, and added again under the same id.</summary>
    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        sensors.Add(id, header, verdict);
        shots.Add(id, header, verdict);
    }

    /// <summary>What the shot showed of the sensors stays known: rejecting a record mends no geophone.</summary>
    public void Remove(int id) => shots.Remove(id);

    public IReadOnlyList<Finding> Findings() => [.. shots.Findings(), .. sensors.Findings()];
}
