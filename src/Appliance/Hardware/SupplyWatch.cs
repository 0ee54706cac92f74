namespace Field.Appliance.Hardware;

/// <summary>A Raspberry Pi's under-voltage flag covers only the last 2 s, so it is read more often than that and remembered.</summary>
internal sealed class SupplyWatch(TimeProvider time, Func<bool?> isLow)
{
    private static readonly TimeSpan Remembered = TimeSpan.FromMinutes(10);

    private long? sagged;

    /// <summary>Whether any look in the last ten minutes found it low. Null where the board does not say.</summary>
    public bool? Look()
    {
        bool? now = isLow();
        if (now is true)
            sagged = time.GetTimestamp();
        return sagged is { } at && time.GetElapsedTime(at) < Remembered ? true : now;
    }
}
