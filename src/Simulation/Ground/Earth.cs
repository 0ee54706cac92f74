namespace Field.Simulation;

/// <summary>
/// From <paramref name="Top"/> metres down to the next layer: m/s at its top, growing by <paramref name="Gradient"/> a metre.
/// </summary>
internal readonly record struct Layer(double Top, double Velocity, double Gradient = 0);

/// <summary>A Gaussian hill, or a valley where its height is negative. <paramref name="Width"/> is its standard deviation.</summary>
internal readonly record struct Hill(double Along, double Height, double Width);

/// <summary>
/// A slow layer in place of the top of the rock. Its thickness swings about the mean, by the given share at most, as two waves.
/// </summary>
internal sealed record Weathering(double Velocity, double Thickness, double Swing, double Wavelength)
{
    public double ThicknessAt(double along) =>
        Thickness * (1 + (Swing * ((0.6 * double.SinPi(2 * along / Wavelength)) + (0.4 * double.SinPi(2 * along / (0.37 * Wavelength))))));
}

/// <summary>A stretch of line, by midpoint, under which nothing reflects.</summary>
internal readonly record struct Fade(double From, double To);

/// <summary>
/// The ground under a line, the same in every cross-line direction. Depths are metres below elevation zero.
/// Above the first layer its top velocity holds.
/// </summary>
internal sealed record Earth
{
    /// <summary>In order of depth, the first from depth 0.</summary>
    public required ImmutableArray<Layer> Layers { get; init; }

    /// <summary>The first layer is the sea, and its bed reflects.</summary>
    public bool HasWater { get; init; }

    /// <summary>How many times an echo may go round the water layer again.</summary>
    public int Multiples { get; init; }

    public ImmutableArray<Anomaly> Anomalies { get; init; } = [];

    public ImmutableArray<Hill> Hills { get; init; } = [];

    /// <summary>It only delays rays, and is no part of the true model.</summary>
    public Weathering? Weathering { get; init; }

    public ImmutableArray<Fade> Fades { get; init; } = [];

    /// <summary>Reflectors lie at uneven depths between <see cref="ShallowestReflector"/> and <see cref="DeepestReflector"/>.</summary>
    public int ReflectorCount { get; init; } = 16;

    public required double ShallowestReflector { get; init; }

    public required double DeepestReflector { get; init; }

    /// <summary>Degrees by which the reflectors, but not the velocities, deepen along the line. They pivot under its middle.</summary>
    public double DipDegrees { get; init; }

    public double WaterDepth => HasWater ? Layers[1].Top : 0;

    public double Elevation(double along)
    {
        double elevation = 0;
        foreach (Hill hill in Hills)
            elevation += hill.Height * Math.Exp(-0.5 * Math.Pow((along - hill.Along) / hill.Width, 2));
        return elevation;
    }

    /// <summary>By how much the weathering under a place that is so deep in its hole delays a ray of horizontal slowness p.</summary>
    public double WeatheringDelay(double along, double hole, double p = 0)
    {
        if (Weathering is not { } layer)
            return 0;
        double Vertical(double velocity) => Math.Sqrt(Math.Max(0, (1 / (velocity * velocity)) - (p * p)));
        return Math.Max(0, layer.ThicknessAt(along) - hole) * (Vertical(layer.Velocity) - Vertical(Layers[0].Velocity));
    }

    /// <summary>Without the anomalies. On a boundary it is the velocity below.</summary>
    public double Background(double depth)
    {
        int i = Layers.Length - 1;
        while (i > 0 && Layers[i].Top > depth)
            i--;
        return Layers[i].Velocity + (Layers[i].Gradient * Math.Max(0, depth - Layers[i].Top));
    }

    public double Velocity(double along, double depth) => Background(depth) * (1 + Change(along, depth).Share);

    /// <summary>All anomalies together; they leave the water alone.</summary>
    public (double Share, double Slope) Change(double along, double depth)
    {
        double share = 0, slope = 0;
        if (HasWater && depth < WaterDepth)
            return (share, slope);
        foreach (Anomaly anomaly in Anomalies)
        {
            var (oneShare, oneSlope) = anomaly.Change(along, depth);
            share = share + oneShare;
            slope = slope + oneSlope;
        }
        return (share, slope);
    }

    /// <summary>From 1 down to 0 inside a fade, over a tenth of its length at either end.</summary>
    public double Reflectivity(double along)
    {
        double share = 1;
        foreach (Fade fade in Fades)
            share *= 1 - Math.Clamp(10 * Math.Min(along - fade.From, fade.To - along) / (fade.To - fade.From), 0, 1);
        return share;
    }

    /// <summary>
    /// The true model at a two-way vertical time below <paramref name="datumElevation"/>, from which its depth counts too.
    /// </summary>
    public Truth TruthAt(double along, double time, double datumElevation = 0)
    {
        const int Steps = 1000;
        double depth = -datumElevation, squares = 0, step = time / 2 / Steps;
        for (int i = 0; i < Steps; i++)
        {
            double velocity = Velocity(along, depth + (Velocity(along, depth) * step / 2));
            depth += velocity * step;
            squares += velocity * velocity;
        }
        return new Truth(depth + datumElevation, Velocity(along, depth), Math.Sqrt(squares / Steps));
    }
}

/// <summary>Metres and m/s.</summary>
internal readonly record struct Truth(double Depth, double Interval, double Rms);
