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
/// Times through an <see cref="Earth"/>: exact two-point rays in its layers, then bent through its anomalies.
/// The velocity analysis shares none of this. One thread at a time.
/// </summary>
internal sealed class Traveltimes
{
    private readonly Earth earth;
    private readonly LayeredRays rays;
    private readonly RayBender bender;

    public Traveltimes(Earth earth)
    {
        this.earth = earth;
        rays = new LayeredRays(earth);
        bender = new RayBender(earth, rays);
    }

    /// <summary>The direct wave through any weathering, or the one through the rock.</summary>
    public double FirstArrival(Spot source, Spot receiver) => Math.Min(
        Refraction(source, receiver),
        earth.Weathering is { } layer && Delay(source, 0) > 0
            ? double.Hypot(source.OffsetTo(receiver), source.Depth - receiver.Depth) / layer.Velocity : double.PositiveInfinity);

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
            bender.Begin(source.Along + (heading * bounces * rays.Reach(p, 0, earth.WaterDepth).Distance));
            bender.AddLeg(p, heading, source.Depth, depth);
            bender.AddLeg(p, heading, depth, receiver.Depth);
            time += bender.BentDelay(time);
        }
        return new Echo(time + Delay(source, p) + Delay(receiver, p), LayeredRays.Cosine(p * rays.Fastest(source.Depth, depth)));
    }

    /// <summary>Depth does not parametrise a ray where it turns, so anomalies delay this one without bending it.</summary>
    private double Refraction(Spot source, Spot receiver)
    {
        double offset = source.OffsetTo(receiver);
        var (p, time, deepest) = rays.Earliest(source.Depth, receiver.Depth, offset);
        time += Delay(source, p) + Delay(receiver, p);
        if (!MeetsAnomaly(source.Along, receiver.Along))
            return time;
        double heading = Heading(source, receiver);
        double run = offset - rays.Reach(p, source.Depth, deepest).Distance - rays.Reach(p, receiver.Depth, deepest).Distance;
        bender.Begin(source.Along);
        double along = bender.AddLeg(p, heading, source.Depth, deepest);
        time += bender.UnbentDelay();
        int steps = (int)Math.Clamp(2 * run / bender.GrainAlong, 1, 100);
        for (int i = 0; i < steps; i++)
        {
            double share = earth.Change(along + (heading * run * (i + 0.5) / steps), deepest).Share;
            time -= run / steps * p * share / (1 + share);
        }
        bender.Begin(along + (heading * run));
        bender.AddLeg(p, heading, deepest, receiver.Depth);
        return time + bender.UnbentDelay();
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
                double time = downTime + upTime;
                if (MeetsAnomaly(Math.Min(along, middle - Math.Abs(half)), Math.Max(along, middle + Math.Abs(half))))
                {
                    bender.Begin(source.Along + (Heading(source, point) * 2 * bounces * rays.Reach(down, 0, earth.WaterDepth).Distance));
                    bender.AddLeg(down, Heading(source, point), source.Depth, point.Depth);
                    bender.AddLeg(up, Heading(point, receiver), point.Depth, receiver.Depth);
                    time += bender.BentDelay(time);
                }
                return new Echo(time + Delay(source, down) + Delay(receiver, up), LayeredRays.Cosine(Math.Max(down, up) * velocity));
            }
            double stiffness = i == 0 ? 2 / (velocity * height) : (pull - pullBefore) / (along - before);
            before = along;
            pullBefore = pull;
            along = along - (pull / stiffness);
        }
        return null;
    }

    private static double Heading(Spot from, Spot to) => from.OffsetTo(to) is > 0 and var offset ? (to.Along - from.Along) / offset : 1;

    private double Delay(Spot spot, double p) => earth.WeatheringDelay(spot.Along, spot.Depth + earth.Elevation(spot.Along), p);

    private bool MeetsAnomaly(double one, double other)
    {
        foreach (Anomaly anomaly in earth.Anomalies)
        {
            if (anomaly.Bounds.From < Math.Max(one, other) && anomaly.Bounds.To > Math.Min(one, other))
                return true;
        }
        return false;
    }
}
