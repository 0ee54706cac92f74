using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Gathers;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;

namespace Field.Realtime.Engine;

/// <summary>The receivers that the plan gives the gathered shots, and from which not one trace has come.</summary>
internal sealed class NodesOut
{
    /// <summary>Of a spread. So few nodes make no hole by themselves, and must not keep one from being told.</summary>
    private const double HarmlessShare = 0.05;

    private readonly HashSet<Station> seen = [];
    private readonly Dictionary<Station, Site> awaited = [];
    private double farthestOffset;
    private int largestSpread;
    private bool hasWholePlan;

    /// <summary>There is a plan to tell which nodes to expect.</summary>
    public bool IsKnown => largestSpread > 0;

    public int CountIn => seen.Count;

    public void Add(ShotHeader placed, SurveyPlan plan)
    {
        foreach (Station station in placed.Traces.Select(trace => trace.Receiver.Station).OfType<Station>())
        {
            seen.Add(station);
            awaited.Remove(station);
        }
        // With no relations the plan does not say who should have heard a shot, so all its receivers are expected.
        IReadOnlyList<Site> planned = PlannedChannels.ShotOf(plan, placed) is { } shot ? plan.ReceiversOf(shot)
            : hasWholePlan || plan.HasSpreads ? []
            : plan.Receivers;
        hasWholePlan |= ReferenceEquals(planned, plan.Receivers);
        largestSpread = Math.Max(largestSpread, planned.Count);
        foreach (Site receiver in planned)
        {
            farthestOffset = Math.Max(farthestOffset, receiver.Position?.DistanceTo(placed.Source.Position.GetValueOrDefault()) ?? 0);
            if (receiver.Station is { } station && !seen.Contains(station))
                awaited[station] = receiver;
        }
    }

    /// <summary>In order along each receiver line, and parted wherever the plan has another station between two.</summary>
    public List<Site[]> Runs(SurveyPlan plan)
    {
        List<Site[]> runs = [];
        List<Site> run = [];
        IEnumerable<Station> stations = awaited.Count == 0 ? []
            : plan.Receivers.Select(site => site.Station).OfType<Station>().Union(awaited.Keys).Union(seen);
        foreach (var line in stations.GroupBy(station => station.Line).OrderBy(line => line.Key, NaturalOrder.Instance))
        {
            foreach (Station station in line.OrderBy(station => (station.Point, station.Index)))
            {
                if (awaited.TryGetValue(station, out Site site))
                    run.Add(site);
                else
                    EndRun();
            }
            EndRun();
        }
        return runs;

        void EndRun()
        {
            if (run.Count > 0)
                runs.Add([.. run]);
            run.Clear();
        }
    }

    /// <summary>Whether the midpoints of the traces that are still to come may lie there.</summary>
    /// <param name="givenUp">Nodes that the crew no longer expects.</param>
    public bool MayFill(Stretch hole, IReadOnlySet<Station> givenUp)
    {
        Point centre = hole.From.Midway(hole.To);
        double reach = (farthestOffset / 2) + centre.DistanceTo(hole.From);
        int near = awaited.Count(node => !givenUp.Contains(node.Key) && node.Value.Position?.DistanceTo(centre) < reach);
        return near > HarmlessShare * largestSpread;
    }

}
