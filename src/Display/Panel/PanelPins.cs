using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Runtime.CompilerServices;

namespace Field.Display.Panel;

/// <summary>Which outputs are on at one instant.</summary>
internal readonly record struct PanelOutputs(bool Green, bool Amber, bool Red, bool Horn, bool Heartbeat);

/// <summary>The open pins of the panel, with their polarity applied. It owns the driver.</summary>
internal sealed class PanelPins : IDisposable
{
    private readonly GpioController controller;
    private readonly LampSettings settings;
    private readonly Dictionary<int, bool> written = [];

    public PanelPins(GpioDriver driver, LampSettings settings)
    {
        controller = new GpioController(driver);
        this.settings = settings;
        try
        {
            // Opened at their resting level, so that an active-low horn does not sound at start-up.
            foreach ((int pin, bool activeLow, _) in Outputs(default))
            {
                if (driver is LibGpiodV2Driver)
                    DriveAt(driver, controller.OpenPin(pin).PinNumber, activeLow);
                else
                    controller.OpenPin(pin, PinMode.Output, activeLow);
                written[pin] = false;
            }
            if (settings.ButtonPin is { } button)
            {
                PinMode pulled = settings.ButtonActiveLow ? PinMode.InputPullUp : PinMode.InputPullDown;
                controller.OpenPin(button, controller.IsPinModeSupported(button, pulled) ? pulled : PinMode.Input);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public bool IsButtonClosed => settings.ButtonPin is { } pin && (controller.Read(pin) == PinValue.High) != settings.ButtonActiveLow;

    /// <summary>Switches off whatever a crash left on. A fault is left for the running panel to report.</summary>
    public static void Rest(LampSettings settings, Func<GpioDriver>? openDriver = null)
    {
        if (settings.IsWired)
            DespiteFaults(() => new PanelPins(openDriver?.Invoke() ?? GpioChips.Open(settings), settings).Dispose());
    }

    public void Show(PanelOutputs outputs)
    {
        foreach ((int pin, bool activeLow, bool on) in Outputs(outputs))
        {
            if (written[pin] == on)
                continue;
            controller.Write(pin, on != activeLow);
            written[pin] = on;
        }
    }

    /// <summary>
    /// A released pin keeps its level, so each is switched off first: a stopped box must not show green or hold the horn on.
    /// </summary>
    public void Dispose()
    {
        foreach ((int pin, bool activeLow, _) in Outputs(default))
            DespiteFaults(() => controller.Write(pin, activeLow));
        DespiteFaults(controller.Dispose);
    }

    /// <summary>
    /// With libgpiod 2 the controller makes a pin a low output and only then writes its level. The driver's own protected method
    /// sets direction and level in one request.
    /// </summary>
    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "Write")]
    private static extern void DriveAt(GpioDriver driver, int pin, PinValue level);

    private static void DespiteFaults(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The fault that led here has been reported, and the other pins still have to be switched off.
        }
    }

    private IEnumerable<(int Pin, bool ActiveLow, bool On)> Outputs(PanelOutputs outputs)
    {
        if (settings.GreenPin is { } green)
            yield return (green, settings.LampsActiveLow, outputs.Green);
        if (settings.AmberPin is { } amber)
            yield return (amber, settings.LampsActiveLow, outputs.Amber);
        if (settings.RedPin is { } red)
            yield return (red, settings.LampsActiveLow, outputs.Red);
        if (settings.HornPin is { } horn)
            yield return (horn, settings.HornActiveLow, outputs.Horn);
        if (settings.HeartbeatPin is { } heartbeat)
            yield return (heartbeat, settings.HeartbeatActiveLow, outputs.Heartbeat);
    }
}
