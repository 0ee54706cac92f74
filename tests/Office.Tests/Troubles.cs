using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office.Tests;

/// <summary>Things to go wrong on a made line.</summary>
internal static class Troubles
{
    extension(LineSnapshot line)
    {
        public LineSnapshot WithShot(int index, Func<ShotSummary, ShotSummary> change) =>
            line with { Shots = line.Shots.SetItem(index, change(line.Shots[index])) };

        public LineSnapshot WithMisfires(params int[] shots) =>
            shots.Aggregate(line, (so, shot) => so.WithShot(shot, summary => summary with { Faults = ShotFaults.Misfire }));

        public LineSnapshot WithAlert(Finding finding, AlertState state = AlertState.Raised, params AlertEvent[] history) =>
            line with { Alerts = line.Alerts.Add(new Alert(line.Alerts.Count + 1, finding, state, 104) { History = [.. history] }) };

        public Stretch Between(double from, double to) => new(line.Frame!.At(from), line.Frame.At(to), from, to);

        public Site Peg(int station, double along) => new() { Station = new Station("1", station), Position = line.Frame!.At(along) };

        public Finding Hole => new("hole", AlertKind.Coverage, Severity.Warning, "Fold is low.", "Shoot station 1010.")
        {
            Stretch = line.Between(250, 300),
            Sites = [line.Peg(1010, 225)],
        };
    }
}
