namespace Field.Acquisition;

/// <summary>What a file says that an auxiliary trace is. The names, in lower case, are stored in job folders.</summary>
internal enum AuxRole
{
    Other,

    /// <summary>The sweep to correlate with, or in a correlated record its autocorrelation.</summary>
    Pilot,
    TimeBreak,
    Uphole,

    /// <summary>A vibrator's own signal, such as its ground force. It is a sweep, but a distorted one.</summary>
    Vibrator,
}

/// <summary>An auxiliary trace without its samples. It has a time axis of its own, in seconds.</summary>
internal sealed record AuxHeader(int Channel, AuxRole Role, double SampleInterval, double Delay, int SampleCount);
