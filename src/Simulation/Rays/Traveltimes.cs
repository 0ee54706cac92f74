namespace Field.Simulation.Rays;

/// <summary>A place in the ground, in metres along the line, to its left, and below elevation zero.</summary>
internal readonly record struct Spot(double Along, double Across, double Depth)
{
    public double OffsetTo(Spot other) => double.Hypot(other.Along - Along, other.Across - Across);
}

/// <summary>A plane that lies at <paramref name="Depth"/> under distance 0 and deepens by <paramref name="Slope"/> a metre.</summary>
internal readonly record struct Reflector(double Depth, double Slope, double Strength)
{
    public double DepthAt(double along) => Depth + (Slope * along);
}

/// <summary>An arrival. <paramref name="Cosine"/> is of its ray's flattest angle from the vertical.</summary>
internal readonly record struct Echo(double Time, double Cosine);

/// <summary>
/// Times through an <see cref="Earth"/>: exact two-point rays in its layers, then the anomalies integrated along them and the
/// bending that they cause, to second order (Snieder and Sambridge, 1992). The velocity analysis shares none of this.
/// </summary>
internal sealed class Traveltimes
{
    private readonly Earth earth;
    private readonly LayeredRays rays;
    private readonly double top = double.PositiveInfinity, bottom = double.NegativeInfinity;
    private readonly double grainAlong = double.PositiveInfinity, grainDown = double.PositiveInfinity;

    public Traveltimes(Earth earth)
    {
        this.earth = earth;
        rays = new LayeredRays(earth);
        foreach (Anomaly anomaly in earth.Anomalies)
        {
            (top, bottom) = (Math.Min(top, anomaly.Bounds.Top), Math.Max(bottom, anomaly.Bounds.Bottom));
            (grainAlong, grainDown) = (Math.Min(grainAlong, anomaly.Grain.Along), Math.Min(grainDown, anomaly.Grain.Down));
        }
        top = earth.HasWater ? Math.Max(top, earth.WaterDepth) : top;
    }

    public double FirstArrival(Spot source, Spot receiver)
    {
        double offset = source.OffsetTo(receiver);
        var (p, time, deepest) = rays.Earliest(source.Depth, receiver.Depth, offset);
        if (!MeetsAnomaly(source.Along, receiver.Along))
            return time;
        double heading = Heading(source, receiver);
        double run = offset - rays.Reach(p, source.Depth, deepest).Distance - rays.Reach(p, receiver.Depth, deepest).Distance;
        var walk = new Walk { Along = source.Along };
        Cross(ref walk, p, heading, source.Depth, deepest);
        int steps = (int)Math.Clamp(2 * run / grainAlong, 1, 100);
        for (int i = 0; i < steps; i++)
        {
            double share = earth.Change(walk.Along + (heading * run / steps / 2), deepest).Share;
            walk.Delay -= run / steps * p * share / (1 + share);
            walk.Along += heading * run / steps;
        }
        Cross(ref walk, p, heading, deepest, receiver.Depth);
        // Depth does not parametrise a ray where it turns, so first arrivals are of first order only.
        return time + walk.Delay;
    }

    /// <summary>Null where no ray reflects: beyond grazing, or where the reflector has come to the surface.</summary>
    public Echo? Reflection(Spot source, Spot receiver, Reflector reflector, int bounces = 0)
    {
        if (reflector.Slope != 0)
            return DippingReflection(source, receiver, reflector, bounces);
        double depth = reflector.Depth, heading = Heading(source, receiver);
        if (depth <= Math.Max(source.Depth, receiver.Depth)
            || rays.Join(source.Depth, receiver.Depth, depth, source.OffsetTo(receiver), bounces) is not var (p, time))
            return null;
        if (MeetsAnomaly(source.Along, receiver.Along))
        {
            var walk = new Walk { Along = source.Along + (heading * bounces * rays.Reach(p, 0, earth.WaterDepth).Distance) };
            Cross(ref walk, p, heading, source.Depth, depth);
            Cross(ref walk, p, heading, depth, receiver.Depth);
            time += walk.Delay + walk.Bending;
        }
        return new Echo(time, LayeredRays.Cosine(p * rays.Fastest(source.Depth, depth)));
    }

    /// <summary>Fermat's principle: moves the reflection point along the plane until the time stops changing.</summary>
    private Echo? DippingReflection(Spot source, Spot receiver, Reflector reflector, int bounces)
    {
        double middle = (source.Along + receiver.Along) / 2, slope = reflector.Slope;
        double shallowest = Math.Max(Math.Max(source.Depth, receiver.Depth), earth.WaterDepth);
        double height = reflector.DepthAt(middle) - shallowest, half = (receiver.Along - source.Along) / 2;
        if (height <= Math.Abs(slope * half))
            return null;
        double along = middle - (slope * (height + (half * half / height)) / (1 + (slope * slope))), before = 0, pullBefore = 0;
        for (int i = 0; i < 20; i++)
        {
            var point = new Spot(along, (source.Across + receiver.Across) / 2, reflector.DepthAt(along));
            if (point.Depth <= shallowest
                || rays.Join(source.Depth, point.Depth, point.Depth, source.OffsetTo(point), bounces) is not var (down, downTime)
                || rays.Join(receiver.Depth, point.Depth, point.Depth, receiver.OffsetTo(point)) is not var (up, upTime))
                return null;
            double velocity = earth.Background(point.Depth - 1e-6);
            double pull = (down * Heading(source, point)) + (up * Heading(receiver, point))
                + (slope * (LayeredRays.Cosine(down * velocity) + LayeredRays.Cosine(up * velocity)) / velocity);
            if (Math.Abs(pull * velocity) < 1e-4)
            {
                var walk = new Walk { Along = source.Along };
                if (MeetsAnomaly(Math.Min(along, middle - Math.Abs(half)), Math.Max(along, middle + Math.Abs(half))))
                {
                    walk.Along += Heading(source, point) * 2 * bounces * rays.Reach(down, 0, earth.WaterDepth).Distance;
                    Cross(ref walk, down, Heading(source, point), source.Depth, point.Depth);
                    Cross(ref walk, up, Heading(point, receiver), point.Depth, receiver.Depth);
                }
                return new Echo(downTime + upTime + walk.Delay + walk.Bending, LayeredRays.Cosine(Math.Max(down, up) * velocity));
            }
            double stiffness = i == 0 ? 2 / (velocity * height) : (pull - pullBefore) / (along - before);
            (before, pullBefore, along) = (along, pull, along - (pull / stiffness));
        }
        return null;
    }

    private static double Heading(Spot from, Spot to) => from.OffsetTo(to) is > 0 and var offset ? (to.Along - from.Along) / offset : 1;

    private bool MeetsAnomaly(double one, double other)
    {
        foreach (Anomaly anomaly in earth.Anomalies)
        {
            if (anomaly.Bounds.From < Math.Max(one, other) && anomaly.Bounds.To > Math.Min(one, other))
                return true;
        }
        return false;
    }

    /// <summary>Follows one leg, down or up: in small steps through the anomalies' depths, and in one stride on either side.</summary>
    private void Cross(ref Walk walk, double p, double heading, double from, double to)
    {
        double upper = Math.Min(from, to), lower = Math.Max(from, to);
        double enter = Math.Clamp(from < to ? top : bottom, upper, lower), leave = Math.Clamp(from < to ? bottom : top, upper, lower);
        double across = rays.Reach(p, Math.Min(enter, leave), Math.Max(enter, leave)).Distance;
        int steps = (int)Math.Clamp(Math.Ceiling(1.5 * Math.Max(Math.Abs(leave - enter) / grainDown, across / grainAlong)), 6, 60);
        Stride(ref walk, p, heading, from, enter, isPlain: true);
        for (int i = 0; i < steps; i++)
            Stride(ref walk, p, heading, double.Lerp(enter, leave, (double)i / steps), double.Lerp(enter, leave, (i + 1.0) / steps), false);
        Stride(ref walk, p, heading, leave, to, isPlain: true);
    }

    private void Stride(ref Walk walk, double p, double heading, double from, double to, bool isPlain)
    {
        if (from == to)
            return;
        var (distance, growth) = rays.Reach(p, Math.Min(from, to), Math.Max(from, to));
        double turn = walk.Turn;
        if (!isPlain)
        {
            double depth = (from + to) / 2;
            var (share, slope) = earth.Change(walk.Along + (heading * distance / 2), depth);
            double time = Math.Sqrt((distance * distance) + ((to - from) * (to - from))) / earth.Background(depth);
            double slower = -share / (1 + share), push = -time * slope * heading / ((1 + share) * (1 + share));
            walk.Delay += time * slower;
            walk.Turn += push;
            turn += (push / 2) - (p * slower);
            growth /= 1 + slower;
        }
        walk.Along += heading * distance;
        walk.Give += growth;
        walk.Drift += growth * turn;
        walk.Work += growth * turn * turn;
    }

    /// <summary>
    /// Sums along a ray. An anomaly changes the ray parameter that a stride needs to keep its course by some amount, and the stride
    /// then moves sideways by that amount times its give, dx/dp. With both ends held, the time saved is half the weighted variance.
    /// </summary>
    private struct Walk
    {
        public double Along, Delay, Turn, Give, Drift, Work;

        public readonly double Bending => Give == 0 ? 0 : -(Work - (Drift * Drift / Give)) / 2;
    }
}
