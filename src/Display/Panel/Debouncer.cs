namespace Field.Display.Panel;

/// <summary>Turns readings of a bouncing contact into presses. A contact that is closed from the start is stuck, not pressed.</summary>
internal sealed class Debouncer(TimeSpan settle)
{
    private bool reading = true, settled = true;
    private TimeSpan since;

    /// <summary>True once for each press.</summary>
    public bool Feed(bool closed, TimeSpan now)
    {
        if (closed != reading)
        {
            reading = closed;
            since = now;
        }
        if (reading == settled || now - since < settle)
            return false;
        settled = reading;
        return settled;
    }
}
