using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

public sealed class QuietLineTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 24)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_line_with_nothing_wrong_never_reports_anything(int seed)
    {
        SimulatedLine land = TestLine.Land with { ShotCount = 30 };
        SimulatedLine preset = (seed % 12) switch
        {
            0 => land,
            1 => land with { Noise = 1 },
            2 => land with { GroundRoll = 8, IsReversed = true },
            3 => land with { Statics = 0.002 },
            4 => land.Over(earth => earth with { DipDegrees = seed < 12 ? 5 : -3 }),
            5 => land.Over(earth => earth with { Hills = [new Hill(1200, seed < 12 ? 45 : -35, 300)] }) with { SourceDepth = 12 },
            6 => land with { Spread = SpreadKind.EndOn, Channels = 32 },
            7 => land with { Spread = SpreadKind.Fixed, ShotCount = 22 },
            8 => land.Skipping(12, 6),
            9 => (SimulatedLine.Marine with { Channels = 48, ReceiverInterval = 50, NearStations = 2, ShotCount = 30, SampleCount = 560 })
                .Over(earth => earth with { Multiples = 2 }),
            10 => SimulatedLine.Hammer with { ShotCount = 30, SampleCount = 600, GroundRoll = 2 },
            _ => land with { StationsPerShot = 5, ShotCount = 16 },
        };
        var line = new TestLine(preset with { Seed = seed });
        double error = line.RmsError(line.Replay());
        Assert.Empty(line.Reported);
        Assert.InRange(error, 0, 1);
    }
}
