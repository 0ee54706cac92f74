using Field.Acquisition;
using Field.Simulation.Signal;

namespace Field.Simulation;

internal enum SpreadKind
{
    /// <summary>Half the channels on either side of the source.</summary>
    Split,

    /// <summary>All channels behind the source.</summary>
    EndOn,

    /// <summary>The channels stay put, centred on the line of shots.</summary>
    Fixed,

    /// <summary>Towed: channel 1 is nearest to the source, and receivers have no stations.</summary>
    Streamer,
}

/// <summary>
/// A line that gives any of its shots on demand, always the same for one seed. Start from a preset and change it with <c>with</c>.
/// Shots count from 0 in the order of the plan, skipped ones included. Lengths are metres whatever the <see cref="Unit"/>.
/// </summary>
internal sealed partial record SimulatedLine
{
    public int Seed { get; init; } = 1;

    public required Earth Earth { get; init; }

    /// <summary>Where distance along the line is 0: the first shot, or the last of a line shot in reverse.</summary>
    public Point Origin { get; init; } = new(431_000, 5_212_000);

    /// <summary>Clockwise from grid north.</summary>
    public double AzimuthDegrees { get; init; } = 90;

    /// <summary>Shot from the far end back to the origin.</summary>
    public bool IsReversed { get; init; }

    public SurveyUnit Unit { get; init; } = SurveyUnit.Metres;

    public SpreadKind Spread { get; init; }

    /// <summary>On each receiver line.</summary>
    public required int Channels { get; init; }

    public required double ReceiverInterval { get; init; }

    /// <summary>Stations from the source to the nearest channel of a moving spread.</summary>
    public int NearStations { get; init; } = 1;

    public int StationsPerShot { get; init; } = 2;

    /// <summary>As planned.</summary>
    public int ShotCount { get; init; } = 60;

    /// <summary>Shots that are planned and never fired. Their record numbers go unused.</summary>
    public ImmutableArray<int> Skipped { get; init; } = [];

    /// <summary>How far along the line every source stands from its station.</summary>
    public double SourceShift { get; init; }

    /// <summary>A crooked line swings this far to either side, once in <see cref="BendLength"/>.</summary>
    public double BendWidth { get; init; }

    public double BendLength { get; init; } = 3000;

    /// <summary>The angle by which a current sets a streamer off the line.</summary>
    public double FeatherDegrees { get; init; }

    /// <summary>More than one makes a 3D patch.</summary>
    public int ReceiverLines { get; init; } = 1;

    public double ReceiverLineInterval { get; init; } = 200;

    /// <summary>Shots side by side across the line, a receiver interval apart, before the spread rolls.</summary>
    public int ShotsPerSalvo { get; init; } = 1;

    /// <summary>The shots are shared among so many, shot there and back. Each lies one receiver line further to the left.</summary>
    public int Swaths { get; init; } = 1;

    /// <summary>So many take turns, a shot each. Each has its own part of the plan, with that part's record numbers.</summary>
    public int Fleets { get; init; } = 1;

    public double SourceDepth { get; init; }

    public double ReceiverDepth { get; init; }

    /// <summary>The standard deviation, in seconds, of a delay under each station that no header tells of.</summary>
    public double Statics { get; init; }

    public int FirstFfid { get; init; } = 101;

    /// <summary>The point number at distance 0.</summary>
    public int FirstStation { get; init; } = 1001;

    /// <summary>False leaves only station and channel numbers in the headers, so that the records need their plan.</summary>
    public bool HasCoordinates { get; init; } = true;

    public DateTime StartedAt { get; init; } = new(2025, 6, 2, 7, 0, 0, DateTimeKind.Utc);

    public double SecondsPerShot { get; init; } = 30;

    public required double SampleInterval { get; init; }

    public required int SampleCount { get; init; }

    /// <summary>Seconds from the time break to the first sample.</summary>
    public double Delay { get; init; }

    public required double PeakHz { get; init; }

    public WaveletShape Wavelet { get; init; }

    /// <summary>
    /// From 0 to below 1: the share of the source's pulse that comes again half a period later, upside down, and so on. The filter is of
    /// minimum phase, and resonates near <see cref="PeakHz"/>.
    /// </summary>
    public double Ringing { get; init; }

    /// <summary>Null for an impulsive source. With one, <see cref="SampleCount"/> is the listening time.</summary>
    public Fleet? Fleet { get; init; }

    /// <summary>Scales all that the source causes; 0 leaves pure noise.</summary>
    public double SourceStrength { get; init; } = 1;

    /// <summary>Noise RMS over the peak of a strong reflection halfway down the record. Amplitudes fall as 1/t.</summary>
    public double Noise { get; init; } = 0.1;

    /// <summary>The first arrival's peak over that of a strong reflection at the same time.</summary>
    public double FirstArrivals { get; init; } = 4;

    /// <summary>Likewise for ground roll as three packets of one frequency each, of which 5 is heavy.</summary>
    public double GroundRoll { get; init; }

    /// <summary>Likewise for the sound of the source through the air.</summary>
    public double AirWave { get; init; }

    /// <summary>
    /// Ground roll whose speed falls steadily with frequency: its peak halfway down the record, if it did not disperse, in the unit of
    /// <see cref="Noise"/>. It spreads as 1/√t, and 10 is heavy.
    /// </summary>
    public double DispersiveRoll { get; init; }

    /// <summary>Likewise for each mode of the P waves that a slow top layer guides. They lie in the reflections' band.</summary>
    public double GuidedWaves { get; init; }

    /// <summary>The RMS, in the unit of <see cref="Noise"/>, of a slow rumble from a road that crosses the last channel.</summary>
    public double Traffic { get; init; }

    /// <summary>The relative standard deviation of the gain of each sensor and of the strength of each shot.</summary>
    public double GainScatter { get; init; } = 0.05;

    public double MainsHz { get; init; } = 50;

    public ImmutableArray<ReceiverFault> ReceiverFaults { get; init; } = [];

    public ImmutableArray<ShotFault> ShotFaults { get; init; } = [];

    public ImmutableArray<CablingFault> CablingFaults { get; init; } = [];

    /// <summary>The shots that are fired, in order.</summary>
    public IEnumerable<int> Fired => Enumerable.Range(0, ShotCount).Where(shot => !Skipped.Contains(shot)).OrderBy(Turn);

    /// <summary>Any planned shot, even a skipped one, as when the crew goes back for it.</summary>
    public ShotRecord Shot(int shot) => new ShotSynthesis(this, shot).Record();

    public IEnumerable<ShotRecord> Shots() => Fired.Select(Shot);

    /// <summary>The same line over changed ground: <c>line.Over(earth => earth with { DipDegrees = 5 })</c>.</summary>
    public SimulatedLine Over(Func<Earth, Earth> change) => this with { Earth = change(Earth) };

    public SimulatedLine With(params Anomaly[] anomalies) => Over(earth => earth with { Anomalies = earth.Anomalies.AddRange(anomalies) });

    public SimulatedLine With(params ReceiverFault[] faults) => this with { ReceiverFaults = ReceiverFaults.AddRange(faults) };

    public SimulatedLine With(params ShotFault[] faults) => this with { ShotFaults = ShotFaults.AddRange(faults) };

    public SimulatedLine With(params CablingFault[] faults) => this with { CablingFaults = CablingFaults.AddRange(faults) };

    public SimulatedLine Skipping(int first, int count) => this with { Skipped = Skipped.AddRange(Enumerable.Range(first, count)) };

    /// <summary>The faults on one trace of a shot, for a test to compare with what was found.</summary>
    public IEnumerable<ReceiverFault> FaultsOn(int shot, int trace) =>
        ReceiverFaults.Where(fault => fault.Touches(shot, trace < Channels ? ReceiverStation(shot, trace) : null, trace + 1));

    /// <summary>Seconds from the time break to the first arrival, statics and faults of the shot included.</summary>
    public double FirstBreak(int shot, int trace) => new ShotSynthesis(this, shot).FirstBreak(trace);
}
