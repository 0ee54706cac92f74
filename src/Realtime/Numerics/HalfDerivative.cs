namespace Field.Realtime.Numerics;

/// <summary>Summing along a diffraction curve in 2D is a half integration, which √(−iω) undoes.</summary>
internal static class HalfDerivative
{
    private const int Frequencies = 256;

    /// <summary>For <see cref="Kernels.Convolution"/>, of an input that is padded by <paramref name="reach"/> samples.</summary>
    /// <param name="period">In samples, at which the gain is 1.</param>
    /// <param name="later">The share of a sample by which each output lies after its input.</param>
    public static float[] Taps(double period, int reach, double later = 0)
    {
        float[] taps = new float[(2 * reach) + 1];
        for (int k = 0; k < taps.Length; k++)
        {
            double lag = k - reach - later;
            double window = Math.Pow(double.CosPi(lag / ((2.0 * reach) + 2)), 2);
            double tap = Enumerable.Range(0, Frequencies).Select(i => (i + 0.5) / (2 * Frequencies))
                .Average(cycles => Gain(cycles) * double.CosPi((2 * cycles * lag) + 0.25));
            taps[k] = (float)(window * tap);
        }
        return taps;

        // It falls to nothing over the last fifth before Nyquist's frequency.
        double Gain(double cycles) => Math.Sqrt(cycles * period) * Math.Min(1, 10 * (0.5 - cycles));
    }
}
