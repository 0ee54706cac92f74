namespace Field.Simulation.Rays;

/// <summary>
/// The time that anomalies add to a ray of the layered background. The ray is cut into strides between fixed depths, and each stride's
/// run along the line is changed until the time is least, with both ends held. It keeps one ray at a time.
/// </summary>
internal sealed class RayBender
{
    private const int FewestStrides = 6, MostStrides = 60, MostRounds = 20;

    // A last step that saves less than this share of the time is trusted without being taken.
    private const double Tolerance = 3e-5;

    private readonly Earth earth;
    private readonly LayeredRays rays;
    private readonly double top = double.PositiveInfinity, bottom = double.NegativeInfinity, grainDown = double.PositiveInfinity;
    private readonly Stride[] strides = new Stride[2 * (MostStrides + 2)];
    private int count;
    private double start, reached;

    public RayBender(Earth earth, LayeredRays rays)
    {
        this.earth = earth;
        this.rays = rays;
        foreach (Anomaly anomaly in earth.Anomalies)
        {
            top = Math.Min(top, anomaly.Bounds.Top);
            bottom = Math.Max(bottom, anomaly.Bounds.Bottom);
            GrainAlong = Math.Min(GrainAlong, anomaly.Grain.Along);
            grainDown = Math.Min(grainDown, anomaly.Grain.Down);
        }
        top = earth.HasWater ? Math.Max(top, earth.WaterDepth) : top;
    }

    public double GrainAlong { get; } = double.PositiveInfinity;

    public void Begin(double along)
    {
        count = 0;
        start = along;
        reached = along;
    }

    /// <summary>Adds a leg, down or up: small strides through the anomalies' depths, and one long one on either side.</summary>
    /// <param name="heading">The cosine of the angle between the leg's plane and the line.</param>
    /// <returns>How far along the line the ray has come.</returns>
    public double AddLeg(double p, double heading, double from, double to)
    {
        double upper = Math.Min(from, to), lower = Math.Max(from, to);
        double enter = Math.Clamp(from < to ? top : bottom, upper, lower), leave = Math.Clamp(from < to ? bottom : top, upper, lower);
        double across = rays.Reach(p, Math.Min(enter, leave), Math.Max(enter, leave)).Distance;
        double wanted = 1.5 * Math.Max(Math.Abs(leave - enter) / grainDown, across / GrainAlong);
        int steps = (int)Math.Clamp(Math.Ceiling(wanted), FewestStrides, MostStrides);
        Add(p, heading, from, enter, isPlain: true);
        for (int i = 0; i < steps && enter != leave; i++)
            Add(p, heading, double.Lerp(enter, leave, (double)i / steps), double.Lerp(enter, leave, (i + 1.0) / steps), isPlain: false);
        Add(p, heading, leave, to, isPlain: true);
        return reached;
    }

    /// <summary>Along the ray as it lies, which is right to first order.</summary>
    public double UnbentDelay() => Measure().Delay;

    /// <summary>Newton's method with the background's curvature, which each stride has on its own.</summary>
    public double BentDelay(double time)
    {
        double least = double.PositiveInfinity, pace = 1;
        for (int round = 0; round < MostRounds; round++)
        {
            var (delay, meanPull, saving) = Measure();
            bool isBetter = delay < least;
            if (isBetter && saving < Tolerance * time)
                return delay - saving;
            (least, pace) = isBetter ? (delay, pace) : (least, pace / 2);
            foreach (ref Stride stride in strides.AsSpan(0, count))
            {
                double move = isBetter ? -pace * stride.Give * (stride.Pull - meanPull) : -stride.LastMove / 2;
                stride.Change += move;
                stride.LastMove = isBetter ? move : -move;
            }
        }
        return least;
    }

    private void Add(double p, double heading, double from, double to, bool isPlain)
    {
        if (from == to)
            return;
        var (distance, growth) = rays.Reach(p, Math.Min(from, to), Math.Max(from, to));
        double run = heading * distance, depth = (from + to) / 2, length = Math.Sqrt((distance * distance) + ((to - from) * (to - from)));
        double give = double.Lerp(p == 0 ? growth : distance / p, growth, heading * heading);
        double rest = ((to - from) * (to - from)) + (distance * distance * (1 - (heading * heading)));
        strides[count++] = new Stride
        {
            Depth = depth,
            Run = run,
            Rest = rest,
            Length = length,
            Give = give,
            Stiffness = length * length * length / (rest * give),
            Slowness = isPlain ? 0 : 1 / earth.Background(depth),
        };
        reached += run;
    }

    /// <summary>
    /// The delay of the present path, and what one more step would save. Fermat's principle cancels the background's linear term.
    /// </summary>
    private (double Delay, double MeanPull, double Saving) Measure()
    {
        double along = start, delay = 0, pushed = 0, give = 0, drift = 0, work = 0;
        foreach (ref Stride stride in strides.AsSpan(0, count))
        {
            double run = stride.Run + stride.Change, length = Math.Sqrt((run * run) + stride.Rest);
            double sine = run / length, firstSine = stride.Run / stride.Length;
            var (share, slope) = stride.Slowness == 0 ? default : earth.Change(along + (run / 2), stride.Depth);
            double ratio = 1 / (1 + share), slower = -stride.Slowness * share * ratio,
                push = -stride.Slowness * length * slope * ratio * ratio;
            delay += (stride.Stiffness * (length - stride.Length - (stride.Change * firstSine))) + (slower * length);
            stride.Pull = (stride.Stiffness * (sine - firstSine)) + (slower * sine) - pushed - (push / 2);
            along = along + run;
            pushed = pushed + push;
            give = give + stride.Give;
            drift = drift + (stride.Give * stride.Pull);
            work = work + (stride.Give * stride.Pull * stride.Pull);
        }
        return give == 0 ? default : (delay, drift / give, (work - (drift * drift / give)) / 2);
    }

    /// <summary>
    /// Run is along the line and Rest is the square of the other two extents. Give is d(run)/dp, and Stiffness is the slowness
    /// of a straight stride with that give. Pull is the derivative of the whole time by the run.
    /// </summary>
    private struct Stride
    {
        public double Depth, Run, Rest, Length, Give, Stiffness, Slowness, Change, LastMove, Pull;
    }
}
