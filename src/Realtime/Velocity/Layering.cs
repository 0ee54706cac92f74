using System.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>
/// The model's flat layers, and the smooth trend that it keeps to where the data say nothing. The last layer has no floor.
/// </summary>
/// <param name="Thickness">Metres.</param>
/// <param name="Trend">The natural logarithm of each layer's slowness.</param>
internal sealed record Layering(double[] Thickness, double[] Trend)
{
    private const int MostLayers = 26;

    /// <summary>
    /// There is a layer for each period of the record, but enough for a curved trend and no more than a live search has time for.
    /// </summary>
    private const int FewestLayers = 6;

    /// <summary>The layers reach this multiple of the record's length.</summary>
    private const double DepthMargin = 1.1;

    // The last layer spans at least so many times the first's time, and once more for every so many periods of a long record. Set by trial
    // on modelled lines.
    private const int LeastThickening = 3, PeriodsPerThickening = 20;

    /// <summary>Of 45 degrees. A steeper event on a stack is more often noise or a diffraction than a bed.</summary>
    public const double SteepestSine = 0.707;

    /// <summary>The two-way time of the survey's deepest reflection, if that is known.</summary>
    public double LastReflection { get; init; } = double.PositiveInfinity;

    public int Count => Thickness.Length;

    /// <summary>Layers thicken with depth, as resolution falls, and reach a little below the record in case the ground is faster.</summary>
    /// <param name="velocityAt">Interval velocity at a two-way time.</param>
    public static Layering For(Func<double, double> velocityAt, double recordEnd, double period)
    {
        double bottom = DepthMargin * recordEnd;
        int count = Math.Clamp((int)(bottom / period), FewestLayers, MostLayers);
        double ratio = Math.Pow(Math.Max(LeastThickening, bottom / period / PeriodsPerThickening), 1.0 / (count - 1));
        double span = bottom * (ratio - 1) / (Math.Pow(ratio, count) - 1);
        double[] thickness = new double[count], trend = new double[count];
        double top = 0;
        for (int layer = 0; layer < count; layer++, top += span, span *= ratio)
        {
            double velocity = velocityAt(top + (span / 2));
            thickness[layer] = velocity * span / 2;
            trend[layer] = -Math.Log(velocity);
        }
        return new Layering(thickness, trend);
    }

    /// <summary>The fractional layer whose middle lies so many metres under a layer's middle, within the first and the last.</summary>
    public double Under(double layer, double metres)
    {
        int at = Math.Min((int)layer, Count - 2);
        metres += (layer - at) * Apart(at);
        for (; metres < 0 && at > 0; metres += Apart(at))
            at--;
        for (; at < Count - 2 && metres > Apart(at); at++)
            metres -= Apart(at);
        return at + Math.Clamp(metres / Apart(at), 0, 1);

        double Apart(int upper) => (Thickness[upper] + Thickness[upper + 1]) / 2;
    }

    /// <summary>A column's value at a fractional layer.</summary>
    public static double At<T>(T[] column, double layer) where T : INumberBase<T>
    {
        double upper = double.CreateTruncating(column[(int)layer]);
        return layer == (int)layer ? upper : double.Lerp(upper, double.CreateTruncating(column[(int)layer + 1]), layer % 1);
    }

    /// <summary>
    /// The ln s in a column of the bed that lies so many metres under a layer, as it would be at that layer's depth. The trend is
    /// compaction, which goes by depth. Only the departure from it follows the beds.
    /// </summary>
    public double AlongBed<T>(T[] column, int layer, double metres) where T : INumberBase<T>
    {
        double bed = Under(layer, metres);
        return At(column, bed) - At(Trend, bed) + Trend[layer];
    }

    /// <summary>Of a ray or a bed, no steeper than is believed.</summary>
    public static double Tangent(double sine)
    {
        double within = Math.Clamp(sine, -SteepestSine, SteepestSine);
        return within / Math.Sqrt(1 - (within * within));
    }

    /// <summary>
    /// A copy that does not slow beneath a column's own last reflection, and holds its value beneath the survey's too. Holding from its own
    /// would stripe the model, since a faint reflection is seen in one column and not in the next.
    /// </summary>
    /// <param name="time">Of its own; infinite where it has none.</param>
    public float[] Held(float[] slowness, double time)
    {
        int last = Locate(slowness, time).Layer;
        float[] held = [.. slowness.Select((own, layer) => layer > last ? Math.Min(own, slowness[last]) : own)];
        int deepest = Locate(held, double.IsFinite(time) ? Math.Max(time, LastReflection) : LastReflection).Layer;
        held.AsSpan(deepest).Fill(held[deepest]);
        return held;
    }

    public double TopOf(int layer) => Thickness.Take(layer).Sum();

    /// <summary>Where a vertical ray is after a two-way time: its layer, and how far into it.</summary>
    public (int Layer, double Into) Locate(ReadOnlySpan<float> slowness, double time)
    {
        int layer = 0;
        for (; layer < Count - 1 && time > 2 * Thickness[layer] * slowness[layer]; layer++)
            time -= 2 * Thickness[layer] * slowness[layer];
        return (layer, time / (2 * slowness[layer]));
    }

    /// <summary>Depth and RMS velocity at a two-way vertical time: V² = 2 Σ h v / τ over the thicknesses h above.</summary>
    public (double Depth, double Rms) Integrate(ReadOnlySpan<float> slowness, double time)
    {
        (int last, double depth) = Locate(slowness, time);
        double moment = depth / slowness[last];
        for (int layer = 0; layer < last; layer++)
        {
            depth = depth + Thickness[layer];
            moment += Thickness[layer] / slowness[layer];
        }
        return (depth, time > 0 ? Math.Sqrt(2 * moment / time) : 1 / slowness[0]);
    }
}
