using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Simulation;

namespace Field.Realtime.Tests.Quality;

public sealed class PatchSensorTests
{
    /// <summary>Each swath is over twice as long as the patch.</summary>
    private static readonly SimulatedLine Patch =
        SimulatedLine.Patch with { Channels = 16, ReceiverLines = 4, ShotCount = 144, Swaths = 3, SampleCount = 150 };

    [Theory]
    [InlineData(1005, 1005)]
    [InlineData(0, 2000)]
    public void A_dead_sensor_or_receiver_line_is_one_cause_that_holds_while_the_patch_rolls_away_and_back(int from, int to)
    {
        ShotRecord Deadened(ShotRecord shot) => shot with
        {
            Samples = [.. shot.Samples.Select((trace, i) =>
                shot.Header.Traces[i].Receiver.Station is { Line: "3", Point: var point } && point >= from && point <= to
                    ? new float[trace.Length] : trace)],
        };
        CheckedLine line = new(Patch.Shots().Select(Deadened));
        Finding[][] found = [.. line.Findings.Select(all => all.Where(finding => finding.Kind == AlertKind.Receiver).ToArray())];

        Assert.All(found, after => Assert.Equal(found[0][0].Key, Assert.Single(after).Key));
    }
}
