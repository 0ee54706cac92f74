namespace Field.Simulation.Rays;

/// <summary>
/// Exact rays through layers of linear gradient, by ray parameter p (Slotnick, 1936).
/// A ray goes down from two depths to a common bottom, and may go round the water layer a number of times on the way.
/// </summary>
internal sealed class LayeredRays(Earth earth)
{
    private readonly Layer[] layers = [new Layer(-1e6, earth.Layers[0].Velocity), .. earth.Layers];

    /// <summary>The distance covered between two depths, and its derivative by p.</summary>
    public (double Distance, double Growth) Reach(double p, double top, double bottom)
    {
        double distance = 0, growth = 0;
        for (int i = 0; i < layers.Length; i++)
        {
            if (!Cut(i, top, bottom, out double height, out double upper, out double lower))
                continue;
            double above = Cosine(p * upper), below = Cosine(p * lower), perP = (upper + lower) * height / (above + below);
            distance += p * perP;
            growth += perP / (above * below);
        }
        return (distance, growth);
    }

    public double Time(double p, double top, double bottom)
    {
        double time = 0;
        for (int i = 0; i < layers.Length; i++)
        {
            if (!Cut(i, top, bottom, out double height, out double upper, out double lower))
                continue;
            double above = Cosine(p * upper), below = Cosine(p * lower);
            time += layers[i].Gradient == 0
                ? height / (upper * above)
                : Math.Log(lower * (1 + above) / (upper * (1 + below))) / layers[i].Gradient;
        }
        return time;
    }

    public double Fastest(double top, double bottom)
    {
        double fastest = 0;
        for (int i = 0; i < layers.Length; i++)
        {
            if (Cut(i, top, bottom, out _, out double upper, out double lower))
                fastest = Math.Max(fastest, Math.Max(upper, lower));
        }
        return fastest;
    }

    /// <summary>The ray that spans a distance, or null where it would have to turn above the bottom.</summary>
    public (double P, double Time)? Join(double first, double second, double bottom, double distance, int bounces = 0)
    {
        double fastest = Fastest(Math.Min(first, second), bottom);
        if (fastest == 0 || Span(1 / fastest, first, second, bottom, bounces).Distance < distance)
            return null;
        double drop = (2 * bottom) - first - second + (2 * bounces * earth.WaterDepth);
        double low = 0, high = 1 / fastest, p = high * distance / double.Hypot(distance, drop), miss = 0;
        for (int i = 0; i < 60; i++)
        {
            var (reached, growth) = Span(p, first, second, bottom, bounces);
            miss = distance - reached;
            if (Math.Abs(miss) <= 1e-6 * (distance + drop))
                break;
            (low, high) = miss > 0 ? (p, high) : (low, p);
            double next = p + (miss / growth);
            p = next > low && next < high ? next : (low + high) / 2;
        }
        double inWater = bounces == 0 ? 0 : 2 * bounces * Time(p, 0, earth.WaterDepth);
        return (p, Time(p, first, bottom) + Time(p, second, bottom) + inWater + (p * miss));
    }

    /// <summary>The earliest of the direct ray, the head waves and the diving waves between two depths.</summary>
    public (double P, double Time, double Bottom) Earliest(double first, double second, double distance)
    {
        double deeper = Math.Max(first, second), shallower = Math.Min(first, second);
        (double P, double Time, double Bottom) best = Join(first, second, deeper, distance) is var (p, time)
            ? (p, time, deeper)
            : (0, double.PositiveInfinity, deeper);
        for (int i = 0; i < layers.Length; i++)
        {
            double top = Math.Max(layers[i].Top, deeper), bottom = i + 1 < layers.Length ? layers[i + 1].Top : top + distance + 1;
            if (top >= bottom)
                continue;
            double Slowness(double depth) => 1 / Math.Max(earth.Background(depth), Fastest(shallower, depth));
            bool Fits(double depth) => Span(Slowness(depth), first, second, depth, 0).Distance <= distance;
            void Try(double depth)
            {
                double slowness = Slowness(depth), run = distance - Span(slowness, first, second, depth, 0).Distance;
                double total = Time(slowness, first, depth) + Time(slowness, second, depth) + (run * slowness);
                if (run >= 0 && total < best.Time)
                    best = (slowness, total, depth);
            }

            Try(top);
            if (layers[i].Gradient <= 0)
                continue;
            // Time is stationary at the turning depth, so a rough depth gives an exact time.
            for (int halving = 0; halving < 18; halving++)
            {
                double middle = (top + bottom) / 2;
                (top, bottom) = Fits(middle) ? (middle, bottom) : (top, middle);
            }
            Try(top);
        }
        return best;
    }

    public static double Cosine(double sine) => Math.Sqrt(Math.Max(1 - (sine * sine), 1e-14));

    private (double Distance, double Growth) Span(double p, double first, double second, double bottom, int bounces)
    {
        var down = Reach(p, first, bottom);
        var up = first == second ? down : Reach(p, second, bottom);
        var water = bounces == 0 ? default : Reach(p, 0, earth.WaterDepth);
        return (down.Distance + up.Distance + (2 * bounces * water.Distance), down.Growth + up.Growth + (2 * bounces * water.Growth));
    }

    private bool Cut(int index, double top, double bottom, out double height, out double upper, out double lower)
    {
        Layer layer = layers[index];
        double from = Math.Max(top, layer.Top);
        height = (index + 1 < layers.Length ? Math.Min(bottom, layers[index + 1].Top) : bottom) - from;
        upper = layer.Velocity + (layer.Gradient * (from - layer.Top));
        lower = upper + (layer.Gradient * height);
        return height > 0;
    }
}
