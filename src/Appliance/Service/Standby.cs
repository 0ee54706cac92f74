using Field.Acquisition;
using Field.Appliance.Settings;
using Field.Display.Panel;
using Field.Display.Web;

namespace Field.Appliance.Service;

/// <summary>A box that cannot run says so: the cause fills the screen, and the red lamp is lit with no heartbeat.</summary>
internal sealed class Standby(DisplayServer screen, PanelPins? pins) : IAsyncDisposable
{
    public string Link => screen.Address.ToString();

    /// <param name="settings">The best that are to be had. Their address may itself be the fault.</param>
    public static async Task<Standby> BeginAsync(string cause, string action, ApplianceSettings settings, CancellationToken cancel)
    {
        DisplaySettings[] places = [settings.Display, new(), new() { Listen = "127.0.0.1:0" }];
        for (int i = 0; ; i++)
        {
            try
            {
                return new Standby(await DisplayServer.StandByAsync(cause, action, places[i], cancel), LightRed(settings.Lamps));
            }
            catch (BadInputException) when (i < places.Length - 1)
            {
            }
        }
    }

    public ValueTask DisposeAsync()
    {
        pins?.Dispose();
        return screen.DisposeAsync();
    }

    private static PanelPins? LightRed(LampSettings lamps)
    {
        PanelPins? pins = null;
        try
        {
            pins = lamps.IsWired ? new PanelPins(GpioChips.Open(lamps), lamps) : null;
            pins?.Show(default(PanelOutputs) with { Red = true });
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // The screen has a graver fault to show.
        }
        return pins;
    }
}
