using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Globalization;
using System.Runtime.InteropServices;

namespace Field.Display.Panel;

/// <summary>
/// Chooses the driver and the chip. The library's own choice crashes on a Raspberry Pi 5 with libgpiod 2,
/// and that board's chip number depends on the kernel.
/// </summary>
internal static class GpioChips
{
    public static GpioDriver Open(LampSettings settings) => Find(settings).Open();

    /// <summary>The chip that the lamps would use. No pin is touched.</summary>
    public static (GpioChipInfo Chip, Func<GpioDriver> Open) Find(LampSettings settings)
    {
        CheckAccess(OperatingSystem.IsLinux() ? Directory.GetFiles("/dev", "gpiochip*") : []);

        // The shared object's number is one more than the library's version.
        if (settings.Driver != GpioLibrary.Libgpiod1 && NativeLibrary.TryLoad("libgpiod.so.3", out _))
        {
            GpioChipInfo chip = Choose(LibGpiodV2Driver.GetAvailableChips(), settings.Chip);
            return (chip, () => new LibGpiodV2Driver(chip));
        }
        if (settings.Driver != GpioLibrary.Libgpiod2 && NativeLibrary.TryLoad("libgpiod.so.2", out _))
        {
            GpioChipInfo chip = Choose(LibGpiodDriver.GetAvailableChips(), settings.Chip);
            return (chip, () => new LibGpiodDriver(chip));
        }
        throw new IOException(settings.Driver switch
        {
            GpioLibrary.Libgpiod1 => "libgpiod 1 is not installed (Debian package libgpiod2)",
            GpioLibrary.Libgpiod2 => "libgpiod 2 is not installed (Debian package libgpiod3)",
            _ => "libgpiod is not installed (Debian package libgpiod3 or libgpiod2)",
        });
    }

    /// <summary>If any one chip cannot be opened, libgpiod 1 gives no list of them, and the driver then crashes the process.</summary>
    public static void CheckAccess(string[] devices)
    {
        if (devices.Length == 0)
            throw new IOException("this machine has no GPIO chip");
        foreach (string device in devices)
        {
            try
            {
                File.OpenHandle(device, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            }
            catch (UnauthorizedAccessException)
            {
                throw new IOException($"{device} cannot be opened; is this user in the gpio group?");
            }
        }
    }

    public static string Describe(GpioChipInfo chip) => $"\"{chip.Label}\" ({chip.Name})";

    /// <summary>Never guesses among several chips: the same line number on another chip may switch the board's own power.</summary>
    public static GpioChipInfo Choose(IList<GpioChipInfo> chips, string? wanted)
    {
        if (chips.Count == 0)
            throw new IOException("no GPIO chip can be opened; is this user in the gpio group?");
        GpioChipInfo? chosen = wanted is not null
            ? chips.FirstOrDefault(chip => chip.Label == wanted || chip.Name == wanted || $"/dev/{chip.Name}" == wanted
                || chip.Id.ToString(CultureInfo.InvariantCulture) == wanted)
            : chips.FirstOrDefault(chip => chip.Label is "pinctrl-rp1" or "pinctrl-bcm2711" or "pinctrl-bcm2835")
                ?? (chips.Count == 1 ? chips[0] : null);
        string known = string.Join(", ", chips.Select(Describe));
        return chosen ?? throw new IOException(wanted is null
            ? $"set chip under [lamps] to one of {known}"
            : $"there is no GPIO chip \"{wanted}\"; this board has {known}");
    }
}
