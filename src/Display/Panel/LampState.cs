using Field.Realtime.Alerts;

namespace Field.Display.Panel;

internal enum Lamp { Off, Steady, Flashing }

/// <summary>What the lamps say about a list of alerts. The panel and the screen both show this.</summary>
internal readonly record struct LampState(Lamp Green, Lamp Amber, Lamp Red)
{
    public static LampState Of(IEnumerable<Alert> alerts)
    {
        Lamp amber = Lamp.Off, red = Lamp.Off;
        foreach (Alert alert in alerts)
        {
            Lamp lamp = alert.State switch
            {
                AlertState.Raised or AlertState.Returned => Lamp.Flashing,
                AlertState.Acknowledged => Lamp.Steady,
                _ => Lamp.Off,
            };
            if (alert.Finding.Severity == Severity.Alarm && lamp > red)
                red = lamp;
            if (alert.Finding.Severity == Severity.Warning && lamp > amber)
                amber = lamp;
        }
        return new(amber == Lamp.Off && red == Lamp.Off ? Lamp.Steady : Lamp.Off, amber, red);
    }
}
