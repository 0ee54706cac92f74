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
        .Select(zone => Attribute(zone, "temp"))
        .Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value is > -60_000 and < 150_000
            ? value / 1e3 : (double?)null)
        .Max());

    /// <summary>The kind of file system that the folder is on, such as ext4.</summary>
    public static string? FileSystem(string folder) => OrNull(() => new DriveInfo(Path.GetFullPath(folder)).DriveFormat);

    /// <summary>Whether a Raspberry Pi's supply has lately been too low.</summary>
    public static bool? IsUnderVoltage(string monitors = "/sys/class/hwmon") => OrNull(() => Directory.GetDirectories(monitors)
        .Where(monitor => Attribute(monitor, "name") == "rpi_volt")
        .Select(monitor => (bool?)(Attribute(monitor, "in0_lcrit_alarm") == "1"))
        .FirstOrDefault());

    /// <summary>Whether the kernel took the time from a real-time clock when it started.</summary>
    public static bool? WasClockKept(string clocks = "/sys/class/rtc") =>
        OrNull(() => (bool?)Directory.GetDirectories(clocks).Any(clock => Attribute(clock, "hctosys") == "1"));

    private static string? Attribute(string device, string name) => OrNull(() => File.ReadAllText(Path.Combine(device, name)).Trim());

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
