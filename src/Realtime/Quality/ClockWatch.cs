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
        // On rough ground each station has a static of its own, which also changes with the side and the offset of the source.
        double Limit(Func<Course, double> lag) => Math.Max(leastLag, TimingCheck.Significant * Robust.Deviation(courses.Select(lag)));
        double leastDrift = Limit(course => course.Change);
        double leastOffset = Limit(course => course.Median);
        return [.. courses.Select(course => course.Drift(leastDrift) ?? course.Offset(leastOffset)).OfType<WrongClock>()];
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
            int Start(int part) => part * count / Parts;
            parts = [.. Enumerable.Range(0, Parts).Select(part => node.Lags[Start(part)..Start(part + 1)].ToArray())];
            medians = Array.ConvertAll(parts, part => Robust.Median(part.Select(lag => (double)lag.Seconds)));
            Median = Robust.Median(node.Lags.Select(lag => (double)lag.Seconds));
        }

        public double Median { get; }

        public double Change => medians[^1] - medians[0];

        /// <summary>A clock is set when its node is planted. From then, or from a lost lock, it goes steadily further wrong.</summary>
        public WrongClock? Drift(double least)
        {
            // A third of an even share: the parts are uneven in time, since the shots beside the node give no reading.
            const double LeastShare = 1.0 / 3 / (Parts - 1);
            bool GrowsIn(int part) => (medians[part] - medians[part - 1]) / Change > LeastShare;
            bool isSteady = GrowsIn(Parts - 2) && GrowsIn(Parts - 1) && Math.Abs(medians[^1]) > Math.Abs(medians[0]);
            bool isLarge = Math.Abs(Change) > Math.Max(least, TimingCheck.Significant * parts.Max(Scatter));
            return isSteady && isLarge ? new(node.Site, medians[0], Middle(parts[0]), medians[^1], Middle(parts[^1]), Drifts: true) : null;
        }

        public WrongClock? Offset(double least) =>
            Math.Abs(Robust.Least(medians)) > Math.Max(least, TimingCheck.Significant * Scatter([.. node.Lags]))
                ? new(node.Site, Median, node.Lags[0].Ffid, Median, node.Lags[^1].Ffid, Drifts: false) : null;

        private static int Middle(Lag[] part) => part[part.Length / 2].Ffid;

        /// <summary>From one shot to the next a clock changes by next to nothing, and a later wave or noise by much.</summary>
        private static double Scatter(Lag[] lags) =>
            Robust.Deviation(lags.Zip(lags.Skip(1), (before, lag) => (double)(lag.Seconds - before.Seconds))) / Math.Sqrt(2);
    }
}
