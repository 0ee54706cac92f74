using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>A node whose first breaks are late by so many seconds, or early if negative, in its first and its last shots.</summary>
internal sealed record WrongClock(Site Node, double FirstLag, int FirstFfid, double LastLag, int LastFfid, bool Drifts);

/// <summary>
/// Follows each node's first breaks against its neighbours', shot after shot. A wrong clock delays them alike from every side and offset,
/// or by more and more as time goes on. A node that is out of place is late from one side and early from the other.
/// </summary>
internal sealed class ClockWatch(double leastLag)
{
    /// <summary>A node's shots are judged in so many parts. With fewer, the step of a misplaced node would pass for a drift.</summary>
    private const int Parts = 4;

    /// <summary>The fewest of which a median can outvote one wild reading.</summary>
    private const int FewestInPart = 3;

    /// <summary>For each node. When they are full, every other one is let go, and from then on half as many are taken.</summary>
    private const int MostReadings = 64;

    private readonly StationIndex stations = new();
    private readonly List<Node> nodes = [];

    /// <summary>Call it once for each shot, in the order in which they were fired.</summary>
    public void Add(ShotHeader header, ShotVerdict verdict)
    {
        if (!verdict.IsUsable)
            return;
        double interval = new Spread(header).Interval;
        foreach ((TraceHeader trace, TraceVerdict judged) in header.Traces.Zip(verdict.Traces))
        {
            if (!float.IsFinite(judged.Lag) || StationId.Of(trace.Receiver, interval) is not { IsKnown: true } station)
                continue;
            int index = stations.Add(station);
            if (index == nodes.Count)
                nodes.Add(new Node(trace.Receiver));
            nodes[index].Add(new Lag(header.Ffid, judged.Lag));
        }
    }

    public WrongClock[] Find()
    {
        Course[] courses = [.. nodes.Where(node => node.Lags.Count >= Parts * FewestInPart).Select(node => new Course(node))];
        // Each station has a static of its own, and on rough ground these differ more from one to the next.
        double statics = Robust.Deviation(courses.Select(course => course.Median));
        return [.. courses.Select(course => course.Judge(leastLag, Math.Max(leastLag, TimingCheck.Significant * statics))).OfType<WrongClock>()];
    }

    private readonly record struct Lag(int Ffid, float Seconds);

    private sealed class Node(Site site)
    {
        private int seen;
        private int stride = 1;

        public Site Site => site;

        public List<Lag> Lags { get; private set; } = [];

        public void Add(Lag lag)
        {
            if (seen++ % stride == 0)
                Lags.Add(lag);
            if (Lags.Count < MostReadings)
                return;
            Lags = [.. Lags.Where((_, i) => i % 2 == 0)];
            stride *= 2;
        }
    }

    /// <summary>How one node's lag runs through its shots.</summary>
    private sealed class Course
    {
        private readonly Node node;
        private readonly Lag[][] parts;
        private readonly double[] medians;

        public Course(Node node)
        {
            this.node = node;
            int count = node.Lags.Count;
            parts = [.. Enumerable.Range(0, Parts).Select(part => node.Lags[(part * count / Parts)..((part + 1) * count / Parts)].ToArray())];
            medians = Array.ConvertAll(parts, part => Robust.Median(part.Select(lag => (double)lag.Seconds)));
            Median = Robust.Median(node.Lags.Select(lag => (double)lag.Seconds));
        }

        public double Median { get; }

        /// <param name="leastOffset">A steady lag must be greater than a drift, since only it can be a static.</param>
        public WrongClock? Judge(double leastDrift, double leastOffset)
        {
            // From one shot to the next a clock changes by next to nothing, and a later wave or noise by much.
            double scatter = Robust.Deviation(node.Lags.Zip(node.Lags.Skip(1), (a, b) => (double)(b.Seconds - a.Seconds))) / Math.Sqrt(2);
            double change = medians[^1] - medians[0];
            double[] steps = [.. medians.Zip(medians.Skip(1), (before, after) => (after - before) / change)];
            bool isSteady = steps.Min() > 0.5 / (Parts - 1);
            bool hasChangedSides = Robust.Least(medians[0], -medians[^1]) is var least && Math.Abs(least) > Math.Abs(change) / Parts;
            bool drifts = Math.Abs(change) > Math.Max(leastDrift, TimingCheck.Significant * scatter) && (isSteady || !hasChangedSides);
            bool isOff = Math.Abs(Robust.Least(medians)) > Math.Max(leastOffset, TimingCheck.Significant * scatter / 2);
            int Middle(Lag[] part) => part[part.Length / 2].Ffid;
            return drifts ? new(node.Site, medians[0], Middle(parts[0]), medians[^1], Middle(parts[^1]), Drifts: true)
                : isOff ? new(node.Site, Median, node.Lags[0].Ffid, Median, node.Lags[^1].Ffid, Drifts: false)
                : null;
        }
    }
}
