namespace Field.Realtime.Tests.Refinement;

internal static class Wavelets
{
    /// <param name="periods">From the wavelet's centre.</param>
    public static float Ricker(double periods) =>
        (float)((1 - (2 * Math.Pow(Math.PI * periods, 2))) * Math.Exp(-Math.Pow(Math.PI * periods, 2)));
}
