using System.Numerics;
using System.Runtime.Intrinsics.Arm;
using Field.Appliance.Settings;
using Field.Display;
using Field.Display.Panel;
using Field.Realtime.Numerics.Kernels;
using Field.Storage.Disks;

namespace Field.Appliance.Hardware;

/// <param name="Advice">Null where all is well.</param>
/// <param name="IsFault">The box cannot do its work so. Other advice is a warning.</param>
internal sealed record BoardCheck(string Subject, string Reading, string? Advice = null, bool IsFault = false)
{
    public override string ToString() =>
        $"{Subject}: {Reading}{(Advice is null ? "" : $"{Environment.NewLine}  {(IsFault ? "Fault" : "Warning")}: {Advice}")}";
}

/// <summary>What <c>doctor</c> makes of the board's readings.</summary>
internal static class BoardChecks
{
    /// <summary>A Raspberry Pi slows its cores from here on.</summary>
    private const double HotCelsius = 80;

    private const double LowDiskBytes = 2e9;

    public static BoardCheck[] All(string folder, ApplianceSettings settings) =>
    [
        Vectors(Vector.IsHardwareAccelerated ? 32 * (int)KernelWidths.Widest : null, AdvSimd.IsSupported),
        Gpio(settings.Lamps, () => GpioChips.Describe(GpioChips.Find(settings.Lamps).Chip)),
        Disk(SystemDisk.Instance.FreeBytes(folder), BoardReadings.FileSystem(folder)),
        Temperature(BoardReadings.Celsius()),
        Clock(DateTime.UtcNow, BoardReadings.Clock()),
        Network(NetworkPort.All()),
        new("Drop boxes", string.Join("; ", BoardReadings.DropBoxes().Select(box => $"{box.Name} {box.State}"))),
    ];

    public static BoardCheck Vectors(int? bits, bool isNeon) => bits is null
        ? new("Vectors", "none", "the checks and the model will be several times slower. Use a 64-bit system.")
        : new("Vectors", $"{bits} bits{(isNeon ? ", NEON" : "")}");

    /// <param name="findChip">Names the chip without claiming a pin, since a running box holds those.</param>
    public static BoardCheck Gpio(LampSettings lamps, Func<string> findChip)
    {
        try
        {
            return new("GPIO", $"{findChip()}; {(lamps.IsWired ? "test the wiring with --lamps" : "no pin is set under [lamps]")}");
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            return new("GPIO", fault.GetBaseException().Message,
                lamps.IsWired ? "pins are set under [lamps], and they will not work." : null, lamps.IsWired);
        }
    }

    public static BoardCheck Disk(long? free, string? fileSystem)
    {
        string reading = $"{(free is null ? "not known" : $"{free / 1e9:0.0} GB free")}{(fileSystem is null ? "" : $", {fileSystem}")}";
        return new("Disk", reading, fileSystem switch
        {
            "tmpfs" or "ramfs" => "this folder is in memory, so a job there is lost with the power.",
            "overlay" or "overlayfs" => "if this overlay is in memory, as on a read-only system, a job there is lost with the power.",
            "vfat" or "msdos" or "exfat" => "a power cut can ruin this file system. Keep jobs on ext4.",
            _ => free < LowDiskBytes ? "that may not hold a day's shooting. Move finished lines away, or fit a larger disk." : null,
        });
    }

    public static BoardCheck Temperature(double? celsius) => new("Temperature", celsius is null ? "no sensor" : $"{celsius:0} °C",
        celsius >= HotCelsius ? "a board slows down at this heat. Fit a fan, and keep it out of the sun." : null);

    public static BoardCheck Supply(bool isLow) => isLow
        ? new("Supply", "under-voltage", "the board slows down and may spoil its card. Fit a stronger supply or a shorter lead.")
        : new("Supply", "sound");

    public static BoardCheck Clock(DateTime now, ClockState? state)
    {
        const string Effect = "Only the times on alerts and exports depend on it.";
        return new("Clock", $"{now:yyyy-MM-dd HH:mm} UTC{(state is ClockState.Kept ? ", from a real-time clock" : "")}",
            now < BoardReadings.Earliest.UtcDateTime || state is ClockState.Lost
                ? $"it has lost the time. Set it on the screen, and fit a clock battery. {Effect}"
            : state is ClockState.NoBattery ? $"its battery is flat or missing, so offline it falls behind at each power cut. {Effect}"
            : state is ClockState.None ? $"no real-time clock set it at the start, so offline it falls behind at each power cut. {Effect}"
            : null);
    }

    public static BoardCheck Network(NetworkPort[] ports)
    {
        string wired = ports.FirstOrDefault(port => port.Name.StartsWith('e'))?.Name ?? "eth0", indent = $"{Environment.NewLine}  ";
        return new("Network",
            (ports.Length == 0 ? "no port" : string.Join("; ", ports.Select(port => $"{port.Name} {port.State}")))
            + $"{indent}For a fixed address: sudo nmcli connection add type ethernet con-name recorder ifname {wired} "
            + "ipv4.method manual ipv4.addresses 192.168.7.2/24 connection.autoconnect-priority 10"
            + $"{indent}For a hotspot: sudo nmcli connection add type wifi con-name crew ssid fieldqc wifi.mode ap ipv4.method shared "
            + "wifi-sec.key-mgmt wpa-psk wifi-sec.psk PASSWORD",
            ports.Any(port => port is { IsConnected: true, Address: not null }) ? null : "no recorder or tablet can reach the box.");
    }
}
