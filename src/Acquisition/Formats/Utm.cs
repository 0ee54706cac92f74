namespace Field.Acquisition.Formats;

/// <summary>Universal Transverse Mercator on WGS 84, by Krüger's (1912) series to third order: millimetres within a zone.</summary>
internal static class Utm
{
    private const double Flattening = 1 / 298.257223563, N = Flattening / (2 - Flattening);
    private const double Radius = 0.9996 * 6378137 / (1 + N) * (1 + N * N / 4 + N * N * N * N / 64);

    /// <summary>Negative in the south. X is longitude and Y latitude, in degrees.</summary>
    public static int ZoneOf(Point degrees) => ((int)Math.Floor((degrees.X + 540) / 6) % 60 + 1) * (degrees.Y < 0 ? -1 : 1);

    public static string Name(int zone) => $"UTM zone {Math.Abs(zone)}{(zone < 0 ? 'S' : 'N')}";

    public static int Epsg(int zone) => zone < 0 ? 32700 - zone : 32600 + zone;

    /// <summary>The same record on another zone's grid, so that a line that crosses into the next zone stays on one.</summary>
    public static ShotRecord InZone(ShotRecord record, int zone)
    {
        if (record.Header.UtmZone is not { } own || own == zone)
            return record;
        Site Moved(Site site) => site with { Position = site.Position is { } at ? Project(Degrees(at, own), zone) : null };
        return record with
        {
            Header = record.Header with
            {
                UtmZone = zone,
                Source = Moved(record.Header.Source),
                Traces = [.. record.Header.Traces.Select(trace => trace with { Receiver = Moved(trace.Receiver) })],
            },
            Warnings = [.. record.Warnings.Select(warning => warning.Replace(Name(own), Name(zone), StringComparison.Ordinal))],
        };
    }

    /// <summary>Walks from the central meridian until the projection lands on the point. Each step gains over a digit.</summary>
    private static Point Degrees(Point grid, int zone)
    {
        const int Steps = 12;
        Point degrees = new(6 * Math.Abs(zone) - 183, 0);
        for (int step = 0; step < Steps; step++)
        {
            Point at = Project(degrees, zone);
            double north = double.RadiansToDegrees((grid.Y - at.Y) / Radius), east = double.RadiansToDegrees((grid.X - at.X) / Radius);
            degrees = new(degrees.X + east / double.CosPi((degrees.Y + north) / 180), degrees.Y + north);
        }
        return degrees;
    }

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
