using System.Device.Gpio;
using Field.Acquisition;

namespace Field.Display.Panel;

/// <summary>Switches on each output alone and names it, then waits for the button, so that an installer can follow the wiring.</summary>
internal sealed class LampTest(LampSettings settings, TextWriter output, Func<TimeSpan, CancellationToken, Task> wait)
{
    private const string Section = "[lamps]";

    private static readonly TimeSpan Lit = TimeSpan.FromSeconds(2), Blast = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20), ForPress = TimeSpan.FromSeconds(15);

    /// <exception cref="BadInputException">No pin is set, one cannot be used, or the button gave no press.</exception>
    public async Task RunAsync(Func<GpioDriver> openDriver, CancellationToken cancel)
    {
        if (!settings.IsWired)
            throw new BadInputException(Section, "no pin is set; name the settings file with --config");
        try
        {
            using PanelPins pins = new(openDriver(), settings);
            PanelOutputs off = default;
            foreach ((string name, int? pin, PanelOutputs alone) in new[]
            {
                ("Green", settings.GreenPin, off with { Green = true }),
                ("Amber", settings.AmberPin, off with { Amber = true }),
                ("Red", settings.RedPin, off with { Red = true }),
                ("Heartbeat", settings.HeartbeatPin, off with { Heartbeat = true }),
                ("Horn", settings.HornPin, off with { Horn = true }),
            })
            {
                if (pin is null)
                    continue;
                output.WriteLine($"{name}, pin {pin}: on, and all else off");
                pins.Show(alone);
                await wait(alone.Horn ? Blast : Lit, cancel);
                pins.Show(off);
            }
            if (settings.ButtonPin is not null)
                await AwaitPressAsync(pins, cancel);
        }
        catch (Exception fault) when (fault is not (BadInputException or OperationCanceledException))
        {
            throw new BadInputException(Section, $"the pins cannot be used: {fault.GetBaseException().Message.TrimEnd('.')}. "
                + "If the box is running, it holds them; stop it first", fault);
        }
    }

    private async Task AwaitPressAsync(PanelPins pins, CancellationToken cancel)
    {
        output.WriteLine($"Button, pin {settings.ButtonPin}: press it within {ForPress.TotalSeconds:0} s");
        Debouncer button = new(TimeSpan.FromMilliseconds(settings.DebounceMs));
        for (TimeSpan now = default; now < ForPress; now += Poll)
        {
            if (button.Feed(pins.IsButtonClosed, now))
            {
                output.WriteLine("Button: pressed");
                return;
            }
            await wait(Poll, cancel);
        }
        throw new BadInputException(Section, pins.IsButtonClosed
            ? "the button reads as held down; check for a short, and button_active_low"
            : "no press was seen; check the button's wiring, and button_active_low");
    }
}
