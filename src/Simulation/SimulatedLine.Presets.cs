namespace Field.Simulation;

internal sealed partial record SimulatedLine
{
    /// <summary>A split spread of 96 channels at 25 m, a shot every 50 m, 2 s at 4 ms, over 1800 + 0.6 z m/s.</summary>
    public static SimulatedLine Land { get; } = new()
    {
        Earth = new Earth { Layers = [new Layer(0, 1800, 0.6)], ShallowestReflector = 200, DeepestReflector = 2200, ReflectorCount = 20 },
        Channels = 96,
        ReceiverInterval = 25,
        SampleInterval = 0.004,
        SampleCount = 500,
        PeakHz = 28,
    };

    /// <summary>A split spread of 1,000 channels at 12.5 m, a shot every 50 m, 6 s at 2 ms, over 1800 + 0.4 z m/s.</summary>
    public static SimulatedLine Large { get; } =
        (Land with { Channels = 1000, ReceiverInterval = 12.5, StationsPerShot = 4, SampleInterval = 0.002, SampleCount = 3000 })
        .Over(earth => earth with { DeepestReflector = 8000, Layers = [new Layer(0, 1800, 0.4)] });

    /// <summary>A streamer of 96 channels at 25 m from 100 m, a shot every 50 m, 2.8 s at 4 ms, in 200 m of water.</summary>
    public static SimulatedLine Marine { get; } = new()
    {
        Earth = new Earth
        {
            Layers = [new Layer(0, 1500), new Layer(200, 1700, 0.6)],
            HasWater = true,
            ShallowestReflector = 330,
            DeepestReflector = 2700,
            ReflectorCount = 20,
        },
        Spread = SpreadKind.Streamer,
        Channels = 96,
        ReceiverInterval = 25,
        NearStations = 4,
        SourceDepth = 6,
        ReceiverDepth = 8,
        SecondsPerShot = 20,
        SampleInterval = 0.004,
        SampleCount = 700,
        PeakHz = 28,
        FirstArrivals = 2,
    };

    /// <summary>A split spread of 60 channels at 1 m, a blow every 2 m, 0.4 s at 0.5 ms, over 150 + 5 z m/s.</summary>
    public static SimulatedLine Hammer { get; } = new()
    {
        Earth = new Earth { Layers = [new Layer(0, 150, 5)], ShallowestReflector = 4, DeepestReflector = 45 },
        Origin = new(100, 200),
        Channels = 60,
        ReceiverInterval = 1,
        BendLength = 120,
        ReceiverLineInterval = 8,
        SecondsPerShot = 20,
        SampleInterval = 0.0005,
        SampleCount = 800,
        PeakHz = 90,
    };

    /// <summary>An 8 km streamer of 160 channels, a shot every 200 m, 5 s at 4 ms, over rock of 6,000 m/s under thin sediments.</summary>
    public static SimulatedLine Deep { get; } = Marine with
    {
        Earth = new Earth
        {
            Layers = [new Layer(0, 1500), new Layer(150, 4000, 1), new Layer(1950, 5800, 0.04)],
            HasWater = true,
            ShallowestReflector = 1000,
            DeepestReflector = 12_500,
            ReflectorCount = 24,
        },
        Channels = 160,
        ReceiverInterval = 50,
        StationsPerShot = 4,
        BendLength = 12_000,
        SecondsPerShot = 80,
        SampleCount = 1250,
        PeakHz = 18,
    };

    /// <summary>The land line as a 3D patch: 6 receiver lines of 48 channels at 50 m, and salvos of 4 shots every 200 m.</summary>
    public static SimulatedLine Patch { get; } = Land with
    {
        Channels = 48,
        ReceiverInterval = 50,
        ReceiverLines = 6,
        ShotsPerSalvo = 4,
        StationsPerShot = 4,
    };
}
