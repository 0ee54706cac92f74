using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Simulation;

namespace Field.Realtime.Tests.Sources;

public sealed class AuxAlarmTests
{
    private readonly AuxMonitor monitor = new(new VibroseisSettings(), clearShots: 4);
    private readonly AlertBoard board = new(new AlertSettings());
    private int id;

    [Fact]
    public void Each_wrong_time_break_is_news_and_its_good_reshoot_ends_it()
    {
        for (int station = 0; station < 8; station++)
            Shoot(station, 0.1);
        Assert.Equal([AlertState.Raised], Shoot(8, 0.2));
        Assert.Equal([AlertState.Raised], Shoot(9, 0.3));
        Assert.Equal([AlertState.Acknowledged], Shoot(8, 0.1));
        Assert.Equal([AlertState.Cleared], Shoot(9, 0.1));
    }

    /// <summary>Gives the alerts' states, and then acknowledges them.</summary>
    private AlertState[] Shoot(int station, double timeBreak)
    {
        ShotHeader header = SimulatedLine.Land.Header(station) with { Ffid = ++id };
        monitor.Add(id, header, new ShotVerdict(ShotFaults.None, new() { Aux = new() { TimeBreak = timeBreak } }, []));
        Moment now = new(id, id, TimeSpan.Zero, null);
        board.Reconcile(monitor.Source, monitor.Findings(), now);
        AlertState[] states = [.. board.Alerts.Select(alert => alert.State)];
        board.Act(new OperatorAction.Acknowledge(null), now);
        return states;
    }
}
