namespace Field.Simulation;

/// <summary>Ground that is faster or, where <paramref name="Percent"/> is negative, slower than its layer.</summary>
internal abstract record Anomaly(double Percent)
{
    /// <summary>The box outside which it is too small to matter.</summary>
    public abstract (double From, double To, double Top, double Bottom) Bounds { get; }

    /// <summary>The shortest distances over which it changes markedly.</summary>
    public abstract (double Along, double Down) Grain { get; }

    /// <summary>The relative change of velocity, and its derivative along the line.</summary>
    public abstract (double Share, double Slope) Change(double along, double depth);
}

/// <summary>A Gaussian body. <paramref name="Width"/> and <paramref name="Height"/> are standard deviations in metres.</summary>
internal sealed record Lens(double Along, double Depth, double Width, double Height, double Percent) : Anomaly(Percent)
{
    private const double Reach = 4;

    public override (double From, double To, double Top, double Bottom) Bounds =>
        (Along - (Reach * Width), Along + (Reach * Width), Depth - (Reach * Height), Depth + (Reach * Height));

    public override (double Along, double Down) Grain => (Width, Height);

    public override (double Share, double Slope) Change(double along, double depth)
    {
        double across = (along - Along) / Width, down = (depth - Depth) / Height, squared = (across * across) + (down * down);
        if (squared > Reach * Reach * 2)
            return (0, 0);
        double share = Percent / 100 * Math.Exp(-squared / 2);
        return (share, -share * across / Width);
    }
}

/// <summary>
/// A block beyond <paramref name="Along"/> and below <paramref name="Top"/>, whose edges are <paramref name="Width"/> wide.
/// </summary>
internal sealed record Step(double Along, double Top, double Width, double Percent) : Anomaly(Percent)
{
    public override (double From, double To, double Top, double Bottom) Bounds =>
        (Along - (Width / 2), double.PositiveInfinity, Top - (Width / 2), double.PositiveInfinity);

    public override (double Along, double Down) Grain => (Width / 2, Width / 2);

    public override (double Share, double Slope) Change(double along, double depth)
    {
        double across = Math.Clamp(((along - Along) / Width) + 0.5, 0, 1), down = Math.Clamp(((depth - Top) / Width) + 0.5, 0, 1);
        double full = Percent / 100 * down * down * (3 - (2 * down));
        return (full * across * across * (3 - (2 * across)), full * 6 * across * (1 - across) / Width);
    }
}
