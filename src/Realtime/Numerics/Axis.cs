namespace Field.Realtime.Numerics;

/// <summary>Evenly spaced values: times in seconds, slownesses in s/m, or distances in metres.</summary>
internal readonly record struct Axis(double First, double Step, int Count)
{
    public double Last => this[Count - 1];

    public double this[int index] => First + (index * Step);

    /// <summary>The fractional index of a value, which may lie off the axis.</summary>
    public double IndexOf(double value) => (value - First) / Step;

    public int Nearest(double value) => (int)Math.Clamp(Math.Round(IndexOf(value)), 0, Count - 1);

    /// <summary>Linear interpolation of values on this axis, held constant beyond its ends.</summary>
    public float Interpolate(ReadOnlySpan<float> values, double at)
    {
        double index = Math.Clamp(IndexOf(at), 0, Count - 1);
        int below = (int)index;
        return below == Count - 1 ? values[below] : values[below] + ((float)(index - below) * (values[below + 1] - values[below]));
    }
}
