namespace Field.Acquisition.Formats;

/// <summary>Universal Transverse Mercator on WGS 84, by Krüger's (1912) series to third order: millimetres within a zone.</summary>
internal static class Utm
{
    private const double Flattening = 1 / 298.257223563, N = Flattening / (2 - Flattening);
    private const double Radius = 0.9996 * 6378137 / (1 + N) * (1 + N * N / 4 + N * N * N * N / 64);

    /// <summary>Negative in the south. X is longitude and Y latitude, in degrees.</summary>
    public static int ZoneOf(Point degrees) => ((int)Math.Floor((degrees.X + 540) / 6) % 60 + 1) * (degrees.Y < 0 ? -1 : 1);

    public static Point Project(Point degrees, int zone)
    {
        double longitude = double.DegreesToRadians(degrees.X - (6 * Math.Abs(zone) - 183));
        double sine = Math.Sin(double.DegreesToRadians(degrees.Y)), eccentricity = 2 * Math.Sqrt(N) / (1 + N);
        double t = Math.Sinh(Math.Atanh(sine) - eccentricity * Math.Atanh(eccentricity * sine));
        double xi = Math.Atan2(t, Math.Cos(longitude)), eta = Math.Atanh(Math.Sin(longitude) / Math.Sqrt(1 + t * t));
        ReadOnlySpan<double> alpha =
            [N / 2 - 2 * N * N / 3 + 5 * N * N * N / 16, 13 * N * N / 48 - 3 * N * N * N / 5, 61 * N * N * N / 240];
        double east = eta, north = xi;
        for (int j = 1; j <= alpha.Length; j++)
        {
            east += alpha[j - 1] * Math.Cos(2 * j * xi) * Math.Sinh(2 * j * eta);
            north += alpha[j - 1] * Math.Sin(2 * j * xi) * Math.Cosh(2 * j * eta);
        }
        return new Point(500_000 + Radius * east, (zone < 0 ? 10_000_000 : 0) + Radius * north);
    }
}
