using Field.Acquisition;

namespace Field.Simulation;

/// <summary>What can be wrong with a sensor. Each says what <see cref="ReceiverFault.Size"/> means for it, and its default.</summary>
internal enum ReceiverFaultKind
{
    /// <summary>All zeros.</summary>
    Dead,

    /// <summary>Scaled by the size: 0.03.</summary>
    Weak,

    /// <summary>Noise of the size times the trace's RMS: 8.</summary>
    Noisy,
    Reversed,

    /// <summary>Mains hum with an RMS of the size times the trace's: 2.</summary>
    Hum,

    /// <summary>One sample of the size times the trace's peak: 10.</summary>
    Spike,

    /// <summary>Cut off at the size times the trace's peak: 0.15.</summary>
    Clipped,

    /// <summary>A constant of the size times the trace's RMS: 2.</summary>
    Bias,

    /// <summary>A run of as many samples as the size is not a number: 5.</summary>
    Nan,

    /// <summary>The samples are sound, and the header reports <see cref="ReceiverFault.Test"/>.</summary>
    Sensor,

    /// <summary>Dead from here to the end of the spread.</summary>
    CutCable,
}

/// <summary>A fault that stays at a <see cref="Station"/> as the spread rolls past it, or else on a <see cref="Channel"/>.</summary>
internal sealed record ReceiverFault(ReceiverFaultKind Kind)
{
    /// <summary>A point number on the first receiver line.</summary>
    public int? Station { get; init; }

    public int? Channel { get; init; }

    /// <summary>How many neighbours share it, counting upward.</summary>
    public int Count { get; init; } = 1;

    public int FirstShot { get; init; }

    public int LastShot { get; init; } = int.MaxValue;

    public double? Size { get; init; }

    public SensorFaults Test { get; init; } = SensorFaults.Resistance;

    public bool Touches(int shot, int? station, int channel) => shot >= FirstShot && shot <= LastShot
        && (Station is null ? channel - Channel : station - Station) is >= 0 and int past
        && (past < Count || Kind == ReceiverFaultKind.CutCable);
}

internal enum CablingFaultKind
{
    Reversed,

    /// <summary>The first half of the run for the second.</summary>
    Swapped,

    /// <summary>Each sensor stands <see cref="CablingFault.Stations"/> farther along.</summary>
    Shifted,

    /// <summary>The run repeats as many channels before it, in reverse order.</summary>
    Mirrored,

    /// <summary>The run repeats as many channels before it, in the same order.</summary>
    Copied,

    /// <summary>The run records the ground's noise, and no shot.</summary>
    Silent,
}

/// <summary>A run of channels, from <paramref name="Channel"/> upward, whose sensors are not those that the headers name.</summary>
internal sealed record CablingFault(CablingFaultKind Kind, int Channel, int Count)
{
    public int Stations { get; init; }

    public int FirstShot { get; init; }

    public int LastShot { get; init; } = int.MaxValue;

    public bool Touches(int shot, int trace) =>
        shot >= FirstShot && shot <= LastShot && trace + 1 >= Channel && trace + 1 < Channel + Count;

    /// <summary>The trace at whose station a touched trace's sensor stands.</summary>
    public int SensorOf(int trace) => Kind switch
    {
        CablingFaultKind.Reversed => (2 * (Channel - 1)) + Count - 1 - trace,
        CablingFaultKind.Swapped => Channel - 1 + ((trace + 1 - Channel + (Count / 2)) % Count),
        CablingFaultKind.Mirrored => (2 * (Channel - 1)) - 1 - trace,
        CablingFaultKind.Copied => trace - Count,
        _ => trace + Stations,
    };
}

/// <summary>Something wrong with a whole record. Shots count from 0 in the order of the plan.</summary>
internal abstract record ShotFault(int Shot);

/// <summary>The source gives only a share of its usual amplitude.</summary>
internal sealed record Misfire(int Shot, double Strength = 0) : ShotFault(Shot);

/// <summary>Everything arrives late by so many seconds, or early if they are negative.</summary>
internal sealed record LateTimeBreak(int Shot, double Seconds) : ShotFault(Shot);

/// <summary>The source stands so many metres farther along the line, and to its left, than the headers say.</summary>
internal sealed record MisplacedSource(int Shot, double Along, double Across = 0) : ShotFault(Shot);

/// <summary>
/// Ambient noise grows from this shot to <paramref name="Factor"/> times its level over a ramp of shots, and lasts to another.
/// </summary>
internal sealed record RisingNoise(int Shot, double Factor, int RampShots = 1, int LastShot = int.MaxValue) : ShotFault(Shot);

/// <summary>The source pushes where it should pull.</summary>
internal sealed record ReversedSource(int Shot) : ShotFault(Shot);

/// <summary>The encoder runs a sweep that ends at this share of the usual frequency.</summary>
internal sealed record WrongSweep(int Shot, double EndShare = 0.7) : ShotFault(Shot);

/// <summary>From this shot on, a vibrator's reports get worse over a ramp of shots. The records do not show it.</summary>
internal sealed record BadVibrator(int Shot, int Vibrator, int RampShots = 1) : ShotFault(Shot);

/// <summary>Every vibrator reports much distortion, from this shot to another.</summary>
internal sealed record SoftGround(int Shot, int LastShot) : ShotFault(Shot);
