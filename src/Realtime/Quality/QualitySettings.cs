using System.ComponentModel.DataAnnotations;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The limits of the trace and shot checks. Decibels are of amplitude: 6 dB is a factor of two.</summary>
internal sealed record QualitySettings
{
    /// <summary>A trace this far below its neighbours is weak.</summary>
    [Range(3.0, 200.0)]
    public double WeakDb { get; init; } = 12;

    /// <summary>A trace this far below its neighbours is dead.</summary>
    [Range(3.0, 200.0)]
    public double DeadDb { get; init; } = 40;

    /// <summary>A trace whose background is this far above its neighbours' is noisy.</summary>
    [Range(3.0, 200.0)]
    public double NoisyDb { get; init; } = 12;

    /// <summary>A trace hums when a mains tone is this far above everything else in its quieter parts.</summary>
    [Range(0.0, 200.0)]
    public double HumDb { get; init; } = 3;

    public double[] MainsHz { get; init; } = [50, 60];

    /// <summary>A spike jumps this many times further than any sample around it.</summary>
    [Range(2.0, 1e6)]
    public double SpikeRatio { get; init; } = 5;

    /// <summary>A trace is clipped when this many samples in a row stay at its extreme.</summary>
    [Range(2, 10_000)]
    public int ClipSamples { get; init; } = 3;

    /// <summary>Clipping at the recorder's full scale is allowed while it spans no more than this share of the record.</summary>
    [Range(0.0, 100.0)]
    public double OverloadPercent { get; init; } = 15;

    /// <summary>A trace is biased when its steady offset exceeds this share of its RMS.</summary>
    [Range(0.0, 1e6)]
    public double BiasPercent { get; init; } = 25;

    /// <summary>Whether a trace whose only fault is its polarity is flipped and used.</summary>
    public bool FlipReversed { get; init; } = true;

    /// <summary>A shot this far below recent ones is a misfire.</summary>
    [Range(1.0, 200.0)]
    public double MisfireDb { get; init; } = 10;

    /// <summary>A shot is noisy when its ambient noise is this far above the line's usual.</summary>
    [Range(1.0, 200.0)]
    public double NoiseRiseDb { get; init; } = 8;

    /// <summary>A rise in noise is let pass, and a trace may have more of it, while the shot stays this far above it.</summary>
    [Range(0.0, 400.0)]
    public double AmpleSignalDb { get; init; } = 40;

    /// <summary>Null takes the limit from the wavelet's period and from how well the line's shots repeat.</summary>
    [Range(0.01, 1e6)]
    public double? TimingMs { get; init; }

    /// <summary>Null takes the limit from the receiver interval and from how well the line's shots repeat.</summary>
    [Range(0.01, 1e6)]
    public double? PositionMetres { get; init; }

    /// <summary>A node's clock is named when it is off or has drifted by this much, and by more than other nodes' vary.</summary>
    [Range(0.01, 1e6)]
    public double NodeClockMs { get; init; } = 6;

    /// <summary>After this many shots in a row that differ from the earlier ones, they become the usual.</summary>
    [Range(2, 1000)]
    public int RelearnShots { get; init; } = 8;

    /// <summary>A fault that can pass by itself must show in this many shots before its sensor gets an alert.</summary>
    [Range(1, 20)]
    public int RaiseShots { get; init; } = 2;

    /// <summary>An alert returns to normal after this many shots without its fault.</summary>
    [Range(1, 100)]
    public int ClearShots { get; init; } = 4;

    /// <summary>Channels with no sensor on them. They are left out, and count as no fault.</summary>
    public int[] UnusedChannels { get; init; } = [];

    /// <summary>Null where the job has none: the figures are then reported, and nothing is held against them.</summary>
    public ContractSettings? Contract { get; init; }

    public static double Factor(double decibels) => Math.Pow(10, decibels / 20);

    /// <summary>Whether they differ only in what is applied to the verdicts afterwards, and needs no samples.</summary>
    public bool GivesSameVerdictsAs(QualitySettings other) =>
        MainsHz.SequenceEqual(other.MainsHz) && UnusedChannels.SequenceEqual(other.UnusedChannels) && this == other with
        {
            MainsHz = MainsHz,
            UnusedChannels = UnusedChannels,
            Contract = Contract,
            RaiseShots = RaiseShots,
            ClearShots = ClearShots,
            NodeClockMs = NodeClockMs,
        };
}

/// <summary>What the client's contract calls a bad record and a bad line.</summary>
internal sealed record ContractSettings
{
    /// <summary>Of a record's channels; every unusable or reversed trace counts as dead.</summary>
    [Range(0.0, 100.0)]
    public double MaxDeadPercent { get; init; } = 5;

    [Range(0, 1_000_000)]
    public int MaxDeadInRow { get; init; } = 5;

    [Range(0.0, 100.0)]
    public double MaxBadRecordsPercent { get; init; } = 5;

    /// <summary>In any <see cref="WindowRecords"/> records in a row.</summary>
    [Range(0, 1000)]
    public int MaxBadInWindow { get; init; } = 10;

    [Range(1, 1000)]
    public int WindowRecords { get; init; } = 50;

    public static bool Fails(ContractSettings? contract, ShotAttributes shot) =>
        shot.BadPercent > contract?.MaxDeadPercent || shot.BadInRow > contract?.MaxDeadInRow;

    /// <summary>The verdict under this contract, whichever it was given under.</summary>
    public static ShotVerdict Grade(ContractSettings? contract, ShotVerdict verdict) => verdict with
    {
        Faults = Fails(contract, verdict.Attributes) ? verdict.Faults | ShotFaults.Contract : verdict.Faults & ~ShotFaults.Contract,
    };
}
