using Field.Appliance.Pipeline;
using Field.Realtime.Engine;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>A disk that fails for a moment under the imaging.</summary>
public sealed class ImagingStageTests
{
    private readonly MemoryDisk disk = new();

    [Fact]
    public async Task A_read_error_while_a_shot_is_added_does_not_cost_the_model_that_shot()
    {
        int calls = 0;
        await using LineJob job = await disk.OpenAsync(Unreadable("semblance cube", () => ++calls == 8));
        await job.TakeAllAsync(Small.Shots());
        LineSnapshot line = await job.SettledAsync();

        Assert.Equal(12 * 24, line.StackedTraces());
        Assert.Contains("Input/output error", line.Alert("stage:semblance cube").Finding.Message);
    }

    [Fact]
    public async Task A_panel_that_cannot_be_read_is_an_error_and_not_an_absence()
    {
        int calls = 0;
        await using LineJob job = await disk.OpenAsync(Unreadable("semblance display", () => ++calls == 1));
        await job.TakeAllAsync(Small.Shots());
        double along = (await job.SettledAsync()).Image!.Model.Columns.AlongAt(3);

        await Assert.ThrowsAsync<IOException>(() => job.View.PanelAsync(along, default));
        Assert.NotNull(await job.View.PanelAsync(along, default));
    }

    private static JobOptions Unreadable(string stage, Func<bool> isNow) => new(JobMode.Replay)
    {
        FailurePoint = at =>
        {
            if (at == stage && isNow())
                throw new IOException("Input/output error");
        },
    };
}
