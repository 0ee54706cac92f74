using Field.Realtime.Engine;

namespace Field.Appliance.Tests.Pipeline;

public sealed class WarmUpTests
{
    [Fact]
    public async Task Its_shots_go_through_every_check_and_into_the_model()
    {
        LineSnapshot line = await WarmUp.Begin();
        Assert.Equal([true, true], line.Shots.Select(shot => shot is { IsPlaced: true, Faults: 0, Attributes.PickedPercent: > 0 }));
        Assert.Empty(line.Alerts);
        Assert.Equal(2, line.Image?.NewestShotId);
    }
}
