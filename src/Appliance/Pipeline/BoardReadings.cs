using System.Globalization;

namespace Field.Appliance.Pipeline;

/// <summary>What the operating system says of the board. Null means that it does not say.</summary>
internal static class BoardReadings
{
    public static long? DiskBytes(string folder) => OrNull(() => (long?)new DriveInfo(folder).TotalSize);

    /// <summary>
    /// The hottest of the kernel's thermal zones. Each gives thousandths of a degree, and one with no sensor gives nonsense.
    /// </summary>
    public static double? Celsius(string zones = "/sys/class/thermal") => OrNull(() => Directory.GetDirectories(zones, "thermal_zone*")
        .Select(zone => OrNull(() => File.ReadAllText(Path.Combine(zone, "temp"))))
        .Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value is > -60_000 and < 150_000
            ? value / 1e3 : (double?)null)
        .Max());

    private static T? OrNull<T>(Func<T?> read)
    {
        try
        {
            return read();
        }
        catch (Exception unknown) when (unknown is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return default;
        }
    }
}
