using System.Globalization;
using System.Net.NetworkInformation;

namespace Field.Appliance.Hardware;

/// <summary>Of the real-time clock that the kernel took the time from.</summary>
internal enum ClockState { None, Lost, NoBattery, Kept }

/// <summary>What the operating system says of the board. Null means that it does not say.</summary>
internal static class BoardReadings
{
    /// <summary>No build of this program is older, so a clock that is has lost the time.</summary>
    public static readonly DateTimeOffset Earliest = new(2025, 11, 1, 0, 0, 0, TimeSpan.Zero);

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

    /// <summary>Whether a Raspberry Pi's supply was too low in the last 2 s.</summary>
    public static bool? IsUnderVoltage(string monitors = "/sys/class/hwmon") => OrNull(() => Directory.GetDirectories(monitors)
        .Where(monitor => Attribute(monitor, "name") == "rpi_volt")
        .Select(monitor => (bool?)(Attribute(monitor, "in0_lcrit_alarm") == "1"))
        .FirstOrDefault());

    /// <summary>
    /// The kernel sets <c>hctosys</c> even when the real-time clock gave it 1970, so that clock's own time is read too. A Raspberry Pi 5
    /// also gives its battery's microvolts, which tell even after a network has set the time.
    /// </summary>
    public static ClockState? Clock(string clocks = "/sys/class/rtc") => OrNull<ClockState?>(() =>
        Directory.GetDirectories(clocks).FirstOrDefault(one => Attribute(one, "hctosys") == "1") is not { } clock ? ClockState.None
        : Number(clock, "since_epoch") < Earliest.ToUnixTimeSeconds() ? ClockState.Lost
        : Number(clock, "battery_voltage") < 1e6 ? ClockState.NoBattery
        : ClockState.Kept);

    /// <summary>The package's servers for the recorder, as far as a process with no privileges can see them.</summary>
    public static IEnumerable<(string Name, string State)> DropBoxes() =>
        from box in new[] { (Name: "Windows share", Kind: "smb", Port: 445), (Name: "FTP", Kind: "ftp", Port: 21) }
        select (box.Name, !File.Exists($"/etc/systemd/system/multi-user.target.wants/fieldqc-{box.Kind}.service") ? "off"
            : IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == box.Port) ? "on"
            : "switched on, but not running");

    private static long? Number(string device, string name) =>
        long.TryParse(Attribute(device, name), CultureInfo.InvariantCulture, out long value) ? value : null;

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
